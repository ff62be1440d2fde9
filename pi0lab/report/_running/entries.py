"""The reports that a batch asks for, each with a folder name of its own."""

import re
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path

from ..._analysis.settings import Settings
from ..._analysis.sheet import variables_of
from ..._base import InputError
from ..._files.results import column_values
from .._inputs.reading import Frames, experiment_of, request_of, text_of
from .folders import INDEX

_MOST_FAMILIES = 200  # for `by`; a column with more values is an id
_LONGEST_NAME = 60  # characters, which fit a file name in any script


@dataclass(frozen=True)
class Entry:
    name: str
    given: Settings
    error: str | None = None  # why it could not be split by its column


def entries_of(reports: list[tuple[str | None, Settings]], frames: Frames) -> list[Entry]:
    """From each report's chosen name, if any, and its parameters. One with `by` or contrasts becomes several.

    Unnamed ones take their file's name, with its folder's or a number where names would clash.
    """
    paths = [Path(str(given.input)).absolute() for _, given in reports]
    stems = [Path(re.sub(r"\.(gz|bz2|xz|zip)$", "", path.name)).stem for path in paths]
    entries: list[Entry] = []
    taken = {INDEX}
    for (name, given), path, stem in zip(reports, paths, stems, strict=True):
        if name is not None and not (isinstance(name, str) and re.fullmatch(r"\w[\w .+-]*", name)):
            raise InputError(
                f"name must be a plain folder name, such as treated_vs_control; got {name!r:.80}."
            )
        folders = {other.parent for other, same in zip(paths, stems, strict=True) if same == stem}
        base = name or _plain(f"{path.parent.name}_{stem}" if len(folders) > 1 else stem)
        for entry in _split(
            replace(given, title=given.title or name), frames, base, alone=len(reports) == 1 and not name
        ):
            options = (
                entry.name if number == 1 else f"{entry.name}_{number}" for number in range(1, len(taken) + 2)
            )
            free = next(option for option in options if option.casefold() not in taken)
            taken.add(free.casefold())
            entries.append(replace(entry, name=free))
    return entries


def _plain(text: str) -> str:
    return re.sub(r"[^\w.+-]+", "_", text)[:_LONGEST_NAME].strip("._") or "report"


def _split(given: Settings, frames: Frames, base: str, alone: bool) -> list[Entry]:
    if not given.is_batch:
        return [Entry(base, given)]
    try:
        parts = _parts(given, frames)
    except InputError as error:
        return [Entry(base, given, str(error))]
    titled = {
        label: replace(each, title=given.title and f"{given.title}: {label}") for label, each in parts.items()
    }
    return [Entry(_plain(label if alone else f"{base}_{label}"), each) for label, each in titled.items()]


def _parts(given: Settings, frames: Frames) -> dict[str, Settings]:
    if given.by:
        values = column_values(text_of("input", given, frames), request_of(given), given.by)
        parts = {value: replace(given, by=None, where=given.where | {given.by: value}) for value in values}
    else:
        contrasts = given.contrast if given.contrast != ["all"] else _all_pairs(given, frames)
        labels = {each.replace("`", "").replace(" - ", " vs "): each for each in contrasts}
        parts = {label: replace(given, contrast=[each]) for label, each in labels.items()}
    if not 0 < len(parts) <= _MOST_FAMILIES:
        raise InputError(
            f"{given.by or 'all'!r} asks for {len(parts):,} reports; a batch has 1 to {_MOST_FAMILIES}."
        )
    return parts


def _all_pairs(given: Settings, frames: Frames) -> list[str]:
    given, experiment = experiment_of(replace(given, contrast=[]), frames)
    found = variables_of(experiment.sheet, experiment.conflicts, given)
    cells = found.table[list(found.term)].drop_duplicates().sort_values(list(found.term)).astype(str)
    return [f"{later} - {first}" for first, later in combinations(cells.agg(":".join, axis=1), 2)]
