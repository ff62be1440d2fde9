"""Tests for read counts: limma-trend (Law et al. 2014) after filtering and TMM (Robinson and Oshlack 2010)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._base import Bools, Floats, InputError, Values, finding, listed
from .model import Model, orthonormal
from .result import LinearTests
from .row_tests import Moderate, as_given, row_tests

# These are the defaults of edgeR, so that a lab gets the same rows and factors from either.
LEAST_COUNT, LEAST_TOTAL = 10, 15
_LARGE_GROUP, _LARGE_GROUP_SHARE = 10, 0.7  # beyond this many samples, only this share of the rest must count
_RATIO_TRIM, _ABUNDANCE_TRIM = 0.3, 0.05  # from each end
PRIOR_COUNT = 3  # as limma's guide advises for its trend; it damps the noise of small counts


def count_test(
    counts: Values,
    groups: Values,
    covariates: Values | None = None,
    alternative: str = "two-sided",
    *,
    moderate: Moderate = "trend",
) -> LinearTests:
    """Test every row of raw `counts`. The arguments and the result are those of `linear_test`.

    A row is tested if it has about 10 reads in as many samples as the smallest group holds, and 15 in all; the
    others keep their place, with NaN. Libraries are scaled by TMM, and the log2 counts per million get moderated
    tests with a trend. So `effects` are log2 fold changes. `details` adds the `library_sizes` after filtering
    and the `tmm_factors`.

    >>> from pi0lab import datasets
    >>> data = datasets.airway()
    >>> int(count_test(data.matrix, data.samples["group"], data.samples["cell_line"]).pvalues.count())
    15926
    """
    if groups is None:
        raise InputError("count_test needs groups: counts have no natural zero to test against.")
    return as_given(count_tests, counts, groups, covariates, alternative, moderate)


def count_tests(
    values: Floats, ids: pd.Index | None, model: Model, alternative: str, moderate: Moderate
) -> LinearTests:
    names = model.samples
    if not (valid := np.isfinite(values) & (values >= 0)).all():
        row, column = np.argwhere(~valid)[0]
        raise InputError(
            f"Counts must be present and not negative, but row {row + 1 if ids is None else repr(str(ids[row]))} has "
            f"{values[row, column]} in sample {str(names[column])!r}. Mend that cell. If these are not raw counts, "
            'use linear_test, or give values="intensities" or values="log".'
        )
    keep = _expressed(values, model) if values.any(axis=0).all() else np.ones(len(values), bool)
    if not keep.any():
        raise InputError(f"No row has about {LEAST_COUNT} reads in a whole group. Are these raw counts?")
    kept = values[keep]
    if not (sizes := kept.sum(axis=0)).all():
        raise InputError(f"The samples {listed(names[sizes == 0])} have no reads. Leave them out.")
    factors, logs = _tmm_factors(kept, sizes), np.full(values.shape, np.nan)
    logs[keep] = _log_cpm(kept, sizes * factors)
    tests = row_tests(logs, ids, model, alternative, moderate, from_counts=True)
    note = finding("counts", count=np.sum(~keep), size=len(keep), low=sizes.min(), high=sizes.max())
    details = {"library_sizes": pd.Series(sizes, names), "tmm_factors": pd.Series(factors, names)}
    return replace(tests, warnings=(note, *tests.warnings), details=tests.details | details)


def _expressed(counts: Floats, model: Model) -> Bools:
    """The rule of Chen, Lun and Smyth (2016). It ignores which samples are in which group."""
    sizes, smallest = counts.sum(axis=0), np.bincount(model.groups).min()
    if not model.levels:  # a slope has no groups, and the most telling sample's leverage stands in for them
        smallest = 1 / np.sum(np.hstack(orthonormal(model.null, model.tested)) ** 2, axis=1).max()
    needed = min(smallest, _LARGE_GROUP + (smallest - _LARGE_GROUP) * _LARGE_GROUP_SHARE)
    enough = counts / sizes >= LEAST_COUNT / np.median(sizes)
    return (enough.sum(axis=1) >= needed - 1e-9) & (counts.sum(axis=1) >= LEAST_TOTAL)


def _tmm_factors(counts: Floats, sizes: Floats) -> Floats:
    """Each sample's trimmed mean log ratio to a typical sample, weighted by precision. They multiply to 1."""
    samples = np.ascontiguousarray(counts.T)  # picking columns out of a wide matrix is slow
    quartiles = np.quantile(samples, 0.75, axis=1) / sizes
    typical = int(np.argmin(np.abs(quartiles - quartiles.mean())))
    if not np.median(quartiles):  # so sparse that the quartiles say nothing
        typical = int(np.argmax(np.sqrt(counts).sum(axis=0)))
    logs = np.zeros(len(sizes))
    for sample in range(len(sizes)):
        pair, totals = samples[[sample, typical]], sizes[[sample, typical], None]
        pair = pair.compress(pair.all(axis=0), axis=1)
        shares = pair / totals
        ratios, abundances = np.log2(shares[0] / shares[1]), np.log2(shares).mean(axis=0)
        middle = _untrimmed(ratios, _RATIO_TRIM) & _untrimmed(abundances, _ABUNDANCE_TRIM)
        variances = np.sum(1 / pair - 1 / totals, axis=0)
        if np.any(ratios[middle]):
            logs[sample] = np.average(ratios[middle], weights=1 / variances[middle])
    return 2 ** (logs - logs.mean())


def _untrimmed(values: Floats, share: float) -> Bools:
    """Tied values share their mean rank, so they stay or go together."""
    ordered, cut = np.sort(values), int(len(values) * share)
    starts = np.flatnonzero(np.diff(ordered, prepend=-np.inf))
    ranks = starts + (np.diff(starts, append=len(values)) + 1) / 2
    left = ordered[starts[(ranks >= cut + 1) & (ranks <= len(values) - cut)]]
    return (values >= left.min(initial=np.inf)) & (values <= left.max(initial=-np.inf))


def _log_cpm(counts: Floats, sizes: Floats) -> Floats:
    """The prior count grows with the library, so that equal shares stay equal."""
    prior = PRIOR_COUNT * sizes / sizes.mean()
    return np.log2((counts + prior) / (sizes + 2 * prior) * 1e6)
