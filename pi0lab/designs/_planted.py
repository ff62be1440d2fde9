"""Known effects planted in real data, so that the correlation is real and the truth is known."""

import numpy as np

from .._base import InputError, Values, check_count, check_fraction
from .._linear.row_tests import Moderate, linear_test
from ..simulation import Design, Draw


def planted(
    matrix: Values,
    pi0: float,
    *,
    n: int = 25,
    m: int = 2000,
    effect: float | tuple[float, float] = 3.0,
    groups: int = 2,
    up: float = 0.5,
    moderate: Moderate = False,
) -> Design:
    """Tests of `m` random rows of `matrix`, in `groups` random groups of `n` of its samples.

    A random split makes every null true. A share 1 - `pi0` of the rows is then shifted in the last group by
    `effect` standard errors, or by amounts uniform between two such numbers. A share `up` of the shifts is
    upward. Standard errors come from each row's spread over all the samples. `moderate` goes to `linear_test`.

    >>> from pi0lab import datasets
    >>> draw = planted(datasets.lymphoma().matrix, 0.8, n=10)(np.random.default_rng(0))
    >>> draw.data, int(draw.is_null.sum())
    (2,000 two-sided t tests on 18 degrees of freedom; groups '0', '1', 1600)
    """
    values = np.asarray(matrix, dtype=float)
    labels = np.repeat(np.arange(check_count("groups", groups, least=2)), check_count("n", n, least=2))
    if values.ndim != 2 or len(values) < check_count("m", m) or values.shape[1] < len(labels):
        raise InputError(
            f"The design needs {m:,} rows and {len(labels)} samples; the matrix is {values.shape}."
        )
    m0 = round(m * check_fraction("pi0", pi0, zero=True, one=True))
    check_fraction("up", up, zero=True, one=True)
    errors = np.nanstd(values, axis=1, ddof=1) * np.sqrt(groups / (groups - 1) / n)
    low, high = np.broadcast_to(effect, 2)

    def draw(rng: np.random.Generator) -> Draw:
        rows, samples = rng.permutation(len(values))[:m], rng.permutation(values.shape[1])[: len(labels)]
        is_null = np.arange(m) < m0
        shifts = (
            ~is_null * rng.uniform(low, high, m) * np.where(rng.uniform(size=m) < up, 1, -1) * errors[rows]
        )
        data = values[np.ix_(rows, samples)] + np.outer(shifts, labels == groups - 1)
        return Draw(linear_test(data, labels, moderate=moderate), m0 / m, is_null)

    return draw
