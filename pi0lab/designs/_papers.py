"""The simulation designs of the papers."""

from numbers import Real

import numpy as np
from scipy import special

from .._base import Bools, InputError, check_choice, check_count, check_fraction
from .._linear.result import ALTERNATIVES
from .._linear.row_tests import linear_test
from ..simulation import Design, Draw

_GENES, _GROUP, _BLOCK = 1000, 20, 50
# Each tissue's chance of being the raised one, and the modes of the genes' standard deviations.
_SCENARIOS = {
    "a": ([0.5, 0.5], [1.0]),
    "b": ([0.25, 0.75], [0.6, 1.4]),
    "c": ([0.25, 0.35, 0.4], [1.0]),
    "d": ([0.1, 0.2, 0.7], [0.6, 1.4]),
}


def hsueh(
    pi0: float, *, m: int = 500, effect: float = 3.168, mixture: bool = False, correlation: float = 0.0
) -> Design:
    """P-values of `m` one-sided z tests. With `mixture`, each null is true with chance `pi0`.

    The true nulls share one factor and the false nulls another, which gives each set this `correlation`.
    The paper's dependent tables have `correlation=0.2`; the 0.4472 that it states is the factor's loading.
    The draw's `pi0` is the one given here, even where `mixture` makes the count of true nulls vary.

    >>> int(hsueh(0.7)(np.random.default_rng(0)).is_null.sum())
    350
    """
    check_fraction("pi0", pi0, zero=True, one=True)
    check_fraction("correlation", correlation, zero=True, one=True)
    check_count("m", m)
    if isinstance(effect, bool) or not isinstance(effect, Real) or not np.isfinite(effect):
        raise InputError(f"effect must be a finite number; got {effect!r}.")

    def draw(rng: np.random.Generator) -> Draw:
        is_null = rng.uniform(size=m) < pi0 if mixture else np.arange(m) < round(m * pi0)
        shared = np.where(is_null, *rng.normal(size=2))
        z = effect * ~is_null + np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * rng.normal(size=m)
        return Draw(special.ndtr(-z), pi0, is_null)

    return draw


