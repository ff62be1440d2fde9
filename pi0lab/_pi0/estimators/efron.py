"""A Poisson-regression density, after Efron (2004)."""

from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline

from ..._base import Floats
from ..evidence import Evidence, Fit

_EDGES = np.arange(51) / 50
_CENTRES = (_EDGES[1:-1] + _EDGES[2:]) / 2  # of every bin but the first
_PSEUDOCOUNT = 1e-3  # keeps the maximum finite when bins are empty


def efron(data: Evidence) -> Fit:
    """The height at 1 of a smooth curve fitted to the p-value histogram by Poisson regression.

    The log density is a natural cubic spline in log p with four knots, fitted to 50 bins less the first.
    That bin holds the peak, which a smooth curve cannot follow without rippling elsewhere. We read the
    curve at 1 because the lowest point of a noisy curve is biased downwards.

    Ours follows the description of Ostrovnaya and Nicolae (2012, section 2.3), as we have not seen the
    original. The bins and the spline are our choices. `details` has the fitted `density` at the `centres`.
    """
    counts = data.counts(_EDGES)[1:] + _PSEUDOCOUNT
    basis = _basis()
    log_means = basis @ _poisson_regression(counts, basis[:-1])
    density = np.exp(log_means) / (_EDGES[1] * data.p.size)
    return Fit(density[-1], {"centres": _CENTRES.copy(), "density": density[:-1]})


@cache
def _basis() -> Floats:
    """The splines (columns) at the centres, then at 1. They add up to 1 everywhere."""
    knots = np.log(np.linspace(_CENTRES[0], _CENTRES[-1], 4))
    return CubicSpline(knots, np.eye(len(knots)), bc_type="natural")(np.log(np.append(_CENTRES, 1)))


def _poisson_regression(counts: Floats, basis: Floats) -> Floats:
    """Newton's method from a flat curve. To curb overshoot, no step moves a log mean by more than 1."""
    coefficients = np.full(basis.shape[1], np.log(counts.mean()))
    for _ in range(500):
        means = np.exp(basis @ coefficients)
        step = np.linalg.lstsq(basis.T * means @ basis, (counts - means) @ basis)[0]
        largest = np.abs(basis @ step).max()
        coefficients += step / max(largest, 1)
        if largest < 1e-8:
            break
    return coefficients
