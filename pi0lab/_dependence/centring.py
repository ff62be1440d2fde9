"""How far each sample lies above the others on the rows that did not change."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._base import Floats
from .._linear.least_squares import Solution, solve
from .._linear.model import Model, orthonormal
from .._linear.moderation import variance_prior
from .._linear.values import kind_of
from .nuisance import through_bulk

LEAST_ROWS = 100  # with fewer, nothing says which of them are the unchanged bulk
STEPS = 20  # of reweighting; a free scale settles more slowly than a fixed one
_MOST_ROWS = 4000  # enough to know an offset to 2% of a standard deviation


@dataclass(frozen=True)
class Offsets:
    each: Floats  # with mean 0, and only as far as they matter to the test
    noise: float  # a typical row's standard deviation
    scatter: float  # the offsets' standard deviation within the groups, over `noise`
    shift: float  # their part between the groups, in a typical row's standard errors


def on_log_scale(values: Floats) -> bool:
    """Logarithms of amounts span more than 0 to 1, as shares do not."""
    return kind_of(values) == "log" and not (np.nanmin(values) >= 0 and np.nanmax(values) <= 1)


def deviations(rss: Floats, df: Floats, means: Floats) -> Floats:
    """Each row's standard deviation, moderated with a trend."""
    prior_df, prior = variance_prior(np.where(rss > 0, rss / np.maximum(df, 1), np.nan), df, means)
    return np.sqrt((rss + prior_df * prior) / (df + prior_df))


def informative(values: Floats, null: Floats, tested: Floats) -> Solution:
    """The fit of the rows that have both an effect and a variance, with effects on the basis `tested`."""
    solved = solve(values, null, tested, np.eye(tested.shape[1]))
    rows = (solved.rss > 0) & ~np.isnan(solved.effects[:, 0])
    return Solution(**{name: column[rows] for name, column in vars(solved).items()})


def _medians(values: Floats) -> Floats:
    return pd.DataFrame(values).median().fillna(0).to_numpy()


def offsets_of(values: Floats, model: Model) -> Offsets | None:
    """Within the groups they are median residuals; between them, the effect of the bulk of the rows.

    Changed rows pull a plain median their way, but have no part in either step. None if the rows are too few.
    """
    null, tested = orthonormal(model.null, model.tested)
    rows = np.flatnonzero(np.isfinite(values).sum(axis=1) > 2)
    values = values[rows[:: 1 + len(rows) // _MOST_ROWS]]
    values = np.where(np.isfinite(values), values, np.nan)
    each = _medians(values)
    if not model.intercept or len((solved := informative(values - each, null, tested)).rss) < LEAST_ROWS:
        return None
    each = each + _medians(np.where(solved.residuals != 0, solved.residuals, np.nan))
    if len((solved := informative(values - each, null, tested)).rss) < LEAST_ROWS:
        return None
    sizes = deviations(solved.rss, solved.df, solved.means)
    errors = sizes[:, None] * solved.unscaled.mean(axis=1, keepdims=True)
    each = (
        each + tested @ through_bulk(1 / errors, solved.effects / errors, 0, 1, STEPS, free_scale=True)[0][0]
    )
    each, noise = each - null @ (each @ null), float(np.median(sizes))
    between = np.sum((each @ tested) ** 2)
    within = max(each @ each - between, 0) / max(len(each) - null.shape[1] - tested.shape[1], 1)
    return Offsets(each, noise, np.sqrt(within) / noise, np.sqrt(between / tested.shape[1]) / noise)
