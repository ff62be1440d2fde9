"""Formulas and contrasts. Names are replaced by our own before a parser sees them, so neither is ever run as code."""

import re
from collections.abc import Iterable
from functools import reduce

import numpy as np
import pandas as pd
from scipy.linalg import null_space

from .._base import Floats, InputError, listed

Term = tuple[str, ...]  # a column, or several for their interaction
_LONGEST = 2000  # characters
_MOST_CROSSINGS = 6  # of *, each of which doubles the terms


def _masked(text: str, names: list[str], signs: str, what: str) -> str:
    """`text` with the i-th name as v{i}, the longest names first. Nothing else but `signs` may be in it."""
    options = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    parts = re.split(rf"""(?<![\w.])[`"']?({options})[`"']?(?![\w.])""", text[:_LONGEST])
    if unknown := [word for part in parts[::2] for word in re.sub(signs, " ", part).split()]:
        raise InputError(
            f"{listed(unknown, 3)} in {text!r:.200} is not among the {what}: {listed(names, 30)}."
        )
    return "".join(f" v{names.index(part)} " if i % 2 else part for i, part in enumerate(parts))


def terms_of(formula: str, columns: list[str]) -> tuple[list[Term], set[str]]:
    """The terms, with interactions last, and the columns that C() marks as labels."""
    from formulaic import Formula
    from formulaic.errors import FormulaicError

    text = _masked(formula.strip().removeprefix("~"), columns, r"\bC\(|[+*:()]", "sheet's columns")
    labels = {columns[int(i)] for i in re.findall(r"C\(\s*v(\d+)\s*\)", text)}
    text = re.sub(r"C\(\s*(v\d+)\s*\)", r"\1", text)
    try:
        if re.search(r"C|[\d)]\s*[(v]", text) or text.count("*") > _MOST_CROSSINGS or "v" not in text:
            raise ValueError
        terms = [
            tuple(columns[int(each.expr[1:])] for each in term.factors) for term in list(Formula(text))[1:]
        ]
    except (ValueError, FormulaicError, RecursionError):
        raise InputError(
            f"The formula {formula!r:.200} must join the sheet's columns with +, * or :."
        ) from None
    return terms, labels


def weights_of(contrast: str, levels: list[str]) -> Floats:
    """A contrast's weight for each level."""
    from formulaic.errors import FormulaicError
    from formulaic.utils.constraints import LinearConstraints

    text = _masked(contrast, levels, r"[-+*/()]|\b\d+\.?\d*\b", "levels")
    try:
        found = LinearConstraints.from_spec(text, [f"v{i}" for i in range(len(levels))])
        weights = np.asarray(found.constraint_matrix, float)[0]
    except (FormulaicError, ArithmeticError, LookupError, RuntimeError, ValueError):
        weights = np.zeros(len(levels))
    if not weights.any() or abs(weights.sum()) > 1e-9 or found.constraint_values.any():
        example = f"`{levels[1]}` - `{levels[0]}`"
        raise InputError(
            f"The contrast {contrast!r:.200} must have weights that add up to 0, as in {example}."
        )
    return weights


def columns_of(terms: Iterable[Term], table: pd.DataFrame) -> dict[Term, pd.DataFrame]:
    """Each term's columns. A categorical's baseline is left out where a simpler term stands for it."""
    simpler = {frozenset(term) for term in [(), *terms]}

    def coded(name: str, term: Term) -> pd.DataFrame:
        if table[name].dtype != "category":
            return table[[name]]
        return pd.get_dummies(table[name], drop_first=frozenset(term) - {name} in simpler, dtype=float)

    def crossed(left: pd.DataFrame, right: pd.DataFrame) -> pd.DataFrame:
        return pd.DataFrame({f"{a}:{b}": left[a] * right[b] for a in left for b in right}, table.index)

    return {term: reduce(crossed, (coded(name, term) for name in term)) for term in terms}


def contrasted(terms: list[Term], term: Term, table: pd.DataFrame, contrast: str) -> tuple[Floats, Floats]:
    """The null and tested columns for a contrast of a term's levels, with all else at its baseline or 0."""
    if any(table[name].dtype != "category" for name in term):
        raise InputError(
            f"A contrast compares levels, but {':'.join(term)!r} has a slope. Write C() around it."
        )
    cells = pd.MultiIndex.from_product([table[name].cat.categories for name in term], names=term).to_frame()
    grid = pd.DataFrame(0.0, range(len(cells)), table.columns)
    for name, column in table.select_dtypes("category").items():
        grid[name] = pd.Categorical(
            cells[name] if name in term else [column.cat.categories[0]] * len(cells), dtype=column.dtype
        )
    whole, at_cells = (np.hstack([*columns_of(terms, each).values()]) for each in (table, grid))
    row = weights_of(contrast, [":".join(cell) for cell in cells.index])[None] @ at_cells
    return whole @ null_space(row), whole @ np.linalg.pinv(row)
