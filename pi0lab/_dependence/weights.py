"""Weights that count correlated tests for less."""

import numpy as np
import pandas as pd

from .._base import Floats, InputError, Ints, Partition, PerTest, Values, check_choice, check_fraction
from .._linear.result import LinearTests, fits_of
from .._numerics.mixture import fit_mixture
from .._numerics.partition import hinge_components, partition_edges
from .dense import dense_solve, inverse_row_sums
from .iterative import iterative_solve
from .kernel import trace_at, trace_table

_MOST_DENSE = 500  # rows; up to here the exact solution is as quick
_MOST_ROWS = 250_000  # in a block; time grows with the square


def dependence_weights(
    tests: LinearTests,
    model: str = "null",
    partition: Partition = 11,
    blocks: Values | None = None,
    *,
    exact: bool = False,
) -> PerTest:
    """The weights that minimise w'Rw and sum to 1 (Ostrovnaya and Nicolae 2012, equation 3.8).

    R comes from the correlations of the residuals, treating the t statistics as normal. The "null" model
    assumes that every null is true; the "full" model plugs in first estimates of pi0 and of the false
    nulls' mean (section 4.2). `blocks`, one label per row, solves each block apart and gives it weight in
    proportion to its size (section 6). Weights may be negative. Duplicate rows share one row's weight,
    and a row that was not tested gets 0.

    Above 500 rows R is never stored, and w'Rw is within about 1% of its minimum; `exact=True` builds R and
    solves it densely, in 16 bytes per entry. Time grows with the square of the rows, so a block may have
    at most 250,000.

    The "chen" model is the paper's comparator, the weights of Chen, Tong and Zhao (2008): 1 over the sum
    of a test's correlations with every test's rejection at level 0.01, its own included. It follows the
    description in section 4.2, as we have not seen the original.

    >>> from pi0lab import linear_test
    >>> rows = np.random.default_rng(0).normal(size=(2, 500))
    >>> dependence_weights(linear_test(rows[[0, 0, 1]])).round(2)
    array([0.25, 0.25, 0.5 ])
    """
    fits = fits_of(tests)
    check_choice("model", model, ("null", "full", "chen"))
    if tests.df_tested > 1:
        raise InputError("Dependence weights are derived for t tests. For F tests use method='factor'.")
    edges = partition_edges(partition)
    tested = fits.tested_rows
    alternative = _plug_in(tests, tested, edges) if model == "full" else ()
    # With two bins, the trace is proportional to the correlation of two tests' rejections.
    table = trace_table(
        (0, 0.01, 1) if model == "chen" else tuple(edges), tests.alternative == "two-sided", *alternative
    )
    weights = np.zeros(len(tests.pvalues))
    for rows in _block_rows(blocks, tested, len(weights)):
        if len(rows) > _MOST_ROWS:
            raise InputError(
                f"Weights for {len(rows):,} rows at once would take too long; the limit is {_MOST_ROWS:,}. "
                "Pass blocks=, such as each row's chromosome, or use method='factor'."
            )
        solve = dense_solve if exact or len(rows) <= _MOST_DENSE else iterative_solve
        solution = (inverse_row_sums if model == "chen" else solve)(fits.unit_residuals(rows), table)
        weights[rows] = solution / solution.sum() * (len(rows) / len(tested))
    if isinstance(tests.pvalues, pd.Series):
        return pd.Series(weights, index=tests.pvalues.index, name="weight")
    return weights


def _plug_in(tests: LinearTests, tested: Ints, edges: Floats) -> tuple[float, float]:
    """First estimates of pi0 and of the false nulls' mean; the paper's 0.794 is sqrt(2 / pi) = 0.798."""
    cells = np.searchsorted(edges[1:-1], np.asarray(tests.pvalues)[tested])
    pi0 = float(
        fit_mixture(np.bincount(cells, minlength=len(edges) - 1).astype(float), hinge_components(edges))[0]
    )
    if pi0 > 1 - 1e-6:
        return 1.0, 0.0
    mean = (np.abs(np.asarray(tests.statistics)[tested]).mean() - np.sqrt(2 / np.pi) * pi0) / (1 - pi0)
    # The limits keep every bin's probability away from 0 when all nulls are false.
    return max(pi0, 0.01), float(np.clip(mean, 0, 10))


def _block_rows(blocks: Values | None, tested: Ints, rows: int) -> list[Ints]:
    if blocks is None:
        return [tested]
    if np.ndim(blocks) != 1 or np.size(blocks) != rows or pd.isna(np.asarray(blocks, dtype=object)).any():
        raise InputError(f"blocks must hold one label for each of the {rows:,} rows, none of them missing.")
    codes = pd.factorize(np.asarray(blocks, dtype=object))[0][tested]
    return [tested[members] for members in pd.Series(codes).groupby(codes).indices.values()]


def score_trace(
    correlation: Values,
    *,
    two_sided: bool = True,
    partition: Partition = 11,
    pi0: float = 1.0,
    mean: float = 0.0,
) -> Floats:
    """R_ij = tr(S_ij) for normal statistics with this `correlation`, counted from its value at 0.

    The defaults are the null model; `pi0` and the false nulls' `mean` give the full one. With a known
    correlation matrix, the optimal weights are proportional to the solution of R w = 1.

    >>> score_trace([0.5, 1], two_sided=False).round(2)
    array([ 47.05, 310.  ])
    """
    values = np.asarray(correlation, dtype=float)
    if not np.all(np.abs(values) <= 1 + 1e-9):
        raise InputError("correlation must lie between -1 and 1.")
    pi0 = check_fraction("pi0", pi0, one=True)
    return trace_at(trace_table(tuple(partition_edges(partition)), two_sided, pi0, float(mean)), values)
