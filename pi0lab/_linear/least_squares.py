"""Fit one design to every row, each on the samples that it has."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._base import Bools, Floats
from .._base.threads import borrowed_threads
from .model import orthonormal

MANY_ROWS = 30_000  # enough to pay for threads
_CELLS_IN_CACHE = 2**16
_ROUNDING = 1e-26  # a sum of squares this small beside the row's own is rounding error


@dataclass(frozen=True)
class Solution:
    """NaN marks what a row's samples cannot give. A row may have a variance and yet no tested part."""

    coordinates: Floats  # on the null model's basis, then on the row's own basis for what is tested
    effects: Floats
    unscaled: Floats  # their standard errors, for noise of standard deviation 1
    means: Floats
    residuals: Floats  # 0 at a missing cell
    rss: Floats  # exactly 0 for a row that is constant within groups
    df: Floats
    constant: Bools  # nothing varies beyond the null model


def solve(values: Floats, null: Floats, tested: Floats, to_effects: np.ndarray) -> Solution:
    """The bases are orthonormal, and `to_effects` turns coefficients of the tested one into effects."""
    basis = np.hstack([null, tested])
    (m, n), first = values.shape, null.shape[1]
    coordinates, residuals, rss = np.empty((m, basis.shape[1])), np.empty((m, n)), np.empty(m)
    step = max(1, _CELLS_IN_CACHE // n)

    def fit(start: int) -> None:
        rows = slice(start, start + step)
        with np.errstate(invalid="ignore", over="ignore"):
            np.matmul(values[rows], basis, out=coordinates[rows])
            np.matmul(coordinates[rows], basis.T, out=residuals[rows])
            np.subtract(values[rows], residuals[rows], out=residuals[rows])
            np.vecdot(residuals[rows], residuals[rows], out=rss[rows])

    with borrowed_threads(m > MANY_ROWS) as mapper:
        list(mapper(fit, range(0, m, step)))
    df = np.full(m, float(n - basis.shape[1]))
    incomplete = np.flatnonzero(~np.isfinite(rss))
    residuals[incomplete], rss[incomplete], coordinates[incomplete] = 0, np.nan, np.nan
    effects, means = coordinates[:, first:] @ to_effects, coordinates @ basis.mean(axis=0)
    unscaled = np.tile(np.linalg.norm(to_effects, axis=0), (m, 1))

    seen = np.isfinite(values[incomplete])
    incomplete, seen = incomplete[some := seen.any(axis=1)], seen[some]  # a filter can empty most rows
    for members in pd.Series(incomplete).groupby([row.tobytes() for row in seen]).indices.values():
        same, keep = incomplete[members], seen[members[0]]
        y, (own_null, own_tested) = values[np.ix_(same, keep)], orthonormal(null[keep], tested[keep])
        own = np.hstack([own_null, own_tested])
        left = y - y @ own @ own.T
        residuals[np.ix_(same, keep)], rss[same] = left, np.sum(left**2, axis=1)
        df[same], means[same] = keep.sum() - own.shape[1], y.mean(axis=1)
        coordinates[same, :first] = y @ np.linalg.pinv(null[keep]).T
        if own_tested.shape[1] == tested.shape[1]:
            coordinates[same, first:] = y @ own_tested
            turn = np.linalg.solve(tested[keep].T @ own_tested, to_effects)
            effects[same], unscaled[same] = coordinates[same, first:] @ turn, np.linalg.norm(turn, axis=0)

    rounding = _ROUNDING * np.nansum(coordinates**2, axis=1)
    rss[(rss <= rounding) | (df == 0)] = 0
    constant = (rss == 0) & ~(np.sum(coordinates[:, first:] ** 2, axis=1) > rounding)
    return Solution(coordinates, effects, unscaled, means, residuals, rss, df, constant)
