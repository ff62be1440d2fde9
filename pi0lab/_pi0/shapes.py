"""The faults that show in the shape of a p-value histogram."""

from fractions import Fraction

import numpy as np

from .._base import Floats, Ints
from .histogram import Histogram

FEW = 100  # p-values; with fewer, a histogram of ten bins shows nothing but noise
HOPELESS = ("constant", "adjusted", "truncated", "filtered", "partial")  # they leave nothing to estimate from


def fault_of(data: Histogram, may_be_adjusted: bool) -> str | None:
    p = data.ordered
    if p.size > 1 and p[0] == p[-1]:
        return "constant"
    ties = _ties(data, may_be_adjusted)
    if ties != "adjusted" and _stops_short(p, tied=bool(ties)):
        return "truncated"
    return ties or (_bulge(data) if p.size >= FEW else None)


def _ties(data: Histogram, may_be_adjusted: bool) -> str | None:
    m = data.p.size
    p = data.ordered[np.searchsorted(data.ordered, 0.01) :]
    changes = p[1:] != p[:-1]
    if p.size < 10 or np.count_nonzero(changes) > 0.98 * p.size:
        return None
    ends = np.append(np.flatnonzero(changes), p.size - 1)
    values, runs = p[ends], np.diff(ends, prepend=-1)
    if may_be_adjusted and _looks_adjusted(data, values, runs):
        return "adjusted"
    # Rounding to two decimals puts 1% on each value, and does no harm.
    heavy = (values > 0.08) & (runs >= max(4, 0.015 * m + 3 * np.sqrt(0.01 * m)))
    return "discrete" if runs[heavy].sum() >= 0.05 * m else None


def _looks_adjusted(data: Histogram, values: Floats, runs: Ints) -> bool:
    m, top = data.p.size, values[-1]
    rest = data.ordered[: m - runs[-1]]
    if (
        top == 1
        and 0 < rest.size < m / 2
        and np.median(rest) < 0.1
        and np.unique(rest).size > 0.8 * rest.size
    ):
        return True  # Bonferroni or Holm
    heaviest, upper = float(values[np.argmax(runs)]), values > top / 2
    if abs(Fraction(heaviest).limit_denominator(64) - heaviest) < 1e-9:
        return False  # an exact test
    # A step-up adjustment ties far more neighbours than their spacing explains, and crowds the top of the range.
    crowded = (runs >= 2) & (runs > 2 * m * np.diff(values, prepend=0))
    low, _, high = -np.diff(data.above(top * np.array([0.1, 0.4, 0.7, 1])))
    return bool(
        np.mean(runs[upper] > 1) > 0.15
        and runs[crowded].sum() > max(0.2 * runs[upper].sum(), 15)
        and high > 1.15 * low + 2 * np.sqrt(low)
    )


def _stops_short(p: Floats, tied: bool) -> bool:
    """Whether the gap above the largest p-value is out of all proportion to the spacing below it."""
    if p[-1] < 0.5 and p.size >= 20:
        return True
    k = min(20, p.size // 2)
    if tied or k < 3 or p[-1] >= 0.98:
        return False
    span = p[-1] - p[max(0, min(p.size - 1 - k, int(np.searchsorted(p, p[-1])) - 1))]
    return bool((span / (span + 1 - p[-1])) ** k < 1e-6)


def _bulge(data: Histogram) -> str | None:
    """Compare each stretch of a 10-bin histogram with each stretch to its left, which should be no lower."""
    counts = data.counts(np.arange(11) / 10)
    start, stop = np.triu_indices(11, 1)
    total = np.append(0, np.cumsum(counts))
    heights, widths = (total[stop] - total[start]) / (stop - start), stop - start
    left, right = np.nonzero(stop[:, None] <= start)
    roots = np.sqrt(heights + 0.5 / widths)  # a count's root has variance 1/4
    z = 2 * (roots[right] - roots[left]) / np.sqrt(1 / widths[left] + 1 / widths[right])
    if not np.any((z > 4.2) & (heights[right] > 1.25 * heights[left])):
        return None
    peaks_at_both_ends = counts[-1] > counts[1:-1].max() and counts[0] > 1.25 * np.median(counts[1:-1])
    return "u_shaped" if peaks_at_both_ends else "hump"
