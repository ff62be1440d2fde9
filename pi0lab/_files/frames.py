"""DataFrames as the readers see files, so that both get the same rules."""

import io
from collections.abc import Callable

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from .._base import InputError, listed
from .._base.ids import as_text, is_default
from .._base.names import IDS, find_named, rank
from .arrow import texts
from .layout import Layout
from .matrix import Matrix, describes_rows
from .results import Request
from .rows import RowFilter
from .sheets import Sheet


def _cells(column: pd.Series) -> list[str]:
    return [cell.strip() for cell in as_text(pd.Index(column)).where(column.notna(), "")]


def as_csv(frame: pd.DataFrame, with_index: bool = True) -> bytes:
    """Every digit is kept."""
    columns = [("", as_text(frame.index).to_series())] if with_index else []
    columns += frame.items()
    arrays = [
        pa.array(column, from_pandas=True) if pd.api.types.is_numeric_dtype(column) else texts(_cells(column))
        for _, column in columns
    ]
    names = [str(frame.index.name or "")] * with_index + list(as_text(frame.columns))
    csv.write_csv(pa.table(arrays, names), text := io.BytesIO())
    return text.getvalue()


def sheet_of(frame: pd.DataFrame) -> Sheet:
    """An index of positions names no samples."""
    columns = [(frame.index.name or "", frame.index.to_series())] * (not is_default(frame.index)) + [
        *frame.items()
    ]
    rows = zip(*([str(name), *_cells(column)] for name, column in columns), strict=True)
    return Sheet(None, list(map(list, rows)), ())


def matrix_of(frame: pd.DataFrame, request: Request, pick: Callable[[list[str]], list[str]]) -> Matrix:
    """As `read_matrix_file`. A column of numbers that `pick` leaves out is refused, as it is easy to drop."""
    names = list(as_text(frame.columns))
    if twice := pd.Index(names)[pd.Index(names).duplicated()].unique().tolist():
        raise InputError(f"The names {listed(twice)} head several columns.")
    frame = frame.set_axis(names, axis=1).infer_objects()
    numeric = [name for name in names if frame[name].dtype.kind in "iuf"]
    unnamed = is_default(frame.index)
    if request.where:
        layout = Layout("\t", names, names, 0, [], [names.index(name) for name in numeric], 0)
        select = RowFilter(layout, request.where)
        frame = frame[select({i: texts(_cells(frame.iloc[:, i])) for i in select.columns})]
        select.check()
    keys = [names[find_named(names, key)] for key in np.atleast_1d(request.id or [])]  # type: ignore[arg-type]
    if not keys and unnamed:
        likely = {name: level for name in names if (level := rank(name, IDS)) is not None}
        keys = (sorted(likely, key=likely.__getitem__) or [name for name in names if name not in numeric])[:1]
    offered = [name for name in names if name not in keys]
    samples = pick(offered) or [name for name in offered if name in numeric]
    if text := [name for name in samples if name not in numeric and frame[name].notna().any()]:
        raise InputError(f"The samples {listed(text)} hold text where there should be numbers.")
    if rest := [
        name for name in numeric if name in offered and name not in samples and not describes_rows(name)
    ]:
        raise InputError(
            f"The sample sheet has no row for {listed(rest)}. Add it, or drop it from the matrix."
        )
    values = frame.set_index(keys) if keys else frame
    others = frame.drop(columns=[*samples, *(keys if len(keys) == 1 else [])])
    return Matrix(values[samples].astype(float), None, [], others.reset_index(drop=True), ())
