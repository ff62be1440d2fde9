"""Estimators that work from the height of the p-value density."""

import numpy as np

from ..._base import Floats, check_count
from ..evidence import Evidence, Fit

_EDGES = np.arange(501) / 500
_ENDS = np.arange(1, 101) / 100


def lfdr(data: Evidence) -> Fit:
    """Phipson (2013), limma's default: the rank-weighted mean of min(1, m p / rank)."""
    m = data.p.size
    return Fit(2 * np.minimum(np.arange(1.0, m + 1), m * data.ordered).sum() / (m * (m + 1.0)))


def convex(data: Evidence, *, steps: int = 100) -> Fit:
    """Langaas, Lindqvist and Ferkingstad (2005): the likeliest convex decreasing density, read at 1.

    Such a density mixes the uniform with triangles, here ending at 0.01, 0.02, ..., 1. Each step moves
    towards the component that raises the likelihood fastest. The default of 100 `steps` is limma's, and
    can stop about 0.01 from the exact maximum. P-values are pooled at their mean in bins of width 0.002.
    """
    counts = data.counts(_EDGES)
    counts = counts[counts > 0]
    centres = np.add.reduceat(data.ordered, (np.cumsum(counts) - counts).astype(int)) / counts
    components = np.ones((len(_ENDS) + 1, len(centres)))
    components[1:] = np.maximum(_ENDS[:, None] - centres, 0) * (2 / _ENDS[:, None] ** 2)
    weights, density = np.zeros(len(components)), components[0].copy()
    weights[0] = 1
    for _ in range(check_count("steps", steps)):
        best = components.dot(counts / density).argmax()
        move = components[best] - density
        step = _best_step(counts, move / density)
        if step == 0:
            break
        density += step * move
        weights *= 1 - step
        weights[best] += step
    return Fit(weights[0], {"ends": _ENDS.copy(), "triangle_weights": weights[1:]})


def _best_step(counts: Floats, change: Floats) -> float:
    """The step in [0, 1) that maximises sum(counts * log(1 + step * change)), where change >= -1.

    Halley's method, kept inside a bracket. Most steps are so short that its first move is enough.
    """
    step, low, high, ratio = 0.0, 0.0, 1 - 1e-12, change
    for _ in range(100):
        squared = ratio * ratio
        slope, bend = float(counts.dot(ratio)), float(counts.dot(squared))
        if slope <= 0 and step == 0:
            break
        low, high = (step, high) if slope > 0 else (low, step)
        skew = float(counts.dot(squared * ratio))
        move = slope / max(bend - slope * skew / bend, bend / 2)
        if not low <= step + move <= high:
            move = (low + high) / 2 - step
        elif move * move * squared[squared.argmax()] < 1e-3:  # the error left is of third order
            return step + move
        step += move
        if high - low < 1e-12:
            break
        ratio = change / (1 + step * change)
    return step
