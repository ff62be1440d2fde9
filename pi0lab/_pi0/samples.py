"""Findings about the samples behind the tests: their scales, outliers, and hidden factors that follow the groups."""

import numpy as np

from .._base import Bools, Finding, Floats, Ints, finding
from .._dependence.centring import offsets_of
from .._dependence.nuisance import share_from_factors
from .._linear.fits import RowFits
from .._linear.result import LinearTests, fits_of, origin_of

_ROWS = 4000  # enough to know a sample's median to 2% of a standard deviation
_OFFSET = 0.5  # samples' offsets with this share of a row's standard deviation are a fifth of its variance
_SHIFT = 1  # standard errors; a common shift this large triples the true nulls with p below 0.05
_FAR = 2  # times the typical distance; no patient in the bundled studies is this far
_LEAST_LISTED = 20  # discoveries, for their average to mean something
# The share of the discoveries' effects that hidden factors account for. With effects planted in real genes it is
# below 0.15 without a batch, and above 0.24 with a batch split 9 to 1.
_CONFOUNDED = 0.2


def sample_findings(tests: LinearTests, discovered: Bools, robust: bool) -> tuple[Finding, ...]:
    """With `robust`, the list allows for shifts and factors already."""
    fits, origin, found = fits_of(tests), origin_of(tests), []
    rows = fits.ranked_rows(_ROWS)
    offsets = None if fits.from_counts or robust else offsets_of(origin.values[rows], origin.model)
    if offsets and (offsets.scatter > _OFFSET or offsets.shift > _SHIFT):
        low, high = (fits.samples[pick(offsets.each)] for pick in (np.argmin, np.argmax))
        found.append(
            finding("sample_scales", span=np.ptp(offsets.each), high=high, low=low, noise=offsets.noise)
        )
    seen = fits.residuals[rows] != 0
    residuals = (
        fits.residuals[rows] - np.ma.median(np.ma.array(fits.residuals[rows], mask=~seen), axis=0).filled(0)
    ) * seen
    noise = np.sqrt(np.median(np.vecdot(residuals, residuals) / fits.df[rows]))
    if noise and len(far := _outliers(residuals, seen, noise, fits)):
        found.append(finding("outlying_sample", names=[fits.samples[each] for each in far], times=_FAR))
    if (
        not robust
        and (found_rows := discovered[rows]).sum() >= _LEAST_LISTED
        and (share := share_from_factors(fits, rows, found_rows)) > _CONFOUNDED
    ):
        found.append(finding("confounded", share=share))
    return tuple(found)


def _outliers(residuals: Floats, seen: np.ndarray, noise: float, fits: RowFits) -> Ints:
    """Samples whose root mean square residual stands out. Noisy rows are scaled down, so that none dominates."""
    scales = np.vecdot(residuals, residuals) / fits.full_df + noise**2
    room = 1 - np.vecdot(fits.basis, fits.basis)  # the share of a sample's noise that its residual keeps
    usable = np.flatnonzero((room > 1e-9) & seen.any(axis=0))
    squares = np.sum(residuals**2 / scales[:, None], axis=0)[usable] / (seen.sum(axis=0) * room)[usable]
    far = squares > _FAR**2 * np.median(squares) if usable.size else []
    return usable[far][np.argsort(-squares[far])]
