"""One linear-model test per row of a matrix."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from .._base import Finding, Floats, InputError, Values, check_choice, finding, shaped_like
from .._base.threads import borrowed_threads
from .fits import RowFits
from .least_squares import MANY_ROWS, Solution, solve
from .model import Model, model_of, orthonormal, per_sample
from .moderation import variance_prior
from .result import ALTERNATIVES, LinearTests, Origin, origin_of
from .values import as_matrix, scale_findings

Moderate = bool | Literal["trend"]


def linear_test(
    matrix: Values,
    groups: Values | None = None,
    covariates: Values | None = None,
    alternative: str = "two-sided",
    *,
    moderate: Moderate = False,
) -> LinearTests:
    """Test every row of `matrix` (features in rows, samples in columns) by least squares.

    Without `groups` this is a one-sample t test of mean 0. Two groups give the pooled t test of the second
    level minus the first, as R's `lm` does; levels are sorted unless `groups` is categorical. More groups
    give an F test. Numeric `covariates` enter as they are, others as indicators: so give subjects or blocks as
    text. A Series or DataFrame indexed by sample name is matched to the matrix's columns by name,
    compared as text; a miss is refused.

    `moderate=True` shrinks each row's variance towards those of the rest (Smyth 2004), as limma's `eBayes` does,
    and gains much with few samples. With "trend" it shrinks towards rows of a similar mean (Law et al. 2014).

    A row with missing cells is tested on the samples it has. A row with no residual variation gets NaN, unless
    it is moderated and its groups differ.

    >>> tests = linear_test([[1.0, 2, 3, 6, 7, 8]], groups=list("aaabbb"))
    >>> tests.statistics.round(3), tests.df, tests.effects.round(3)
    (array([6.124]), 4, array([5.]))
    """
    tests = as_given(row_tests, matrix, groups, covariates, alternative, moderate)
    return replace(tests, warnings=tests.warnings + scale_findings(origin_of(tests).values))


def as_given(
    test: Callable[..., LinearTests],
    matrix: Values,
    groups: Values | None,
    covariates: Values | None,
    alternative: str,
    moderate: Moderate,
) -> LinearTests:
    """`test` on a caller's arguments, which are checked, and kept with the result."""
    check_choice("alternative", alternative, ALTERNATIVES)
    if not (isinstance(moderate, bool | np.bool_) or (isinstance(moderate, str) and moderate == "trend")):
        raise InputError(f"moderate must be true or false, or 'trend'; got {moderate!r:.60}.")
    values = as_matrix(matrix)
    ids, samples = matrix.axes if isinstance(matrix, pd.DataFrame) else (None, pd.RangeIndex(values.shape[1]))
    labels, known = per_sample(groups, "groups", samples), per_sample(covariates, "covariates", samples)
    model = replace(model_of(labels, known), samples=samples + 1 if ids is None else samples)
    tests = test(values, ids, model, alternative, moderate)
    return replace(tests, _origin=replace(origin_of(tests), given=(values, labels, known)))


