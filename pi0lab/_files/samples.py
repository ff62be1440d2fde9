"""Match a sample sheet to a matrix by name."""

import itertools
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass

import pandas as pd

from .._base import Finding, InputError, finding, listed
from .._base.cells import as_label, is_missing
from .sheets import Sheet

_MOST_WORDS = 16  # at the end of a path that are searched for a sample's name


@dataclass(frozen=True)
class Samples:
    table: pd.DataFrame  # text or NaN, in the matrix's order and under its names
    conflicts: dict[str, str]  # columns in which rows for one sample disagree, and one such sample
    notes: tuple[Finding, ...]


@dataclass(frozen=True)
class _Match:
    sheet: Sheet
    column: int
    names: dict[str, str]  # from the sheet's to the matrix's
    exact: bool


def names_any(sheets: list[Sheet], samples: list[str]) -> bool:
    return any(sheet.classes is not None for sheet in sheets) or bool(_matches(sheets, samples))


def match(sheets: list[Sheet], samples: list[str]) -> Samples:
    """A sample that the sheet lacks is left out. One that the matrix lacks is refused."""
    for sheet in sheets:
        if sheet.classes is not None:
            if len(sheet.classes) != len(samples):
                raise InputError(
                    f"There are {len(sheet.classes)} class labels for the matrix's {len(samples)} samples."
                )
            return Samples(pd.DataFrame({"group": sheet.classes}, index=samples), {}, sheet.notes)
    if not (matches := _matches(sheets, samples)):
        raise InputError(_why_not(sheets, samples))
    best = max(matches, key=_merit)
    if len(rivals := {each.sheet.name for each in matches if _merit(each) >= _merit(best)}) > 1:
        raise InputError(
            f"The sheets {listed(sorted(map(str, rivals)))} each name the samples. Keep only one."
        )
    return _table(best, samples)


def _key(name: str) -> str:
    """A name without what R and spreadsheets change: case, punctuation, a leading X or zeros."""
    plain = re.sub(r"[\W_]+", ".", unicodedata.normalize("NFKC", name).casefold())
    return re.sub(r"^x?0*(?=\d)", "", plain)


def _holders(names: list[str]) -> dict[str, set[str]]:
    """For each run of whole words, the names that hold it."""
    found = defaultdict(set)
    for name in names:
        parts = _key(name).strip(".").split(".")[-_MOST_WORDS:]
        for start, stop in itertools.combinations(range(len(parts) + 1), 2):
            found[_key(".".join(parts[start:stop]))].add(name)
    return found


def _inside(short: list[str], holders: dict[str, set[str]]) -> dict[str, str]:
    """Each short name's one holder. A holder of two, as of "wt_1" and "old_wt_1", belongs to the longer."""
    pairs: dict[str, str] = {}
    for name in sorted(short, key=len, reverse=True):
        if len(free := holders.get(_key(name).strip("."), set()) - set(pairs.values())) == 1:
            pairs[name] = free.pop()
    return pairs


def _matches(sheets: list[Sheet], samples: list[str]) -> list[_Match]:
    """Columns that name samples: as they stand or, failing that, without a path or other words around them."""
    key = _key if len(set(map(_key, samples))) == len(samples) else str
    known = {key(name): name for name in samples}
    columns = [
        (sheet, position, list(dict.fromkeys(filter(None, cells))))
        for sheet in sheets
        if 2 * sum(len(row) > 1 for row in sheet.rows) > len(sheet.rows) or len(sheets) == 1
        for position, cells in enumerate(itertools.zip_longest(*sheet.rows, fillvalue=""))
    ]
    found = [
        _Match(sheet, position, names, True)
        for sheet, position, cells in columns
        if (names := {cell: known[key(cell)] for cell in cells if key(cell) in known})
    ]
    if any(len(each.names) > 1 for each in found):
        return found
    holders = _holders(samples)
    for sheet, position, cells in columns:
        backwards = {cell: name for name, cell in _inside(samples, _holders(cells)).items()}
        names = max(_inside(cells, holders), backwards, key=len)
        found += [_Match(sheet, position, names, False)] if len(names) > max(1, (len(cells) - 1) / 2) else []
    return found


