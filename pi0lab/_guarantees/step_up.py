"""Adjusted p-values, for p-values that are checked and present."""

import numpy as np

from .._base.types import Floats, Ints

USUAL_LEVEL = 0.05  # the FDR that findings and the default estimate are judged at


def passing(ordered: Floats, alpha: float, pi0: float = 1.0, total: int | None = None) -> int:
    """How many of the sorted p-values pass the Benjamini-Hochberg procedure, made adaptive by `pi0`.

    With a `total`, they are the smallest of that many tests.
    """
    few = ordered[: np.searchsorted(ordered, alpha / pi0 * (1 + 1e-9), side="right")]
    rates = few * (((total or ordered.size) * pi0) / np.arange(1, few.size + 1))
    return int(np.flatnonzero(rates <= alpha).max(initial=-1)) + 1


def adjusted(p: Floats, method: str = "bh", pi0: float = 1.0, total: int | None = None) -> Floats:
    m = total or p.size
    if method == "bonferroni":
        return np.minimum(p * max(m * pi0, 1), 1)
    order, values = _sorted_with_order(p)
    if method == "holm":
        values *= np.minimum(np.arange(m, m - p.size, -1), max(m * pi0, 1))
        np.maximum.accumulate(values, out=values)
    else:
        from scipy.special import digamma

        harmonic = digamma(m + 1) + np.euler_gamma if method == "by" else 1
        values *= (m * pi0 * harmonic) / np.arange(1, p.size + 1)
        np.minimum.accumulate(values[::-1], out=values[::-1])
    result = np.empty(p.size)
    result[order] = np.minimum(values, 1, out=values)
    return result


def _sorted_with_order(p: Floats) -> tuple[Ints, Floats]:
    """As argsort, but several times faster: each position rides in the last bits of its value, in a plain sort."""
    low_bits = (1 << p.size.bit_length()) - 1
    keys = (p + 0.0).view(np.int64)  # adding 0 copies, and turns -0.0 into 0.0
    keys &= ~low_bits
    keys |= np.arange(p.size)
    keys.sort()
    order = keys & low_bits
    values = p[order]
    # Values that differ only in those bits may be out of order. They are few, and are sorted again.
    if np.any(values[1:] < values[:-1]):
        keys |= low_bits
        shared = keys[1:] == keys[:-1]
        again = np.flatnonzero(np.append(shared, False) | np.append(False, shared))
        mended = again[np.argsort(values[again])]
        order[again], values[again] = order[mended], values[mended]
    return order, values
