"""Partitions of [0, 1] and the convex decreasing model on them (Ostrovnaya and Nicolae 2012, section 2)."""

import numpy as np

from .._base import Floats, InputError, Partition, check_count


def partition_edges(partition: Partition) -> Floats:
    """Edges from 0 to 1, from the edges themselves or from a number of bins.

    A number gives the paper's partitions: 6 is 0.2, ..., 0.8, 0.95 and 11 is 0.1, ..., 0.9, 0.95.
    Any other number cuts [0, 0.95] evenly.
    """
    if np.ndim(partition) == 0:
        cells = check_count("partition", partition, least=2)
        inner = np.arange(cells - 1) / (cells - 1)
        return np.append(inner if cells in (6, 11) else 0.95 * inner, [0.95, 1])
    try:
        cuts = np.asarray(partition, dtype=float)
    except (TypeError, ValueError):
        cuts = np.empty(0)
    inner = cuts[(cuts > 0) & (cuts < 1)]
    if cuts.ndim != 1 or not inner.size or not (np.all(np.diff(cuts) > 0) and cuts[0] >= 0 and cuts[-1] <= 1):
        raise InputError(
            f"partition must be a number of bins or increasing cuts in (0, 1); got {partition!r}."
        )
    return np.concatenate([[0], inner, [1]])


def hinge_components(edges: Floats) -> Floats:
    """Cell probabilities (rows) for g = 1, then for each hinge g(s) = (1 - s / t)+ at an inner edge t.

    Every convex decreasing g on the partition is a mixture of these, and pi0 is the first one's weight.
    """
    g = np.column_stack([np.ones_like(edges), np.maximum(1 - edges[:, None] / edges[1:-1], 0)])
    return -np.diff((1 - edges[:, None]) * g, axis=0)
