"""The floor on true discoveries, with the findings that put it in doubt."""

from collections.abc import Hashable, Iterable
from dataclasses import replace

from .._base import PValues, Seed
from .._guarantees.floor import TrueDiscoveries, bounds
from .._pi0.diagnose import diagnose


def true_discoveries(
    tests: PValues, selection: Iterable[Hashable] | None = None, level: float = 0.95, rng: Seed = 0
) -> TrueDiscoveries:
    """A lower bound on the number of false nulls in a list, even one that was chosen after looking.

    `selection` is a boolean mask or ids (positions, if the tests have no ids); None means every test. Rows
    without a p-value do not count. With one `rng`, the bounds for all lists hold together with chance `level`.

    From the result of `linear_test`, the bound is that of Blanchard, Neuvial and Roquain (2020), calibrated
    by rotations, so it allows for the rows' own correlation, with covariates and any number of groups. As in
    Meinshausen and Rice (2006), rows proved to be real are not charged for chance p-values. The calibration is
    exact for normal errors when no row changed and no cell is missing; docs/benchmarks.md measures the rest.
    With three samples a group it proves little. From p-values alone it is Simes's bound.

    >>> true_discoveries([1e-6, 0.002, 0.02, 0.3, 0.8], [True, True, True, False, False]).at_least
    2
    """
    (floor,) = bounds(tests, [selection], level, rng, None)
    return replace(
        floor, warnings=tuple(each for each in diagnose(tests) if each.severity in ("fault", "grave"))
    )
