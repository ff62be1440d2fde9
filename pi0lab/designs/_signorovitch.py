"""Signorovitch (2007), section 8."""

from numbers import Real

import numpy as np

from .._base import InputError, check_choice, check_count, check_fraction
from .._linear.row_tests import linear_test
from ..simulation import Design, Draw

# Each tissue's chance of being the raised one, and the modes of the genes' standard deviations.
_SCENARIOS = {
    "a": ([0.5, 0.5], [1.0]),
    "b": ([0.25, 0.75], [0.6, 1.4]),
    "c": ([0.25, 0.35, 0.4], [1.0]),
    "d": ([0.1, 0.2, 0.7], [0.6, 1.4]),
}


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
