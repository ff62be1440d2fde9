"""Moderated scores without what the rows share: a common shift between the groups, and hidden factors."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .._base import Bools, Floats, Ints
from .._linear.fits import RowFits
from .._linear.moderation import variance_prior
from .._linear.rotations import random_frames
from .factors import Adjusted, calibrate, count_factors, z_scores

_MOST_DIMENSIONS = 250  # of the residual space; more adds time and no precision
_KEPT_DF = 4  # factors may take half of the degrees of freedom beyond these; with fewer they are mostly noise
_LEADING = 5  # factors; a batch is among these, and dozens more would account for any real response too
_MOST_DF = 200  # of a moderated statistic; beyond it t is as good as normal
_ROTATIONS = 30  # enough to know a spread to an eighth of its size
_ROTATED_ROWS = 4000  # enough to see correlation above the noise of counting
_STEPS = 12  # of reweighting, by which the slopes have settled
_HALF_WEIGHT = 5  # a row this far from the fit, in squared standard errors, has 1 / 2 ** _DECAY of the weight
_DECAY = 3  # steep enough that a fifth of the rows, all changed one way, do not move the fit
_FREE_REACH = 0.5  # of `_HALF_WEIGHT`, with a free scale, which changed rows have themselves made too large
# No real null is exactly normal, and with few samples its shape is hardly known. So a histogram counts as no
# more than this many independent tests for each residual degree of freedom. Between 50 and 200 the errors on
# spike-in experiments and on random splits of real samples differ little; without a limit they double.
_TESTS_PER_DF = 100


@dataclass(frozen=True)
class _Scores:
    statistics: Floats  # t, or the square root of F
    df: int
    from_factors: Floats  # the part of each effect that the factors account for


def remove_shared(fits: RowFits, rows: Ints, rng: np.random.Generator) -> Adjusted:
    """z scores for `rows`, and from rotations how far the true nulls' centre and spread may still wander."""
    effects, m, (residuals, k) = fits.tested[rows], len(rows), _space(fits, rows, rng)
    d, df, shift = effects.shape[1], residuals.shape[1], fits.intercept
    kept = fits.own_df[rows] / fits.full_df
    observed = _scores(effects, residuals, k, shift, _STEPS, kept if kept.min() < 1 else 1.0)

    some = residuals[:: -(-m // _ROTATED_ROWS)]
    turned = (some @ frame for frame in random_frames(_ROTATIONS, df, df, rng))
    nulls = [_scores(each[:, :d], each[:, d:], k, shift, steps=1) for each in turned]
    # Directions that the factors did not take are the quietest, so all statistics come out too large.
    sizes = [np.abs(null.statistics) / np.sqrt(special.fdtri(d, null.df, 0.5)) for null in nulls]
    inflation = np.median(sizes) if k else 1.0
    null_z = np.array([z_scores(null.statistics / inflation, d, null.df) for null in nulls])
    _, root, dispersion = calibrate(null_z, m, df)
    return Adjusted(
        z=z_scores(observed.statistics / inflation, d, observed.df),
        df=observed.df,
        factors=k,
        null_centre=np.zeros(2),
        null_root=np.diag(np.linalg.norm(root, axis=1)),
        dispersion=dispersion + m / (_TESTS_PER_DF * df),
    )


def share_from_factors(fits: RowFits, rows: Ints, listed: Bools) -> float:
    """How much of a `listed` row's effect, on average, the leading hidden factors of `rows` account for."""
    residuals, k = _space(fits, rows, np.random.default_rng(0))
    effects = fits.tested[rows]
    shared = _scores(effects, residuals, min(k, _LEADING), fits.intercept, _STEPS).from_factors
    return float(np.mean(np.vecdot(shared, effects)[listed] / np.vecdot(effects, effects)[listed]))


def _space(fits: RowFits, rows: Ints, rng: np.random.Generator) -> tuple[Floats, int]:
    """The rows' residuals, and how many factors to take from them."""
    residuals = fits.residual_coordinates(rows)
    if residuals.shape[1] > _MOST_DIMENSIONS:
        residuals = residuals @ random_frames(1, residuals.shape[1], _MOST_DIMENSIONS, rng)[0]
    found = count_factors(np.linalg.eigvalsh(_gram(residuals))[::-1], len(rows), fits.tested.shape[1])
    return residuals, min(found, max(residuals.shape[1] - _KEPT_DF, 0) // 2)


def _gram(residuals: Floats) -> Floats:
    units = residuals / np.maximum(np.linalg.norm(residuals, axis=1, keepdims=True), 1e-150)
    return units.T @ units


def _scores(
    effects: Floats, residuals: Floats, k: int, shift: bool, steps: int, kept: Floats | float = 1.0
) -> _Scores:
    """Regress the effects on a constant and on `k` factors' loadings. A row has a share `kept` of the df."""
    d, df = effects.shape[1], residuals.shape[1]
    loadings = residuals @ np.linalg.eigh(_gram(residuals))[1][:, df - k :] if k else residuals[:, :0]
    totals = np.vecdot(residuals, residuals)
    rss = np.maximum(totals - np.vecdot(loadings, loadings), 1e-12 * totals.mean())
    own = (df - k) * kept
    prior_df, prior_variance = variance_prior(np.where(own > 0, rss / (df - k), np.nan), own)
    errors = np.sqrt((rss * kept + prior_df * prior_variance) / (own + prior_df))[:, None]

    typical = np.median(errors)
    x = np.column_stack([loadings, np.full(len(errors), typical * shift)]) / errors
    slopes, left = through_bulk(x, effects / errors, k, df, steps)
    statistics = left[:, 0] if d == 1 else np.sqrt(np.mean(left**2, axis=1))
    common = round(min(df - k + prior_df, _MOST_DF))
    if np.ndim(kept):  # as if each had the df of a whole row, and the same p-value
        sizes = special.fdtri(d, common, special.fdtr(d, own + prior_df, statistics**2).clip(max=1 - 1e-12))
        statistics = np.copysign(np.sqrt(sizes), statistics)
    return _Scores(statistics, common, loadings @ slopes[:k])


def through_bulk(
    x: Floats, y: Floats, k: int, df: int, steps: int, free_scale: bool = False
) -> tuple[Floats, Floats]:
    """The slopes of `y` on `x`, whose first `k` columns are loadings, and what is left. Both are in standard errors.

    Each step discounts changed rows more. With `free_scale`, a row is far only if it is so beside the typical one.
    """
    ridge = np.diag([df] * k + [1e-9] * (x.shape[1] - k))  # by chance, a factor's slope has variance 1 / df
    weights, d = np.ones(len(y)), y.shape[1]
    for _ in range(steps):
        weighted = x.T * weights
        slopes = np.linalg.solve(weighted @ x + ridge, weighted @ y)
        # Each loading is measured with error, which its slope passes on to what is left.
        left = (y - x @ slopes) @ np.linalg.inv(np.linalg.cholesky(np.eye(d) + slopes[:k].T @ slopes[:k])).T
        squares = np.mean(left**2, axis=1)
        if free_scale:
            squares /= _FREE_REACH * max(np.median(squares) * d / special.chdtri(d, 0.5), 1)
        weights = (1 + squares / _HALF_WEIGHT) ** -_DECAY
    return slopes.astype(float), left
