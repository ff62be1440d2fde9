"""Whether a column holds p-values or their logarithms, judged by its name and its values."""

import re

import numpy as np

from .._base import Floats, InputError, as_pvalues, setting
from .._base.names import logarithm, words
from .source import Source

# name: the base, the multiple of log p that the column holds, and how to write that
SCALES = {
    "p": (1.0, 0, "plain p-values"),
    "neglog10": (10.0, -1, "-log10 p"),
    "log10": (10.0, 1, "log10 p"),
    "neglog": (np.e, -1, "-ln p"),
    "ln": (np.e, 1, "ln p"),
    "neglog2": (2.0, -1, "-log2 p"),
    "log2": (2.0, 1, "log2 p"),
    "phred": (10.0, -10, "-10 log10 p"),
}
_ROUNDING = 1e-9
_ENOUGH = 50  # values; as -log10 p of true nulls, this many would all be below 1 once in 200 tables


def to_pvalues(source: Source, values: Floats, name: str, scale: str) -> Floats:
    where = f" in the column {name!r}" if name else ""
    base, multiple, form = SCALES[scale]
    if not multiple:
        try:
            return as_pvalues(values, f"p-values{where}")
        except InputError as error:
            if np.any(values > 1) == np.any(values < 0):
                raise
            likely = setting("scale", "neglog10" if np.any(values > 1) else "ln")
            raise InputError(f"{error} If they are logarithms, say which: {likely}") from None
    if np.any(values * multiple > _ROUNDING):
        raise InputError(
            f"The values{where} have the wrong sign for {form}. Give a scale among {', '.join(SCALES)}."
        )
    source.note("logged", where=where, form=form)
    if _all_within_unit(values):
        source.note("scale", where=where)
    return as_pvalues(np.power(base, -np.abs(values / multiple)), f"p-values{where}")


def find_scale(source: Source, values: Floats, name: str, usual_base_10: bool, literally: bool) -> str:
    """The one scale that fits. `literally` goes by the name alone, as reports of format 1 did."""
    if not (log := logarithm(name, literally=literally)):
        return "p"
    negative = bool(np.any(values < -_ROUNDING))
    if negative and np.any(values > _ROUNDING):
        raise InputError(
            f'The column {name!r} has values of both signs, so it is not a logarithm of p. Give column="NAME"'
        )
    if _all_within_unit(values) and not literally:
        source.note("scale", "read_plain", name=name)
        return "p"
    if re.search(r"phred|\b10 ?(x )?(log|lg)", words(name)) and not negative:
        if not literally:
            return "phred"
        source.note("scale", "factor", name=name)
    if "2" in log:
        return "log2" if negative else "neglog2"
    if re.search("ln|loge", log):
        return "ln" if negative else "neglog"
    choices = ("log10", "ln") if negative else ("neglog10", "neglog")
    if re.search("10|lg", log) or usual_base_10 or _only_base_10(values):
        return choices[0]
    source.note("scale", "base", name=name, ten=choices[0], natural=choices[1])
    if not literally:
        raise InputError(source.notes["scale"].message)
    return choices[0]


def _all_within_unit(values: Floats) -> bool:
    return bool(np.sum((values >= 0) & (values <= 1)) == np.sum(~np.isnan(values)) >= _ENOUGH)


def _only_base_10(values: Floats) -> bool:
    """Whether base 10 gives a level histogram above 0.5, while base e would give more there than true nulls can."""
    sizes = np.abs(values[~np.isnan(values) & (values != 0)])
    top, upper = (np.sum(sizes < -np.log10(cutoff)) for cutoff in (0.75, 0.5))
    most = sizes.size * -np.expm1(np.log10(0.5))
    return bool(upper > most + 4 * np.sqrt(most) and abs(2 * top - upper) < 3 * np.sqrt(upper) + 0.05 * upper)
