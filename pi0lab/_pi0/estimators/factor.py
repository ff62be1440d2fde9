"""Estimate pi0 after removing hidden factors."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from scipy import special
from scipy.interpolate import PchipInterpolator
from scipy.optimize import OptimizeResult, minimize

from ..._base import Bools, Finding, Floats, InputError, Seed, check_count, finding
from ..._dependence.factors import CUTS, Adjusted, cell_counts, most_factors, remove_factors
from ..._linear.row_tests import LinearTests
from ..._numerics.mixture import at_share, fit_mixture, likelihood_limit, log_likelihood
from ..._numerics.noncentral import upper_tail
from ..._numerics.toolkit import scipy_toolkit
from ..evidence import Evidence, Fit
from ..shapes import FEW
from .penalised import independent_interval, penalised

KNOWN_NULLS = 8  # twice `penalised`'s, as a null that may move lets noise pass for effects more easily
EFFECTS = (2, 2.5, 3, 4, 6, 30)  # in standard errors; weaker ones cannot be told from a wider null
WEAK_EFFECT = 1.5  # the weakest that the interval's lower end allows for
_REACH, _POINTS = 8, 129  # of the tabulated z scores: past any cut, in steps of an eighth
_MOST_MOVE = 5  # of the null's mean and log spread; only keeps the search finite
_LOOSE_MEAN = 0.2  # a null whose mean wanders by more than this could lie under another peak
_SEARCH = {"gtol": 0.05, "maxfun": 40}  # a closer search moves an estimate by under 0.001
_WIDE_GAP = 0.15  # between two readings; about what separates "few changed" from "many changed"


def factor(data: Evidence, *, factors: int | None = None, rng: Seed = 0) -> Fit:
    """Fit a mixture to the statistics that remain once hidden factors are removed. This is our own method.

    The number of `factors` is chosen from the residuals' eigenvalues unless given. The mixture has the null
    and effects of at least 2 standard errors, with a penalty like that of `penalised`. The null's centre and
    spread may move as far as rotations of the residuals say that correlation moves them. `details` has the
    number of `factors`, the adjusted `z` scores and the fitted `null_mean` and `null_spread`.
    """
    tests = data.tests
    if not data.shows_correlation:
        raise InputError(
            f"This method needs at least {FEW} tests and {tests.df_tested + 1} residual degrees of "
            f"freedom; there are {data.p.size} and {tests.df}."
        )
    most = most_factors(tests.df, tests.df_tested)
    if factors is not None and check_count("factors", factors, least=0) > most:
        raise InputError(f"factors may be at most {most} for this design; got {factors}.")
    adjusted = remove_factors(data.fits, factors, np.random.default_rng(rng))
    model = Model.of(adjusted, tests, EFFECTS)
    pi0, shift = model.best(KNOWN_NULLS)
    mean, log_spread = adjusted.null_centre + adjusted.null_root @ shift
    details = {
        "factors": adjusted.factors,
        "z": adjusted.z,
        "null_mean": mean,
        "null_spread": np.exp(log_spread),
    }
    return Fit(pi0, details, _warnings(data, adjusted, pi0), interval=partial(_interval, data, adjusted))


def _interval(data: Evidence, adjusted: Adjusted, level: float) -> tuple[float, float]:
    # Weaker effects can hide under the null and only lower pi0, so they count for the lower end alone.
    low = Model.of(adjusted, data.tests, (WEAK_EFFECT, *EFFECTS)).limit(0.0, level)
    high = Model.of(adjusted, data.tests, EFFECTS[1:]).limit(1.0, level)
    if adjusted.factors:  # real changes along a factor were removed with it, so allow for that reading
        low = min(low, independent_interval(data, level)[0])
    return low, high


def _warnings(data: Evidence, adjusted: Adjusted, pi0: float) -> tuple[Finding, ...]:
    if adjusted.factors and (plain := penalised(data).pi0) < pi0 - _WIDE_GAP:
        return (finding("along_factors", plain=plain),)
    return ()


@lru_cache(maxsize=32)
def _distributions(effects: tuple[float, ...], df: int, df_tested: int) -> PchipInterpolator:
    """The distribution function of the z score under each effect, as a smooth function of z."""
    z = np.linspace(-_REACH, _REACH, _POINTS)
    below = upper_tail(special.ndtr(-z)[:, None], np.array(effects), df, df_tested, two_sided=df_tested > 1)
    return PchipInterpolator(z, np.maximum.accumulate(below.round(12), axis=0))


@dataclass(frozen=True)
class Model:
    adjusted: Adjusted
    counts: Floats
    distributions: PchipInterpolator
    is_null: Bools
    narrower: bool  # whether the null may be narrower than theory, which lets its shoulders pass for effects

    @classmethod
    def of(
        cls, adjusted: Adjusted, tests: LinearTests, sizes: tuple[float, ...], narrower: bool = True
    ) -> "Model":
        effects = np.concatenate([[0], sizes, np.negative(sizes) if tests.df_tested == 1 else []])
        is_null = {"two-sided": effects == 0, "greater": effects <= 0, "less": effects >= 0}[
            tests.alternative
        ]
        distributions = _distributions(tuple(effects), adjusted.df, tests.df_tested)
        return cls(adjusted, cell_counts(adjusted.z) / adjusted.dispersion, distributions, is_null, narrower)

    def _loss(self, shift: Floats, known_nulls: float, pi0: float | None) -> tuple[float, Floats, Floats]:
        """Minus the log likelihood at the best weights, its gradient in the null's `shift`, and the weights."""
        mean, log_spread = np.clip(
            self.adjusted.null_centre + self.adjusted.null_root @ shift, -_MOST_MOVE, _MOST_MOVE
        )
        cuts = np.clip((CUTS - mean) * np.exp(-log_spread), -_REACH, _REACH)
        cells = np.diff(self.distributions(cuts), axis=0, prepend=0, append=1).clip(0) + 1e-10
        heights = self.distributions(cuts, 1)
        if pi0 is None:
            counts, cells = np.append(self.counts, known_nulls), np.vstack([cells, self.is_null])
        else:
            counts = self.counts
            cells, heights = (at_share(each, self.is_null, pi0) for each in (cells, heights))
        weights = fit_mixture(counts, cells)
        pull = np.diff(self.counts / (cells @ weights)[: len(self.counts)]) * (heights @ weights)
        gradient = -np.array([pull.sum() * np.exp(-log_spread), pull @ cuts]) @ self.adjusted.null_root
        return float(shift @ shift) / 2 - log_likelihood(counts, cells @ weights), shift + gradient, weights

    def _maximise(self, start: Floats, known_nulls: float, pi0: float | None) -> OptimizeResult:
        def loss(shift: Floats) -> tuple[float, Floats]:
            return self._loss(shift, known_nulls, pi0)[:2]

        bounds = None if self.narrower else [(None, None), (0, None)]
        return minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options=_SEARCH)

    def best(self, known_nulls: float) -> tuple[float, Floats]:
        """The likeliest pi0 and shift of the null."""
        starts, moves = [np.zeros(2)], self.adjusted.null_root[0]
        if moves @ moves > _LOOSE_MEAN**2:  # start under the highest peak too
            peak = CUTS[np.argmax(np.convolve(self.counts[1:-1], [1, 1]))]
            starts.append(moves * (peak - self.adjusted.null_centre[0]) / (moves @ moves))
        found = min((self._maximise(start, known_nulls, None) for start in starts), key=lambda each: each.fun)
        return float(self._loss(found.x, known_nulls, None)[2][self.is_null].sum()), found.x

    def limit(self, end: float, level: float) -> float:
        pi0, shift = self.best(0)
        return likelihood_limit(
            lambda share: -self._maximise(shift, 0, share).fun, min(pi0, 1), end, level, scipy_toolkit()
        )
