"""Resampling each row apart, after Lu and Perkins (2007)."""

import numpy as np

from ..._base import Floats, InputError, Ints, Seed, check_fraction, finding
from ..._linear.result import LinearTests, fits_of
from ..._linear.row_tests import pvalues_of
from ..evidence import Evidence, Fit
from .storey import smoother

_SUBSETS, _RESAMPLES, _MOST_ROWS = 400, 100, 20_000


def resampling(data: Evidence, *, quantile: float = 0.75, rng: Seed = 0) -> Fit:
    """A `quantile` of `smoother` estimates, with each row tested on its own two thirds of every group.

    Rows tested on different samples are less correlated. They also have less power, so two-sided tests
    give a high estimate.

    Ours follows the description of SampG in Ostrovnaya and Nicolae (2012, section 1), as we have not seen
    the original's methods. The two thirds and the smoother are our choices. For speed, rows draw their
    samples from a pool of 400 subsets, and at most 20,000 random rows are used. Rows with missing cells are
    left out. `details` has the 100 resampled `estimates`, from which any other quantile can be read.
    """
    quantile = check_fraction("quantile", quantile, zero=True, one=True)
    tests, generator = data.tests, np.random.default_rng(rng)
    tested = data.fits.tested_rows
    complete = tested[data.fits.df[tested] == tests.df]
    if not complete.size:
        raise InputError("Resampling needs rows with no missing cell, and there are none.")
    rows = generator.permutation(complete)[:_MOST_ROWS]
    pvalues = _resampled_pvalues(tests, rows, generator)
    estimates = np.clip([smoother(Evidence(p, None)).pi0 for p in pvalues], 0, 1)
    warnings = (
        (finding("complete_rows", count=complete.size, m=tested.size),) if complete.size < tested.size else ()
    )
    return Fit(float(np.quantile(estimates, quantile)), {"estimates": estimates}, warnings)


def _resampled_pvalues(tests: LinearTests, rows: Ints, generator: np.random.Generator) -> Floats:
    """Resamples x rows: each p-value comes from its own pick of the pool of subsets."""
    fits, first = fits_of(tests), fits_of(tests).null.shape[1]
    kept, bases, df = _subsets(tests, generator)
    # The null model's part of a row is left out, because every subset's test would remove it.
    values = fits.basis[:, first:] @ fits.tested[rows].T + fits.residuals[rows].T
    picks = generator.integers(len(kept), size=(_RESAMPLES, len(rows)))

    def picked(vectors: Floats, matrix: Floats) -> Floats:
        return np.take_along_axis(vectors @ matrix, picks, axis=0)

    tested = [picked(vectors, values) for vectors in bases[first:]]
    explained = sum(each**2 for each in tested)
    rss = picked(kept, values**2) - explained - sum(picked(each, values) ** 2 for each in bases[:first])
    variance = np.maximum(rss, 1e-12 * fits.rss[rows]) / df[picks]  # a row may be constant on a subset
    statistics = tested[0] / np.sqrt(variance) if len(tested) == 1 else explained / len(tested) / variance
    pvalues = np.empty(picks.shape)
    for each in np.unique(df):
        same = (df == each)[picks]
        pvalues[same] = _interpolated_pvalues(statistics[same], each, tests)
    return pvalues


def _subsets(tests: LinearTests, generator: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """Random subsets that can be tested: a 0/1 mask, an orthonormal basis of the design and the df of each.

    The bases are columns x subsets x samples, with zeros for a covariate that a subset makes redundant.
    """
    fits = fits_of(tests)
    kept = np.zeros((_SUBSETS, len(fits.groups)))
    for code in np.unique(fits.groups):
        members = np.flatnonzero(fits.groups == code)
        chosen = np.arange(len(members)) < 2 * len(members) / 3
        kept[:, members] = generator.permuted(np.tile(chosen, (_SUBSETS, 1)), axis=1)
    bases = fits.basis.T[:, None] * kept
    for position, vectors in enumerate(bases):
        earlier = bases[:position]
        vectors -= np.einsum("cs,csn->sn", np.einsum("csn,sn->cs", earlier, vectors), earlier)
        length = np.linalg.norm(vectors, axis=1, keepdims=True)
        vectors /= np.where(length > 1e-7, length, np.inf)
    present = np.abs(bases).max(axis=2) > 0
    df = kept.sum(axis=1) - present.sum(axis=0)
    usable = present[-tests.df_tested :].all(axis=0) & (df > 0)
    if not usable.any():
        raise InputError("Two thirds of the samples are too few to test, so they cannot be resampled.")
    return kept[usable], bases[:, usable], df[usable]


def _interpolated_pvalues(statistics: Floats, df: float, tests: LinearTests) -> Floats:
    """P-values to about five decimals, which is plenty for counting, in a tenth of the time."""
    signed = tests.df_tested == 1
    grid = np.sinh(np.linspace(-8, 8, 4001))
    table = pvalues_of(grid if signed else grid**2, df, tests.df_tested, tests.alternative)
    position = np.clip(250 * (np.arcsinh(statistics if signed else np.sqrt(statistics)) + 8), 0, 4000)
    index = position.astype(np.intp)
    return table[index] + (position - index) * np.diff(table, append=table[-1])[index]
