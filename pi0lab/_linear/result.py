"""What `linear_test` returns."""

# ruff: noqa: SLF001 (the private fields of tests belong to this module)
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from .._base import Finding, Floats, InputError, Ints, Named, PerTest, listed
from .fits import RowFits

if TYPE_CHECKING:
    import pandas as pd

    from .model import Model

ALTERNATIVES = ("two-sided", "greater", "less")


@dataclass(frozen=True, eq=False)
class Origin:
    """What was tested, and how."""

    values: Floats
    model: "Model"
    moderate: bool | str
    errors: Floats  # rows x effects: their standard errors
    df: Floats  # of each row's statistic
    given: "tuple[Floats, pd.DataFrame, pd.DataFrame] | None" = (
        None  # a caller's matrix, groups and covariates
    )


@dataclass(frozen=True, repr=False, eq=False)
class LinearTests:
    """The result of `linear_test`.

    `pvalues` and `statistics` are Series when the matrix was a DataFrame, else arrays, with NaN for a row
    that cannot be tested. `df` is the residual degrees of freedom of a row with no missing cell and
    `df_tested` the numerator's: 1 for t statistics, more for F.

    `effects` is the second group minus the first, with a column for each later group if there are more than
    two. `means` is each row's mean. For moderated tests, `details` has the `prior_df`, which they gain.
    """

    pvalues: PerTest
    statistics: PerTest
    df: int
    df_tested: int
    alternative: str
    levels: tuple[Hashable, ...]
    warnings: tuple[Finding, ...]
    _fits: RowFits
    effects: PerTest
    means: PerTest
    details: Named
    _origin: Origin

    def __repr__(self) -> str:
        kind = f"F tests on {self.df_tested} and" if self.df_tested > 1 else f"{self.alternative} t tests on"
        groups = f"; groups {listed(self.levels)}" if self.levels else ""
        gained = f", moderated with {self._fits.prior_df:.3g} more" if self._fits.prior_df else ""
        head = f"{len(self.pvalues):,} {kind} {self.df} degrees of freedom{gained}{groups}"
        return "\n".join([head, *self.warnings])


def fits_of(tests: object) -> RowFits:
    """The one way to what lies behind the p-values."""
    if not isinstance(tests, LinearTests):
        raise InputError("This needs the result of linear_test, not p-values alone.")
    return tests._fits


def origin_of(tests: LinearTests) -> Origin:
    fits_of(tests)
    return tests._origin


def taken(tests: LinearTests, rows: Ints) -> LinearTests:
    """The same tests, with their rows in another order."""
    fits, origin = tests._fits.take(rows), tests._origin
    origin = replace(origin, values=origin.values[rows], errors=origin.errors[rows], df=origin.df[rows])
    names = ("pvalues", "statistics", "effects", "means")
    per_row = {name: getattr(tests, name).take(rows, axis=0) for name in names}
    details = tests.details | ({"prior_variances": fits.prior_variances} if fits.prior_df else {})
    return replace(tests, **per_row, details=details, _fits=fits, _origin=origin)
