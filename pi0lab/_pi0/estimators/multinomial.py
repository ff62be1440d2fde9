"""The constrained multinomial likelihood of Ostrovnaya and Nicolae (2012), plain and weighted."""

import numpy as np

from ..._base import Floats, InputError, Partition, Values, finding
from ..._numerics.mixture import fit_mixture, log_likelihood
from ..._numerics.partition import hinge_components, partition_edges
from ..evidence import Evidence, Fit


def multinomial(data: Evidence, *, partition: Partition = 11, weights: Values | None = None) -> Fit:
    """Section 2: the likeliest convex decreasing g(s) = (1 - F(s)) / (1 - s), read at the last cut.

    `weights`, one per p-value, give the weighted likelihood 3.2 and may be negative. `details` has the
    `edges`, the (weighted) `counts`, the fitted bin `probabilities`, `g` at the edges below 1, and the
    `log_likelihood`.
    """
    edges = partition_edges(partition)
    counts = data.counts(edges) if weights is None else _weighted_counts(data, edges, weights)
    components = hinge_components(edges)
    mixture, bounded = _maximise(counts, components)
    probabilities = components @ mixture
    details = {
        "edges": edges,
        "counts": counts,
        "probabilities": probabilities,
        "g": np.cumsum(probabilities[::-1])[::-1] / (1 - edges[:-1]),
        "log_likelihood": log_likelihood(counts, probabilities) if bounded else np.inf,
    }
    return Fit(mixture[0], details, () if bounded else (finding("unbounded"),))


def _weighted_counts(data: Evidence, edges: Floats, weights: Values) -> Floats:
    try:
        values = np.asarray(weights, dtype=float)
    except (TypeError, ValueError):
        raise InputError("weights must be numbers, one per p-value.") from None
    if values.shape != data.given.shape:
        raise InputError(f"weights has shape {values.shape} but the p-values have shape {data.given.shape}.")
    values = values[~np.isnan(data.given)]
    if not np.isfinite(values).all() or values.sum() <= 0:
        raise InputError("weights must be finite and have a positive sum.")
    cells = np.searchsorted(edges[1:-1], data.p)
    return np.bincount(cells, values, len(edges) - 1) * (values.size / values.sum())


def _maximise(counts: Floats, components: Floats) -> tuple[Floats, bool]:
    """The best mixture, and whether the likelihood is bounded."""
    if counts.min() >= 0:
        return fit_mixture(counts, components), True
    # Bin probabilities cannot rise to the right. So a negative count can pull its bin to probability 0,
    # and the likelihood to infinity, only if the counts from that bin on add up to less than 0.
    tails = np.cumsum(counts[::-1])[::-1]
    if tails.min() < 0:
        stop = int(np.argmax(tails < 0))
        mixture = np.zeros(len(counts))
        mixture[1 : stop + 1] = _maximise(counts[:stop], components[:stop, 1 : stop + 1])[0]
        return mixture, False
    # The likelihood is no longer concave, so start near every corner.
    starts = 0.9 * np.eye(len(counts)) + 0.1 / len(counts)
    found = [fit_mixture(counts, components, start) for start in starts]
    return max(found, key=lambda mixture: log_likelihood(counts, components @ mixture)), True
