"""The bias-corrected estimator of Cheng, Gao and Tong (2015)."""

from functools import lru_cache

import numpy as np
from scipy import special

from ..._base import Finding, Floats, InputError, Values, check_fraction, finding
from ..._numerics.noncentral import statistics_from, upper_tail
from ..evidence import Evidence, Fit
from .storey import MIDDLE_GRID, bootstrap, cutoffs

_EFFECTS = np.sinh(np.linspace(0, 6, 3001))  # noncentralities from 0 to 200, closest where the tail bends


def cheng(
    data: Evidence, *, lam: Values | None = None, initial: object = None, df: float | None = None
) -> Fit:
    """Equation 4.6: Storey's counts, less the false nulls expected above each cutoff, averaged over `lam`.

    It needs two-sided t tests, or their p-values and `df`. The `initial` estimate (a number or an estimate;
    by default `bootstrap`) sets how many tests, `d`, are taken for false nulls. `details` has `d`, their
    mean chance `tail` of a p-value above each cutoff, and the corrected `curve`.

    Equation 4.4 falls as |t| grows, so its `d` smallest values are those of the `d` smallest p-values; it is
    interpolated from a table. Where the paper is silent (`d` is 0, `df` is 1, or the denominator is 0) the
    count stays uncorrected. Our `bootstrap` is qvalue's closed form, not the resampling of 2004.
    """
    df = two_sided_df(data, df)
    grid, m = cutoffs(lam, MIDDLE_GRID), data.p.size
    first = min(bootstrap(data).pi0, 1) if initial is None else getattr(initial, "pi0", initial)
    first = check_fraction("initial", first, zero=True, one=True)
    d = int(m * (1 - first) + 1e-9)
    tail = np.zeros(len(grid))
    warnings: tuple[Finding, ...] = ()
    if df <= 1:
        warnings = (finding("uncorrected"),)
    elif d:
        p, counts = Evidence(data.ordered[:d]).pooled()
        unbiased = np.sqrt(2 / df) * special.poch((df - 1) / 2, 0.5)  # equations 4.2 and 4.3
        effects = unbiased * statistics_from(p, df, two_sided=True)
        tail = np.array([counts @ np.interp(effects, _EFFECTS, _tails(each, df)) for each in grid]) / d
        tail[tail > (1 - grid) * (1 - 1e-9)] = 0
    curve = np.clip((data.above(grid) / m - tail) / (1 - grid - tail), 0, 1)
    return Fit(curve.mean(), {"lam": grid, "initial": first, "d": d, "tail": tail, "curve": curve}, warnings)


@lru_cache(maxsize=128)
def _tails(cutoff: float, df: float) -> Floats:
    return upper_tail(cutoff, _EFFECTS, df) if cutoff else np.ones_like(_EFFECTS)


def two_sided_df(data: Evidence, df: float | None) -> float:
    """The degrees of freedom of two-sided t tests; an error for any other input."""
    found = data.t_df(df)
    if found is None or (data.maybe_tests and data.maybe_tests.alternative != "two-sided"):
        raise InputError("This method needs two-sided t tests from linear_test, or their p-values and df=.")
    return found
