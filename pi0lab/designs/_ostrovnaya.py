"""Ostrovnaya and Nicolae (2012), sections 2.3 and 4.2."""

import numpy as np
from scipy import special

from .._base import Bools, check_choice, check_count, check_fraction
from .._linear.result import ALTERNATIVES
from .._linear.row_tests import linear_test
from ..simulation import Design, Draw

_GENES, _GROUP, _BLOCK = 1000, 20, 50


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
