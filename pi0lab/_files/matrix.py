"""Read a matrix of features by samples: plain, GCT, or a GEO series matrix."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from .._base import FilePath, Finding, Floats, InputError, listed
from .._base.cells import is_missing
from .._base.names import fits, handle
from . import columns
from .arrow import kept_rows
from .layout import Layout
from .numbers import to_floats
from .results import Request
from .rows import Cells, RowFilter, id_columns, joined, row_index, text_frame
from .source import Source, opened
from .table import Table, only_table

MOST_CELLS = 500_000_000

_LOOKED_AT = 5000  # cells
_GROUPED = re.compile(r"(?P<zero>0)|(?P<whole>\d{1,3})|(?P<grouped>[1-9]\d{0,2}(\.\d{3})+)")
# Numeric columns that describe a feature, as in the output of featureCounts.
_ANNOTATION = r"chr(om(osome)?)?|start|end|strand|length|(\w+ )*(id|entrez\w*)|description"
_SUSPECT = (
    r"reverse|(\w+ )?(decoy|contaminant)|only identified by site"  # MaxQuant marks rows in these with a +
)


@dataclass(frozen=True)
class Matrix:
    values: pd.DataFrame
    sheet: str | None
    id: list[str]
    others: pd.DataFrame  # the columns that are not samples
    notes: tuple[Finding, ...]


def read_matrix_file(
    path: FilePath, request: Request, pick: Callable[[list[str]], list[str]] | None = None
) -> Matrix:
    """`pick` is given the names of the columns that may be samples, and returns those that are."""
    with opened(path, request.sheet) as sources:
        table, keys, samples = only_table(sources, lambda source: _choose(source, request, bool(pick)))
        names, select = table.layout.names, RowFilter(table.layout, request.where)
        picked = set(pick([names[i] for i in samples]) if pick else [])
        samples = [i for i in samples if (names[i] in picked if picked else not describes_rows(names[i]))]
        labels = pd.Index([names[i] for i in samples])
        if labels.has_duplicates:
            raise InputError(
                f"The sample names {listed(labels[labels.duplicated()].unique())} head several columns."
            )
        text = sorted(set(range(len(names))) - set(samples)) if pick else keys
        parts: dict[int, list[pa.Array]] = {column: [] for column in text}
        blocks, kept, lines = [], [], 0
        for cells in table.batches([*samples, *text, *select.columns]):
            keep = select(cells)
            cells_in_all = (table.rows + len(keep)) * len(samples)
            if not lines and cells_in_all > MOST_CELLS / 50 and path != "-":
                with opened(path, table.source.sheet) as (again, *_):  # count the rest before keeping it
                    lines = sum(block.count(b"\n") for block in again.blocks()) - table.layout.first_line
            if max(lines * len(samples), cells_in_all) > MOST_CELLS:
                raise InputError(f"The matrix has more than the limit of {MOST_CELLS:,} cells.")
            blocks.append(_numbers(table, cells, samples)[keep])
            kept.append(keep)
            for column, part in parts.items():
                part.append(kept_rows(cells[column], keep))
        if not table.rows:
            raise InputError("The matrix has a header but no rows.")
        select.check()
        _check_complete(table)
        ids = [joined(chunk) for chunk in zip(*(parts[i] for i in keys), strict=True)]
        index = row_index(ids, [names[i] or "id" for i in keys], np.concatenate(kept))
        others = [(names[i] or f"column_{i + 1}", pa.chunked_array(parts[i])) for i in text if [i] != keys]
        _note_suspects(table.source, others)
    values, source = pd.DataFrame(np.vstack(blocks), index, list(labels), copy=False), table.source
    notes = tuple(source.notes.values())
    return Matrix(values, source.sheet, [handle(names, i) for i in keys], text_frame(others), notes)


def describes_rows(name: str) -> bool:
    return fits(name, _ANNOTATION) or fits(name, _SUSPECT)


def _numbers(table: Table, cells: Cells, samples: list[int]) -> Floats:
    """All samples are converted in one go, as there may be many thousands."""
    rows = max(len(cells[samples[0]]), 1)

    def place(position: int) -> str:
        return table.place(samples[position // rows])(position % rows)

    text = pa.concat_arrays([cells[column] for column in samples])
    if not table.rows:
        some = text.take(np.linspace(0, len(text) - 1, min(len(text), _LOOKED_AT)).astype(int)).to_pylist()
        matches = [_GROUPED.fullmatch(cell) for cell in some if not is_missing(cell)]
        kinds = Counter(found and found.lastgroup for found in matches)
        if None not in kinds and kinds["grouped"] and kinds["whole"] > kinds["grouped"] / 100:
            raise InputError(
                "Points seem to part thousands here, as in 8.320. Save numbers without separators."
            )
    return to_floats(text, table.layout.decimal_comma, place)[0].reshape(len(samples), -1).T


def _gct_shape(table: Table) -> list[int]:
    """Rows, samples, and in version 1.3 the numbers of row and sample annotations."""
    if len(table.lines) > 2 and re.match(r'"?#1\.[23]', table.lines[0]):
        return [*map(int, re.findall(r"\d{1,12}", table.lines[1])), 0, 0, 0, 0][:4]
    return []


def _choose(source: Source, request: Request, any_name: bool) -> tuple[Table, list[int], list[int]]:
    """The table, its columns of ids, and those that may be samples: of `any_name`, if a sheet is to choose."""
    table = Table(source, lambda name: name == "ID_REF")
    if shape := _gct_shape(table):
        table.use_header(2, skip=shape[3])
    elif 2 * sum(bool(table.layout.names[i]) for i in table.layout.numeric) <= len(table.layout.numeric):
        # What stands above the numbers, if anything, is a title.
        if table.layout.sample and not _numbers_samples(table.layout):
            raise InputError("The matrix's header is missing. Add a first row of sample names.")
        if table.layout.sample:
            table.use_header(table.layout.first_line)
            if not any_name:  # else a sheet confirms them
                source.note("numbered_samples")
    layout = table.layout
    if not layout.sample:
        raise InputError("The matrix has a header but no rows.")
    named, numeric = range(len(layout.names)), set(layout.numeric)
    possible = named[-shape[1] :] if shape and layout.names[-1] else named
    filled = [i for i in possible if layout.names[i] and (i in numeric or not layout.values(i))]
    samples = [i for i in filled if not describes_rows(layout.names[i])]
    found = 0 if shape else columns.id_column(layout, set(samples[1:]))
    keys = id_columns(layout, request.id) or ([] if found is None else [found])
    samples = [i for i in (filled if any_name and not shape else samples) if i not in keys]
    if len(samples) < 2:
        raise InputError(f"A matrix needs at least two columns of numbers; found {listed(layout.names, 12)}.")
    if shape and shape[1] != len(samples):
        raise InputError(f"The GCT header promises {shape[1]:,} samples, but there are {len(samples):,}.")
    return table, keys, samples


def _numbers_samples(layout: Layout) -> bool:
    """Whether the first row of numbers is really a header, naming the samples 1, 2, 3, under no id like the next."""
    cells = [layout.sample[0][i] for i in layout.numeric if layout.sample[0][i]]
    forms = {re.sub(r"\d+", "0", row[0]) for row in layout.sample[:3]}
    like_a_row = len(forms) == 1 and layout.sample[0][0] not in cells
    return all(cell.isdigit() for cell in cells[1:]) and len(set(cells)) == len(cells) > 1 and not like_a_row


def _check_complete(table: Table) -> None:
    if (shape := _gct_shape(table)) and shape[0] != table.rows:
        raise InputError(
            f"The GCT header promises {shape[0]:,} rows, but there are {table.rows:,}. Is the file cut short?"
        )


def _note_suspects(source: Source, others: list[tuple[str, pa.ChunkedArray]]) -> None:
    marked = {name: column.to_pylist().count("+") for name, column in others if fits(name, _SUSPECT)}
    if marked := {name: count for name, count in marked.items() if count}:
        source.note("decoys", count=sum(marked.values()), conditions=[f"{name}!=+" for name in marked])
