"""Hsueh (2005), section 3."""

from numbers import Real

import numpy as np
from scipy import special

from .._base import InputError, check_count, check_fraction
from ..simulation import Design, Draw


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
