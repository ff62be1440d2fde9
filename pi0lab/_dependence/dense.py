"""The exact weights, from the whole matrix R."""

import numpy as np
from scipy import linalg

from .._base import Floats
from .kernel import trace_at


def dense_solve(units: Floats, table: Floats) -> Floats:
    """Solve R x = 1 for tests whose correlations are the inner products of the rows of `units`."""
    matrix = np.empty((len(units), len(units)))
    step = max(1, 2**18 // len(units))
    for start in range(0, len(units), step):
        matrix[start : start + step] = trace_at(table, units[start : start + step] @ units.T)
    # Duplicate tests make R singular. A tiny ridge gives them the equal shares of the pseudo-inverse.
    matrix[np.diag_indices_from(matrix)] += 1e-7 * table[0]
    try:
        return linalg.cho_solve(linalg.cho_factor(matrix, check_finite=False), np.ones(len(units)))
    except linalg.LinAlgError:
        return linalg.pinvh(matrix, rtol=1e-7).sum(axis=1)


def inverse_row_sums(units: Floats, table: Floats) -> Floats:
    """1 over each row's sum in R. Negative correlations may not push a sum below the diagonal entry."""
    blocks = np.array_split(units, 1 + len(units) ** 2 // 2**18)
    sums = np.concatenate([trace_at(table, block @ units.T).sum(axis=1) for block in blocks])
    return 1 / np.maximum(sums, table[0])
