"""The files of a report, apart from its page and figures."""

import csv
import io
import re
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from ..._analysis.study import Study
from ..._analysis.views import values_of
from ..._base.ids import as_text
from ..._base.references import REFERENCES
from .words import cited, say

_MOST_WORKBOOK_CELLS = 2_000_000  # about half a minute of writing
_NUMBER = r"^[+-]?((\d+([.,]\d*)?|\.\d+)([eE][+-]?\d+)?|[Ii]nf)$"
_PLAINLY_A_NUMBER = r"-?(0|[1-9]\d{0,10})(\.\d+)?([eE][+-]\d{1,2})?"  # with no sign, 1E01 is a well
_FORMULA = r"^([=@\t\r]|[+-].)"
_MONTH = "(jan|feb|mar(ch)?|apr(il)?|may|june?|july?|aug|sept?|oct|nov|dec)"
# Ids that a spreadsheet turns into a formula, number, date or truth value, or garbles, on opening a CSV file.
_FRAGILE = (
    rf"{_FORMULA}|^0\d|^\d{{12,}}$|^\d+[-/.:e]\d|^\d+[- ]{_MONTH}|^{_MONTH}[- ]?\d+$|^(true|false)$|[^ -~]"
)


def write_files(study: Study, folder: Path) -> None:
    paragraphs = f"{say('methods', study)}\n\n{say('details', study)}"
    keys, plain = cited(paragraphs), re.sub(r"([\\`*<\[$&~]|(?<!\w)_)", r"\\\1", paragraphs)
    references = "".join(f"- {REFERENCES[key]}\n" for key in keys)
    texts = {
        "methods.md": f"# Methods\n\n{plain}\n\n## References\n\n{references}",
        "references.bib": "\n".join(REFERENCES[key].bibtex(key) for key in keys),
    }
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")

    table = _arrow_table(study.results)
    names = ["id", *filter(None, [study.label])]
    if table.num_rows * table.num_columns <= _MOST_WORKBOOK_CELLS and any(
        _has(table[name], _FRAGILE) for name in names
    ):
        _write_workbook(table, names, folder / "results.xlsx")
    _write_csv(table, folder / "results.csv")
    if study.design:  # in single precision, as the page has them
        _write_csv(_arrow_table(values_of(study).dropna(how="all").astype("float32")), folder / "values.csv")


def _write_csv(table: pa.Table, path: Path) -> None:
    with path.open("wb") as file:
        csv.writer(header := io.StringIO(), lineterminator="\n").writerow(
            _inert(pa.array(table.column_names)).to_pylist()
        )
        file.write(header.getvalue().encode())
        inert = pa.table([_inert(column) for column in table.columns], table.column_names)
        arrow_csv.write_csv(inert, file, arrow_csv.WriteOptions(include_header=False))


def _arrow_table(frame: pd.DataFrame) -> pa.Table:
    return pa.table([_arrow(frame.index), *(_arrow(column) for _, column in frame.items())], ["id", *frame])


def _arrow(column: pd.Series | pd.Index) -> pa.Array:
    if column.dtype.kind in "iufb" or isinstance(column.dtype, pd.ArrowDtype):
        return pa.array(column.array, from_pandas=True)
    cells = column if isinstance(column, pd.Index) else pd.Index(column.astype(object).fillna(""))
    return pa.array(as_text(cells), pa.large_string())


def _has(column: pa.ChunkedArray, pattern: str) -> bool:
    is_text = pa.types.is_string(column.type) or pa.types.is_large_string(column.type)
    return is_text and bool(pc.any(pc.match_substring_regex(column, pattern, ignore_case=True)).as_py())


def _inert(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Text that a spreadsheet would run as a formula gains a leading quote. A negative number is none."""
    if not _has(column, _FORMULA):
        return column
    risky = pc.and_not(pc.match_substring_regex(column, _FORMULA), pc.match_substring_regex(column, _NUMBER))
    if not pc.any(risky).as_py():
        return column
    return pc.if_else(risky, pc.replace_substring_regex(column, _FORMULA, r"'\1", max_replacements=1), column)


def _write_workbook(table: pa.Table, names: list[str], path: Path) -> None:
    """The columns `names` stay text whatever they hold."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    def cell(value: object, as_text: bool) -> object:
        if not isinstance(value, str):
            return value
        if not as_text and re.fullmatch(_PLAINLY_A_NUMBER, value):
            return float(value)
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        text.data_type = "s"
        return text

    book = Workbook(write_only=True)
    sheet, is_text = book.create_sheet("results"), [name in names for name in table.column_names]
    sheet.append([cell(name, True) for name in table.column_names])
    for row in zip(*(column.to_pylist() for column in table.columns), strict=True):
        sheet.append(list(map(cell, row, is_text)))
    book.save(path)
