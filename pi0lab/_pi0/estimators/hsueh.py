"""The estimators of the number of true nulls that Hsueh (2005) compares."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import interpolate, optimize, special

from ..._base import Floats, InputError, Ints, check_choice, check_fraction, finding
from ..._linear.result import ALTERNATIVES
from ..._numerics.noncentral import statistics_from
from ..evidence import Evidence, Fit

_BLOCK = 2**14  # steps of the mean-difference walk taken at once
_START = (0.5, 2.0)  # (pi0, effect); the paper gives none
_MOST_STEPS = 50
_LARGEST_EFFECT = 25  # beyond any statistic that a p-value can resolve

# From an effect to each test's log f_1(p), and the mean of its normal numerator if its null is false.
Model = Callable[[float], tuple[Floats, Floats]]


def mean_difference(data: Evidence) -> Fit:
    """Section 3: walk up (m + 1 - i) / (1 - p_(i)) - 1 and stop at its first increase.

    The paper only outlines the method; this rule reproduces its tables. The walk starts at i = 0, where it
    is m, and `details` has the i at which it came to a `stop`.
    """
    m = data.p.size
    last = float(m)
    for start in range(0, m, _BLOCK):
        p = data.ordered[start : start + _BLOCK]
        walk = np.append(last, (m - start - np.arange(p.size)) / np.maximum(1 - p, 1e-100) - 1)
        rises = np.flatnonzero(walk[1:] > walk[:-1])
        if rises.size:
            return Fit(walk[rises[0] + 1] / m, {"stop": start + int(rises[0]) + 1})
        last = walk[-1]
    return Fit(last / m, {"stop": m})


def em(data: Evidence, *, alternative: str | None = None, df: float | None = None) -> Fit:
    """Section 2.1: maximum likelihood, by EM, for a mixture of the null and one effect size.

    P-values alone are taken to come from one-sided z tests, as in the paper. `alternative="two-sided"` and
    `df` extend its model to the t tests of section 4, where the paper does not use this estimator. Tests
    bring their own; F tests are read as two-sided z tests. `details` has the `effect`, in standard errors,
    and the `path` of (pi0, effect).

    EM crawls when effects are weak, so after 50 steps a quasi-Newton search finishes the climb and adds the
    path's last point. Like any EM, it finds the peak above its start, which need not be the highest. If
    that is no likelier than all nulls being true, the estimate is 1. Over 2,000 p-values, close ones are
    pooled.
    """
    two_sided, df = _kind(data, alternative, df)
    p, counts = data.pooled()
    shares = counts / data.p.size
    model = _model(statistics_from(p, df, two_sided), df, two_sided)

    def expect(pi0: float, effect: float) -> tuple[Floats, Floats, Floats]:
        """The mixture's density at each p-value, f_1 over that density, and the numerators' means."""
        log_ratios, means = model(effect)
        ratios = np.exp(np.clip(log_ratios, -300, 300))
        densities = pi0 + (1 - pi0) * ratios
        return densities, ratios / densities, means

    def loss(point: Floats) -> tuple[float, Floats]:
        pi0, effect = point
        densities, ratios, means = expect(pi0, effect)
        slopes = [shares @ (1 / densities - ratios), (1 - pi0) * (shares * ratios) @ (means - effect)]
        return -float(shares @ np.log(densities)), -np.array(slopes)

    path = [_START]
    for _ in range(_MOST_STEPS):
        pi0, effect = path[-1]
        _, ratios, means = expect(pi0, effect)
        false = shares * ratios  # times 1 - pi0, each test's share of the false nulls
        total = false.sum()
        path.append((max(1 - (1 - pi0) * total, 0), min(max(false @ means / total, 0), _LARGEST_EFFECT)))
        if abs(path[-1][0] - pi0) + abs(path[-1][1] - effect) < 1e-7:
            break
    else:
        bounds, options = [(0, 1), (0, _LARGEST_EFFECT)], {"ftol": 1e-15, "gtol": 1e-10}
        path.append(tuple(optimize.minimize(loss, path[-1], jac=True, bounds=bounds, options=options).x))
    if loss(np.array(path[-1]))[0] > -1e-12:
        path.append((1.0, 0.0))
    pi0, effect = path[-1]
    warnings = (finding("unidentified"),) if effect < 0.5 else ()
    return Fit(pi0, {"effect": float(effect), "path": np.array(path)}, warnings)


def _model(statistics: Floats, df: float | None, two_sided: bool) -> Model:
    """A t statistic is a normal numerator over an estimated scale, and EM treats the numerator as missing.

    Given t and a true null, the numerator is t / sqrt(df + t^2) times a chi variable on df + 1 degrees of
    freedom. So f_1 is exp(-effect^2 / 2) times that variable's moment generating function.
    """
    scaled = statistics if df is None else statistics * (np.sqrt(df + 1) / np.hypot(np.sqrt(df), statistics))

    def one_side(effect: float, values: Floats) -> tuple[Floats, Floats]:
        x = effect * values
        if df is None:
            return x - effect**2 / 2, values
        log_mgf, slope = _chi_cumulants(df + 1)(np.arcsinh(x)).T
        return log_mgf - effect**2 / 2, slope * values

    def model(effect: float) -> tuple[Floats, Floats]:
        up, up_means = one_side(effect, scaled)
        if not two_sided:
            return up, up_means
        down, down_means = one_side(effect, -scaled)
        odds = np.exp(down - up)  # at most 1, since the statistics are absolute
        return up + np.log((1 + odds) / 2), (up_means + odds * down_means) / (1 + odds)

    return model


@lru_cache(maxsize=16)
def _chi_cumulants(k: float) -> interpolate.CubicSpline:
    """log E exp(x R) and its slope, where k R^2 is chi-squared on `k`, as a spline in arcsinh(x).

    Each integral is a sum over log R, on nodes spread around the integrand's peak.
    """
    knots = np.arange(-800, 801) / 100
    x = np.sinh(knots)[:, None]
    peak = np.arcsinh(x / (2 * k))
    width = 1 / np.sqrt(k * (1 + np.exp(2 * peak)))
    logs = peak + width * np.arange(-24, 9, 0.3)
    terms = k * (logs - np.expm1(2 * logs) / 2) + x * np.exp(logs) + np.log(width)
    log_mgf = special.logsumexp(terms, axis=1)
    slope = np.exp(terms + logs - log_mgf[:, None]).sum(axis=1)
    return interpolate.CubicSpline(knots, np.column_stack([log_mgf - log_mgf[knots == 0], slope]))


def rejections(
    data: Evidence, *, alpha: float = 0.01, alternative: str | None = None, df: float | None = None
) -> Fit:
    """Section 2.2: the m0 that makes the number of rejections at level `alpha` likeliest.

    The tests' power is estimated first, as its mean over the rejected tests with each statistic taken for
    its effect. For t tests it is section 4's formula, which keeps the normal distribution function. The
    other options are those of `hsueh_em`. `details` has the `rejections` and the `power`.

    That power is never below 0.5, so `alpha` must be. With no rejection the estimate is 1.
    """
    alpha = check_fraction("alpha", alpha)
    if alpha >= 0.5:
        raise InputError(f"alpha must be below 0.5, the least power that can be estimated; got {alpha!r}.")
    two_sided, df = _kind(data, alternative, df)
    m, r = data.p.size, int(data.p.size - data.above(alpha))
    if r == 0:
        return Fit(1.0, {"rejections": 0, "power": None})
    p, counts = Evidence(data.ordered[:r], None).pooled()
    statistics, critical = statistics_from(p, df, two_sided), statistics_from(np.array(alpha), df, two_sided)
    powers = special.ndtr(statistics - critical) + two_sided * special.ndtr(-statistics - critical)
    power = min(float(counts @ powers) / r, 1 - 1e-15)
    # The likelihood has one peak, next to the m0 whose expected number of rejections is r.
    centre = np.clip((m * power - r) / max(power - alpha, 1e-12), 0, m)
    candidates = np.arange(min(int(centre) + 4, m), max(int(centre) - 4, -1), -1)[:, None]  # ties: the larger
    reach = int(12 * np.sqrt(alpha * m)) + 10
    middle = min(int(alpha * centre), r)
    v = np.arange(max(middle - reach, 0), min(middle + reach, r) + 1)  # rejections of true nulls
    terms = _log_binomial(v, candidates, alpha) + _log_binomial(r - v, m - candidates, power)
    best = candidates[np.argmax(np.exp(terms - terms.max()).sum(axis=1)), 0]
    return Fit(best / m, {"rejections": r, "power": power})


def _log_binomial(k: Ints, n: Ints, chance: float) -> Floats:
    rest = np.maximum(n - k, 0)
    ways = special.gammaln(n + 1) - special.gammaln(k + 1) - special.gammaln(rest + 1)
    return np.where(k <= n, ways + k * np.log(chance) + rest * np.log1p(-chance), -np.inf)


def _kind(data: Evidence, alternative: str | None, df: float | None) -> tuple[bool, float | None]:
    if alternative is None:
        alternative = data.maybe_tests.alternative if data.maybe_tests else "greater"
    check_choice("alternative", alternative, ALTERNATIVES)
    return alternative == "two-sided", data.t_df(df)
