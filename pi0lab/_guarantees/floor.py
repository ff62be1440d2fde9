"""How many of any list's members are certainly real: bounds that hold for all lists at once."""

from collections.abc import Hashable, Iterable
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from .._base import Finding, InputError, as_pvalues, check_fraction, listed, present
from .._base.ids import as_text, positions
from .._base.types import Bools, Floats, Ints, PValues, Seed
from .._linear.result import LinearTests, fits_of
from .._linear.rotations import rotated_counts

_LEAST_ROTATIONS = 1000
_LEAST_IN_TAIL = 20  # rotations beyond the quantile that sets the bound
_FIRST_ROTATIONS = 3  # times those in the tail; a glance at this many gives a ceiling on the proof
_HIGHEST_LEVEL = 0.999  # needs 20,000 rotations
_LARGEST_CUTOFF = 0.5  # larger ones add chances to err and next to no power

_SMALLEST_LONG_CUTOFF = 0.01  # below it correlation skews the counts too much for a binomial margin
_LEAST_HEIGHT = 1e-6  # of a margin, which at a low level would be negative
_BY_ROTATION = "It allows for the correlation between rows, and assumes normal errors."
_BY_SIMES = "It assumes that the tests are independent or positively dependent (Simes's inequality)."


@dataclass(frozen=True, repr=False)
class TrueDiscoveries:
    """With confidence `level`, `at_least` this many of the `selected` tests have a false null."""

    at_least: int
    selected: int
    level: float
    note: str  # what the bound assumes
    warnings: tuple[Finding, ...] = field(default=(), compare=False)  # the findings that put it in doubt

    @property
    def max_fdp(self) -> float:
        """The largest share of the selected tests that may be false discoveries; 0 for an empty list."""
        return (self.selected - self.at_least) / max(self.selected, 1)

    def __repr__(self) -> str:
        head = f"At least {self.at_least:,} of these {self.selected:,} are real, with {100 * self.level:g}% confidence."
        return "\n".join([f"{head} {self.note}", *self.warnings])


def bounds(
    tests: PValues, selections: list[Iterable[Hashable] | None], level: float, rng: Seed, total: int | None
) -> list[TrueDiscoveries]:
    """`true_discoveries` for several lists, where p-values alone may be only some of a `total`."""
    level, p = check_fraction("level", level), as_pvalues(tests)
    lists = [present(p[_mask(each, getattr(tests, "pvalues", tests), p.shape)]) for each in selections]
    if not isinstance(tests, LinearTests):
        m = total or present(p).size
        return [TrueDiscoveries(_simes(each, m, level), each.size, level, _BY_SIMES) for each in lists]
    if level > _HIGHEST_LEVEL:
        raise InputError(
            f"level may be at most {_HIGHEST_LEVEL}, as more needs too many rotations; got {level}."
        )
    proof = Proof(tests, fits_of(tests).tested_rows, level, np.random.default_rng(rng))
    return [TrueDiscoveries(proof.among(each), each.size, level, _BY_ROTATION) for each in lists]


