"""Null experiments with the rows' real correlation, by rotating the tested directions (Langsrud 2005)."""

import numpy as np
from scipy import special

from .._base import Floats, Ints
from .fits import RowFits

_STEP = 0.04  # between cutoffs, on the scale of a z score; neighbours differ by a fifth in p at most
_REACH = 9  # the last cutoff on that scale, where p is about 1e-19
_ROUNDING = 1e-6  # single precision's error in a share, by which it is raised so that the counts err upwards
_BLOCK = 2**18  # statistics made at once, to stay within the processor's cache


def random_frames(count: int, size: int, width: int, rng: np.random.Generator) -> Floats:
    """`count` sets of `width` orthonormal directions in `size` dimensions, uniformly at random."""
    frames, triangles = np.linalg.qr(rng.normal(size=(count, size, width)))
    return frames * np.sign(np.diagonal(triangles, axis1=1, axis2=2))[:, None, :]


def rotated_counts(
    fits: RowFits, rows: Ints, alternative: str, rotations: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Falling cutoffs for p, and for each rotation how many of `rows` have a p-value at or below each.

    With normal errors, a true null's departure from the null model points in a uniformly random direction,
    whatever its correlation with other rows. So the tested directions are as good as any others. A test
    depends only on the share of the row's squared length that lies along them, which has a beta distribution.
    Moderation adds to that length, and is held fixed. A row with missing cells is rotated as if they lay
    on its fitted values.
    """
    d, df = fits.tested.shape[1], fits.full_df + float(fits.prior_df)
    vectors = np.hstack([fits.tested[rows], fits.residual_coordinates(rows)])
    prior = fits.prior_df * np.broadcast_to(fits.prior_variances, fits.rss.shape)[rows]
    vectors = (vectors / np.sqrt(np.vecdot(vectors, vectors) + prior)[:, None]).astype(np.float32)
    frames = random_frames(rotations, vectors.shape[1], d, rng).astype(np.float32)

    # sqrt(-df log(1 - share)) is close to a z score, so even steps in it make good cutoffs.
    scores = np.arange(0, _REACH + np.sqrt(2 * d), _STEP)
    cutoffs = special.betainc(df / 2, d / 2, np.exp(-(scores**2) / df))
    counts = np.empty((rotations, len(scores)))
    together = max(1, _BLOCK // (len(rows) * d))
    for start in range(0, rotations, together):
        parts = np.tensordot(frames[start : start + together], vectors, axes=(1, 1))
        if alternative != "two-sided":
            np.maximum(parts, 0, out=parts)
        work = np.square(parts, out=parts)[:, 0] if d == 1 else np.sum(parts**2, axis=1)  # the shares
        work *= -np.float32(1 + _ROUNDING)
        with np.errstate(divide="ignore"):
            np.log1p(np.maximum(work, -1, out=work), out=work)
        work *= np.float32(-df / _STEP**2)
        steps = np.minimum(np.sqrt(work, out=work), len(scores) - 1, out=work).astype(np.intp)
        counts[start : start + together] = [np.bincount(each, minlength=len(scores)) for each in steps]
    at_or_below = np.cumsum(counts[:, ::-1], axis=1)[:, ::-1]
    return cutoffs[1:] / (1 if alternative == "two-sided" else 2), at_or_below[:, 1:]
