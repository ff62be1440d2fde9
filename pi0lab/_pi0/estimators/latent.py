"""A latent model of the null histogram, after Pawitan, Calza and Ploner (2006)."""

import numpy as np
from scipy import special

from ..._base import Floats, InputError, Seed
from ..._linear.fits import RowFits
from ..._numerics.mixture import fit_mixture
from ..._numerics.noncentral import statistics_from
from ..evidence import Evidence, Fit

_EDGES = np.concatenate([[-np.inf], np.linspace(-3.5, 3.5, 29), [np.inf]])
_NULL = np.diff(special.ndtr(_EDGES))
_MEANS = np.array([-5, -4, -3, -2.5, -2, 2, 2.5, 3, 4, 5])
_ROTATIONS, _MOST_ROWS = 400, 20_000
_REACH = 2.5  # the largest tilt, in standard deviations


def latent(data: Evidence, *, rng: Seed = 0) -> Fit:
    """Fit the histogram of signed statistics with a null that may tilt as the rows' correlation tilts it.

    Histograms are drawn with every null true and the correlation kept. Their leading singular vectors give
    two tilts, a shift and a widening. The sizes of these, the latent variables, are fitted by maximum
    likelihood along with pi0, within 2.5 of their standard deviations. False nulls are normal with means at
    least 2 from 0: weaker ones cannot be told from a tilt, so they count in part as true nulls. The tests'
    `alternative` plays no part.

    Ours follows the description of ELF in Ostrovnaya and Nicolae (2012, section 1), as we have not seen the
    original paper. The two tilts, the likelihood and the false nulls' model are our choices, and we rotate
    the residuals of at most 20,000 random rows where ELF permutes samples. `details` has the `edges` on the
    normal scale and, as shares of the tests, the `observed` and `fitted` histograms and the `null` part.
    """
    tests = data.tests
    if tests.df_tested > 1:
        raise InputError("This method needs t tests. For F tests use method='factor'.")
    if tests.df < 2:
        raise InputError("This method needs at least 2 residual degrees of freedom to estimate correlation.")
    nulls = _extreme_nulls(_null_histograms(data.fits, np.random.default_rng(rng)))
    components = np.hstack([nulls, np.diff(special.ndtr(_EDGES[:, None] - _MEANS), axis=0)])
    z = statistics_from(data.p, None, tests.alternative == "two-sided")
    observed = np.histogram(np.copysign(z, data.fits.tested[data.fits.tested_rows, 0]), _EDGES)[0] / z.size
    mixture = fit_mixture(observed, components)
    details = {
        "edges": _EDGES.copy(),
        "observed": observed,
        "fitted": components @ mixture,
        "null": nulls @ mixture[:4],
    }
    return Fit(mixture[:4].sum(), details)


def _null_histograms(fits: RowFits, generator: np.random.Generator) -> Floats:
    """Each bin's share of the statistics that test a random direction in the space of the residuals."""
    units = fits.unit_residuals(generator.permutation(fits.tested_rows)[:_MOST_ROWS])
    directions = generator.normal(size=(_ROTATIONS, units.shape[1]))
    directions -= directions @ fits.basis @ fits.basis.T
    # Directions of varying length would widen and narrow the histogram even of independent rows.
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    t = special.stdtrit(fits.full_df - 1, special.ndtr(_EDGES[1:-1]))
    cuts = t / np.sqrt(fits.full_df - 1 + t**2)  # the inner edges, as cosines between a row and a direction
    below = [np.searchsorted(cosines, cuts) for cosines in np.sort(directions @ units.T)]
    return np.diff(below, prepend=0, append=len(units)) / len(units)


def _extreme_nulls(histograms: Floats) -> Floats:
    """Four columns: the null histogram with each tilt at either limit. Mixtures give the tilts between."""
    deviations = histograms - histograms.mean(axis=0)
    # Reversing a direction mirrors its histogram, so every true singular vector is odd or even.
    tilts = []
    for part in (deviations - deviations[:, ::-1]) / 2, (deviations + deviations[:, ::-1]) / 2:
        _, sizes, patterns = np.linalg.svd(part, full_matrices=False)
        tilts.append(_REACH * sizes[0] / np.sqrt(len(part)) * patterns[0])
    nulls = _NULL[:, None] + np.transpose(tilts) @ [[1, 1, -1, -1], [1, -1, 1, -1]]
    nulls = np.maximum(nulls, 1e-3 * _NULL[:, None])
    return nulls / nulls.sum(axis=0)
