"""Work out a table's separator, header and kinds of column from its first lines."""

import csv
import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

from .._base import InputError
from .._base.cells import is_missing, number, shows_decimal_comma
from .source import LONGEST_LINE

SEPARATORS = "\t;,| "
_SAMPLE_ROWS = 200  # enough to tell numbers from text, and ids from labels
_SAMPLE_CELLS = 500_000  # fewer rows will do for a very wide table
_MOST_ANNOTATION_ROWS = 20
MOST_COLUMNS = 100_000

csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))

Rows = list[list[str]]
Numbered = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class Layout:
    separator: str
    header: list[str]  # as written; empty if there is none
    names: list[str]  # one for each column; blank where there is none
    first_line: int  # where the data start, counted from 0
    sample: Rows  # the first rows of data, padded to full width
    numeric: list[int]  # the columns that hold mostly numbers
    skipped: int  # rows of units or annotation between the header and the data

    @cached_property
    def decimal_comma(self) -> bool:
        cells = [row[column] for row in self.sample for column in self.numeric[:50]]
        if self.separator == ";" and not any("." in cell for cell in cells):
            return True
        return any(map(shows_decimal_comma, cells))

    def values(self, column: int) -> list[str]:
        """The sample's cells in `column` that are not missing."""
        return [row[column] for row in self.sample if not is_missing(row[column])]


