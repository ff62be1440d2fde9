"""Confidence intervals for pi0."""

from .estimators.penalised import independent_interval
from .evidence import Evidence, Fit
from .methods import METHODS
from .shapes import HOPELESS

_INDEPENDENT = "It assumes independence between the tests; if they are correlated, it is too narrow."
_CORRELATED = "It allows for the correlation between rows."
_UPPER_ONLY = (
    _INDEPENDENT
    + " These p-values are not uniform under the null, so the true nulls have only an upper bound."
)
_NONE = "These p-values say nothing about the share of true nulls."


class Interval(tuple[float, float]):
    """The pair (low, high). `note` says what it assumes."""

    note = ""

    @property
    def correlated(self) -> bool:
        """Whether it allows for correlation between the tests."""
        return self.note == _CORRELATED

    def __repr__(self) -> str:
        return f"({self[0]:.3f}, {self[1]:.3f})  {self.note}"


def interval_of(data: Evidence, fit: Fit, method: str, pi0: float, level: float, most: float) -> Interval:
    fault = data.fault
    if method == "fallback" or fault in HOPELESS:
        (low, high), note = (0.0, 1.0), _NONE
    elif fault != "discrete" and data.shows_correlation:
        own = fit.interval or METHODS["factor"].estimate(data).interval
        assert own
        (low, high), note = own(level), _CORRELATED
    elif fault:
        (low, high), note = (0.0, _upper_bound(data, level)), _UPPER_ONLY
    else:
        low, high = fit.interval(level) if fit.interval else independent_interval(data, level)
        note = _INDEPENDENT
    result = Interval((float(min(low, pi0, most)), float(min(max(high, pi0), most))))
    result.note = note
    return result


def _upper_bound(data: Evidence, level: float) -> float:
    """A valid null p-value reaches a cutoff with chance at least 1 - cutoff. Clopper-Pearson at two cutoffs."""
    from scipy import special

    m, bounds = data.p.size, [1.0]
    for cutoff in (0.05, 0.5):
        if (count := data.above(cutoff, inclusive=True)) < m:
            bounds.append(special.betaincinv(count + 1, m - count, (1 + level) / 2) / (1 - cutoff))
    return min(bounds)
