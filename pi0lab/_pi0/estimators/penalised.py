"""For p-values alone: a penalised version of the multinomial likelihood."""

from functools import cache

import numpy as np

from ..._base import Floats
from ..._numerics.mixture import at_share, fit_mixture, likelihood_limit, log_likelihood
from ..._numerics.partition import hinge_components, partition_edges
from ..._numerics.toolkit import Toolkit, scipy_toolkit
from ..evidence import Evidence, Fit

_KNOWN_NULLS = 4  # about offsets the bias of a fit at a boundary, in the papers' simulations
_EDGES = partition_edges(11)  # the paper's finer partition
_SHIFTS = np.array([0, 1, 1.25, 1.5, 2, 2.5, 3, 4, 8])  # in standard errors; below 1 they look flat
_MISFIT = 3  # the gain in log likelihood that justifies the flexible model


def penalised(data: Evidence) -> Fit:
    """Fit the 11 bins of Ostrovnaya and Nicolae with the uniform plus normal shifts of at least 1.

    This is our own method. Smooth components vary less than the paper's hinges, which are added only where
    the shifts do not fit (`details["flexible"]`). The likelihood is multiplied by pi0 ** 4, as if four more
    tests were known to be null. That offsets the downward bias of a fit at a boundary, and keeps the
    estimate well above 0 when tests are few.
    """
    return penalised_with(data, scipy_toolkit())


def penalised_with(data: Evidence, tools: Toolkit) -> Fit:
    counts = data.counts(_EDGES)

    def fit(components: Floats) -> tuple[float, float]:
        cells = np.vstack([components, np.arange(components.shape[1]) == 0])
        weights = fit_mixture(seen := np.append(counts, _KNOWN_NULLS), cells, tools=tools)
        return weights[0], log_likelihood(seen, cells @ weights)

    (smooth, plain), (flexible, better) = fit(_components(tools)[:, : len(_SHIFTS)]), fit(_components(tools))
    misfit = better - plain > _MISFIT
    return Fit(flexible if misfit else smooth, {"edges": _EDGES, "counts": counts, "flexible": misfit})


def independent_interval(data: Evidence, level: float, tools: Toolkit | None = None) -> tuple[float, float]:
    """The profile likelihood interval in the flexible model, without the penalty."""
    counts, flexible = data.counts(_EDGES), _components(tools := tools or scipy_toolkit())

    def profile(pi0: float) -> float:
        components = at_share(flexible, np.arange(flexible.shape[1]) == 0, pi0)
        return log_likelihood(counts, components @ fit_mixture(counts, components, tools=tools))

    best = fit_mixture(counts, flexible, tools=tools)[0]
    low, high = (likelihood_limit(profile, best, end, level, tools) for end in (0.0, 1.0))
    return low, high


@cache
def _components(tools: Toolkit) -> Floats:
    """Cell probabilities (rows) for each shift, then for each hinge."""
    smooth = np.diff(tools.ndtr(tools.ndtri(_EDGES)[:, None] + _SHIFTS), axis=0)
    return np.hstack([smooth, hinge_components(_EDGES)[:, 1:]])
