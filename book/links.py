"""A Sphinx extension that links each citation to the bibliography, and each term's first use to the glossary.

It also gathers the passages to which a search links.
"""

import json
import re
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from .works import WORKS, cited_as

_GLOSSARY = "docs/glossary"
_LEFT_ALONE = {_GLOSSARY, "docs/notation", "bibliography", "api"}
_OTHER_SENSE = {  # pages that use a term's word in its everyday sense
    "08_spira_ceo": "power",
    "docs/reports": "batch",
    "replications/cheng": "finding",
    "replications/ostrovnaya_nicolae": "finding",
}
_NOT_PROSE = (nodes.reference, nodes.literal, nodes.math, nodes.FixedTextElement, nodes.title, nodes.raw)
_YEAR = re.compile(r"[A-Z][\w.’' ]{2,30}\s\((19|20)\d\d\)")


@dataclass(frozen=True)
class _Target:
    pattern: str
    page: str
    anchor: str
    tip: str  # shown under the pointer


@cache
def _targets(source: Path) -> list[_Target]:
    """Works, then terms. A longer term comes first, so that "local FDR" is not taken for "FDR"."""
    works = [_Target(cited_as(work), "bibliography", key, str(work)) for key, work in WORKS.items()]
    glossary = (source / f"{_GLOSSARY}.md").read_text(encoding="utf-8")
    terms = []
    for heading, meaning in re.findall(r"^## (.+)\n\n([^#]+)", glossary, re.MULTILINE):
        term, _, short = heading.removesuffix(")").partition(" (")
        words = re.sub("y$", "(?:y|ies)", term).replace(" ", r"\s").replace("'", "['’]")
        pattern = rf"\b(?:(?i:{words}s?){f'|{short}' if short else ''})\b"
        terms.append(
            _Target(pattern, _GLOSSARY, nodes.make_id(heading), " ".join(meaning.replace("*", "").split()))
        )
    return works + sorted(terms, key=lambda target: -len(target.pattern))


def _link(app: Sphinx, tree: nodes.document, page: str) -> None:
    if page in _LEFT_ALONE:
        return
    targets, used = _targets(Path(app.srcdir)), {_OTHER_SENSE.get(page)}
    finder = re.compile("|".join(f"({target.pattern})" for target in targets))

    def linked(text: str) -> list[nodes.Node]:
        parts: list[nodes.Node] = []
        done = 0
        for match in finder.finditer(text):
            target = targets[(match.lastindex or 0) - 1]
            if target.page == _GLOSSARY and target.anchor in used:
                continue
            used.add(target.anchor)
            address = f"{app.builder.get_relative_uri(page, target.page)}#{target.anchor}"
            link = nodes.reference("", match[0], refuri=address, reftitle=target.tip, internal=True)
            link["classes"].append("term" if target.page == _GLOSSARY else "work")
            parts += [nodes.Text(text[done : match.start()]), link]
            done = match.end()
        if unknown := _YEAR.search(finder.sub("|", text)):
            logging.getLogger(__name__).warning("%r is not in book/works.py", unknown[0], location=page)
        return [*parts, nodes.Text(text[done:])]

    def visit(parent: nodes.Element) -> None:
        children: list[nodes.Node] = []
        # Each line of a paragraph is a node of its own, and a name may run over two.
        for is_text, group in groupby(parent.children, lambda child: isinstance(child, nodes.Text)):
            run = list(group)
            children += linked("".join(child.astext() for child in run)) if is_text else run
            for child in run:
                if isinstance(child, nodes.Element) and not isinstance(child, _NOT_PROSE):
                    visit(child)
        parent[:] = children

    visit(tree)


def _passage(section: nodes.section) -> dict[str, str]:
    """A section's own words, without those of its subsections, formulas, notebook cells or solutions."""

    def words(node: nodes.Node) -> str:
        if not isinstance(node, nodes.Element):
            return node.astext()
        if isinstance(node, nodes.math | nodes.math_block):
            return "…" if "\\" in node.astext() else node.astext()
        if isinstance(node, nodes.section | nodes.raw | nodes.comment) or "cell" in node["classes"]:
            return ""
        return ("" if isinstance(node, nodes.TextElement) else " ").join(map(words, node.children))

    shown, in_solution = [], False
    for child in section.children:
        if isinstance(child, nodes.raw):
            in_solution = 'class="solution"' in child.astext()
        elif not in_solution:
            shown.append(words(child))
    heading, *body = shown
    return {"anchor": section["ids"][0], "heading": heading, "text": " ".join(" ".join(body).split())}


def _write_passages(app: Sphinx, error: Exception | None) -> None:
    """As a script, for static/search.js: a browser will not let a page on disk read another."""
    if error is None:
        passages = {
            page: [_passage(section) for section in app.env.get_doctree(page).findall(nodes.section)]
            for page in sorted(app.env.found_docs)
        }
        Path(app.outdir, "_static/passages.js").write_text(
            f"const PASSAGES = {json.dumps(passages)};", "utf-8"
        )


def _add_search(app: Sphinx, page: str, *_: object) -> None:
    if page == "search":
        app.add_js_file("passages.js")
        app.add_js_file("search.js", defer="defer")  # so that it runs after Sphinx's own


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _add_search)
    app.connect("build-finished", _write_passages)
    app.connect("doctree-resolved", _link)
