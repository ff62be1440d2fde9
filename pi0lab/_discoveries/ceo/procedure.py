"""Conservatively estimated optimal (CEO) testing: more discoveries from what else is known about each test."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._base import Finding, InputError, check_choice, check_fraction, finding, shaped_like
from ..._base.ids import aligned
from ..._base.types import Named, PerTest, PValues, Seed, Singles, Values
from ..._guarantees.step_up import adjusted
from ..._linear.fits import RowFits
from ..._pi0.diagnose import findings
from ..._pi0.estimate import Pi0Estimate, estimate_from, pi0_for_qvalues
from ..._pi0.evidence import Evidence
from ..qvalues import Share
from .crossfit import Weighted, anchored, crossfit
from .features import feature_groups
from .odp import odp_pvalues
from .paper import paper_procedure
from .statistics import nested_strata, null_sufficient

XI = 0.5  # the paper's cutoff, above which p-values count the true nulls
_LEAST_TO_LEARN = 500  # tests; with fewer, a fold's weights are noise and cost discoveries
_ROWS_TO_CORRELATE = 300  # their 45,000 pairs give the mean squared correlation to about 1%
_CLEARLY_CORRELATED = 1.1  # times its value for independent rows


@dataclass(frozen=True, repr=False, eq=False)
class Discoveries:
    """The result of `ceo`. `rejected` and `qvalues` have the order, shape and index of the input.

    `qvalues` holds the least level at which each test is rejected, and NaN where the p-value is missing.
    """

    rejected: PerTest
    qvalues: PerTest
    alpha: float
    method: str
    details: Named
    warnings: tuple[Finding, ...]

    def __repr__(self) -> str:
        head = f"{np.asarray(self.rejected).sum():,} discoveries at FDR {self.alpha:g} ({self.method})"
        return "\n".join([head, *self.warnings])


def ceo(
    x: PValues,
    alpha: float = 0.05,
    strata: Values | None = None,
    covariates: Values | None = None,
    method: str = "anchored",
    *,
    xi: float = XI,
    pi0: Share = None,
    rng: Seed = 0,
) -> Discoveries:
    """Discoveries at FDR `alpha`, with thresholds that vary with what is known about each test.

    `x` is the result of `linear_test`, whose `null_sufficient` statistics are used, or p-values. `strata`
    (a label per test) and `covariates` (one or more columns) must be independent of the true nulls'
    p-values: mean expression is, a fold change is not. P-values above `xi` estimate the share of true nulls.

    Our two methods learn smooth weights for each random tenth of the tests from the rest, and reject nothing
    unless Benjamini-Hochberg (BH) rejects something. `details` has the `weights`, the `folds`, and `tau`, the
    largest p-value that may be rejected. The `qvalues` above `alpha` are cautious.

    "anchored" learns only from which tests BH rejects at 5%, and takes `pi0` as `qvalues` does. It has no
    proof, but keeps its level on real correlated genes (docs/benchmarks.md).

    "crossfit" learns from all the p-values. Its FDR is at most `alpha`, for any number of tests, if the true
    nulls' p-values are uniform or conservative and independent of each other, of the other p-values and of
    all covariates. On real correlated genes its FDR can be two or three times `alpha`.

    "paper" is Signorovitch (2007), equations 15 and 16, on `strata` or on the paper's partitions. Its FDR
    is well above `alpha` when few nulls are false. `details` has the `path` over λ and a table of `strata`.
    The paper's comparators are "anova" (Storey's q-values), "eah" (strata by direction alone) and "odp".

    >>> size = np.arange(4000) / 4000
    >>> p = np.random.default_rng(0).uniform(size=4000) ** np.where(size > 0.8, 6, 1)
    >>> bool(ceo(p, covariates=size).rejected.sum() > 1.3 * ceo(p, method="anova").rejected.sum())
    True
    """
    check_choice("method", method, ("anchored", "crossfit", "paper", "anova", "eah", "odp"))
    learns = method in ("anchored", "crossfit")
    alpha, xi = check_fraction("alpha", alpha), check_fraction("xi", xi, zero=not learns)
    data = Evidence.of(x)
    if pi0 is not None and method != "anchored":
        raise InputError(f"Method {method!r} makes its own estimate of pi0.")
    if not learns and method != "paper" and not (strata is None and covariates is None):
        raise InputError(f"Method {method!r} takes neither strata nor covariates.")
    labels, known = _per_test(x, data, strata, "strata"), _per_test(x, data, covariates, "covariates")
    if labels.shape[1] > 1 or labels.isna().to_numpy().any():
        raise InputError("strata must be one label for each test, none of them missing.")

    details: Named = {}
    if learns:
        known = pd.concat([labels.astype("category"), known], axis=1)
        found, remarks = learnt(data, known, method, alpha, xi, pi0, rng)
        q = found.qvalues
        details = {
            name: shaped_like(x, data.given, getattr(found, name), name) for name in ("weights", "folds")
        }
        details["tau"] = found.tau
    elif method in ("paper", "eah"):
        partition = labels.iloc[:, 0] if strata is not None else _paper_strata(data, known, method)
        q, details = paper_procedure(data.p, partition, alpha, xi)
        remarks = [finding("liberal")]
    else:
        p = odp_pvalues(data.tests, np.random.default_rng(rng)) if method == "odp" else data.p
        details["pi0"] = min(max(int(np.sum(p > xi)), 1) / (p.size * (1 - xi)), 1)
        q, remarks = adjusted(p, "bh", details["pi0"]), []
    qvalues = shaped_like(x, data.given, q, "qvalue")
    return Discoveries(qvalues <= alpha, qvalues, alpha, method, details, (*findings(data), *remarks))


def learnt(
    data: Evidence, known: pd.DataFrame, method: str, alpha: float, xi: float, pi0: Share, rng: Seed
) -> tuple[Weighted, list[Finding]]:
    """Either of our methods, with its remarks. `known` has a row for each present p-value."""
    groups, generator = _features(data, known), np.random.default_rng(rng)
    remarks = [] if groups else [finding("no_covariates")]
    if groups and data.p.size < _LEAST_TO_LEARN:
        groups, remarks = [], [finding("too_few_to_learn", m=data.p.size, least=_LEAST_TO_LEARN)]
    if method == "anchored":
        pi0 = estimate_from(data, "auto", {}) if pi0 is None else pi0
        share = pi0_for_qvalues(pi0) if isinstance(pi0, Pi0Estimate) else pi0
        return anchored(data.p, groups, alpha, xi, check_fraction("pi0", share, one=True), generator), remarks
    if groups and data.maybe_tests and _correlated(data.fits):
        remarks.append(finding("correlated_rows"))
    return crossfit(data.p, groups, alpha, xi, generator), remarks


def _per_test(x: PValues, data: Evidence, values: Values | None, name: str) -> pd.DataFrame:
    """`values` as columns, with a row for each present p-value."""
    if values is None:
        return pd.DataFrame(index=range(data.p.size))
    given = getattr(x, "pvalues", x)
    ids = given.index if isinstance(given, pd.Series) else pd.RangeIndex(data.given.size)
    return aligned(values, ids, name, "tests")[~np.isnan(data.given.ravel())].reset_index(drop=True)


def _correlated(fits: RowFits) -> bool:
    """Whether the mean squared correlation of some rows is clearly above its value for independent ones."""
    rows = fits.tested_rows
    units = fits.unit_residuals(rows[:: max(1, len(rows) // _ROWS_TO_CORRELATE)])
    return bool(
        np.mean((units @ units.T)[np.triu_indices(len(units), 1)] ** 2) > _CLEARLY_CORRELATED / fits.full_df
    )


def _own_statistics(data: Evidence) -> pd.DataFrame:
    return null_sufficient(data.tests).iloc[data.fits.tested_rows].reset_index(drop=True)


def _features(data: Evidence, known: pd.DataFrame) -> list[Singles]:
    if data.maybe_tests is None:
        return feature_groups(known)
    own = _own_statistics(data)
    angle = own.pop("direction").to_numpy() if "direction" in own else None
    first = [name for name in ("sign", "mean", "sd") if name in own]
    return feature_groups(pd.concat([own[first], known, own.drop(columns=first)], axis=1), angle)


def _paper_strata(data: Evidence, known: pd.DataFrame, method: str) -> PerTest:
    """The partitions of sections 8 and 9, or about ten strata of the covariates."""
    if known.shape[1]:
        parts = max(2, round(10 ** (1 / known.shape[1])))
        table = known.set_axis(range(known.shape[1]), axis=1)
        numeric = table.dtypes.map(pd.api.types.is_numeric_dtype)
        return nested_strata(table, {j: parts if numeric[j] else max(table[j].nunique(), 1) for j in table})
    if data.maybe_tests is None and method == "paper":
        return np.zeros(data.p.size, int)
    own = _own_statistics(data)
    if data.tests.df_tested == 1:
        splits = {"sign": 2} if method == "eah" else {"sign": 2, "mean": 5}
    else:
        splits = {"direction": 20} if method == "eah" else {"mean": 2, "direction": 10}
        splits |= {f"direction_{j}": 2 for j in (1, 2, 3)}
    return nested_strata(own, {name: parts for name, parts in splits.items() if name in own})
