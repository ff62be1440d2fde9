"""The procedure as Signorovitch (2007) prints it: equations 15 and 16."""

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression

from ..._base import Floats, Named, PerTest


def paper_procedure(p: Floats, strata: PerTest, alpha: float, xi: float) -> tuple[Floats, Named]:
    """Each test's least estimated FDR over the regions that hold it, the `path` over λ, and the `strata`.

    As λ falls, equation 15 moves from vertex to vertex of each stratum's least concave majorant. A test
    enters when λ reaches the slope of its segment over the stratum's pi0.
    """
    codes, labels = pd.factorize(strata, sort=True)
    sizes = np.bincount(codes)
    pi0 = np.minimum(np.bincount(codes, p > xi) / (sizes * (1 - xi)), 1)
    order = np.lexsort((p, codes))
    # The expected number of true nulls that each test adds to the region: 1 / λ on its segment.
    costs = np.empty(p.size)
    for rows, scale in zip(np.split(order, np.cumsum(sizes)[:-1]), sizes * pi0, strict=True):
        costs[rows] = scale * isotonic_regression(np.diff(p[rows], prepend=0)).x
    steps, position, counts = np.unique(costs, return_inverse=True, return_counts=True)
    rejections = np.cumsum(counts)
    fdr = np.cumsum(steps * counts) / rejections
    allowed = steps <= 1 + 1e-12  # λ is at least 1
    q = np.where(allowed, fdr, 1)[position]

    lam = np.divide(1, steps, out=np.full(len(steps), np.inf), where=steps > 1e-300)
    path = pd.DataFrame({"lam": lam, "rejections": rejections, "fdr": fdr})[allowed]
    thresholds = np.zeros(len(sizes))
    np.maximum.at(thresholds, codes[q <= alpha], p[q <= alpha])
    columns = {
        "m": sizes,
        "pi0": pi0,
        "threshold": thresholds,
        "rejections": np.bincount(codes[q <= alpha], minlength=len(sizes)),
    }
    return q, {"path": path, "strata": pd.DataFrame(columns, index=pd.Index(labels, name="stratum"))}
