"""The sheets of a workbook, as tab-separated text."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable
from typing import IO
from xml.parsers import expat

from .._base import InputError, listed

MOST_UNPACKED = 2**30
MOST_CELLS = 50_000_000

_ADVICE = "Save the table as CSV."


def is_workbook(magic: bytes, archive: zipfile.ZipFile | None) -> bool:
    if archive:
        return any(name.startswith("xl/") or name == "content.xml" for name in archive.namelist())
    return magic.startswith(b"\xd0\xcf\x11\xe0")


def sheets(file: IO[bytes], archive: zipfile.ZipFile | None, only: str | None) -> dict[str, bytes]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if archive:
            _check_size(archive)
        file.seek(0)
        book = CalamineWorkbook.from_filelike(file)
        if only is not None and only not in book.sheet_names:
            raise InputError(f"There is no sheet {only!r}. The sheets are {listed(book.sheet_names, 30)}.")
        names = book.sheet_names if only is None else [only]
        return {name: _text(book.get_sheet_by_name(name).to_python()) for name in names}
    except InputError:
        raise
    except (CalamineError, RuntimeError, ValueError, expat.ExpatError) as error:
        raise InputError(f"The workbook is damaged or has a password ({error}).") from None


def _check_size(archive: zipfile.ZipFile) -> None:
    """A sheet is loaded as a full rectangle, so a small file can ask for any amount of memory."""
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
        raise InputError(f"The workbook unpacks to over the limit of {MOST_UNPACKED >> 30} GiB. {_ADVICE}")
    for name in archive.namelist():
        with archive.open(name) as member:
            if name == "content.xml":
                _check_ods(member)
            elif name.startswith("xl/worksheets/"):
                _check_xlsx(member)


def _check_span(rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise InputError(f"A sheet spans over the limit of {MOST_CELLS:,} cells. {_ADVICE}")


def _check_xlsx(sheet: IO[bytes]) -> None:
    rows, columns, rest = 0, 0, b""
    while piece := sheet.read(2**20):
        text, rest = rest + piece, piece[-40:]
        filled = re.findall(
            rb' r="([A-Z]{1,3})(\d{1,9})"[^<>/]*>', text
        )  # a cell that is only coloured ends in />
        for letters in {letters for letters, _ in filled}:
            columns = max(
                columns, sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
            )
        rows = max([rows, *(int(row) for _, row in filled)])
        _check_span(rows, columns)


def _check_ods(content: IO[bytes]) -> None:
    """Rows and cells may carry a count of repeats. Empty ones beyond the last value are usual, and cost nothing."""
    row = repeats = column = copies = width = size = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, repeats, column, copies, width
        if tag == "table:table":
            row = width = 0
        elif tag == "table:table-row":
            repeats, column = int(attributes.get("table:number-rows-repeated", 1)), 0
            row += repeats
        elif tag.endswith("table-cell"):
            column += (copies := int(attributes.get("table:number-columns-repeated", 1)))
            if any(name.startswith("office:") for name in attributes):
                _check_span(row, width := max(width, column))

    def text(data: str) -> None:
        nonlocal size
        if (size := size + len(data) * repeats * copies) > MOST_UNPACKED:
            raise InputError(
                f"The workbook unpacks to over the limit of {MOST_UNPACKED >> 30} GiB. {_ADVICE}"
            )

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    parser.ParseFile(content)


def _text(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        [int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in row] for row in rows
    )
    return text.getvalue().encode()
