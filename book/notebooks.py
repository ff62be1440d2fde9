"""Find and run the notebooks."""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor, as_completed
from itertools import groupby
from pathlib import Path

import joblib
import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from pi0lab._base.checks import InputError, listed
from pi0lab._base.tasks import progress
from pi0lab._base.types import Named

from .execute import NotebookError, execute

_THREAD_VARIABLES = ("LOKY_MAX_CPU_COUNT", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")
FOLD = "fold"  # the tag of a heading that `fold` made


def tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def is_replication(path: Path) -> bool:
    return path.parent.name == "replications"


def find(folder: Path, names: list[str]) -> list[Path]:
    """The notebooks with these names, or else with names that start so; all if none is given.

    Replications come first, since lessons quote the tables that they make.
    """
    paths = [*sorted(folder.glob("replications/*.ipynb")), *sorted(folder.glob("*.ipynb"))]
    chosen = set()
    for name in (Path(name).stem for name in names):
        matches = [path for path in paths if name in (path.stem, path.parent.name)]
        matches = matches or [path for path in paths if path.stem.startswith(name)]
        if not matches:
            raise InputError(f"No notebook {name!r}. There are {listed((p.stem for p in paths), most=30)}.")
        chosen.update(matches)
    return [path for path in paths if path in chosen or not names]


def executed(path: Path, parameters: Named, env: dict[str, str] | None = None) -> NotebookNode:
    """The notebook with fresh outputs."""
    with tempfile.TemporaryDirectory(prefix="pi0lab-") as folder:
        notebook = execute(path, parameters, Path(folder), env)
    notebook.cells = [cell for cell in notebook.cells if not tagged(cell, "injected-parameters")]
    return notebook


def fold(notebook: NotebookNode) -> None:
    """Hide the solutions and the `hide-input` code in JupyterLab. Folding again changes nothing.

    JupyterLab opens a hidden text or output when its cell runs, but not a collapsed heading. So each solution gets
    one, which hides all down to the next heading.
    """
    written = [cell for cell in notebook.cells if not tagged(cell, FOLD)]
    for cell in written:
        if tagged(cell, "hide-input"):
            cell.metadata["jupyter"] = {"source_hidden": True}
        elif tagged(cell, "solution"):
            cell.metadata.pop("jupyter", None)
            cell.metadata.pop("collapsed", None)
    parts = [list(part) for _, part in groupby(written, lambda cell: tagged(cell, "solution"))]
    solutions = sum(tagged(part[0], "solution") for part in parts)
    notebook.cells, done = [], 0
    for part in parts:
        first = part[0]
        if tagged(first, "solution"):
            done += 1
            notebook.cells.append(_heading(f"Solution {done}", collapsed=True))
        elif done and not (first.cell_type == "markdown" and first.source.startswith(("## ", "### "))):
            notebook.cells.append(
                _heading(f"Exercise {done + 1}" if done < solutions else "After the exercises")
            )
        notebook.cells += part


def _heading(title: str, *, collapsed: bool = False) -> NotebookNode:
    metadata = {"tags": [FOLD]} | ({"jp-MarkdownHeadingCollapsed": True} if collapsed else {})
    cell: NotebookNode = new_markdown_cell(f"### {title}", metadata=metadata)
    cell.id = title.lower().replace(" ", "-")  # a random one would change at each save
    return cell


def run(folder: Path, names: list[str], out: Path, *, full: bool = False, save: bool = False) -> int:
    """Write executed copies to `out`, and with `save` over the sources too. Return how many failed."""
    paths = find(folder, names)
    # Short runs go side by side. Long ones go in turn, and their simulations use every core.
    cores = joblib.cpu_count()
    together = 1 if full else max(1, min(cores, len(paths)))
    env = dict.fromkeys(_THREAD_VARIABLES, str(cores // together))

    def run_one(path: Path) -> None:
        copy = out / path.relative_to(folder)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.unlink(missing_ok=True)
        notebook = executed(path, {"full": True} if full and is_replication(path) else {}, env)
        fold(notebook)
        for target in [copy, path] if save else [copy]:
            nbformat.write(notebook, target)

    failures = 0
    pool = ThreadPoolExecutor(together)
    try:
        futures = [pool.submit(run_one, path) for path in paths]
        for future in progress(as_completed(futures), "Notebooks", len(paths)):
            try:
                future.result()
            except NotebookError as error:
                failures += 1
                print(error, file=sys.stderr)
    finally:
        pool.shutdown(cancel_futures=True)
    return failures
