"""P-values of t and F tests whose null is false."""

import numpy as np
from scipy import special

from .._base import Floats


def upper_tail(
    cutoff: Floats | float, effect: Floats | float, df: float, df_tested: int = 1, two_sided: bool = True
) -> Floats:
    """P(p > `cutoff`) when the statistic's noncentrality is `effect` standard errors. Arguments broadcast."""
    if two_sided:
        critical = df / df_tested * (1 / special.betaincinv(df / 2, df_tested / 2, cutoff) - 1)
        tail = special.ncfdtr(df_tested, df, np.square(effect), critical)
    else:
        tail = special.nctdtr(df, effect, -special.stdtrit(df, cutoff))
    # SciPy gives NaN at scattered points far in the lower tail, where the answer is 0.
    return np.nan_to_num(tail)


def statistics_from(p: Floats, df: float | None, two_sided: bool) -> Floats:
    """The t statistics behind p-values, or z without `df`; absolute if `two_sided`, and always finite."""
    tail = np.clip(p / 2 if two_sided else p, 1e-100, 1 - 1e-16)
    return -special.ndtri(tail) if df is None else -special.stdtrit(df, tail)
