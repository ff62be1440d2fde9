"""Learn, for each random fold of the tests and from the other folds alone, where real changes are common."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..._base import Floats, Ints, Singles

FOLDS = 10  # each is judged by nine tenths of the tests; more folds gain little and cost time
_MOST_TRAINING = 50_000  # rows to learn from, which settle a few dozen coefficients well
_LEAST_EVIDENCE = 2  # log Bayes factor for using the covariates at all: "positive" on the usual scale
_INTERCEPT_PRECISION = 0.1  # a vague prior, which only keeps the share of false nulls off 0 and 1
_FIRST_PRECISION = 4.0  # of the other coefficients: a standard deviation of 0.5 in the log odds
_PRECISIONS = (0.25, 1e4)  # from a standard deviation of 2, which is huge, to as good as none
_FIRST_SHARES = (0.01, 0.9)  # the share of false nulls starts between these
_MOST_STEPS = 40
_SETTLED = 0.02  # twice the gain in log likelihood that is not worth another step


@dataclass(frozen=True)
class Cells:
    """Ranges of p: the one that each test falls in, and each range's chance for a true and a false null."""

    observed: Ints
    if_true: Floats
    if_false: Floats


def cross_fitted_log_odds(
    groups: list[Singles], cells: Cells, folds: Ints, rng: np.random.Generator
) -> Floats:
    """For each test, the log odds that its null is false; 0 throughout a fold if the covariates say nothing."""
    x = np.hstack([np.ones((len(folds), 1), np.float32), *groups])
    owner = np.repeat(np.arange(len(groups) + 1), [1, *(group.shape[1] for group in groups)])
    shuffled, log_odds = rng.permutation(len(folds)), np.empty(len(folds))
    for fold in range(FOLDS):
        others = shuffled[folds[shuffled] != fold][:_MOST_TRAINING]
        training = Cells(cells.observed[others], cells.if_true, cells.if_false)
        beta, evidence = _fit(x[others], owner, training)
        useful = evidence > _fit(x[others][:, :1], owner[:1], training)[1] + _LEAST_EVIDENCE
        log_odds[folds == fold] = x[folds == fold] @ (beta * useful).astype(np.float32)
    return log_odds


def _fit(x: Singles, owner: Ints, cells: Cells) -> tuple[Floats, float]:
    """Coefficients by Fisher scoring, and the log marginal likelihood by Laplace's approximation.

    The coefficients of each `owner` have a normal prior whose variance is learnt too (MacKay's rule).
    """
    widths = cells.if_true
    excess = cells.if_false / widths - 1
    observed = excess[cells.observed]
    precisions = np.append(_INTERCEPT_PRECISION, np.full(owner.max(), _FIRST_PRECISION))
    beta = np.zeros(len(owner))
    first_excess = np.mean(cells.observed == 0) / widths[0] - 1
    beta[0] = special.logit(np.clip(first_excess, *np.multiply(_FIRST_SHARES, excess[0])) / excess[0])
    for _ in range(_MOST_STEPS):
        share = special.expit(x @ beta.astype(np.float32))
        slope = share * (1 - share)
        information = slope**2 * sum(w * e**2 / (1 + share * e) for w, e in zip(widths, excess, strict=True))
        rooted = x * np.sqrt(information).astype(np.float32)[:, None]
        ridge = precisions[owner]
        covariance = np.linalg.inv(rooted.T @ rooted + np.diag(ridge))
        gradient = (slope * observed / (1 + share * observed)).astype(np.float32) @ x - ridge * beta
        step = covariance @ gradient
        if step @ gradient < _SETTLED:
            break
        beta = beta + step / max(1, np.abs(step).max())
        resolved = np.bincount(owner, 1 - ridge * np.diag(covariance))
        precisions[1:] = np.clip(resolved / (np.bincount(owner, beta**2) + 1e-9), *_PRECISIONS)[1:]
    volume = np.linalg.slogdet(covariance)[1] + np.log(ridge).sum()
    return beta, float(np.log1p(share * observed).sum() + (volume - ridge @ beta**2) / 2)
