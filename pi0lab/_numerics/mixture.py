"""Maximum likelihood for the weights of a mixture of known components."""

from collections.abc import Callable
from functools import cache

import numpy as np

from .._base import Bools, Floats
from .toolkit import Toolkit, scipy_toolkit

_LIMIT_TOLERANCE = 2e-4  # an interval is shown to three decimals


def log_likelihood(counts: Floats, probabilities: Floats) -> float:
    used = counts != 0
    if np.any(probabilities[used] <= 0):
        return -np.inf
    return float(counts[used] @ np.log(probabilities[used]))


def fit_mixture(
    counts: Floats, components: Floats, start: Floats | None = None, tools: Toolkit | None = None
) -> Floats:
    """Weights on the simplex that maximise sum(counts * log(components @ weights)).

    Each Newton step on the simplex is a non-negative least-squares problem (Wang 2007). A negative count
    makes its term convex; its curvature is then mirrored, which keeps every step uphill.
    """
    used = counts != 0
    shares, components = counts[used] / np.abs(counts).sum(), components[used]
    size = components.shape[1]
    weights = np.full(size, 1 / size) if start is None else start
    root, aim = np.sqrt(np.abs(shares))[:, None], 1 + np.sign(shares)[:, None]
    system, target = np.ones((len(shares) + 1, size)), np.append(np.zeros(len(shares)), 1)
    fitted = components @ weights
    for _ in range(1000):
        ratios = components / fitted[:, None]
        slopes = shares @ ratios - shares.sum()
        if slopes.max() < 1e-10:
            break
        system[:-1] = root * (ratios - aim)
        proposal = (tools or scipy_toolkit()).nnls(system, target)
        direction = proposal / proposal.sum() - weights
        change, promised = ratios @ direction, slopes @ direction
        # No bin may lose more than 90% of its probability at once: the quadratic model fails near 0.
        step = min(1.0, 0.9 / max(-change.min(), 1e-300))
        while step > 1e-10 and shares @ np.log1p(step * change) < 0.25 * step * promised:
            step /= 2
        if step <= 1e-10 or promised < 1e-18:
            break
        weights = weights + step * direction
        fitted = components @ weights
    weights = np.maximum(weights, 0)
    return weights / weights.sum()


def at_share(components: Floats, is_null: Bools, pi0: float) -> Floats:
    """Components whose mixtures are those of `components` in which the null ones have weight `pi0`."""
    pairs = pi0 * components[:, is_null, None] + (1 - pi0) * components[:, None, ~is_null]
    return pairs.reshape(len(components), -1)


def likelihood_limit(
    profile: Callable[[float], float], best: float, end: float, level: float, tools: Toolkit
) -> float:
    """The end, from the maximiser `best` towards `end`, of the likelihood ratio interval at this `level`.

    The upper end allows two degrees of freedom: near pi0 = 1 the effects' size is free to fit noise too.
    """
    top, z = profile(best), np.sqrt(tools.chdtri(1 + end, 1 - level))

    @cache
    def excess(pi0: float) -> float:
        return -z if pi0 == best else float(np.sqrt(2 * np.clip(top - profile(pi0), 0, 1e6)) - z)

    return end if excess(end) <= 0 else tools.root(excess, best, end, _LIMIT_TOLERANCE)
