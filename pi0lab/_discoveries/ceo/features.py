"""Smooth bases for covariates, in groups that are shrunk together."""

import itertools

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import legvander

from ..._base import Floats, InputError, Singles

_MOST_LEVELS = 300  # of a label; each is a column, and time grows with their square
_MOST_CROSSED = 4  # leading bases whose products are added; more would outnumber what a fold can settle
_HARMONICS = 3  # of an angle, enough for a peak towards each of three groups
_DAMPING = np.array([1.7, 1.4, 1, 0.7, 0.5], np.float32)  # by degree, so that the prior favours smooth curves


def feature_groups(table: pd.DataFrame, angle: Floats | None = None) -> list[Singles]:
    """A basis for each column and for the `angle`, then products of the first few bases' leading terms."""
    bases = [_basis(column) for _, column in table.items()]
    if angle is not None:
        turns = angle.astype(np.float32)[:, None] * np.arange(1, _HARMONICS + 1, dtype=np.float32)
        bases.insert(0, np.stack([np.cos(turns), np.sin(turns)], axis=2).reshape(len(angle), -1))
    bases = [basis - basis.mean(axis=0) for basis in bases if basis.shape[1]]
    products = [
        (first[:, :2, None] * second[:, None, :2]).reshape(len(first), -1)
        for first, second in itertools.combinations(bases[:_MOST_CROSSED], 2)
    ]
    return bases + [product - product.mean(axis=0) for product in products]


def _basis(column: pd.Series) -> Singles:
    """Polynomials in the rank of a number, damped with their degree; indicators for labels."""
    numeric = pd.api.types.is_numeric_dtype(column) and column.nunique() > 2
    if numeric:
        ranks = (2 * column.rank(pct=True) - 1).to_numpy(np.float32, na_value=np.nan)
        missing = np.isnan(ranks)
        basis = legvander(np.nan_to_num(ranks), len(_DAMPING))[:, 1:] * _DAMPING
        return np.column_stack([basis, missing]) if missing.any() else basis
    codes, levels = pd.factorize(column, use_na_sentinel=False)
    if len(levels) > _MOST_LEVELS:
        raise InputError(
            f"{column.name!r} has {len(levels):,} different labels; the limit is {_MOST_LEVELS}. Merge some, or "
            "give a numeric covariate."
        )
    return (codes[:, None] == np.arange(len(levels) == 2, len(levels) * (len(levels) > 1))).astype(np.float32)
