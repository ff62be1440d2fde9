"""A study as sections of HTML, and as one page that fetches nothing. The templates escape whatever they show."""

import base64
import hashlib
import re
from pathlib import Path

from markupsafe import Markup, escape

from ..._analysis.settings import in_shell
from ..._analysis.study import Study
from ..._base import Named
from .words import record, templates

SECTIONS = ["answer", "volcano", "top_hits", "samples", "methods"]
SECTIONS += ["histogram", "estimators", "dependence", "discoveries", "provenance"]  # the checks
_HERE = Path(__file__).parent
_FIGURE = re.compile(r'<figure data-name="(\w+)" data-alt="([^"]*)"></figure>')
_FIGURE_PIXELS = 620


def _advice(message: str) -> Markup:
    """With flags, each set as code so that no line ends inside it."""
    return Markup(
        re.sub(r"(?<!\S)--[a-z][a-z-]{1,20}\b", r"<code>\g<0></code>", str(escape(in_shell(message))))
    )


def part(name: str, *arguments: object) -> str:
    """One macro of sections.html."""
    helpers = {"advice": _advice}
    return str(getattr(templates().get_template("sections.html").make_module(helpers), name)(*arguments))


def outputs(study: Study, section: str, folder: Path | None) -> list[Named]:
    """A section as a notebook's outputs. Its figure, if it has one, is also saved in `folder`."""
    from .figures import drawn

    before, *rest = _FIGURE.split(part(section, study))
    shown = [_html(before, {"pi0lab": record(study)} if section == "answer" else {})]
    if rest:
        name, alt, after = rest
        png = base64.b64encode(drawn(study, name, folder)).decode()
        look = {"width": _FIGURE_PIXELS, "alt": alt, "name": name}
        shown += [{"data": {"image/png": png}, "metadata": {"image/png": look}}]
        shown += [_html(after, {})]
    return [each for each in shown if each]


def _html(text: str, metadata: Named) -> Named:
    """The classes keep Jupyter from reading a pair of dollar signs as a formula."""
    html = f'<div class="mathjax_ignore tex2jax_ignore">{text}</div>'
    return {"data": {"text/html": html}, "metadata": metadata} if text.strip() else {}


def page(template: str, **context: object) -> str:
    style, script = ((_HERE / name).read_text(encoding="utf-8") for name in ("page.css", "page.js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()  # no other script may run
    inlined = {"style": Markup(style), "script": Markup(script), "digest": digest}
    return templates().get_template(template).render(inlined | context)
