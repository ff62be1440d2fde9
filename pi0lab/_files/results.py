"""Read the p-values of a results table."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._base import Bools, Finding, Floats, InputError, check_choice, listed
from .._base.names import find_named, handle, is_adjusted, logarithm, looks_like_p
from .._base.where import Where
from . import columns
from .arrow import flags, kept_rows
from .numbers import to_floats
from .rows import Cells, RowFilter, id_columns, joined, row_index
from .scales import SCALES, find_scale, to_pvalues
from .source import Readable, Source, opened
from .survey import Placeholder, Survey, distinct_values, is_ratio
from .table import Table, only_table

if TYPE_CHECKING:
    import pandas as pd

_SURVEYED_COLUMNS = 200  # a wider table is a matrix with results attached, and its first columns tell enough


@dataclass(frozen=True)
class Request:
    """How to read a table. docs/inputs.md describes each choice; None or nothing means that it is to be found."""

    column: str | int | None = None
    sheet: str | None = None
    scale: str | None = None
    where: Where | None = None
    id: str | int | Sequence[str | int] | None = None
    keep_placeholders: bool = False
    covariates: Sequence[str] = ()
    total_tests: int | None = None  # which allows for any filter
    literally: bool = False  # take the scale from the name alone, as format 1 of a report did


@dataclass(frozen=True)
class Results:
    """A table's p-values, the choices that were made, and as much of the rest as was asked for."""

    p: Floats
    column: str | None
    sheet: str | None
    scale: str
    id: list[str]
    notes: tuple[Finding, ...]
    kept: Bools  # which of the file's rows these are
    ids: list[pa.Array]
    id_names: list[str]
    covariates: dict[str, Floats]
    filtered: bool  # by fold change
    placeholders: bool  # whether any stood for untested rows
    effect: tuple[str, Floats] | None = None  # its name and values, with 0 for no effect
    others: list[tuple[str, pa.ChunkedArray]] = field(default_factory=list)

    def series(self) -> "pd.Series":
        import pandas as pd

        series = pd.Series(
            self.p, row_index(self.ids, self.id_names, self.kept), name=self.column, copy=False
        )
        series.attrs = {
            "column": self.column,
            "sheet": self.sheet,
            "scale": self.scale,
            "warnings": self.notes,
            "filtered": self.filtered,
        }
        return series


@dataclass(frozen=True)
class _Plan:
    """The columns' roles."""

    p: int
    ids: list[int]
    effect: int | None
    status: int | None
    families: list[int]
    placeholders: list[Placeholder]
    filtered: bool


def read_results(path: Readable, request: Request, *, ids: bool = True, others: bool = False) -> Results:
    """Without `ids`, rows are only numbered, which saves memory. With `others`, every other column is kept."""
    if not isinstance(request.column, str | int | None):
        raise InputError(f"column must be a column's name or position; got {request.column!r:.60}.")
    if request.scale is not None:
        check_choice("scale", request.scale, SCALES)
    with opened(path, request.sheet) as sources:
        table, at = only_table(sources, lambda source: _choose(source, request.column, len(sources) > 1))
        source, names = table.source, table.layout.names
        plan = _survey(table, at, request)
        numeric = [find_named(names, name) for name in request.covariates]
        keys = plan.ids if ids else []
        text = [i for i in range(len(names)) if i != at] if others else keys
        values, kept, parts = _collect(table, plan, request, numeric, text)
        if not values[0].size:
            where = f" in the column {names[at]!r}" if names[at] else ""
            raise InputError(f"There are no p-values{where}: the table has a header but no rows.")
        perseus = any(line.startswith("#!{") for line in table.lines[:3])  # which writes "-Log" for base 10
        scale = request.scale or find_scale(source, values[0], names[at], perseus, request.literally)
        p = to_pvalues(source, values[0], names[at], scale)
        if is_adjusted(names[at]):
            source.note("adjusted", "by_name", name=names[at])
    rest = {i: pa.chunked_array(parts[i], pa.string()) for i in text if others and [i] != keys}
    return Results(
        p,
        handle(names, at) if names[at] or request.column else None,
        source.sheet,
        scale,
        [handle(names, i) for i in plan.ids],
        tuple(source.notes.values()),
        kept,
        [joined(chunk) for chunk in zip(*(parts[i] for i in keys), strict=True)],
        [names[i] or "id" for i in keys],
        dict(zip(request.covariates, values[1:], strict=True)),
        plan.filtered,
        bool(plan.placeholders),
        _effect(table, plan.effect, rest),
        [(names[i] or f"column_{i + 1}", column) for i, column in rest.items()],
    )


def column_values(path: Readable, request: Request, name: str) -> list[str]:
    """The different values of one column, among the rows that `request` selects."""
    with opened(path, request.sheet) as sources:
        table, _ = only_table(sources, lambda source: _choose(source, request.column, len(sources) > 1))
        column, select = find_named(table.layout.names, name), RowFilter(table.layout, request.where)
        batches = table.batches([column, *select.columns])
        parts = [kept_rows(cells[column], select(cells)).unique() for cells in batches]
        select.check()
    return list(dict.fromkeys(distinct_values(parts)))


def _choose(source: Source, column: str | int | None, named_only: bool) -> tuple[Table, int]:
    def wanted(name: str) -> bool:
        return looks_like_p(name) or (bool(column) and name.casefold() == str(column).casefold())

    table = Table(source, wanted)
    layout = table.layout
    at = columns.p_column(layout) if column is None else find_named(layout.names, column)
    if named_only and not wanted(layout.names[at]):
        raise InputError('No column is named like a p-value. Name the sheet: sheet="NAME"')
    return table, at


