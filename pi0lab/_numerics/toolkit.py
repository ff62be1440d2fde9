"""The five SciPy functions that a fit to p-values needs, and small stand-ins for them.

Importing SciPy takes longer than everything else in `pi0lab estimate`, so the default method uses the stand-ins.
They agree with SciPy to rounding error; named methods use SciPy itself, and so keep their last digits.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist

import numpy as np

from .._base import Floats

_NEGLIGIBLE = 1e-13  # a slope of the squared error, as a share of the largest, that is only rounding


@dataclass(frozen=True)
class Toolkit:
    ndtr: Callable[[Floats], Floats]
    ndtri: Callable[[Floats], Floats]
    chdtri: Callable[[float, float], float]  # for 1 or 2 degrees of freedom
    nnls: Callable[[Floats, Floats], Floats]
    root: Callable[
        [Callable[[float], float], float, float, float], float
    ]  # a function, two ends, a tolerance


@cache
def scipy_toolkit() -> Toolkit:
    from scipy import optimize, special

    return Toolkit(
        special.ndtr,
        special.ndtri,
        special.chdtri,
        lambda system, target: optimize.nnls(system, target, maxiter=50 * system.shape[1])[0],
        lambda function, start, end, tolerance: optimize.brentq(function, start, end, xtol=tolerance),
    )


def _ndtri(p: float) -> float:
    return NormalDist().inv_cdf(p) if 0 < p < 1 else math.copysign(math.inf, p - 0.5)


def _nnls(system: Floats, target: Floats) -> Floats:
    """Lawson and Hanson's active-set method."""
    x, free = np.zeros(system.shape[1]), np.zeros(system.shape[1], bool)
    for _ in range(3 * len(x)):
        slopes = np.where(free, 0, (target - system @ x) @ system)
        if slopes.max() <= _NEGLIGIBLE * np.abs(system).max():
            break
        free[slopes.argmax()] = True
        while True:
            best = np.zeros(len(x))
            best[free] = np.linalg.lstsq(system[:, free], target)[0]
            if not len(blocked := np.flatnonzero(best < 0)):
                break
            steps = x[blocked] / (x[blocked] - best[blocked])
            x = np.maximum(x + steps.min() * (best - x), 0)
            free[blocked[steps.argmin()]] = False
        x = best
    return x


def _bisect(function: Callable[[float], float], below: float, above: float, tolerance: float) -> float:
    while abs(above - below) > tolerance:
        middle = (below + above) / 2
        below, above = (middle, above) if function(middle) <= 0 else (below, middle)
    return (below + above) / 2


QUICK_TOOLKIT = Toolkit(
    np.vectorize(lambda z: math.erfc(-z / math.sqrt(2)) / 2),
    np.vectorize(_ndtri),
    lambda df, tail: _ndtri(tail / 2) ** 2 if df == 1 else -2 * math.log(tail),
    _nnls,
    _bisect,
)
