"""Many reports and their index. A bad file does not stop the rest, and a second run makes only what is missing."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from ..._analysis.settings import PATHS, Settings, checked, in_shell
from ..._analysis.views import joint
from ..._base import InputError, Named
from ..._base.paths import expanded
from ..._base.tasks import Scheduler, T, as_finished
from .._page.page import page
from . import folders
from .entries import Entry, entries_of
from .folders import FILES, INDEX, JOINT, Inputs
from .run import build, fingerprint, inputs_of, is_stream

_NOT_MADE = {"error": "The batch stopped before this one was made. Run the same command again."}


def _absolute(given: Settings) -> Settings:
    """Workers may start in other folders."""
    paths: Named = {name: path for name in PATHS if (path := getattr(given, name))}
    if any(map(is_stream, paths.values())):
        raise InputError("Standard input or a pipe cannot be part of a batch. Save it as a file first.")
    return replace(given, **{name: str(expanded(path).absolute()) for name, path in paths.items()})  # type: ignore[arg-type]


def make_batch(
    requests: list[Named],
    folder: Path,
    force: bool,
    jobs: int,
    scheduler: Scheduler,
    config: Path | None = None,
) -> list[Named]:
    """A report in a folder of its own for each request, and an index. A failure becomes a summary's "error"."""
    folder = expanded(folder).absolute()
    reports = [_absolute(checked({key: each[key] for key in each.keys() - {"name"}})) for each in requests]
    entries = entries_of(
        [(each.get("name"), given) for each, given in zip(requests, reports, strict=True)], {}
    )
    inputs = inputs_of(reports, config)
    inputs.protect(
        [folder / INDEX, folder / JOINT, *(folder / entry.name / name for entry in entries for name in FILES)]
    )
    folders.check_batch_folder(folder, force)

    with folders.scratch_near(folder) as scratch:
        states = {
            entry.name: _tried(partial(_state, entry, folder, scratch, inputs, force)) for entry in entries
        }
        tasks = {name: partial(_tried, state) for name, state in states.items() if callable(state)}
        summaries = {name: _NOT_MADE if name in tasks else state for name, state in states.items()}
        try:
            # Workers only build. A report is moved into place here, so that a killed worker leaves none half made.
            with closing(as_finished(list(tasks.values()), "Reports", jobs, scheduler)) as finished:
                for position, built in finished:
                    name = list(tasks)[position]
                    if isinstance(built, Path):
                        folders.publish(built, folder / name, inputs)
                        built = folders.record_of(folder / name)["summary"]
                    summaries[name] = built
        finally:
            named = [{"name": name, **summary} for name, summary in summaries.items()]  # type: ignore[dict-item]
            write_index(named, folder, scratch)
    return named


def write_index(summaries: list[Named], folder: Path, scratch: Path) -> None:
    """Contrasts of one matrix also get a joint table, whose cells are copied as text."""
    made = [each for each in summaries if "error" not in each]
    names = [INDEX]
    if len(sources := {each.get("contrast_of") for each in made}) == 1 and None not in sources:
        read = partial(pd.read_csv, dtype=str, keep_default_na=False, index_col=0)
        joint({each["name"]: read(folder / each["name"] / "results.csv") for each in made}).to_csv(
            scratch / JOINT
        )
        names.append(JOINT)
    text = page(INDEX, title="False discovery reports", summaries=summaries, joint=JOINT in names and JOINT)
    (scratch / INDEX).write_text(text, encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        (scratch / name).replace(folder / name)


def _tried(step: Callable[[], T]) -> T | Named:
    try:
        return step()
    except (InputError, OSError, MemoryError) as error:
        return {"error": in_shell(error) or "Memory ran out.", "bad_input": isinstance(error, InputError)}


def _state(
    entry: Entry, batch: Path, scratch: Path, inputs: Inputs, force: bool
) -> Named | Callable[[], Path]:
    """The summary of a report that is up to date, or else the task that builds it."""
    if entry.error:
        raise InputError(entry.error)
    if Path(str(entry.given.input)).name.startswith("~$"):
        raise InputError("This is the lock file of a workbook that is open in Excel, not a table.")
    folder = batch / entry.name
    record, mark = folders.record_of(folder), fingerprint(entry.given, folder)
    whole = all(path.is_file() for path in folders.made_earlier(folder)) and not folders.changed_in(folder)
    if whole and record.get("fingerprint") == mark and "verdict" in record["summary"]:
        return dict(record["summary"])
    folders.check_report_folder(folder, inputs, force)
    return partial(build, entry.given, folder, scratch, {}, mark)
