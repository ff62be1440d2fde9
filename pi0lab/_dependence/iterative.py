"""The weights without an N x N matrix: preconditioned conjugate gradients, with R rebuilt tile by tile."""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from .._base import Floats, Ints, Singles
from .._base.tasks import progress
from .._base.threads import Mapper, borrowed_threads
from .kernel import trace_at

_STEPS = 2**15  # of the look-up table, per unit of correlation
_TILE = 384  # rows and columns, so that a tile fits the processor's cache
_GROUP = 256  # rows that the preconditioner solves exactly; its cost grows with the cube
# On the estimated excess of w'Rw over its minimum, before the last step. Weights 1% from the optimum can still
# move an estimate by 0.007, so the looser value is only for sizes at which another pass is costly.
_TOLERANCE, _LOOSE_TOLERANCE, _COSTLY_ROWS = 0.01, 0.04, 20_000
_MOST_PASSES = 25  # a safety stop; real data need under ten


class _TiledMatrix:
    """R in single precision, for tests whose correlations are the inner products of the rows of `units`."""

    def __init__(self, units: Floats, table: Floats) -> None:
        # An extra column makes each inner product the position of its entry in the look-up table.
        self.rows = np.column_stack([units, np.ones(len(units))]).astype(np.float32)
        self.columns = self.rows * np.float32(_STEPS)
        self.columns[:, -1] += 0.5
        self.values = trace_at(table, np.linspace(-1, 1, 2 * _STEPS + 1)).astype(np.float32)

    def tile(self, rows: Ints | slice, columns: Ints | slice) -> Singles:
        return self.values.take((self.rows[rows] @ self.columns[columns].T).astype(np.intp), mode="clip")

    def times(self, vector: Floats, mapper: Mapper) -> Floats:
        size, x = len(vector), vector.astype(np.float32)

        def strip(start: int) -> Floats:
            rows, part = slice(start, start + _TILE), np.zeros(size)
            for first in range(start, size, _TILE):
                columns = slice(first, first + _TILE)
                tile = self.tile(rows, columns)
                part[rows] += tile @ x[columns]
                if first > start:
                    part[columns] += x[rows] @ tile
            return part

        starts = range(0, size, _TILE)
        parts = progress(mapper(strip, starts), "Weights", len(starts))
        return sum(parts, np.zeros(size))


def iterative_solve(units: Floats, table: Floats) -> Floats:
    """Solve R x = 1 until w'Rw is within about 1% of its minimum. Each step is one pass over the pairs."""
    with borrowed_threads() as mapper:
        # The ridge outweighs the rounding of R, and shares weight among duplicates.
        return _conjugate_gradients(_TiledMatrix(units, table), 2e-3 * table[0], mapper)


def _conjugate_gradients(matrix: _TiledMatrix, ridge: float, mapper: Mapper) -> Floats:
    approximate_solve = _preconditioner(matrix, ridge)
    x, residual = np.zeros(len(matrix.rows)), np.ones(len(matrix.rows))
    direction = approximate_solve(residual)
    gap = residual @ direction
    tolerance = _TOLERANCE if len(x) <= _COSTLY_ROWS else _LOOSE_TOLERANCE
    for step in range(_MOST_PASSES):
        image = matrix.times(direction, mapper) + ridge * direction
        length = gap / (direction @ image)
        x += length * direction
        residual -= length * image
        correction = approximate_solve(residual)
        gap, previous = residual @ correction, gap
        direction = correction + gap / previous * direction
        if step and length * gap < tolerance * x.sum():
            break
    # The next step's exact length would cost a pass. A cautious guess at it removes most of what is left.
    return x + 0.6 * length * direction


def _preconditioner(matrix: _TiledMatrix, ridge: float) -> Callable[[Floats], Floats]:
    """Invert Nystrom's low-rank approximation of R, corrected to be exact within groups of similar tests."""
    rng = np.random.default_rng(0)
    size = len(matrix.rows)
    landmarks = rng.permutation(size)[: np.clip(size // 30, 128, 768)]
    spectrum, vectors = np.linalg.eigh(matrix.tile(landmarks, landmarks).astype(float))
    whiten = (vectors / np.sqrt(np.maximum(spectrum, 0) + 10 * ridge)).astype(np.float32)
    low_rank = matrix.tile(slice(None), landmarks) @ whiten
    sample = matrix.rows[landmarks, :-1]
    leading = np.linalg.eigh(sample @ sample.T)[1][:, -24:].T @ sample
    leading /= np.linalg.norm(leading, axis=1, keepdims=True) + 1e-6
    groups = _similar(matrix.rows[:, :-1] @ leading.T, np.arange(size), rng)
    roots, inner = [], np.eye(len(landmarks))
    for rows in groups:
        block = matrix.tile(rows, rows) - low_rank[rows] @ low_rank[rows].T
        root = _cholesky(block, 5 * ridge)
        scaled = linalg.solve_triangular(root, low_rank[rows], lower=True, check_finite=False)
        inner += scaled.T @ scaled
        roots.append(root)
    factor = linalg.cho_factor(inner)

    def within_groups(vector: np.ndarray) -> Singles:
        result = np.empty(size, np.float32)
        for rows, root in zip(groups, roots, strict=True):
            result[rows] = linalg.cho_solve((root, True), vector[rows].astype(np.float32), check_finite=False)
        return result

    def solve(vector: Floats) -> Floats:
        shared = linalg.cho_solve(factor, within_groups(vector) @ low_rank).astype(np.float32)
        return within_groups(vector - low_rank @ shared).astype(float)

    return solve


def _cholesky(block: Singles, ridge: float) -> Singles:
    """The lower root, with as much added to the diagonal as rounding error makes necessary."""
    while True:
        block[np.diag_indices_from(block)] += ridge
        try:
            return linalg.cholesky(block, lower=True, check_finite=False)
        except linalg.LinAlgError:
            ridge *= 4


def _similar(units: np.ndarray, rows: Ints, rng: np.random.Generator) -> list[Ints]:
    """Halve the rows along their leading direction until the groups are small."""
    if len(rows) <= _GROUP:
        return [rows]
    centred = units[rows] - units[rows].mean(axis=0)
    scores = rng.normal(size=len(rows)).astype(np.float32)
    for _ in range(3):
        scores = centred @ (scores @ centred)
        scores /= np.abs(scores).max() + 1e-30
    return [
        group for half in np.array_split(rows[np.argsort(scores)], 2) for group in _similar(units, half, rng)
    ]
