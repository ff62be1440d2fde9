"""Tell a table's columns apart by their names and first values."""

import re

from .._base import InputError, listed, setting
from .._base.cells import number
from .._base.names import EFFECTS, IDS, STATISTIC, fits, handle, is_adjusted, logarithm, names_p, rank, words
from .layout import Layout

_ANOTHER_TEST = re.compile(r"\b(het\w*|hwe|hardy|miss\w*|(?<!log )rank|threshold|cutoff)\b")


def p_column(layout: Layout) -> int:
    """The one column that holds raw p-values."""
    names = layout.names
    found = [i for i, name in enumerate(names) if names_p(name) and not is_adjusted(name)]
    for keep in (
        lambda i: i in layout.numeric or not layout.values(i),
        lambda i: logarithm(names[i]) or _within_unit(layout, i),
        lambda i: not _ANOTHER_TEST.search(words(names[i])),
    ):
        found = [i for i in found if keep(i)] or found
    if len(found) == 2 and sorted(bool(logarithm(names[i])) for i in found) == [False, True]:
        plain, logged = sorted(found, key=lambda i: bool(logarithm(names[i])))
        found = [plain] if _same_values(layout, plain, logged) else found
    if len(found) > 1:
        options = listed((names[i] for i in found), 30)
        choices = ", or ".join(_choice(layout, i) for i in found[:3])
        raise InputError(f"The columns {options} could each hold the p-values. Choose one: {choices}")
    if found:
        return found[0]
    numeric = [i for i in layout.numeric if len(names) == 1 or not _counts_rows(layout, i)]
    adjusted = [name for name in names if is_adjusted(name)]
    if len(numeric) == 1 and not adjusted and (len(names) < 3 or not layout.header):
        return numeric[0]
    within = [i for i in numeric[:100] if _within_unit(layout, i) and not is_adjusted(names[i])]
    choice = _choice(layout, within[-1]) if within else 'column="NAME"'
    advice = f"Name the column, or count it from 1: {choice}"
    if within:
        advice = f"Values between 0 and 1 are in {listed(handle(names, i) for i in within)}. {advice}"
    if adjusted:
        raise InputError(
            f"The table has only adjusted p-values ({listed(adjusted)}), but raw ones are needed. {advice}"
        )
    if not layout.header:
        raise InputError(f"No p-values were found, as the table has no header row. {advice}")
    matrix = 'If this is a matrix, give samples="SHEET". ' if len(layout.numeric) > 3 else ""
    raise InputError(f"No column is named like a p-value among {listed(names, 30)}. {matrix}{advice}")


def id_column(layout: Layout, taken: set[int]) -> int | None:
    """The column that best names the rows, wherever it stands."""

    def merit(column: int) -> float | None:
        values, name = layout.values(column), layout.names[column]
        distinct = len(set(values)) > 0.5 * len(layout.sample)
        if not words(name) and values and _counts_rows(layout, column):
            return len(IDS) + 2
        if not words(name) and values and (layout.header or column not in layout.numeric):
            return -1 if distinct else None
        if (level := rank(name, IDS)) is not None and any(
            row[column] not in ("", ".") for row in layout.sample
        ):
            return level if distinct else len(IDS) + 1 + level / len(IDS)
        return len(IDS) if distinct and column not in layout.numeric else None

    merits = {column: merit(column) for column in range(len(layout.names)) if column not in taken}
    usable = {column: level for column, level in merits.items() if level is not None}
    return min(usable, key=usable.__getitem__, default=None)


def effect_column(layout: Layout, p: int) -> int | None:
    """The effect that goes with the p-values in column `p`; None if there is none, or several could be meant."""
    names, own = layout.names, set(words(layout.names[p]).split())
    merits = {
        column: (level, -len(own & set(words(names[column]).split())))
        for column in layout.numeric
        if (level := rank(names[column], EFFECTS)) is not None
        and not (names_p(names[column]) or is_adjusted(names[column]) or fits(names[column], STATISTIC))
    }
    best = [column for column, merit in merits.items() if merit == min(merits.values())]
    return best[0] if len(best) == 1 else None


def status_column(layout: Layout) -> int | None:
    """A column that says whether each row was tested, as Cuffdiff's does."""
    for column, name in enumerate(layout.names):
        values = {value.upper() for value in layout.values(column)} if "status" in words(name) else set()
        if values and values <= {"OK", "NOTEST", "FAIL", "LOWDATA", "HIDATA"}:
            return column
    return None


def _choice(layout: Layout, column: int) -> str:
    return setting("column", handle(layout.names, column))


def _within_unit(layout: Layout, column: int) -> bool:
    return all(0 <= (number(cell) or 0) <= 1 + 1e-9 for cell in layout.values(column))


def _counts_rows(layout: Layout, column: int) -> bool:
    return all(cell.isdigit() and (cell == "0" or cell[0] != "0") for cell in layout.values(column))


def _same_values(layout: Layout, plain: int, logged: int) -> bool:
    pairs = [(number(row[plain]), number(row[logged])) for row in layout.sample]
    return all(abs(p - 10 ** -abs(log)) < 0.02 for p, log in pairs if p is not None and log is not None)
