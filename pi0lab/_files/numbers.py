"""A column of text as numbers."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._base import Floats, InputError
from .._base.cells import MISSING_MARKS, PLAIN, is_missing, number
from .arrow import flags, floats, kept_rows, only_where, texts

MISSING_AS_WRITTEN = texts(sorted({*MISSING_MARKS, *map(str.lower, MISSING_MARKS)}))


def to_floats(
    cells: pa.Array, decimal_comma: bool, place: Callable[[int], str] | None = None
) -> tuple[Floats, int]:
    """The numbers in a column of text, and how many were bounds.

    `place` describes a position, for errors. Without it, a cell that is no number is NaN.
    """
    if pa.types.is_floating(cells.type):
        return floats(cells), 0
    text = pc.replace_substring(cells, ",", ".") if decimal_comma else cells
    text = only_where(pc.invert(pc.is_in(text, MISSING_AS_WRITTEN)), text)
    try:
        return floats(text), 0
    except pa.ArrowInvalid:
        text = pc.utf8_trim_whitespace(text)
    plain = pc.match_substring_regex(text, f"^{PLAIN}$", ignore_case=True)
    values = floats(only_where(plain, text)).copy()
    bounds = 0
    odd = flags(pc.invert(plain))
    for position, cell in zip(
        np.flatnonzero(odd), map(str.strip, kept_rows(cells, odd).to_pylist()), strict=True
    ):
        if is_missing(cell):
            continue
        value = number(cell, decimal_comma)
        if value is None and place:
            reason = (
                "could have a decimal comma or a thousands separator. Save numbers without separators"
                if number(cell) is not None
                else "is not a number. Correct it, or write NA if it is missing"
            )
            raise InputError(f"{cell[:60]!r} in {place(int(position))} {reason}.")
        values[position] = np.nan if value is None else value
        bounds += cell[0] in "<>≤≥"
    return values, bounds
