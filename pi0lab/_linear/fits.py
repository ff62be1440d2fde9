"""Each row split by least squares. `RowFits` is all that later layers know of the data behind the p-values."""

from dataclasses import dataclass, replace

import numpy as np

from .._base import Floats, Ints

_ROWS_FOR_AXES = 2000  # any axes will do, so long as the same data give the same ones


@dataclass(frozen=True)
class RowFits:
    """The design, and each row's null fit, tested part and residuals. `rotations` makes null experiments of it."""

    basis: Floats  # samples x (null + tested) orthonormal columns, the tested ones last
    groups: Ints  # each sample's group; all equal in a one-sample test
    samples: tuple[str, ...]  # their names, or numbers from 1
    null: Floats  # rows x null: coordinates of the null fit
    tested: Floats  # rows x tested: coordinates of what the alternative adds
    residuals: Floats  # rows x samples; 0 at a missing cell
    rss: Floats  # residual sum of squares; NaN where the row cannot be tested
    df: Floats  # residual degrees of freedom of each row
    own_df: Floats  # the same, but for rows that were given residuals because they had none
    intercept: bool  # whether the null model has one, as all have but a one-sample test's
    from_counts: bool = False
    prior_df: float = 0.0  # of moderated tests
    prior_variances: Floats | float = 0.0

    @property
    def tested_rows(self) -> Ints:
        return np.flatnonzero(~np.isnan(self.rss))

    @property
    def full_df(self) -> int:
        """The residual degrees of freedom of a row with no missing cell."""
        return self.basis.shape[0] - self.basis.shape[1]

    @property
    def incomplete(self) -> bool:
        """Whether any row was tested without some of its cells."""
        return bool(np.any(self.own_df[self.tested_rows] < self.full_df))

    def take(self, rows: Ints) -> "RowFits":
        per_row = ["null", "tested", "residuals", "rss", "df", "own_df"]
        per_row += ["prior_variances"] if self.prior_df else []
        return replace(self, **{name: getattr(self, name)[rows] for name in per_row})

    def ranked_rows(self, most: int) -> Ints:
        """At most `most` tested rows, evenly spaced in order of significance, whatever order they came in."""
        rows = self.tested_rows
        ratios = np.vecdot(self.tested, self.tested)[rows] * self.df[rows] / self.rss[rows]
        step = -(-len(rows) // most)
        return rows[np.argsort(-ratios, kind="stable")[step // 2 :: step]]

    def residual_coordinates(self, rows: Ints) -> Floats:
        """Residuals on their `full_df` principal axes, which do not depend on the order of the samples.

        A row with missing cells is lengthened to make up for the degrees of freedom that it lost.
        """
        units = self.unit_residuals(self.ranked_rows(_ROWS_FOR_AXES))
        axes = np.linalg.eigh(units.T @ units)[1][:, -self.full_df :]
        axes *= np.where(np.sum((units @ axes) ** 3, axis=0) < 0, -1, 1)
        return self.residuals[rows] @ axes * np.sqrt(self.full_df / self.df[rows])[:, None]

    def departures(self, rows: Ints) -> Floats:
        """Each sample's value less the null model's fit."""
        return self.residuals[rows] + self.tested[rows] @ self.basis[:, self.null.shape[1] :].T

    def unit_residuals(self, rows: Ints) -> Floats:
        """Residuals of length 1: their inner products are the tests' estimated correlations."""
        return self.residuals[rows] / np.sqrt(self.rss[rows])[:, None]
