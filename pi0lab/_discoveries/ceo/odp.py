"""The estimated optimal discovery procedure of Storey, Dai and Leek (2007), as a comparator."""

import numpy as np

from ..._base import Floats, Ints
from ..._linear.result import LinearTests, fits_of

_MOST_REFERENCES = 2000  # time grows with them, and the ranking hardly changes beyond this
_RESAMPLES, _ROWS_PER_RESAMPLE = 30, 1000  # resolves p-values down to 3e-5


def odp_pvalues(tests: LinearTests, rng: np.random.Generator) -> Floats:
    """P-values for the ratio of a row's summed likelihoods under other rows' alternative and null fits.

    Ours follows a description, as we have not seen the original software. The sums run over at most 2,000
    random rows, and the null distribution comes from resampling whole samples of the residuals.
    """
    fits, d = fits_of(tests), tests.df_tested
    rows, n = fits.tested_rows, len(fits.basis)
    dimensions = tests.df + d  # of the residuals from the null model
    scale = np.sqrt(np.median(fits.rss[rows]) / tests.df)
    effects, rss = fits.tested[rows] / scale, fits.rss[rows] / scale**2
    totals = rss + np.sum(effects**2, axis=1)
    references = rng.permutation(len(rows))[:_MOST_REFERENCES]
    slot = np.full(len(rows), -1)
    slot[references] = np.arange(len(references))

    def coefficients(means: Floats, variances: Floats) -> Floats:
        constant = -np.sum(means**2, axis=1) / 2 - dimensions / 2 * variances * np.log(variances)
        return np.column_stack([means, np.full(len(means), -0.5), constant]).T / variances

    alternative = coefficients(effects[references], rss[references] / tests.df)
    null = coefficients(0 * effects[references], totals[references] / dimensions)

    def statistic(effects: Floats, totals: Floats, own: Ints) -> Floats:
        features, result = np.column_stack([effects, totals, np.ones(len(totals))]).astype(np.float32), []
        for part in np.array_split(np.arange(len(totals)), 1 + len(totals) // 100):
            sums = []
            for model in (alternative, null):
                logs = features[part] @ model.astype(np.float32)
                inside = np.flatnonzero(own[part] >= 0)
                logs[inside, own[part][inside]] = -1e30  # a row's own fit would flatter it
                top = logs.max(axis=1)
                logs -= top[:, None]
                sums.append(top + np.log(np.exp(np.maximum(logs, -50, out=logs), out=logs).sum(axis=1)))
            result.append(sums[0] - sums[1])
        return np.concatenate(result)

    nulls = []
    for _ in range(_RESAMPLES):
        some = rng.permutation(len(rows))[:_ROWS_PER_RESAMPLE]
        y = fits.residuals[np.ix_(rows[some], rng.integers(n, size=n))] * (np.sqrt(n / tests.df) / scale)
        parts = y @ fits.basis
        nulls.append(
            statistic(parts[:, -d:], np.sum(y**2, axis=1) - np.sum(parts[:, :-d] ** 2, axis=1), slot[some])
        )
    pooled = np.sort(np.concatenate(nulls))
    return (pooled.size + 1 - np.searchsorted(pooled, statistic(effects, totals, slot))) / (pooled.size + 1)