def cheng(pi0: float, *, n: int = 5, correlation: float = 0.0, m: int = 1000) -> Design:
    """One-sample t tests of `m` genes on `n` arrays, with the false nulls' means uniform on [0.5, 1.5].

    Genes come in blocks of 50, each with its own variance (chi-squared on 10 degrees of freedom, over 10)
    and an autoregressive `correlation`. Means and variances are drawn afresh in every replicate; the paper
    does not say whether it held them fixed.
    """
    check_fraction("pi0", pi0, zero=True, one=True)
    check_fraction("correlation", correlation, zero=True)
    check_count("n", n, least=2)
    blocks, lags = -(-check_count("m", m) // _BLOCK), np.arange(_BLOCK)
    root = np.linalg.cholesky(float(correlation) ** np.abs(lags - lags[:, None]))

    def draw(rng: np.random.Generator) -> Draw:
        is_null = rng.permutation(m) < round(m * pi0)
        means = np.where(is_null, 0, rng.uniform(0.5, 1.5, m))
        noise = np.sqrt(rng.chisquare(10, (blocks, 1, 1)) / 10) * (
            root @ rng.normal(size=(blocks, _BLOCK, n))
        )
        return Draw(linear_test(means[:, None] + noise.reshape(-1, n)[:m]), is_null.mean(), is_null)

    return draw


def ostrovnaya_independent(pi0: float, *, random_means: bool = False, m: int = 1000) -> Design:
    """Table 1: p-values of `m` one-sided z tests, the true nulls first.

    False nulls have mean 2, or `random_means` from N(2, 0.75²) raised to 1, drawn afresh in each replicate.
    """
    is_null = _true_nulls(pi0, check_count("m", m))

    def draw(rng: np.random.Generator) -> Draw:
        z = rng.normal(size=m) + _means(rng, is_null, random_means)
        return Draw(special.ndtr(-z), is_null.mean(), is_null)

    return draw


def ostrovnaya_blocks(
    pi0: float, *, correlation: float, alternative: str = "greater", random_means: bool = False
) -> Design:
    """Tables 2 to 5: t tests of 1,000 genes in two groups of 20, the true nulls first.

    The first half of the true nulls, and of the false ones, lie in blocks of 50 with this `correlation`.
    Effects, in standard errors, are the means of `ostrovnaya_independent` and point towards `alternative`.
    For two-sided tests the sign changes after every 50 false nulls, so opposite effects share no block.
    `Draw.pi0` is always the share of true nulls; the paper judges two-sided tests against the larger f(1).

    >>> ostrovnaya_blocks(0.9, correlation=0.5, alternative="two-sided")(np.random.default_rng(0)).data
    1,000 two-sided t tests on 38 degrees of freedom; groups '0', '1'
    """
    check_fraction("correlation", correlation, zero=True, one=True)
    check_choice("alternative", alternative, ALTERNATIVES)
    is_null, groups = _true_nulls(pi0, _GENES), np.repeat([0, 1], _GROUP)
    m0 = is_null.sum()
    place = np.arange(_GENES) - m0 * ~is_null  # counted from the first gene of the same kind
    share = correlation * (place < np.where(is_null, m0, _GENES - m0) / 2)[:, None]
    blocks = np.unique(2 * (place // _BLOCK) + is_null, return_inverse=True)[1]
    signs = {"greater": 1, "less": -1, "two-sided": (-1) ** (place // _BLOCK)}[alternative]

    def draw(rng: np.random.Generator) -> Draw:
        shared = rng.normal(size=(blocks.max() + 1, len(groups)))[blocks]
        noise = np.sqrt(share) * shared + np.sqrt(1 - share) * rng.normal(size=shared.shape)
        effects = signs * _means(rng, is_null, random_means) / np.sqrt(_GROUP / 2)
        tests = linear_test(noise + np.outer(effects, groups), groups, alternative=alternative)
        return Draw(tests, is_null.mean(), is_null)

    return draw


def _true_nulls(pi0: float, m: int) -> Bools:
    return np.arange(m) < round(m * check_fraction("pi0", pi0, zero=True, one=True))


def _means(rng: np.random.Generator, is_null: Bools, random: bool) -> np.ndarray:
    return ~is_null * (np.maximum(rng.normal(2, 0.75, len(is_null)), 1) if random else 2.0)


def signorovitch(
    scenario: str, *, pi0: float = 2 / 3, m: int = 3000, n: int = 8, spread: float = 0.5
) -> Design:
    """Tests of `m` independent genes in `n` samples of each tissue, the true nulls first.

    Scenarios "a" and "b" have two tissues, "c" and "d" three. Changes are symmetric between the tissues in
    "a", nearly so in "c", and lopsided in "b" and "d", where the variances also have two modes.

    The paper gives those descriptions and the default sizes; every other number is ours. A changed gene is
    raised in one tissue, by an amount uniform on [0.5, 2]. Baselines are normal with standard deviation
    `spread`: the larger it is, the less a gene's mean says about whether it changed.

    >>> draw = signorovitch("a")(np.random.default_rng(0))
    >>> draw.data, int(draw.is_null.sum())
    (3,000 two-sided t tests on 14 degrees of freedom; groups '0', '1', 2000)
    """
    check_choice("scenario", scenario, _SCENARIOS)
    if isinstance(spread, bool) or not isinstance(spread, Real) or not 0 <= float(spread) < np.inf:
        raise InputError(f"spread must be a finite number, at least 0; got {spread!r}.")
    chances, modes = _SCENARIOS[scenario]
    tissues = np.repeat(np.arange(len(chances)), check_count("n", n, least=2))
    is_null = np.arange(check_count("m", m)) < round(m * check_fraction("pi0", pi0, zero=True, one=True))

    def draw(rng: np.random.Generator) -> Draw:
        raised = rng.choice(len(chances), (m, 1), p=chances) == tissues
        effects = ~is_null[:, None] * rng.uniform(0.5, 2, (m, 1))
        deviations = rng.choice(modes, (m, 1)) * rng.lognormal(0, 0.15, (m, 1))
        data = rng.normal(rng.normal(0, spread, (m, 1)) + effects * raised, deviations)
        return Draw(linear_test(data, tissues), is_null.mean(), is_null)

    return draw
