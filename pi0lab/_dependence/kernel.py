"""tr(S_ij) of Ostrovnaya and Nicolae (2012), section 3.1, as a function of two tests' correlation."""

from functools import lru_cache

import numpy as np
from scipy import special
from scipy.integrate import cumulative_simpson

from .._base import Floats

# The trace has an infinite slope at correlation 1 but is smooth in the angle arccos(correlation).
ANGLES = np.linspace(0, np.pi, 2049)


@lru_cache(maxsize=16)
def trace_table(edges: tuple[float, ...], two_sided: bool, pi0: float = 1.0, mean: float = 0.0) -> Floats:
    """The trace at each of `ANGLES`, less its value at correlation 0, which does not move the weights.

    The scores e of equation 3.3 are step functions of a normal statistic. By Plackett's identity, the
    derivative of their covariance in the correlation is the bivariate density at each pair of steps
    times the product of the jumps there. That counts all four corners of each rectangle, of which
    equation 3.10 prints two.
    """
    inner = np.array(edges[1:-1])
    cells = np.arange(len(edges) - 1)
    if two_sided:
        upper = -special.ndtri(inner / 2)
        cuts, order = np.concatenate([-upper, upper[::-1]]), np.concatenate([cells, cells[-2::-1]])
    else:
        cuts, order = -special.ndtri(inner)[::-1], cells[::-1]
    parts = [(share, cuts - shift) for share, shift in [(pi0, 0.0), (1 - pi0, mean)] if share > 0]
    theta = sum(
        share * np.bincount(order, np.diff(special.ndtr(steps), prepend=0, append=1))
        for share, steps in parts
    )
    scores = np.diag(1 / theta)
    jumps = np.diff((scores[:, :-1] - scores[:, -1:].sum(axis=1, keepdims=True))[order], axis=0)
    products = jumps @ jumps.T

    angles = np.clip(ANGLES, 1e-6, np.pi - 1e-6)[:, None]
    slope = np.zeros(len(ANGLES))
    for share, steps in parts:
        for a, row in zip(steps, products, strict=True):
            exponent = ((steps - a * np.cos(angles)) / np.sin(angles)) ** 2 + a**2
            slope += share * np.exp(-exponent / 2) @ row / (2 * np.pi)
    table = -cumulative_simpson(slope, x=ANGLES, initial=0)
    return table - table[len(table) // 2]


def trace_at(table: Floats, correlations: Floats) -> Floats:
    """Interpolate `table`. Correlations within rounding error of 1 count as 1."""
    position = np.arccos(np.where(correlations > 1 - 1e-12, 1, np.maximum(correlations, -1)))
    position *= (len(table) - 1) / np.pi
    index = position.astype(np.intp)
    return table[index] + (position - index) * np.diff(table, append=table[-1])[index]
