"""Make one report."""

import hashlib
import io
import json
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from ..._analysis.settings import PATHS, Settings
from ..._analysis.study import Study
from ..._base import InputError, Named
from ..._base.paths import expanded
from ..._base.threads import thread_pools
from ..._files.source import copy_stream
from .._inputs.reading import Frames, studied, text_of
from .._inputs.stored import checksums, dump, relative_to
from .._page.explorer import packed
from .._page.notebook import notebook
from .._page.outputs import write_files
from .._page.page import SECTIONS, outputs, page
from .._page.words import VERSIONS, record
from . import folders
from .folders import NOTEBOOK, PAGE, PARAMETERS, Inputs


def is_stream(path: str) -> bool:
    """Whether it can be read only once, or only by this process."""
    return path == "-" or path.startswith(("/dev/std", "/dev/fd/", "/proc/self/")) or expanded(path).is_fifo()


def inputs_of(reports: list[Settings], config: Path | None) -> Inputs:
    """A report's own parameters.yml is not among them: a rerun in place writes it again."""
    paths = [expanded(path) for given in reports for name in PATHS if (path := getattr(given, name))]
    if config and config.absolute() not in folders.made_earlier(config.absolute().parent):
        paths.append(config)
    return Inputs(paths)


def fingerprint(given: Settings, folder: Path) -> str:
    """The same for two runs only if their files, parameters and versions are."""
    facts = [relative_to(given, folder), given.from_format, checksums(given), VERSIONS]
    return hashlib.sha256(json.dumps(facts, sort_keys=True, default=str).encode()).hexdigest()


def make_report(
    source: Settings | Study,
    folder: Path,
    force: bool,
    config: Path | None = None,
    frames: Frames | None = None,
    mark: str = "",
) -> Named:
    """The summary of the report that is then in `folder`."""
    given = source.given if isinstance(source, Study) else source
    folder, inputs = expanded(folder).absolute(), inputs_of([given], config)
    folders.check_report_folder(folder, inputs, force)
    with folders.scratch_near(folder) as scratch:
        built = build(source, folder, scratch, frames or {}, mark)
        folders.publish(built, folder, inputs)
    return dict(folders.record_of(folder)["summary"])


def build(source: Settings | Study, folder: Path, scratch: Path, frames: Frames, mark: str = "") -> Path:
    """A whole report, made under `scratch` to be moved to `folder`. `mark` is its fingerprint in a batch."""
    built = Path(tempfile.mkdtemp(dir=scratch), "report")
    (built / "figures").mkdir(parents=True)
    given = source.given if isinstance(source, Study) else source
    kept = _keep(given, frames, built)
    with thread_pools().limit(limits=1):  # sums taken on one thread come out the same on every run
        try:
            study = source if isinstance(source, Study) else studied(replace(given, **kept))
        except InputError as error:
            raise InputError(str(error).replace(str(built / "piped_input"), "standard input")) from None
        sections = {name: outputs(study, name, built) for name in SECTIONS}
        write_files(study, built)
    settings = replace(study.settings, **kept)
    settings = replace(settings, **checksums(settings) if frames else {})
    settings = replace(settings, **{name: str(folder / Path(path).name) for name, path in kept.items()})  # type: ignore[arg-type]
    (built / PARAMETERS).write_text(dump(settings, folder), encoding="utf-8")
    text = page(PAGE, title=study.title, sections=sections, data=packed(study), in_batch=mark and folder.name)
    (built / PAGE).write_text(text, encoding="utf-8")
    files = [NOTEBOOK, *(path.relative_to(built).as_posix() for path in built.rglob("*") if path.is_file())]
    facts: Named = {"files": sorted(files), "sums": folders.sums_in(built, files)}
    facts |= {"fingerprint": mark, "summary": record(study)}
    (built / NOTEBOOK).write_text(notebook(relative_to(settings, folder), sections, facts), encoding="utf-8")
    return built


def _keep(given: Settings, frames: Frames, built: Path) -> Named:
    """Save what came from a pipe or from memory, as the report could not be rerun without it."""
    kept = {}
    for name in PATHS:
        if isinstance(text := text_of(name, given, frames), io.BytesIO):
            kept[name] = str(copy := built / f"saved_{name}.csv")
            copy.write_bytes(text.getvalue())
        elif (path := getattr(given, name)) and is_stream(path):
            kept[name] = str(copy := built / f"piped_{'input' if path == given.input else name}")
            if not copy.exists():
                with sys.stdin.buffer if path == "-" else open(path, "rb") as stream, copy.open("wb") as file:
                    copy_stream(stream, file)
    return kept
