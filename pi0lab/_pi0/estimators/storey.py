"""Estimators that count the p-values above a cutoff."""

from functools import lru_cache

import numpy as np

from ..._base import Floats, InputError, Values, check_fraction
from ..evidence import Evidence, Fit

# Built by addition, as R's seq() does, so that a p-value on a cutoff falls on the same side as in qvalue.
GRID = np.minimum(0.05 + 0.05 * np.arange(19), 0.95)
MIDDLE_GRID = np.arange(4, 11) / 20


def cutoffs(lam: Values | None, default: Floats, least: int = 1) -> Floats:
    if lam is None:
        return default.copy()
    grid = np.unique([check_fraction("lam", value, zero=True) for value in np.ravel(lam).tolist()])
    if grid.size < least:
        raise InputError(f"lam must hold at least {least} different cutoffs for this method; got {lam!r}.")
    return grid


def _curve(data: Evidence, lam: Floats | float) -> np.ndarray:
    return data.above(lam, inclusive=True) / (data.p.size * (1 - lam))


def storey(data: Evidence, *, lam: float = 0.5) -> Fit:
    """Storey (2002): the share of p-values at or above `lam`, over 1 - `lam`."""
    lam = check_fraction("lam", lam, zero=True)
    return Fit(float(_curve(data, lam)), {"lam": lam})


def smoother(data: Evidence, *, lam: Values | None = None) -> Fit:
    """Storey and Tibshirani (2003): a spline with 3 degrees of freedom, read at the last cutoff."""
    grid = cutoffs(lam, GRID, least=4)
    curve = _curve(data, grid)
    smooth = _spline_matrix(tuple(grid)) @ curve
    return Fit(smooth[-1], {"lam": grid, "curve": curve, "smooth": smooth})


@lru_cache(maxsize=8)
def _spline_matrix(knots: tuple[float, ...]) -> Floats:
    """The hat matrix, with trace 3, of a natural cubic smoothing spline (Green and Silverman 1994)."""
    from scipy.optimize import brentq  # slow to import, and the default may need this module

    gaps = np.diff(knots)
    second = np.diff(np.diff(np.eye(len(knots)), axis=0) / gaps[:, None], axis=0)
    gram = np.diag(gaps[:-1] + gaps[1:]) / 3 + (np.diag(gaps[1:-1], 1) + np.diag(gaps[1:-1], -1)) / 6
    roughness, vectors = np.linalg.eigh(second.T @ np.linalg.solve(gram, second))
    roughness[:2] = 0  # straight lines are not penalised
    log_penalty = brentq(lambda value: np.sum(1 / (1 + np.exp(value) * roughness)) - 3, -60, 30)
    return (vectors / (1 + np.exp(log_penalty) * roughness)) @ vectors.T


def bootstrap(data: Evidence, *, lam: Values | None = None) -> Fit:
    """Storey, Taylor and Siegmund (2004): the cutoff with the least estimated MSE, in qvalue's closed form."""
    grid = cutoffs(lam, GRID, least=4)
    curve = _curve(data, grid)
    variance = curve * (1 - curve * (1 - grid)) / (data.p.size * (1 - grid))
    mse = variance + (curve - np.quantile(curve, 0.1)) ** 2
    best = np.lexsort((curve, mse))[0]
    return Fit(curve[best], {"lam": grid, "curve": curve, "mse": mse, "chosen": float(grid[best])})


def average(data: Evidence, *, lam: Values | None = None) -> Fit:
    """Jiang and Doerge's average over cutoffs, as in Cheng, Gao and Tong (2015), equation 4.7."""
    grid = cutoffs(lam, MIDDLE_GRID)
    curve = np.minimum(1, data.above(grid) / (data.p.size * (1 - grid)))
    return Fit(curve.mean(), {"lam": grid, "curve": curve})
