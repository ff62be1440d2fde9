"""Findings on the sheet's columns that the model ignores."""

import numpy as np
import pandas as pd
from scipy import special

from .._base import Finding, Floats, finding
from .._base.cells import number
from .._base.names import fits as fits_name
from .._linear.result import LinearTests, fits_of
from .design import Design

_FOLLOWS = 0.2  # of the groups' variance; a batch split 3 to 1 explains 0.25
_BEYOND_CHANCE = 0.05
_PAIRS_MATTER = 1.5  # the typical row's F ratio for the pairs; beyond it they gain more than their cost in df
# A column that equals the groups is mostly another name for them, unless it is named as one of these.
_NUISANCE = r"(.* )?(batch\w*|run|date|day|month|plate|lane|flow ?cell|lab|site|cent(re|er)|operator|sex|gender)( .*)?"
_ROWS = 2000


def unused_columns(design: Design, tests: LinearTests) -> tuple[Finding, ...]:
    """Findings on the sheet's columns that the model ignores: those that follow the groups, and pairs."""
    given, fits, found = design.settings, fits_of(tests), []
    tested, null = fits.basis[:, -tests.df_tested :], fits.basis[:, : -tests.df_tested]
    for name, column in design.sheet.items():
        if name in (*design.table, given.subject) or column.nunique() < 2:
            continue
        numbers = column.map(number, na_action="ignore").astype(float)
        labels = column.nunique() <= len(column) / 2
        if not labels and numbers.isna().any():
            continue  # a name of each sample's own
        block = (
            pd.get_dummies(column, dummy_na=True).to_numpy(float) if labels else numbers.to_numpy()[:, None]
        )
        share, ratio, used, left = _explained(tested, block, null)
        if share.max() > 1 - 1e-9:
            if used > tests.df_tested or fits_name(str(name), _NUISANCE):
                found.append(finding("follows_groups", "wholly", name=name))
        elif share.max() >= _FOLLOWS and special.fdtrc(used, left, ratio.max()) < _BEYOND_CHANCE:
            found.append(finding("follows_groups", name=name))
        elif labels and not given.pair and (pd.crosstab(column, design.model.groups) == 1).all(axis=None):
            ratios = _explained(fits.unit_residuals(fits.ranked_rows(_ROWS)).T, block, fits.basis)[1]
            if np.median(ratios) > _PAIRS_MATTER:
                found.append(finding("unused_pairs", name=name))
    return tuple(found)


def _explained(units: Floats, block: Floats, basis: Floats) -> tuple[Floats, Floats, int, int]:
    """The share of each unit column that `block` explains beyond `basis`, its F ratio, and the two df."""
    vectors, sizes, _ = np.linalg.svd(block - basis @ (basis.T @ block), full_matrices=False)
    vectors = vectors[:, sizes > 1e-9 * np.linalg.norm(block)]
    share, used = np.sum((vectors.T @ units) ** 2, axis=0), max(vectors.shape[1], 1)
    left = max(len(units) - basis.shape[1] - used, 1)
    return share, share / used / np.maximum((1 - share) / left, 1e-12), used, left
