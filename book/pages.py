"""Gather the notebooks and the manual, and have Sphinx make the book of them.

The sources are plain Markdown, whose links lead to files, so that they read well on a git host too. What only
the book needs is added here.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from itertools import groupby
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

import pi0lab

from .notebooks import FOLD, find, tagged
from .works import bibliography

_HERE = Path(__file__).parent
_LINK = re.compile(r"\]\((?!\w+:|#)([^)#\s]+)(#[^)\s]*)?\)")
_REPORT = Path("report.html")  # shown as its readers get it, so not made by Sphinx
_SLIDER = "```{tip}\nIn JupyterLab a slider moves this figure: run `python run_all.py --lab`.\n```"
_NOT_RUN = "```{note}\nThis page shows the outputs stored with its notebook, which has not run here.\n```"


def build(root: Path, out: Path) -> str:
    """Write the book to `out`, from the executed copies there. Return Sphinx's warnings."""
    folder = root / "notebooks"
    places = {path: path.relative_to(folder) for path in find(folder, [])}
    places |= {path: path.relative_to(root) for path in [*root.glob("docs/*.md"), root / "data/README.md"]}
    places |= {path: Path(path.name) for path in root.glob("book/*.md")}
    places[folder / "report.ipynb"] = _REPORT
    with tempfile.TemporaryDirectory(prefix="pi0lab-") as scratch:
        stage, made = Path(scratch, "source"), Path(scratch, "html")
        made.mkdir()
        for path, place in places.items():
            (stage / place).parent.mkdir(parents=True, exist_ok=True)
            if place == _REPORT:
                shutil.copyfile(_example(Path(scratch, "report")), made / place)
            elif path.suffix == ".md":
                (stage / place).write_text(_relinked(path.read_text("utf-8"), path, places, stage), "utf-8")
            else:
                notebook = _for_the_book(*_latest(path, out / place))
                for cell in notebook.cells:
                    if cell.cell_type == "markdown":
                        cell.source = _relinked(cell.source, path, places, stage)
                nbformat.write(notebook, stage / place)
        (stage / "bibliography.md").write_text(bibliography(), "utf-8")
        options = ["--quiet", "--no-color", "-c", str(_HERE), "-d", os.path.join(scratch, "trees")]
        done = subprocess.run([sys.executable, "-m", "sphinx", *options, stage, made], capture_output=True)
        warnings = done.stderr.decode(errors="replace").replace(str(stage) + os.sep, "")
        if done.returncode:
            raise RuntimeError(f"Sphinx could not make the book.\n{warnings}")
        shutil.copytree(made, out, dirs_exist_ok=True)
    return warnings


def _example(folder: Path) -> Path:
    """The page of the README's report."""
    counts, samples = (pi0lab.datasets.path(name) for name in ("airway_counts.csv.gz", "airway_samples.csv"))
    title = "An example report: airway cells with and without dexamethasone"
    page = pi0lab.analyse(counts, samples, levels=["untrt", "trt"], pair="cell_line", title=title).report(
        folder
    )
    back = '<main>\n<nav><a href="index.html">← The book</a></nav>'
    page.write_text(page.read_text("utf-8").replace("<main>", back, 1), "utf-8")
    return page


def _without_folds(path: Path) -> NotebookNode:
    """The notebook without the headings that hide its solutions in JupyterLab."""
    notebook: NotebookNode = nbformat.read(path, as_version=4)
    notebook.cells = [cell for cell in notebook.cells if not tagged(cell, FOLD)]
    return notebook


def _latest(source: Path, copy: Path) -> tuple[NotebookNode, bool]:
    """The executed copy and True if it is of today's source; or else the source and False."""
    stored = _without_folds(source)
    if copy.exists():
        fresh = _without_folds(copy)
        if [cell.source for cell in fresh.cells] == [cell.source for cell in stored.cells]:
            return fresh, True
    return stored, False


def _for_the_book(notebook: NotebookNode, has_run: bool) -> NotebookNode:
    """Fold each solution's cells together, and put a note in each slider's place."""
    cells = []
    for is_solution, group in groupby(notebook.cells, lambda cell: tagged(cell, "solution")):
        part = [new_markdown_cell(_SLIDER) if tagged(cell, "slider") else cell for cell in group]
        if is_solution:
            part[0].source = part[0].source.removeprefix("**Solution.**").lstrip()
            opening = new_markdown_cell('<details class="solution"><summary>Solution</summary>')
            part = [opening, *part, new_markdown_cell("</details>")]
        cells += part
    if not has_run:
        cells.insert(1, new_markdown_cell(_NOT_RUN))
    notebook.cells, notebook.nbformat_minor = cells, 5
    return notebook


def _relinked(text: str, path: Path, places: dict[Path, Path], stage: Path) -> str:
    """`text`, from the file `path`, with links that hold in the book. Other files that it names are copied."""

    def moved(link: re.Match[str]) -> str:
        target = Path(os.path.normpath(path.parent / link[1]))
        if target in places:
            place = places[target]
        elif target.is_file():
            place = Path("files", target.name)
            (stage / "files").mkdir(exist_ok=True)
            shutil.copyfile(target, stage / place)
        else:  # a page that only the book has, or a slip that Sphinx will name
            return link[0]
        address = Path(os.path.relpath(place, places[path].parent)).as_posix()
        return f"]({address}{link[2] or ''})" + ("{.external}" if place == _REPORT else "")

    return _LINK.sub(moved, text)