def _merit(found: _Match) -> tuple[int, bool, int]:
    rows = [row for row in found.sheet.rows if found.names.keys() & set(row[found.column : found.column + 1])]
    # Plain numbers can match by chance, as a replicate's number does.
    worded = not all(map(str.isdigit, found.names))
    return len(set(found.names.values())), worded, len(set(map(len, rows))) == 1


def _why_not(sheets: list[Sheet], samples: list[str]) -> str:
    rows = max((sheet.rows for sheet in sheets), key=lambda rows: sum(len(row) > 1 for row in rows))
    if not any(len(row) > 1 for row in rows):
        return "A sample sheet needs a column of sample names and a column of groups."
    first, holders = [row[0] for row in rows], _holders(samples)
    for name in first[1:]:
        if len(several := holders.get(_key(name), ())) > 1:
            return f"The sheet's {name!r} could be any of {listed(sorted(several))}. Name them in full."
    return (
        f"The sheet names none of the matrix's samples. The matrix has {listed(samples)}; the sheet's first "
        f"column has {listed(first)}."
    )


def _table(found: _Match, samples: list[str]) -> Samples:
    rows, at = found.sheet.rows, found.column
    table = pd.DataFrame(list(itertools.zip_longest(*rows, fillvalue="")), dtype=object).T
    if table.shape[1] < 2:
        raise InputError("A sample sheet needs a column of sample names and a column of groups.")
    named = table[at].isin(found.names.keys())
    if not (above := rows[: int(named.to_numpy().argmax())]):
        raise InputError("The sample sheet needs a header row, such as: sample, group.")
    width = int((table != "").to_numpy()[len(above) :].any(axis=0).nonzero()[0][-1]) + 1
    top = max(range(len(above)), key=lambda i: min(len(set(filter(None, above[i]))), width))
    header = [""] * (len(above[top]) == width - 1) + above[top] + [""] * table.shape[1]
    header[0] = header[0].lstrip("# ")
    again = table.apply(lambda row: list(row) == header[: len(row)], axis=1)
    totals = table[at].str.fullmatch(r"(grand )?totals?|sum|#.*|", case=False)
    aside = totals | table.map(is_missing).all(axis=1) | again
    aside &= (table[at] != "") | (table.index < len(above)) | ((table != "").sum(axis=1) < 2)
    table = table[(named | ~aside) & (table.index > top)]
    if len(strangers := table[at][~named[table.index]]):
        unnamed = [name for name in samples if name not in found.names.values()]
        rest = f" The matrix has {listed(unnamed)}, which the sheet does not." if unnamed else ""
        raise InputError(f"The sheet names {listed(strangers)}, which the matrix does not have.{rest}")

    table.index = pd.Index([found.names[name] for name in table[at]])
    kept = [column for column in table.columns if column != at and header[column]]
    table = table[kept].set_axis([header[column] for column in kept], axis=1)
    spellings: dict[tuple[str, tuple[bool, ...]], str] = {}  # the first that was typed; 10² is not 102
    table = table.map(
        lambda cell: spellings.setdefault((as_label(cell), tuple(map(str.isdecimal, cell))), cell)
    )
    varies = table.groupby(level=0).nunique() > 1
    conflicts = {str(name): str(column.idxmax()) for name, column in varies.items() if column.any()}
    notes = [finding("merged_rows")] if table.index.has_duplicates else []
    if not found.exact:
        short, long = next(iter(found.names.items()))
        notes.append(finding("names_matched", short=short, long=long))
    table = table[~table.index.duplicated()]
    # "None" and "-" are often a control group's name.
    blank = table.map(lambda cell: is_missing(cell) and cell.lower() not in ("none", "null", "-", "nd"))
    table = table.mask(blank).loc[[name for name in dict.fromkeys(samples) if name in table.index]]
    return Samples(table, conflicts, found.sheet.notes + tuple(notes))
