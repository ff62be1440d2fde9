"""What every estimator is given, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real

import numpy as np

from .._base import Finding, InputError, Named, PValues, as_pvalues, check_total
from .._linear.fits import RowFits
from .._linear.result import LinearTests, fits_of
from .histogram import Histogram
from .shapes import FEW, HOPELESS, fault_of


@dataclass(frozen=True)
class Fit:
    """An estimate before it is clipped to [0, 1]. `method` is set by an estimator that delegates."""

    pi0: float
    details: Named = field(default_factory=dict)
    warnings: tuple[Finding, ...] = ()
    method: str | None = None
    interval: Callable[[float], tuple[float, float]] | None = None  # of a level, if the fit has its own
    later: Callable[[], Named] = dict  # details that are slow to find
    cautious: bool = False  # whether its q-values allow for the estimate's own error


@dataclass(frozen=True, eq=False)
class Evidence(Histogram):
    """Checked input: the p-values, and the tests behind them if there are any."""

    maybe_tests: LinearTests | None = None
    notes: tuple[Finding, ...] = ()  # from the tests or from the file's reader
    total: int | None = None  # of the tests that were made, if the user says that not all are here
    filtered: bool = False  # by fold change, as the reader saw
    robust: bool = False  # whether the list that counts is the robust one

    @classmethod
    def of(cls, x: "PValues | Evidence") -> "Evidence":
        if isinstance(x, Evidence):
            return x
        if isinstance(x, LinearTests):
            return cls(as_pvalues(x), x, x.warnings)
        attrs = getattr(x, "attrs", {})
        notes = tuple(note for note in attrs.get("warnings", ()) if isinstance(note, Finding))
        return cls(as_pvalues(x), None, notes, filtered=attrs.get("filtered") is True)

    @cached_property
    def fault(self) -> str | None:
        """The code of the one fault that best explains the histogram."""
        if check_total(self.total, self.p.size) > self.p.size:
            return "partial"
        shape = fault_of(self, may_be_adjusted=self.maybe_tests is None)
        return "filtered" if shape not in HOPELESS and self.filtered else shape

    @property
    def shows_correlation(self) -> bool:
        """Whether there are rows and residuals enough to learn the rows' correlation from."""
        tests = self.maybe_tests
        return tests is not None and self.p.size >= FEW and tests.df > tests.df_tested

    @property
    def tests(self) -> LinearTests:
        if self.maybe_tests is None:
            raise InputError("This method needs the result of linear_test, not p-values alone.")
        return self.maybe_tests

    @property
    def fits(self) -> RowFits:
        return fits_of(self.tests)

    def t_df(self, df: float | None) -> float | None:
        """The degrees of freedom of t tests: `df` if given, else those of the tests, if they are t tests."""
        if df is None:
            tests = self.maybe_tests
            return tests.df + self.fits.prior_df if tests is not None and tests.df_tested == 1 else None
        if isinstance(df, bool) or not isinstance(df, Real) or not 1 <= float(df) < np.inf:
            raise InputError(f"df must be a finite number, at least 1; got {df!r}.")
        return float(df)
