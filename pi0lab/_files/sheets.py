"""Read a sample sheet, a CLS file or GEO's sample lines as rows of text."""

import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from .._base import FilePath, Finding, InputError, listed
from .layout import SEPARATORS, Rows, is_remark, split
from .source import Source, opened

_MOST_BLOCKS = 2  # of 4 MiB: room for tens of thousands of samples


@dataclass(frozen=True)
class Sheet:
    """One way to read the file: a sheet of a workbook, split at one separator. A CLS file has `classes` instead."""

    name: str | None
    rows: Rows
    notes: tuple[Finding, ...]
    classes: list[str] | None = None


def read_sheets(path: FilePath) -> list[Sheet]:
    with opened(path) as sources:
        if not (sheets := [sheet for source in sources for sheet in _readings(source)]):
            raise InputError("The file is empty.")
        return sheets


def _readings(source: Source) -> list[Sheet]:
    blocks = source.blocks()
    lines = list(io.StringIO(next(blocks, b"").decode()))
    if any(line.lstrip('"').startswith(("!Sample_", "!Series_")) for line in lines):
        every = itertools.chain(lines, (line for block in blocks for line in io.StringIO(block.decode())))
        header = itertools.takewhile(lambda line: "!series_matrix_table_begin" not in line[:30], every)
        return [Sheet(source.sheet, _geo_rows(header), tuple(source.notes.values()))]
    for count, block in enumerate(blocks, 2):
        if count > _MOST_BLOCKS:
            raise InputError("This is too large for a sample sheet, which has one row per sample.")
        lines += io.StringIO(block.decode())
    filled = [line for line in lines if line.strip()]
    if len(filled) > 2 and re.fullmatch(r"\d+\s+\d+\s+1\s*", filled[0]) and filled[1][0] == "#":
        classes = _classes(filled, source)
        return [Sheet(source.sheet, [], tuple(source.notes.values()), classes)]
    marks = [mark for mark in SEPARATORS if any(mark in line for line in filled)] or SEPARATORS[
        : bool(filled)
    ]
    readings = ([row for _, row in split(lines, mark) if not is_remark(row)] for mark in marks)
    return [Sheet(source.sheet, rows, tuple(source.notes.values())) for rows in readings]


def _classes(lines: list[str], source: Source) -> list[str]:
    """A CLS file gives classes by position: by name, by number from 0, or by other labels in order of use."""
    names, labels = lines[1].lstrip("#").split(), " ".join(lines[2:]).split()
    used, numbered = list(dict.fromkeys(labels)), [str(code) for code in range(len(names))]
    if set(used) <= set(names):
        return labels
    if len(used) != len(names):
        raise InputError(f"The classes are named {listed(names)}, but the labels are {listed(used)}.")
    meaning = dict(zip(numbered if set(used) == set(numbered) else used, names, strict=True))
    if list(meaning) != used:
        given = "; ".join(
            f"{label}, first on sample {labels.index(label) + 1}, is {meaning[label]!r}" for label in used
        )
        source.note("class_order", given=given, first=names[0])
    return [meaning[label] for label in labels]


def _geo_rows(header: Iterable[str]) -> Rows:
    """A column for each field. One that comes twice is numbered, and one in both channels is marked _ch1 or _ch2."""
    cells: dict[tuple[str, str, int], dict[int, str]] = {}
    seen: Counter[tuple[str, str, int]] = Counter()
    for name, channel, sample, value in _geo_cells(header):
        seen[name, channel, sample] += 1
        cells.setdefault((name, channel, seen[name, channel, sample]), {})[sample] = value

    def title(name: str, channel: str, number: int) -> str:
        shared = any(other == name and each != channel for other, each, _ in cells)
        numbered = number > 1 or (channel and (name, channel, 2) in cells)
        return name + (f"_{channel}" if shared and channel else "") + (f"_{number}" if numbered else "")

    samples = range(1 + max((sample for _, _, sample in seen), default=-1))
    return [
        [title(*key) for key in cells],
        *([column.get(i, "") for column in cells.values()] for i in samples),
    ]


def _geo_cells(header: Iterable[str]) -> Iterator[tuple[str, str, int, str]]:
    """Each cell's field, its channel if it is a characteristic, its sample and its value."""
    for _, (key, *cells) in split((line for line in header if line.lstrip('"').startswith("!Sample_")), "\t"):
        key = key.removeprefix("!Sample_")
        for sample, cell in enumerate(cells):
            name, colon, value = cell.partition(":")
            if not key.startswith("characteristics"):
                yield key, "", sample, cell
            elif cell:
                channel = key.partition("_")[2] or "ch1"
                field, text = (name, value.strip()) if colon else ("characteristics", cell)
                yield field, channel, sample, text
