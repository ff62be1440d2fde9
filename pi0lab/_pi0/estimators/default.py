"""The default: discount what chance or poor normalisation could explain, but never what the data prove."""

from dataclasses import replace
from functools import partial

from ..._base import Seed
from ..._numerics.toolkit import QUICK_TOOLKIT
from ..evidence import Evidence, Fit
from ..methods import METHODS
from ..shapes import FEW, HOPELESS
from .penalised import independent_interval, penalised_with

_LEAST = 10  # p-values; an estimate from fewer is all penalty


def auto(data: Evidence) -> Fit:
    """`calibrated`, unless the diagnosis rules it out."""
    name = choose(data)
    return replace(METHODS[name].estimate(data), method=name)


def choose(data: Evidence) -> str:
    fault, m = data.fault, data.p.size
    if fault in HOPELESS or m < _LEAST:
        return "fallback"
    if fault == "discrete":  # a count from 0.5 up, ties included, errs on the high side
        return "storey" if data.above(0.5, inclusive=True) >= FEW / 4 else "fallback"
    if fault and not data.shows_correlation:
        # Mosig's method uses the peak near 0 alone, and is not misled by a bulge further on.
        has_peak = m - data.above(0.05) > 0.05 * m + 3 * (0.05 * m) ** 0.5
        return "mosig" if has_peak and m >= FEW else "fallback"
    return "calibrated"


def fallback(data: Evidence) -> Fit:
    """No estimate. With pi0 = 1, q-values are those of Benjamini and Hochberg."""
    return Fit(1.0, {"reason": data.fault or ("few_tests" if data.p.size < _LEAST else None)})


def calibrated(data: Evidence, *, rng: Seed = 0) -> Fit:
    """Our own method, for real experiments. docs/methods.md gives it in full.

    From a matrix there are two readings. The *adjusted* one fits a mixture to moderated statistics, without
    the shift and the hidden factors that the rows share. The *unadjusted* one is `penalised`, on the p-values
    as tested. The estimate is the adjusted one, unless rotations prove more changes than it admits; it then
    moves towards the other. It never admits fewer changes than its own list at 5% implies. `details` has both
    readings, the share `proved`, and the number of `factors`.

    From p-values alone, or fewer than 100 rows, the estimate is that of `penalised`. In either case its
    q-values allow for the estimate's own error, which `penalised`'s do not.
    """
    if data.shows_correlation:
        from .readings import reconciled  # needs SciPy, which p-values alone do without

        return reconciled(data, rng)
    interval = partial(_quick_interval, data)
    return replace(penalised_with(data, QUICK_TOOLKIT), interval=interval, cautious=True)


def _quick_interval(data: Evidence, level: float) -> tuple[float, float]:
    """A function of its own, so that an estimate can be pickled without the toolkit."""
    return independent_interval(data, level, QUICK_TOOLKIT)
