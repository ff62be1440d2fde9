"""Remove hidden factors from tests, and learn from rotations how the null histogram still varies."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import linalg, special
from scipy.ndimage import gaussian_filter1d

from .._base import Floats
from .._linear.fits import RowFits

# Cells for z scores. The outer ones are wide, so that the shape of the far tails does not matter.
CUTS = np.linspace(-3.5, 3.5, 21)

_MOST_ROWS = 10_000  # to learn from, which fixes a few dozen factors well; every row is adjusted
_MOST_DIMENSIONS = 250  # of the residual space; more adds time and no precision
_MOST_FACTORS = 40  # later ones in real data are too weak to move a histogram
_ROWS_PER_FACTOR = 50  # so that fitting the slopes costs the scores about 2% of their variance at most
_ROTATIONS = 40  # enough to know a spread to a ninth of its size
_STEPS = 12  # of reweighting, by which the slopes have settled
_PRIOR_SHARE = 0.3  # weight of the average row's variance against a row's own, so that no quiet row dominates
# A row's weight starts to fall at about this squared distance from the fit: some 2 standard errors.
_HALF_WEIGHT = 5
_DECAY = 3  # of that weight; an intercept absorbs one-sided changes by itself, and then 1 is enough
_CLEARLY_SHARPER = 0.005  # a smaller gain in `_sharpness` is within its noise for a few thousand rows
_SHARPNESS_BINS, _SHARPNESS_REACH = 240, 12  # bins a tenth of a standard error wide, far into the tails
_SHARPNESS_BLUR = 3  # bins; smooths the counts and keeps the null's peak
_LOOKS_NULL = 1.5  # standard errors, which hold 87% of true nulls and few clear effects
_Z_GRID = np.linspace(-4.5, 4.5, 181)  # past the outer cuts, and fine enough to interpolate
_LEAST_SPREAD = 0.05  # of rotated z scores, which is 0 if all rows are alike


@dataclass(frozen=True)
class Adjusted:
    """z scores after removing `factors`, and the mean and log spread that true nulls may have among them."""

    z: Floats
    df: int
    factors: int
    null_centre: Floats  # expected (mean, log spread)
    null_root: Floats  # a square root of their covariance
    dispersion: float  # variance of the bin counts, given mean and spread, over that of independent tests


def remove_factors(fits: RowFits, factors: int | None, rng: np.random.Generator) -> Adjusted:
    """The factors are the residuals' leading singular vectors; regressing effects on loadings removes them.

    A random direction in the residual space is a null experiment with the real correlation. Treating such
    directions in the same way shows what the adjustment leaves behind.
    """
    d, df = fits.tested.shape[1], fits.full_df
    rows = fits.tested_rows
    space = rng.normal(size=(len(fits.basis), min(df, _MOST_DIMENSIONS)))
    space = np.linalg.qr(space - fits.basis @ (fits.basis.T @ space))[0]
    # A row with missing cells has fewer degrees of freedom in its residuals.
    lengths = np.sqrt(fits.rss[rows] * df / fits.df[rows])[:, None]
    units, effects = (fits.residuals @ space)[rows], fits.tested[rows] / lengths
    units /= np.sqrt(fits.rss[rows])[:, None]
    some = rng.choice(len(rows), _MOST_ROWS, replace=False) if len(rows) > _MOST_ROWS else slice(None)
    sample, size = units[some], space.shape[1]

    gram = sample.T @ sample
    spectrum, vectors = np.linalg.eigh(gram)
    k = count_factors(spectrum[::-1], len(sample), d) if factors is None else factors
    loadings = units @ vectors[:, size - k :]
    rss = np.einsum("ij,ij->i", units, units) - np.einsum("ij,ij->i", loadings, loadings)
    slopes, intercept = (
        _robust_slopes(effects[some], loadings[some], rss[some], size - k) if k else (np.empty((0, d)), False)
    )
    statistics = _statistics(effects, loadings, rss, slopes, size - k)

    null_df = size - d - k
    nulls = np.array([_rotated(sample, gram, k, d, intercept, rng) for _ in range(_ROTATIONS)])
    # Directions that the factors did not take are the quietest, so all statistics come out too large.
    inflation = np.median(np.abs(nulls)) / np.sqrt(special.fdtri(d, null_df, 0.5)) if k else 1.0
    centre, root, dispersion = calibrate(z_scores(nulls / inflation, d, null_df), len(rows), size)
    z = z_scores(statistics / inflation, d, size - k)
    return Adjusted(z, size - k, k, centre, root, dispersion)


def most_factors(df: int, df_tested: int) -> int:
    return min(_MOST_FACTORS, (df - df_tested) // 2)


def count_factors(spectrum: np.ndarray, m: int, d: int) -> int:
    """How many leading eigenvalues pass the largest that noise would give (Marchenko and Pastur's edge)."""
    most = min(most_factors(len(spectrum), d), m // _ROWS_PER_FACTOR)
    for k in range(most):
        if spectrum[k] <= spectrum[k:].mean() * (1 + np.sqrt((len(spectrum) - k) / m) + m**-0.5) ** 2:
            return k
    return most


def _robust_slopes(effects: Floats, loadings: Floats, rss: Floats, df: int) -> tuple[Floats, bool]:
    """The slopes, and whether they were fitted with an intercept.

    Without one, many effects of one sign can pass for a factor. With one, rows that are all factor are given
    the others' mean effect. So it is used only if it leaves a clearly sharper histogram about 0.
    """
    fits = [_regress(effects, loadings, rss, df, intercept, _STEPS) for intercept in (False, True)]
    roots = np.sqrt(_precision(rss, df))[:, None]
    plain, centred = (_sharpness((effects - loadings @ slopes) * roots) for slopes in fits)
    intercept = centred > plain + _CLEARLY_SHARPER
    return fits[intercept], intercept


def _sharpness(scores: Floats) -> float:
    """The mean log height of the scores' histogram, plus the share of scores that look null."""
    span = (-_SHARPNESS_REACH, _SHARPNESS_REACH)
    counts = np.array([np.histogram(column, _SHARPNESS_BINS, span)[0] for column in scores.T.clip(*span)])
    heights = gaussian_filter1d(counts * 1.0, _SHARPNESS_BLUR) + 1e-9
    return float(np.sum(counts * np.log(heights)) / scores.size + np.mean(np.abs(scores) < _LOOKS_NULL))


def _precision(rss: Floats, df: int) -> Floats:
    """One over each row's variance, shrunk towards the average, as each is itself noisy."""
    return (1 + _PRIOR_SHARE) * df / (rss + _PRIOR_SHARE * rss.mean() + 1e-12)


def _regress(effects: Floats, loadings: Floats, rss: Floats, df: int, intercept: bool, steps: int) -> Floats:
    """Slopes of the effects on the loadings. Each further step gives less weight to rows with real effects."""
    k, d = loadings.shape[1], effects.shape[1]
    x = np.column_stack([loadings, np.ones(len(loadings))]) if intercept else loadings
    ridge = np.diag([df + k] * k + [0] * intercept)  # by chance, a slope has variance 1 / (df + k)
    weights = precision = _precision(rss, df)
    for _ in range(steps):
        weighted = x.T * weights
        slopes = np.linalg.solve(weighted @ x + ridge, weighted @ effects)
        if steps > 1:
            misfit = (
                precision * np.sum((effects - x @ slopes) ** 2, axis=1) / (1 + np.sum(slopes[:k] ** 2) / d)
            )
            weights = precision / (1 + misfit / (_HALF_WEIGHT * d)) ** (1 if intercept else _DECAY)
    return slopes[:k]


def _statistics(effects: Floats, loadings: Floats, rss: Floats, slopes: Floats, df: int) -> Floats:
    """t, or the square root of F, with the factors as covariates."""
    d = effects.shape[1]
    left = (effects - loadings @ slopes) @ np.linalg.inv(np.linalg.cholesky(np.eye(d) + slopes.T @ slopes)).T
    size = left[:, 0] if d == 1 else np.sqrt(np.mean(left**2, axis=1))
    return size / np.sqrt(np.maximum(rss, 1e-12) / df)


def _rotated(
    units: Floats, gram: Floats, k: int, d: int, intercept: bool, rng: np.random.Generator
) -> Floats:
    size = len(gram)
    directions = np.linalg.qr(rng.normal(size=(size, d)))[0]
    if k:
        others = np.eye(size) - directions @ directions.T
        leading = linalg.eigh(
            others @ gram @ others, subset_by_index=[size - k, size - 1], check_finite=False
        )[1]
        directions = np.hstack([directions, leading])
    parts = units @ directions
    total, taken = np.einsum("ij,ij->i", units, units), np.einsum("ij,ij->i", parts[:, :d], parts[:, :d])
    lengths = np.sqrt(np.maximum(total - taken, 1e-12))
    rss = (total - np.einsum("ij,ij->i", parts, parts)).clip(0) / lengths**2
    parts /= lengths[:, None]
    slopes = _regress(parts[:, :d], parts[:, d:], rss, size - d - k, intercept, steps=1)
    return _statistics(parts[:, :d], parts[:, d:], rss, slopes, size - d - k)


@lru_cache(maxsize=32)
def _statistics_at_grid(d: int, df: int) -> Floats:
    below = special.ndtr(_Z_GRID)
    return special.stdtrit(df, below) if d == 1 else np.sqrt(special.fdtri(d, df, below))


def z_scores(statistics: Floats, d: int, df: int) -> Floats:
    return np.interp(statistics, _statistics_at_grid(d, df), _Z_GRID)


def cell_counts(z: Floats) -> Floats:
    cells = np.clip((z - CUTS[0]) / (CUTS[1] - CUTS[0]) + 1, 0, len(CUTS)).astype(np.intp)
    return np.bincount(cells, minlength=len(CUTS) + 1).astype(float)


def calibrate(z: Floats, m: int, size: int) -> tuple[Floats, Floats, float]:
    """From null z scores, one rotation per row, keep the variation that independent tests would not have."""
    rows = z.shape[1]
    means, spreads = z.mean(axis=1), np.maximum(z.std(axis=1), _LEAST_SPREAD)
    moments = np.array([means, np.log(spreads)])
    variances, axes = np.linalg.eigh(np.cov(moments) - np.diag([1, 0.5]) / rows)
    cumulative = special.ndtr((CUTS - means[:, None]) / spreads[:, None])
    expected = rows * np.diff(cumulative, prepend=0, append=1)
    misfit = np.mean((np.array([cell_counts(each) for each in z]) - expected) ** 2 / (expected + 1))
    excess = max(misfit * (len(CUTS) + 1) / (len(CUTS) - 2) - 1, 0)
    # Rotations stay within the residual space, and see the less of the variation the smaller it is.
    root = axes * np.sqrt(np.maximum(variances, 0) * (size + 2) / (size - 1))
    return moments.mean(axis=1), root, 1 + excess * m / rows
