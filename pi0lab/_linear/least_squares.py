"""Fit one design to every row, each on the samples that it has."""

from dataclasses import dataclass

import numpy as np

from .._base import Bools, Floats
from .._base.threads import borrowed_threads
from .model import gram_schmidt

MANY_ROWS = 30_000  # enough to pay for threads
_CELLS_AT_ONCE = 2**21  # of the bases for rows with missing cells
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

    incomplete = incomplete[np.isfinite(values[incomplete]).any(axis=1)]  # a filter can empty most rows
    for rows in filter(len, np.array_split(incomplete, 1 + len(incomplete) * basis.size // _CELLS_AT_ONCE)):
        y = np.where(seen := np.isfinite(values[rows]), values[rows], 0)[:, None]
        patterns, which = np.unique(seen, axis=0, return_inverse=True)
        own, which = gram_schmidt(masked := patterns[:, None] * basis.T), which.ravel()
        used, along = np.count_nonzero(own, axis=2) > 0, y @ own[which].mT
        residuals[rows] = (y - along @ own[which])[:, 0]
        rss[rows], means[rows] = np.sum(residuals[rows] ** 2, axis=1), y.sum(axis=(1, 2)) / seen.sum(axis=1)
        df[rows] = seen.sum(axis=1) - used.sum(axis=1)[which]
        coordinates[rows, :first] = (y @ np.linalg.pinv(masked[:, :first])[which])[:, 0]
        whole = used[which, first:].all(axis=1)  # rows whose samples can give every effect
        rows, along = rows[whole], along[whole, :, first:]
        turn = np.linalg.solve(tested.T @ own[which[whole], first:].mT, to_effects)
        coordinates[rows, first:], effects[rows] = along[:, 0], (along @ turn)[:, 0]
        unscaled[rows] = np.linalg.norm(turn, axis=1)

    rounding = _ROUNDING * np.nansum(coordinates**2, axis=1)
    rss[(rss <= rounding) | (df == 0)] = 0
    constant = (rss == 0) & ~(np.sum(coordinates[:, first:] ** 2, axis=1) > rounding)
    return Solution(coordinates, effects, unscaled, means, residuals, rss, df, constant)
