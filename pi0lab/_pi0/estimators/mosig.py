"""Mosig's histogram iteration and its limit."""

import numpy as np

from ..._base import check_count
from ..evidence import Evidence, Fit

_MOST_STEPS = 10_000


def mosig(data: Evidence, *, bins: int = 20) -> Fit:
    """Nettleton and Hwang (2003): the mean count from the first bin no higher than the mean from it on.

    `details` has the bin `counts`, that bin's number `first_flat_bin` (the paper's I, counted from 1),
    and the iteration's `path` N0, N1, ..., to within 1e-12 m of its limit or for 10,000 steps.
    """
    bins = check_count("bins", bins)
    m = data.p.size
    counts = data.counts(np.arange(bins + 1) / bins)
    tails = np.cumsum(counts[::-1])[::-1]
    widths = np.arange(bins, 0, -1)
    flat = int(np.argmax(counts * widths <= tails))
    limit = bins * tails[flat] / widths[flat]

    path, index = [float(m)], 0
    while path[-1] - limit > 1e-12 * m and len(path) <= _MOST_STEPS:
        while index < flat and counts[index] * bins > path[-1]:
            index += 1
        path.append(index * path[-1] / bins + tails[index])
    details = {"counts": counts.astype(int), "first_flat_bin": flat + 1, "path": np.array(path)}
    return Fit(limit / m, details)
