"""The parametric estimator of Qu, Nettleton and Dekkers (2012), which Cheng, Gao and Tong compare with."""

from collections.abc import Callable

import numpy as np
from scipy import special
from scipy.optimize import minimize

from ..._base import Floats, InputError, finding
from ..._numerics.noncentral import statistics_from
from ..evidence import Evidence, Fit
from .cheng import two_sided_df

# From the false nulls' parameters to the log of their density over the true nulls', and its derivatives.
Model = Callable[[Floats], tuple[Floats, list[Floats]]]

_LOG_SCALES = (0, 15)
_FLAT = 3  # a gain in log-likelihood, over every null being true, that chance can well give
_NODES, _NODE_WEIGHTS = special.roots_hermitenorm(16)


def parametric(data: Evidence, *, df: float | None = None, fit_mean: bool = False) -> Fit:
    """Maximum likelihood for t statistics whose false nulls have normally distributed noncentralities.

    With mean 0, the authors' default, the density is pi0 t(x) + (1 - pi0) t(x / s) / s, where t is the
    central density and s >= 1. This takes most false nulls to be weak, and falls far below pi0 if they are
    not. `fit_mean` frees the mean, which helps when the effects share one sign.

    Ours follows a description, as we have not seen the original paper. It needs two-sided t tests or, for
    mean 0, their p-values and `df`. `details` has the `scale` s and the `mean`; the noncentralities'
    variance is s^2 - 1. When every null is true, s is 1 and any pi0 fits.
    """
    df = two_sided_df(data, df)
    if not isinstance(fit_mean, bool | np.bool_):
        raise InputError(f"fit_mean must be True or False; got {fit_mean!r}.")
    t, counts = _signed(data, df) if fit_mean else _absolute(data, df)
    shares = counts / counts.sum()
    if fit_mean:  # the likelihood often has two peaks: many scattered effects, or fewer alike
        centre = np.average(t.clip(-20, 20), weights=shares * np.minimum(t**2, 9) + 1e-300)
        model, bounds = _shifted(t, df), [_LOG_SCALES, (-100, 100)]
        starts = [[0.2, 0.6, centre / 2], [0.7, 0.1, centre], [0.97, 0.1, np.copysign(3, centre)]]
        fits = [_maximise(model, shares, start, bounds) for start in starts]
    else:
        model = _centred(t, df)
        fits = [_maximise(model, shares, [0.7, 0.7], [_LOG_SCALES])]
        if fits[0][0] * data.p.size < _FLAT:  # the search can stall where the likelihood is flat
            fits += [_maximise(model, shares, start, [_LOG_SCALES]) for start in ([0.1, 0.05], [0.99, 2.0])]
    gain, (pi0, log_scale, *mean) = max(fits)
    warnings = []
    if gain * data.p.size < _FLAT:
        warnings.append(finding("unidentified", "all_null"))
    elif pi0 < 1e-3:
        warnings.append(finding("no_true_nulls", centre="" if fit_mean else " about 0"))
    details = {"scale": np.exp(log_scale), "mean": mean[0] if mean else 0.0}
    return Fit(pi0 if gain > 1e-12 else 1.0, details, tuple(warnings))


def _absolute(data: Evidence, df: float) -> tuple[Floats, Floats]:
    p, counts = data.pooled(300)
    return statistics_from(p, df, two_sided=True), counts


def _signed(data: Evidence, df: float) -> tuple[Floats, Floats]:
    if data.maybe_tests is None or data.maybe_tests.df_tested != 1:
        raise InputError("fit_mean needs the signs of the t statistics, so give the result of linear_test.")
    negative = np.asarray(data.tests.statistics)[~np.isnan(data.given)] < 0
    sides = [(sign, data.p[rows]) for sign, rows in [(-1, negative), (1, ~negative)] if rows.any()]
    parts = [(sign, *_absolute(Evidence(p, None), df)) for sign, p in sides]
    return np.concatenate([sign * t for sign, t, _ in parts]), np.concatenate([part[2] for part in parts])


def _maximise(
    model: Model, shares: Floats, start: list[float], bounds: list[tuple[int, int]]
) -> tuple[float, list[float]]:
    """The log-likelihood per test, less that of all nulls being true; and pi0 with the model's parameters."""

    def loss(point: Floats) -> tuple[float, Floats]:
        log_ratio, slopes = model(point[1:])
        pi0, ratio = point[0], np.exp(log_ratio)  # cannot overflow, as p-values are held above 1e-100
        total = pi0 + (1 - pi0) * ratio
        each = shares / total
        false = (1 - pi0) * ratio * each
        return -shares @ np.log(total), -np.array([each @ (1 - ratio), *(false @ slope for slope in slopes)])

    best = minimize(loss, start, jac=True, bounds=[(1e-9, 1 - 1e-9), *bounds], tol=1e-11)
    return -best.fun, best.x.tolist()


def _centred(t: Floats, df: float) -> Model:
    squares = t**2 / df
    null = np.log1p(squares)

    def model(point: Floats) -> tuple[Floats, list[Floats]]:
        shrunk = squares * np.exp(-2 * point[0])
        return (df + 1) / 2 * (null - np.log1p(shrunk)) - point[0], [(df + 1) * shrunk / (1 + shrunk) - 1]

    return model


def _shifted(t: Floats, df: float) -> Model:
    """t / s is noncentral t with noncentrality c = mean / s.

    At x, that density is the central one times exp(-c^2 / 2) E exp(c u R), with u = x / sqrt(df + x^2) and
    R chi-distributed on df + 1 degrees of freedom. SciPy's own density is too slow, and overflows.
    """
    centred = _centred(t, df)

    def model(point: Floats) -> tuple[Floats, list[Floats]]:
        log_ratio, (slope,) = centred(point)
        scale = np.exp(point[0])
        c, u = point[1] / scale, t / np.sqrt(df * scale**2 + t**2)
        log_moment, radius = _tilted_chi(np.append(c * u, 0), df + 1)
        tilt, pull = log_moment[:-1] - log_moment[-1], u * radius[:-1]
        return log_ratio + tilt - c**2 / 2, [slope + c**2 - c * pull * (2 - u**2), (pull - c) / scale]

    return model


def _tilted_chi(tilt: Floats, k: float) -> tuple[Floats, Floats]:
    """log of the integral of r^(k-1) exp(tilt r - r^2 / 2) over r > 0, up to a constant, and the mean of r.

    Gauss-Hermite quadrature in log r, about the integrand's peak.
    """
    peak = (tilt + np.sqrt(tilt**2 + 4 * k)) / 2
    width = 1 / np.sqrt(k + peak**2)
    offsets = width * _NODES[:, None]
    gaps = peak * np.expm1(offsets)
    terms = np.exp(k * offsets + gaps * (tilt - peak - gaps / 2) + _NODES[:, None] ** 2 / 2)
    total = _NODE_WEIGHTS @ terms
    height = k * np.log(peak / np.sqrt(k)) + tilt * peak / 2
    return height + np.log(width * total), peak + _NODE_WEIGHTS @ (terms * gaps) / total
