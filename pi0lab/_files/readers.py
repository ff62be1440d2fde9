"""The public readers."""

from collections.abc import Sequence

import pandas as pd

from .._base import FilePath
from .._base.where import Where
from .matrix import read_matrix_file
from .results import Request, read_results


def read_pvalues(
    path: FilePath,
    column: str | int | None = None,
    *,
    sheet: str | None = None,
    scale: str | None = None,
    where: Where | None = None,
    id: str | int | Sequence[str | int] | None = None,
    keep_placeholders: bool = False,
) -> pd.Series:
    """The raw p-values of a results table, indexed by its ids, with NaN where one is missing.

    `path` is a text table, compressed or not, a workbook, a Parquet or GWAS-VCF file, or "-" for standard input.
    The p-value `column`, its `scale` (such as "p", "neglog10" or "ln"), the `id` columns and a workbook's `sheet`
    are found unless several could be meant. A column is a name, or a position counted from 1. `where` keeps only
    some rows: {"TEST": "ADD"}, or {"Reverse!": "+"} for all but those. A 0 or 1 that stands in for an untested row
    is missing, unless `keep_placeholders`.

    The result's `attrs` has the "column" and "scale" used and the reader's "warnings". docs/inputs.md gives the
    rules and limits.
    """
    return read_results(path, Request(column, sheet, scale, where, id, keep_placeholders)).series()


def read_matrix(
    path: FilePath,
    *,
    sheet: str | None = None,
    where: Where | None = None,
    id: str | int | Sequence[str | int] | None = None,
) -> pd.DataFrame:
    """A matrix with features in rows and samples in columns, from a table, a GCT file or a GEO series matrix.

    Columns of annotation are left out, and missing cells are NaN. The arguments are those of `read_pvalues`.
    """
    matrix = read_matrix_file(path, Request(sheet=sheet, where=where, id=id))
    matrix.values.attrs = {"sheet": matrix.sheet, "warnings": matrix.notes}
    return matrix.values