def split(lines: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not blank, after the number of lines read up to its end."""
    lines = ("\n" if line.isspace() else line for line in lines)
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells) or row == [""]:  # a lone "" is how a one-column table writes a missing value
                yield reader.line_num, cells
    except csv.Error:
        raise InputError('A cell is far too long. Is a quotation mark (") left open?') from None


def is_remark(row: list[str]) -> bool:
    """A comment, a code fence or one of GEO's markers."""
    return row[0].startswith(("#", "```", "!")) and not is_missing(row[0]) and not any(row[1:])


def detect(lines: list[str], wanted: Callable[[str], bool]) -> Layout:
    """The best reading of `lines`. A row with a `wanted` name is preferred as the header."""
    # Preambles can be long, so all but the last comment line before the table is passed over.
    start = next((i for i, line in enumerate(lines) if line.strip() and line[0] not in "#!"), len(lines))
    start = max((i for i in range(start) if lines[i].startswith("#")), default=start)
    start += start + 1 < len(lines) and lines[start].startswith("##")
    readings = []
    for separator in SEPARATORS:
        if separator == "\t" or any(separator in line for line in lines[start : start + _SAMPLE_ROWS]):
            try:
                rows = _first_rows(lines[start:], separator, _SAMPLE_ROWS)
            except InputError:
                continue
            if rows and len(rows[0][1]) > MOST_COLUMNS:
                raise InputError(f"The table has more than the limit of {MOST_COLUMNS:,} columns.")
            readings += [_read(rows, separator, start, wanted)] if rows else []
    if not readings:
        raise InputError("No table was found." if any(map(str.strip, lines)) else "The file is empty.")

    def merit(each: Layout) -> tuple[bool, ...]:
        named = any(map(wanted, each.names))
        several = len(each.names) > 1
        # Text with spaces in it splits into numbers too, but unevenly, and its header does not fit.
        fits = bool(each.header) and len(each.names) - len(each.header) <= 1
        numbers = bool(each.numeric)
        return named and (several or numbers), numbers, fits, several and not numbers

    return max(readings, key=merit)


def _first_rows(lines: list[str], separator: str, most: int) -> Numbered:
    rows, cells = [], 0
    for row in itertools.islice(split(lines, separator), most):
        rows.append(row)
        if (cells := cells + len(row[1])) > _SAMPLE_CELLS and (
            len(rows) > 3 or len(rows[0][1]) > MOST_COLUMNS
        ):
            break
    return rows


@lru_cache(maxsize=4096)
def _is_number(cell: str) -> bool:
    return number(cell) is not None


def _words(row: list[str]) -> int:
    return len({cell for cell in row if not is_missing(cell) and not _is_number(cell)})


def _read(numbered: Numbered, separator: str, start: int, wanted: Callable[[str], bool]) -> Layout:
    rows = [row for _, row in numbered]
    body = [row for row in rows[len(rows) // 2 :] if not is_remark(row)] or rows
    width = min(_usual_width(body), MOST_COLUMNS)
    numeric = _numeric_columns(body, width)

    def is_data(row: list[str]) -> bool:
        cells = [row[column] for column in numeric if column < len(row)]
        numbers = sum(map(_is_number, cells))
        return numbers > 0 and 2 * (numbers + sum(map(is_missing, cells))) > len(numeric)

    first = next((i for i, row in enumerate(rows) if is_data(row)), len(rows))
    wide = [i for i, row in enumerate(rows) if len(row) >= width - 1 and (width == 1 or not is_remark(row))]
    named = [i for i in wide if any(map(wanted, rows[i])) and not is_data(rows[i])]
    others = [i for i in wide if i < first and 2 * _words(rows[i]) >= min(width - 1, 4) and _words(rows[i])]
    others = [i for i in others if not is_remark(rows[i]) and not rows[i][0].startswith("#!")]
    others = [i for i in others if (width > 1 or len(rows[i]) == 1)]
    # Of equals, the first named row wins, since joined files repeat their header; else the one nearest the data.
    candidates = named or (others[::-1] if numeric else others)
    at = max(candidates, key=lambda i: _words(rows[i]) if width > 1 else 0, default=None)

    if at is not None:
        return _layout(numbered, separator, start, rows[at], at + 1)
    while first and len(rows[first - 1]) == width <= 2 and is_missing(rows[first - 1][-1]):
        first -= 1  # a list may open with missing values
    return _layout(numbered, separator, start, [], first)


def with_header(lines: list[str], separator: str, line: int, skip: int) -> Layout:
    numbered = _first_rows(lines[line:], separator, _SAMPLE_ROWS + skip)
    if len(numbered) <= skip:
        raise InputError("The table has no rows.")
    return _layout(numbered, separator, line, numbered[0][1], 1 + skip)


def _usual_width(rows: Rows) -> int:
    return max(Counter(map(len, rows)).items(), key=lambda item: item[::-1], default=(1, 0))[0]


def _layout(numbered: Numbered, separator: str, start: int, header: list[str], begin: int) -> Layout:
    below, first = [row for _, row in numbered[begin:]], begin
    if header and len(below) > 1:
        body = below[min(len(below) // 2, _MOST_ANNOTATION_ROWS) :]
        numeric = _numeric_columns(body, _usual_width(body))
        leading = below[: min(_MOST_ANNOTATION_ROWS, len(below) - 1)]
        begin += len(list(itertools.takewhile(lambda row: _is_annotation(row, numeric), leading)))
    data = [row for _, row in numbered[begin:] if not is_remark(row) and row != header]
    names, width = list(header), _usual_width(data)
    if names and len(names) == width - 1 and any(row[-1] for row in data if len(row) == width):
        names.insert(0, "")  # R writes no name above the row names
    names += [""] * (width - len(names))
    names[0] = names[0].lstrip("# ")
    sample = [(row + [""] * len(names))[: len(names)] for row in data]
    numeric = _numeric_columns(sample, len(names))
    first_line = start + (numbered[begin - 1][0] if begin else 0)
    return Layout(separator, header, names, first_line, sample, numeric, begin - first)


def _is_annotation(row: list[str], numeric: list[int]) -> bool:
    """Whether a row under the header describes the columns, as one of units, types or groups does."""
    if row[0].startswith("#!"):  # Perseus marks its own so, and they may hold numbers
        return True
    cells = [row[column] for column in numeric if column < len(row)]
    if not cells or any(map(_is_number, cells)):
        return False
    labels = set(range(len(row))) - set(numeric)
    unnamed = bool(labels) and not any(row[column] for column in labels)
    return unnamed or sum(not is_missing(cell) for cell in cells) > (not row[0].startswith("#"))


def _numeric_columns(rows: Rows, width: int) -> list[int]:
    found = []
    for column in range(width):
        present = (row[column] for row in rows if column < len(row) and not is_missing(row[column]))
        cells = list(itertools.islice(present, 20 if width > 50 else 100))
        if cells and 2 * sum(map(_is_number, cells)) >= len(cells):
            found.append(column)
    return found