def _survey(table: Table, at: int, request: Request) -> _Plan:
    layout, select = table.layout, RowFilter(table.layout, request.where)
    effect, keys = columns.effect_column(layout, at), id_columns(layout, request.id)
    found = None if keys else columns.id_column(layout, {at})
    special = [i for i in (at, effect, found, *keys, *select.columns) if i is not None]
    cells = table.first_rows([*special, *range(min(len(layout.names), _SURVEYED_COLUMNS))])
    keep = select(cells)
    survey = Survey(layout, {i: kept_rows(cells[i], keep) for i in sorted(cells)}, at)
    keys = keys if found is None else survey.id_parts(found)
    families = survey.families(keys)
    if keys and not families and survey.often_repeated(keys):
        table.source.note("repeated_ids")
    gap, whole = None, table.all_seen and not request.total_tests
    if effect is not None and whole and (gap := survey.fold_change_gap(effect)):
        name = layout.names[effect]
        table.source.note("filtered", name=name, low=1 / gap if is_ratio(name) else -gap, high=gap)
    plain = request.scale == "p" or (request.scale is None and not logarithm(layout.names[at]))
    placeholders = survey.placeholders(effect) if plain else []
    return _Plan(at, keys, effect, columns.status_column(layout), families, placeholders, bool(gap))


def _collect(
    table: Table, plan: _Plan, request: Request, numeric: list[int], text: list[int]
) -> tuple[list[Floats], Bools, dict[int, list[pa.Array]]]:
    """The p-values and `numeric` columns, which rows were kept, and the `text` columns in pieces."""
    layout, select = table.layout, RowFilter(table.layout, request.where)
    numeric, witnesses = [plan.p, *numeric], [rule.witness for rule in plan.placeholders]
    status = [] if plan.status is None else [plan.status]
    numbers: list[list[Floats]] = [[np.empty(0)] for _ in numeric]
    parts: dict[int, list[pa.Array]] = {column: [] for column in text}
    families: dict[int, list[pa.Array]] = {column: [] for column in plan.families}
    kept, bounds, untested, placeholders = [np.empty(0, bool)], 0, 0, dict.fromkeys(plan.placeholders, 0)
    for cells in table.batches(
        [*numeric, *text, *status, *witnesses, *families, *select.columns], floats=True
    ):
        keep = select(cells)
        read = [to_floats(cells[column], layout.decimal_comma, table.place(column)) for column in numeric]
        p, bounds = read[0][0].copy(), bounds + read[0][1]
        for column in status:
            skipped = keep & ~flags(pc.match_substring_regex(cells[column], r"^\s*OK\s*$", ignore_case=True))
            p[skipped], untested = np.nan, untested + int(skipped.sum())
        for rule in placeholders:
            rows = keep & rule.rows(p, to_floats(cells[rule.witness], layout.decimal_comma)[0])
            placeholders[rule] += int(rows.sum())
            p[rows & (not request.keep_placeholders)] = np.nan
        for part, values in zip(numbers, [p, *(each for each, _ in read[1:])], strict=True):
            part.append(values if keep.all() else values[keep])
        _append(parts, cells, keep)
        _append(families, cells, keep, distinct=True)
        kept.append(keep)
    select.check()
    if bounds:
        table.source.note("bounds", count=bounds)
    if untested:
        table.source.note("not_tested", count=untested)
    _note_placeholders(table, placeholders, request.keep_placeholders)
    _note_families(table, {handle(layout.names, i): distinct_values(found) for i, found in families.items()})
    return [np.concatenate(part) for part in numbers], np.concatenate(kept), parts


def _append(parts: dict[int, list[pa.Array]], cells: Cells, keep: Bools, distinct: bool = False) -> None:
    for column, part in parts.items():
        part.append(kept_rows(cells[column], keep).unique() if distinct else kept_rows(cells[column], keep))


def _note_placeholders(table: Table, counts: dict[Placeholder, int], kept: bool) -> None:
    kinds = [
        f"{count:,} p-values are exactly {rule.value} while their {table.layout.names[rule.witness]!r} is "
        + ("missing" if rule.value else f"{rule.nothing:g} or missing")
        for rule, count in counts.items()
        if count
    ]
    if kinds:
        table.source.note("placeholders", "kept" if kept else "text", kinds=", and ".join(kinds))


def _note_families(table: Table, families: dict[str, list[str]]) -> None:
    if families:
        found = " and ".join(f"{name!r} ({listed(values)})" for name, values in families.items())
        first = [f"{name}={values[0]}" for name, values in families.items()]
        table.source.note("several_families", found=found, name=next(iter(families)), first=first)


def _effect(table: Table, column: int | None, rest: dict[int, pa.ChunkedArray]) -> tuple[str, Floats] | None:
    if column is None or column not in rest:
        return None
    name = table.layout.names[column]
    values = np.concatenate(
        [to_floats(chunk, table.layout.decimal_comma)[0] for chunk in rest[column].chunks]
    )
    if not is_ratio(name) or np.any(
        (values < 0) & (values > -1)
    ):  # the last is a logarithm under a ratio's name
        return name, values
    with np.errstate(divide="ignore"):  # some tools write a halving as -2
        return f"log2 of {name}", np.log2(np.abs(values)) * np.where(values < 0, -1, 1)