def row_tests(
    values: Floats,
    ids: pd.Index | None,
    model: Model,
    alternative: str,
    moderate: Moderate,
    from_counts: bool = False,
) -> LinearTests:
    n, d = model.tested.shape
    if d > 1 and alternative != "two-sided":
        raise InputError(f"An F test of {d} effects at once has no one-sided alternative.")
    null, tested = orthonormal(model.null, model.tested)
    if tested.shape[1] < d:
        raise InputError("The groups are confounded with the covariates: their effects cannot be told apart.")
    if (df := n - null.shape[1] - d) < 1:
        raise InputError(f"{n} samples leave no degrees of freedom for the variance. Replicates are needed.")

    solved = solve(values, null, tested, np.linalg.inv(model.tested.T @ tested))
    null_part, tested_part = np.hsplit(solved.coordinates, [null.shape[1]])
    rss = np.where((solved.rss > 0) & ~np.isnan(tested_part[:, 0]), solved.rss, np.nan)
    if np.isnan(rss).all():
        raise InputError(
            "No row can be tested: each is constant within groups or has too many missing cells."
        )
    basis, names = np.hstack([null, tested]), tuple(map(str, model.samples))
    parts = (null_part, tested_part, solved.residuals, rss, solved.df, solved.df)
    fits = RowFits(basis, model.groups, names, *parts, model.intercept, from_counts)
    if moderate:
        fits, variances, total_df = _moderated(fits, solved, trend=moderate == "trend")
    else:
        variances, total_df = rss / solved.df, solved.df
    statistics = (
        tested_part[:, 0] / np.sqrt(variances) if d == 1 else np.mean(tested_part**2, axis=1) / variances
    )
    with borrowed_threads(len(values) > MANY_ROWS) as mapper:
        pieces = (np.array_split(each, 1 + len(values) // MANY_ROWS) for each in (statistics, total_df))
        p = np.concatenate(list(mapper(lambda t, df: pvalues_of(t, df, d, alternative), *pieces)))

    effects, errors = solved.effects, solved.unscaled * np.sqrt(variances)[:, None]
    pvalues = p if ids is None else pd.Series(p, ids, name="pvalue")
    if ids is not None and d > 1:
        effects = pd.DataFrame(effects, ids, list(model.effects))
    return LinearTests(
        pvalues,
        shaped_like(pvalues, p, statistics, "statistic"),
        df,
        d,
        alternative,
        model.levels,
        _row_findings(fits, solved) + model.findings,
        fits,
        effects=effects if d > 1 else shaped_like(pvalues, p, effects[:, 0], "effect"),
        means=shaped_like(pvalues, p, solved.means, "mean"),
        details={"prior_df": fits.prior_df, "prior_variances": fits.prior_variances} if moderate else {},
        _origin=Origin(values, model, moderate, errors, total_df),
    )


def pvalues_of(statistics: Floats, df: Floats | float, df_tested: int, alternative: str) -> Floats:
    if df_tested > 1:
        return special.fdtrc(df_tested, df, statistics)
    if alternative == "two-sided":
        return 2 * special.stdtr(df, -np.abs(statistics))
    return special.stdtr(df, -statistics if alternative == "greater" else statistics)


def beyond(
    effects: Floats, errors: Floats, df: Floats, least: float, alternative: str
) -> tuple[Floats, Floats]:
    """Statistics and p-values for an effect being larger in size than `least` (McCarthy and Smyth 2009)."""
    if alternative == "two-sided":
        nearer, further = ((np.abs(effects) + shift) / errors for shift in (-least, least))
        return np.sign(effects) * nearer.clip(0), special.stdtr(df, -nearer) + special.stdtr(df, -further)
    statistics = (effects - (least if alternative == "greater" else -least)) / errors
    return statistics, pvalues_of(statistics, df, 1, alternative)


def _moderated(fits: RowFits, solved: Solution, trend: bool) -> tuple[RowFits, Floats, Floats]:
    """The fits with their prior, each row's posterior variance, and its degrees of freedom."""
    informative = (solved.df > 0) & ~solved.constant & ~np.isnan(solved.rss)
    own = np.divide(solved.rss, solved.df, out=np.full(len(informative), np.nan), where=informative)
    prior_df, prior = variance_prior(own, solved.df, solved.means if trend else None)
    testable = ~solved.constant & ~np.isnan(fits.tested[:, 0])
    variances = np.where(testable, (solved.rss + prior_df * prior) / (solved.df + prior_df), np.nan)
    pooled = solved.df[informative].sum()  # no variance can be known better than from all rows together

    # Later steps learn the correlation from residuals. A row that has none is given independent ones.
    if (bare := testable & np.isnan(fits.rss)).any():
        noise = np.random.default_rng(0).normal(size=(bare.sum(), len(fits.basis))) * np.sqrt(
            prior[bare, None]
        )
        fits.residuals[bare] = noise - noise @ fits.basis @ fits.basis.T
        rss = np.where(bare, np.vecdot(fits.residuals, fits.residuals), fits.rss)
        fits = replace(fits, rss=rss, df=np.where(bare, fits.full_df, fits.df))
    fits = replace(fits, prior_df=min(prior_df, pooled), prior_variances=prior)
    return fits, variances, np.minimum(solved.df + prior_df, pooled)


def _row_findings(fits: RowFits, solved: Solution) -> tuple[Finding, ...]:
    found, testable = [], ~np.isnan(fits.rss)
    if (untested := int(np.sum(~testable))) and not fits.from_counts:  # whose own finding counts them
        found.append(finding("untested_rows", count=untested, size=len(testable)))
    if partial := int(np.sum(testable & (solved.df < fits.full_df))):
        found.append(finding("missing_cells", count=partial))
    keys = np.sort((fits.rss + np.pi * fits.tested[:, 0] ** 2)[testable])
    if repeats := int(np.sum(np.diff(keys) <= 1e-15 * keys[1:])):
        found.append(finding("duplicate_rows", count=repeats))
    return tuple(found)
