"""Cheng, Gao and Tong (2015), section 5.1."""

import numpy as np

from .._base import check_count, check_fraction
from .._linear.row_tests import linear_test
from ..simulation import Design, Draw

_BLOCK = 50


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