@dataclass(frozen=True, eq=False)
class Proof:
    """The bound by rotations, when `rows` are the whole family of tests. It is calibrated on first use."""

    tests: LinearTests
    rows: Ints
    level: float
    rng: np.random.Generator

    @property
    def _rotations(self) -> int:
        return max(_LEAST_ROTATIONS, round(_LEAST_IN_TAIL / (1 - self.level)))

    def _counts(self, rotations: int) -> tuple[Floats, Floats, Ints]:
        """The cutoffs, and how many p-values lie below each in the first `rotations` and in the data."""
        fits, alternative = fits_of(self.tests), self.tests.alternative
        cutoffs, counts = rotated_counts(fits, self.rows, alternative, rotations, deepcopy(self.rng))
        used = cutoffs <= _LARGEST_CUTOFF
        observed = np.searchsorted(np.sort(np.asarray(self.tests.pvalues)[self.rows]), cutoffs[used], "right")
        return cutoffs[used], counts[:, used], observed

    @cached_property
    def _calibrated(self) -> tuple[Floats, Floats, int]:
        """The cutoffs, the most true nulls below each, and the number of rows proved to have changed."""
        cutoffs, counts, observed = self._counts(self._rotations)
        # The data count as one more rotation, which makes the calibration exact.
        most_false = _envelope(np.vstack([counts, observed]), len(self.rows), cutoffs, self.level)
        changed = np.max((observed - most_false) / (1 - cutoffs), initial=0)
        return cutoffs, np.maximum(most_false - np.floor(changed * cutoffs), 0), int(changed)

    @property
    def share(self) -> float:
        return self._calibrated[2] / len(self.rows)

    def among(self, chosen: Floats) -> int:
        """The bound for a list with these p-values."""
        cutoffs, most_false, changed = self._calibrated
        if chosen.size == len(self.rows):
            return changed
        return int(np.max(np.searchsorted(np.sort(chosen), cutoffs, "right") - most_false, initial=0))

    def may_exceed(self, share: float) -> bool:
        """A quick, sure check. Only `passing` rotations ever pass the envelope, so it is above the next highest."""
        passing = int(np.ceil((1 - self.level) * (self._rotations + 1)))
        cutoffs, counts, observed = self._counts(_FIRST_ROTATIONS * passing)
        least = np.sort(counts, axis=0)[-passing - 1]
        return bool(np.max((observed - least) / (1 - cutoffs), initial=0) > share * len(self.rows))


def _envelope(counts: Floats, m: int, cutoffs: Floats, level: float) -> Floats:
    """The most true nulls at or below each cutoff; a share `level` of the rotations never passes it.

    It lies above the expected count by the lesser of two margins. One follows the rotations' upper quantile,
    which suits short lists, and fades out smoothly so that a single tiny p-value can be proved. The other is
    Meinshausen and Rice's, in proportion to a binomial standard deviation, which suits long ones.
    """
    expected = m * cutoffs
    excess = counts - expected

    def scaled(margin: Floats) -> Floats:
        heights = np.max(excess / margin, axis=1)
        return margin * max(np.quantile(heights, level, method="inverted_cdf"), _LEAST_HEIGHT)

    fading = np.sqrt(np.clip(expected / (1 - level), 1e-300, 1))
    short = np.maximum(np.quantile(excess, level, axis=0), fading)
    long = np.where(cutoffs >= _SMALLEST_LONG_CUTOFF, np.sqrt(cutoffs * (1 - cutoffs)), np.inf)
    return np.floor(expected + scaled(np.minimum(scaled(short), scaled(long))) + 1e-9)


def _simes(chosen: Floats, m: int, level: float) -> int:
    """Fewer than k true nulls lie at or below k (1 - level) / m, for every k at once."""
    k = np.maximum(np.ceil(np.sort(chosen) * m / (1 - level)), 1)
    return int(np.max(np.arange(1, chosen.size + 1) - (k - 1), initial=0))


def _mask(selection: Iterable[Hashable] | None, given: object, shape: tuple[int, ...]) -> Bools:
    if selection is None:
        return np.ones(shape, bool)
    ids = given.index if isinstance(given, pd.Series) else pd.RangeIndex(np.prod(shape))
    if isinstance(selection, str) or not isinstance(selection, Iterable):
        selection = [selection]
    values = np.asarray(selection if hasattr(selection, "dtype") or len(shape) > 1 else list(selection))
    if values.dtype == bool:
        if values.shape != shape:
            raise InputError(f"The mask has {values.size:,} entries but there are {len(ids):,} tests.")
        if isinstance(selection, pd.Series) and isinstance(given, pd.Series):
            return values[positions(ids, selection.index, "The mask", "tests")]
        return values
    wanted = pd.Index(values.ravel() if values.ndim != 2 or ids.nlevels == 1 else list(map(tuple, values)))
    if len(unknown := wanted[~as_text(wanted).isin(as_text(ids))]):
        raise InputError(f"No test has the id {listed(unknown)}. Give the tests' ids, or a boolean mask.")
    if len(wanted) == len(ids) > 2 and set(wanted) <= {0, 1}:
        raise InputError("The selection holds only 0 and 1. If it is a mask, give True and False.")
    return as_text(ids).isin(as_text(wanted)).reshape(shape)
