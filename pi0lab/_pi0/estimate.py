"""The entry points for estimating pi0."""

# ruff: noqa: SLF001 (an estimate's private fields belong to this module)
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .._base import Finding, InputError, Named, PValues, check_choice, check_fraction, finding, listed
from .._base.references import REFERENCES
from .._guarantees.step_up import USUAL_LEVEL, passing
from .diagnose import findings
from .evidence import Evidence, Fit
from .interval import Interval, interval_of
from .methods import METHODS

if TYPE_CHECKING:
    import pandas as pd

CONFIDENCE = 0.95  # of an analysis's interval, and of its bound on true discoveries


@dataclass(frozen=True, repr=False, eq=False)
class Pi0Estimate:
    """An estimate `pi0` of the share of true nulls among the `m` tests that have a p-value."""

    pi0: float
    m: int
    method: str
    _data: Evidence
    _fit: Fit
    _proved: Callable[[], int] = int  # how many changes an analysis has proved, with `CONFIDENCE`
    _intervals: dict[float, Interval] = field(default_factory=dict)  # by level, as each is slow to find

    @property
    def m0(self) -> float:
        """The estimated number of true nulls."""
        return self.pi0 * self.m

    @cached_property
    def details(self) -> Named:
        """The method's working."""
        return self._fit.details | self._fit.later()

    @property
    def citation(self) -> str:
        return " ".join(str(REFERENCES[key]) for key in METHODS[self.method].sources.split())

    @cached_property
    def warnings(self) -> tuple[Finding, ...]:
        """The findings of `diagnose`, then any of the method's own."""
        return findings_at(self, USUAL_LEVEL)

    def interval(self, level: float = 0.95) -> Interval:
        """A confidence interval (low, high) for pi0, stretched if need be to hold this estimate.

        From p-values alone it assumes independence, and is too narrow if the tests are correlated. From the
        result of `linear_test` it allows for the correlation between rows. The result's `.note` says which.

        Very weak effects cannot be told from true nulls. So this is an interval for the share of tests that
        are null or too weak to see; its upper end is a bound on pi0 in any case. From `analyse`, that end
        also leaves room for the changes that are proved, even if the estimate does not.
        """
        if (level := check_fraction("level", level)) not in self._intervals:
            most = 1 - self._proved() / self.m if level <= CONFIDENCE and self.method != "fallback" else 1
            self._intervals[level] = interval_of(self._data, self._fit, self.method, self.pi0, level, most)
        return self._intervals[level]

    def __repr__(self) -> str:
        head = f"pi0 = {self.pi0:.3f} ({self.method}): about {self.m0:,.0f} of {self.m:,} nulls are true"
        if self.method == "fallback":
            head = f"No estimate of pi0 from these {self.m:,} p-values; the safe value 1 stands in for it"
        return "\n".join([head, *self.warnings])


def is_cautious(fit: Pi0Estimate) -> bool:
    return fit._fit.cautious


def pi0_for_qvalues(fit: Pi0Estimate) -> float:
    """The estimate, raised for the default method by about its own standard error.

    The FDR follows the mean of 1 / estimate, so noise alone inflates it. Storey, Taylor and Siegmund (2004)
    cure that by adding 1 to their count, which adds 2 / m, and by letting the estimate pass 1. We stop at 1, so
    as never to find less than Benjamini-Hochberg, and add a standard error to make up for it.
    """
    return min(1.0, fit.pi0 + (2 / fit.m + np.sqrt(fit.pi0 / fit.m) if fit._fit.cautious else 0))


def findings_at(fit: Pi0Estimate, alpha: float) -> tuple[Finding, ...]:
    return findings(fit._data) + fit._fit.warnings + _large_discoveries(fit, alpha)


def _large_discoveries(fit: Pi0Estimate, alpha: float) -> tuple[Finding, ...]:
    """A finding if pi0 is so small that p-values over twice `alpha` pass at that FDR."""
    if not 0 < fit.pi0 < 0.5:
        return ()
    p = fit._data.ordered
    found, plain = passing(p, alpha, pi0_for_qvalues(fit)), passing(p, alpha)
    if not found or p[found - 1] <= 2 * alpha or (fit._fit.cautious and not plain):
        return ()
    over_half = f" and {count:,} above 0.5" if (count := np.sum(p[:found] > 0.5)) else ""
    counts = {"found": found, "plain": plain, "large": np.sum(p[:found] > alpha), "over_half": over_half}
    return (finding("tiny_pi0", pi0=fit.pi0, alpha=alpha, percent=100 * alpha, **counts),)


def estimate_pi0(x: PValues, method: str = "auto", **options: object) -> Pi0Estimate:
    """Estimate the share of true nulls from p-values or from the result of `linear_test`.

    Missing p-values are left out. A named `method` gives what its source defines, clipped to [0, 1];
    docs/methods.md lists the methods and their options.

    >>> p = [0.002, 0.007, 0.01, 0.04, 0.13, 0.29, 0.44, 0.57, 0.76, 0.91]
    >>> estimate_pi0(p, method="storey", lam=0.5).pi0
    0.6
    """
    return estimate_from(Evidence.of(x), method, options)


def estimate_from(
    data: Evidence, method: str, options: Named, proved: Callable[[], int] = int
) -> Pi0Estimate:
    check_choice("method", method, METHODS)
    if options and (unknown := options.keys() - METHODS[method].defaults.keys()):
        accepted = listed(METHODS[method].defaults) or "none"
        raise InputError(
            f"Method {method!r} has no option {listed(sorted(unknown))}. Its options: {accepted}."
        )
    if data.total and data.fault == "partial" and method not in ("auto", "fallback"):
        raise InputError(
            f"Method {method!r} needs every test, but total_tests says that some are absent. Drop one."
        )
    fit = METHODS[method].estimate(data, **options)
    pi0 = min(max(float(fit.pi0), 0.0), 1.0)
    return Pi0Estimate(pi0, data.p.size, fit.method or method, data, fit, proved)


def compare_pi0(x: PValues, *, methods: str | Iterable[str] | None = None) -> "pd.DataFrame":
    """A table of `pi0` and `m0` with a row for each method that applies to `x`, or for each of `methods`.

    >>> compare_pi0([0.01, 0.02, 0.3, 0.8], methods=["storey", "lfdr"])["pi0"].round(2).to_dict()
    {'storey': 0.5, 'lfdr': 0.45}
    """
    import pandas as pd

    data = Evidence.of(x)
    names = [name for name in METHODS if name not in ("auto", "fallback")] if methods is None else methods
    rows = {}
    for name in [names] if isinstance(names, str) else names:
        try:
            fit = estimate_from(data, name, {})
        except InputError:
            if methods is not None:
                raise
            continue  # the method needs something that x lacks
        rows[name] = {"pi0": fit.pi0, "m0": fit.m0}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")
