"""Adjusted p-values, q-values and local false discovery rates."""

import numpy as np
from scipy import special
from scipy.ndimage import gaussian_filter1d

from .._base import as_pvalues, check_choice, check_fraction, check_total, present, shaped_like
from .._base.types import PerTest, PValues
from .._dependence.robust import RobustTests
from .._guarantees.step_up import adjusted
from .._pi0.estimate import Pi0Estimate, estimate_pi0, is_cautious, pi0_for_qvalues

Share = float | Pi0Estimate | None  # None is the default estimate
_SMALLEST_P = 1e-300  # near the least that a float holds
_EDGE = 1e-8  # for the bandwidth, p-values are held this far from 0 and 1, as in qvalue


def adjust(p: PValues, method: str = "bh", pi0: float = 1.0, *, total_tests: int | None = None) -> PerTest:
    """Adjusted p-values, in the order, shape and index given. NaN stays in place and is not counted.

    "bh" and "by" are the Benjamini-Hochberg and Benjamini-Yekutieli step-up procedures for the FDR;
    "bonferroni" and "holm" control the family-wise error rate. With `pi0` below 1 they are adaptive: the
    number of true nulls is taken to be `pi0` times the number of tests. If `p` lists only some of
    `total_tests`, the rest count as 1, as with the `n` of R's `p.adjust`.

    >>> adjust([0.001, 0.03, 0.035, 0.04])
    array([0.004, 0.04 , 0.04 , 0.04 ])
    """
    check_choice("method", method, ("bh", "by", "bonferroni", "holm"))
    given = as_pvalues(p)
    total = check_total(total_tests, (values := present(given)).size)
    return shaped_like(p, given, adjusted(values, method, _resolve(p, pi0), total), method)


def qvalues(x: PValues, pi0: Share = None) -> PerTest:
    """For each test, the least estimated FDR of a list that includes it (Storey 2002).

    `x` is p-values or the result of `linear_test`; `pi0` is a number or an estimate, by default
    `estimate_pi0(x)`. The result has the order, shape and index given, and NaN stays in place.

    With a number, or an estimate by any method but "calibrated", these are pi0 times the Benjamini-Hochberg
    adjusted p-values, as in R's qvalue. The default also allows for its own error, so that the level holds
    with few tests: it adds about a standard error to pi0, and puts no q-value below the least adjusted p-value.

    >>> qvalues([0.001, 0.02, np.nan, 0.6], pi0=0.5)
    array([0.0015, 0.015 ,    nan, 0.3   ])
    """
    given = as_pvalues(x)
    p, pi0 = present(given), _default(x) if pi0 is None else pi0
    if not (isinstance(pi0, Pi0Estimate) and is_cautious(pi0)):
        return shaped_like(x, given, adjusted(p, "bh", _resolve(x, pi0)), "qvalue")
    q = adjusted(p, "bh", share := pi0_for_qvalues(pi0))
    # Nothing passes unless something passes Benjamini-Hochberg: when every null is true, the level is then exact.
    np.maximum(q, q.min() / share, out=q)
    return shaped_like(x, given, q, "qvalue")


def local_fdr(x: PValues, pi0: Share = None) -> PerTest:
    """For each test, the estimated chance that its null is true: pi0 over the density at its p-value.

    The density is a Gaussian kernel estimate on the probit scale, as in qvalue, with 1.5 times Silverman's
    bandwidth. Unlike qvalue it does not raise p-values to 1e-8, so top hits are told apart. The result is made
    to rise with p and capped at 1. Arguments and layout are those of `qvalues`.

    >>> rates = local_fdr(np.linspace(0, 1, 1001) ** 3, pi0=0.4)
    >>> bool(rates[0] < 0.01 and rates[-1] == 1)
    True
    """
    given = as_pvalues(x)
    share = _resolve(x, pi0)
    z = special.ndtri(np.clip(present(given), _SMALLEST_P, 1 - _EDGE))
    held = np.maximum(z, special.ndtri(_EDGE))
    spread = min(held.std(), np.ptp(np.quantile(held, [0.25, 0.75])) / 1.34) or held.std() or 1.0
    grid, step = np.linspace(-38, 6, 8801, retstep=True)  # past the z scores of both limits
    position = (z - grid[0]) / step
    cell = position.astype(np.intp)
    position -= cell
    mass = np.bincount(cell, 1 - position, grid.size) + np.bincount(cell + 1, position, grid.size)
    bandwidth = max(1.5 * 0.9 * spread * z.size**-0.2, step)
    density = gaussian_filter1d(mass / (z.size * step), bandwidth / step, mode="constant", truncate=6)
    null = share * np.exp(-(grid**2) / 2) / np.sqrt(2 * np.pi)
    # Only grid points next to a p-value count: between far-flung p-values the density estimate is empty.
    rates = np.maximum.accumulate(np.where(mass > 0, null / np.maximum(density, null + _SMALLEST_P), 0))
    return shaped_like(x, given, rates[cell] + position * np.diff(rates)[cell], "local_fdr")


def _default(x: PValues) -> Share:
    """A null that was fitted to the histogram leaves nothing there to estimate pi0 from."""
    return 1.0 if isinstance(x, RobustTests) else estimate_pi0(x)


def _resolve(x: PValues, pi0: Share) -> float:
    pi0 = _default(x) if pi0 is None else pi0
    return check_fraction("pi0", pi0.pi0 if isinstance(pi0, Pi0Estimate) else pi0, one=True)
