"""Empirical Bayes for the rows' variances (Smyth 2004), with or without a trend (Law et al. 2014)."""

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

from .._base import Floats

_SMALLEST_VARIANCE = 1e-5  # as a share of the median; a smaller one would dominate the logarithms
_MOST_PRIOR_DF = 1e6  # stands for infinity: every row has the same variance
_ROWS_FOR_KNOTS = (3, 6, 30)  # the trend gains a degree of freedom at each, up to 4, as in limma


def variance_prior(
    variances: Floats, df: Floats | float, means: Floats | None = None
) -> tuple[float, Floats]:
    """The prior's degrees of freedom and each row's prior variance, from the log variances' moments (section 6.2).

    With `means`, the prior variance follows a natural cubic spline in them. A row whose variance is NaN plays no
    part in the fit.
    """
    known = ~np.isnan(variances)
    df = np.broadcast_to(df, variances.shape)[known]
    df = df[:1] if np.all(df == df[:1]) else df  # as it mostly is; the special functions are slow
    variances = np.maximum(variances[known], _SMALLEST_VARIANCE * (np.median(variances[known]) or 1))
    logs = np.log(variances) - special.digamma(df / 2) + np.log(df / 2)
    if means is None:
        centre, used = np.full(len(known), logs.mean()), 1
    else:
        basis = _spline_basis(means, known)
        coefficients, _, rank, _ = np.linalg.lstsq(basis[known], logs)
        centre, used = basis @ coefficients, int(rank)
    spread = np.sum((logs - centre[known]) ** 2) / max(len(logs) - used, 1)
    excess, half = spread - np.mean(special.zeta(2, df / 2)), _MOST_PRIOR_DF / 2  # zeta(2, x) is trigamma
    if excess > special.zeta(2, half):
        half = brentq(lambda x: special.zeta(2, x) - excess, 1e-4, half)
    elif means is None:
        return 2 * half, np.full(len(known), variances.mean())
    return 2 * half, np.exp(centre + special.digamma(half) - np.log(half))


def _spline_basis(means: Floats, known: np.ndarray) -> Floats:
    """Natural cubic splines with knots at even quantiles, level beyond the last ones."""
    count = 1 + np.searchsorted(_ROWS_FOR_KNOTS, known.sum(), side="right")
    knots = np.unique(np.quantile(means[known], np.linspace(0, 1, count)))
    if len(knots) < 2:
        return np.ones((len(means), 1))
    return CubicSpline(knots, np.eye(len(knots)), bc_type="natural")(
        np.nan_to_num(means).clip(knots[0], knots[-1])
    )
