"""Our two versions of CEO testing: thresholds smooth in the covariates, each learnt from other tests."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..._base import Floats, Ints, Singles
from ..._guarantees.step_up import USUAL_LEVEL, adjusted
from .learning import FOLDS, Cells, cross_fitted_log_odds

_SHAPE = 0.3  # false nulls' p-values are modelled as Beta(_SHAPE, 1), about those of a z score near 2
_CUTS = (0.1, 0.25, 0.5)  # above tau, the cells in which `crossfit` sees a p-value
_LOG_ODDS = (-12, 1)  # below, a weight is as good as 0; above, it is spent on tests that are rejected anyway

_CHANCE_LISTED = 0.5  # for a false null; as only relative weights count, the exact value matters little
_MOST_SHARE = 0.5  # of false nulls, beyond which more weight is spent on tests that are rejected anyway
_EVEN_PART = 0.05  # of the weight is spread evenly, so that a tiny p-value is found wherever it lies
# The weight that falls on true nulls is measured on correlated tests, so not all of the saving is spent. With
# effects planted in real genes, the full saving gave an FDR of up to 5.5%, and this share of it about 5%.
_CREDIT = 0.9


@dataclass(frozen=True)
class Weighted:
    qvalues: Floats
    weights: Floats
    folds: Ints
    tau: float  # the largest p-value that may be rejected


def crossfit(p: Floats, groups: list[Singles], alpha: float, xi: float, rng: np.random.Generator) -> Weighted:
    """Censored, cross-weighted Storey-BH (Ignatiadis and Huber 2021), for independent tests.

    The proof needs two things. A fold's weights do not depend on its own p-values; and no weight depends on
    the value of a p-value small enough to be rejected, only on its being below `tau`.
    """
    tau = min(2 * alpha, xi) if groups else xi
    folds = rng.permutation(p.size) % (FOLDS if groups else 1)
    relative = np.ones(p.size)
    if groups:
        edges = np.array([0, tau, *(cut for cut in _CUTS if cut > tau), 1])
        cells = Cells(np.searchsorted(edges[1:-1], p), np.diff(edges), np.diff(edges**_SHAPE))
        # Under the model, tests at these multiples of one threshold have equal local FDR.
        relative = np.exp(cross_fitted_log_odds(groups, cells, folds, rng).clip(*_LOG_ODDS) / (1 - _SHAPE))
    weights, scaled = _mean_one(relative, folds), np.empty(p.size)
    for own in (folds == fold for fold in range(folds.max() + 1)):
        pi0 = (weights[own].max() + weights[own] @ (p[own] > xi)) / (own.sum() * (1 - xi))
        scaled[own] = p[own] * pi0 / weights[own]
    return Weighted(_step_up(p, scaled, tau), weights, folds, tau)


def anchored(
    p: Floats, groups: list[Singles], alpha: float, xi: float, pi0: float, rng: np.random.Generator
) -> Weighted:
    """Cross-weighted BH, with weights learnt only from which tests plain BH already rejects.

    Under correlation the moderate p-values are mostly true nulls that lean one way together, and weights
    learnt from them reward the lean. BH's own list is nearly all real, so it teaches what real changes are like.
    """
    tau = min(2 * alpha, xi) if groups else xi
    folds = rng.permutation(p.size) % (FOLDS if groups else 1)
    weights, listed = np.ones(p.size), adjusted(p) <= USUAL_LEVEL
    if groups and listed.any():
        chance = USUAL_LEVEL * listed.mean()  # BH's threshold
        cells = Cells(
            1 - listed, np.array([chance, 1 - chance]), np.array([_CHANCE_LISTED, 1 - _CHANCE_LISTED])
        )
        shares = special.expit(cross_fitted_log_odds(groups, cells, folds, rng)).clip(1e-12, _MOST_SHARE)
        weights = _EVEN_PART + (1 - _EVEN_PART) * _mean_one(shares, folds)
        # The tests above xi are nearly all true nulls, and show how little of the weight falls on those.
        pi0 *= ((weights.max() + weights @ (p > xi)) / (1 + np.sum(p > xi))) ** _CREDIT
    return Weighted(_step_up(p, p * min(pi0, 1) / weights, tau), weights, folds, tau)


def _mean_one(relative: Floats, folds: Ints) -> Floats:
    means = np.array([relative[folds == fold].mean() for fold in range(folds.max() + 1)])
    return relative / means[folds]


def _step_up(p: Floats, scaled: Floats, tau: float) -> Floats:
    q = adjusted(np.where(p <= tau, scaled, np.inf))
    # Correlated rows leak across folds. Under the global null this guard leaves only BH's chance of an error.
    return np.maximum(q, adjusted(p).min())
