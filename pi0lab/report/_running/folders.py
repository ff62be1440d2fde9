"""Put a finished report in place without harming what is there.

A report may replace only files that an earlier report made, or with --force those of the same names,
and never an input.
"""

import json
import os
import re
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..._analysis.settings import PATHS
from ..._base import InputError, Named, listed
from .._inputs.stored import FIRST_LINE, digest_of

PAGE, INDEX, NOTEBOOK, PARAMETERS = "report.html", "index.html", "report.ipynb", "parameters.yml"
KEPT = [name for path in PATHS for name in (f"piped_{path}", f"saved_{path}.csv")]  # inputs that had no file
JOINT = "contrasts.csv"
INDEX_MARK = "<!-- pi0lab index -->"
_SCRATCH = ".pi0lab-"
_LITTER = (_SCRATCH, ".DS_Store", ".ipynb_checkpoints", "Thumbs.db")
_FIGURES = ("histogram", "estimators", "discoveries", "correlations", "volcano", "samples")
FILES = [PAGE, NOTEBOOK, PARAMETERS, "results.csv", "methods.md", "references.bib"]
FILES += ["results.xlsx", "values.csv"]
FILES += [f"figures/{name}.{kind}" for name in _FIGURES for kind in ("svg", "pdf")]


def record_of(folder: Path) -> Named:
    """What an earlier run noted in its notebook: its "files", their "sums", its "fingerprint" and "summary"."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        return dict(json.loads((folder / NOTEBOOK).read_bytes())["metadata"]["pi0lab"])
    return {}


def made_earlier(folder: Path) -> list[Path]:
    """The files that an earlier report left in `folder`. One of format 1 kept no list, so it is worked out."""
    if isinstance(names := record_of(folder).get("files"), list):
        return [folder / name for name in [*FILES, *KEPT] if name in names]
    try:
        with (folder / PARAMETERS).open(encoding="utf-8", errors="replace") as file:
            if file.read(len(FIRST_LINE)) != FIRST_LINE or not (folder / PAGE).is_file():
                return []
    except OSError:
        return []
    names = [name for name in FILES if not re.search("volcano|samples|xlsx|values", name)]
    with suppress(OSError, KeyError, zipfile.BadZipFile), zipfile.ZipFile(folder / "results.xlsx") as book:
        names += ["results.xlsx"] if b">openpyxl<" in book.read("docProps/core.xml") else []
    return [folder / name for name in [*names, "piped_input"]]


def sums_in(folder: Path, names: Iterable[str]) -> dict[str, str]:
    """Checksums of the files that are there, but for the two that are meant to be edited."""
    paths = {name: folder / name for name in names if name in FILES and name not in (NOTEBOOK, PARAMETERS)}
    return {name: digest_of(path) for name, path in paths.items() if path.is_file()}


def changed_in(folder: Path) -> list[str]:
    sums = record_of(folder).get("sums", {})
    return [name for name, now in sums_in(folder, sums).items() if now != sums[name]]


class Inputs:
    """The files that a command reads, known by identity and by their names in any letter case."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._keys = {key for path in paths for key in self._keys_of(path)}

    @staticmethod
    def _keys_of(path: Path) -> Iterator[object]:
        with suppress(OSError, ValueError):
            yield os.path.realpath(path).casefold()
            if (status := path.stat()).st_ino:
                yield status.st_dev, status.st_ino

    def __contains__(self, path: Path) -> bool:
        return not self._keys.isdisjoint(self._keys_of(path))

    def protect(self, outputs: Iterable[Path]) -> None:
        for path in outputs:
            if path in self:
                raise InputError(f"The report would overwrite its own input, {path}. Name another folder.")


def _entries(folder: Path) -> list[Path]:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the output.")
    return sorted(p for p in folder.iterdir() if not p.name.startswith(_LITTER)) if folder.exists() else []


def _refuse(folder: Path, others: list[Path]) -> None:
    if others:
        raise InputError(
            f"{folder} already holds {listed(path.relative_to(folder) for path in others)}. Name a new folder, or "
            "use --force, which replaces the files that a report has and leaves the rest."
        )


def check_report_folder(folder: Path, inputs: Inputs, force: bool) -> None:
    """Accept a folder that is new, empty, or holds an earlier report and inputs alone."""
    present = _entries(folder)
    inputs.protect(folder / name for name in FILES)
    if not force and (edited := changed_in(folder)):
        raise InputError(
            f"{listed(edited)} in {folder} changed after the report was made. Name a new folder, or use --force."
        )
    if ours := made_earlier(folder):
        present = [*present, *_entries(folder / "figures")]
        present = [path for path in present if path not in (*ours, folder / "figures") and path not in inputs]
    _refuse(folder, [] if force else present)


def check_batch_folder(folder: Path, force: bool) -> None:
    index = (
        (folder / INDEX).read_text(encoding="utf-8", errors="replace") if (folder / INDEX).is_file() else ""
    )
    ours = [INDEX, *([JOINT] if JOINT in index else [])] if INDEX_MARK in index else []
    _refuse(
        folder, [path for path in _entries(folder) if not (force or path.name in ours or made_earlier(path))]
    )


@contextmanager
def scratch_near(folder: Path) -> Iterator[Path]:
    """A hidden working folder on the same disk as `folder`, removed afterwards."""
    place = next(path for path in [folder, *folder.parents] if path.exists())
    try:
        scratch = tempfile.TemporaryDirectory(prefix=_SCRATCH, dir=place, ignore_cleanup_errors=True)
    except OSError as error:
        raise InputError(f"Cannot write in {place}: {error.strerror}.") from None
    with scratch as name:
        yield Path(name)


def publish(built: Path, folder: Path, inputs: Inputs | None = None) -> None:
    """Move the files of `built` to `folder`. The old page goes first and the new one last; a failure undoes all."""
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        built.rename(folder)
        return
    inputs, backup, earlier = inputs or Inputs([]), built / _SCRATCH, made_earlier(folder)
    names = [*FILES, *KEPT]
    new = [name for name in names if (built / name).exists()]
    inputs.protect(folder / name for name in new)
    old = [
        name for name in names if name in new or (folder / name in earlier and folder / name not in inputs)
    ]
    for parent in (backup, folder):
        (parent / "figures").mkdir(parents=True, exist_ok=True)
    moves = [(folder / name, backup / name) for name in old if (folder / name).is_file()]
    done = []
    try:
        for source, target in moves + [(built / name, folder / name) for name in reversed(new)]:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise
