"""What a matrix holds: counts, intensities or logarithms."""

import numpy as np
import pandas as pd

from .._base import Finding, Floats, InputError, Values, finding

KINDS = ("counts", "intensities", "log")
LARGEST_LOG = 50  # no measurement's log2 is larger
_SAMPLED_ROWS = 1000  # plenty for quantiles
_SMALLEST_INTENSITY = 1000  # a mass spectrometer's whole numbers start far above this, and counts far below
_SKEW = 4  # unlogged values reach this many times as far above their median as below it


def as_matrix(matrix: Values) -> Floats:
    """A copy, so that a later change to `matrix` cannot reach the tests."""
    if not (
        isinstance(matrix, list | tuple) or (hasattr(matrix, "__array__") and not hasattr(matrix, "obs"))
    ):
        raise InputError(
            f"The matrix must be a DataFrame or a dense array; got {type(matrix).__name__}. See analyse."
        )
    try:
        if isinstance(matrix, pd.DataFrame):
            values = matrix.astype(float).to_numpy(copy=True)
        else:
            values = np.ma.filled(np.ma.array(matrix, dtype=float, copy=True), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"The matrix must hold only numbers ({error}).") from None
    if values.ndim != 2 or values.size == 0:
        raise InputError(
            f"The matrix must have features in rows and samples in columns; got shape {values.shape}."
        )
    return values


def kind_of(values: Floats) -> str:
    """One of `KINDS`. Estimated counts, as from RSEM or Salmon, are counts if most are whole numbers."""
    sample = values[:: max(1, len(values) // _SAMPLED_ROWS)]
    sample = sample[np.isfinite(sample) & (sample != 0)]
    if not sample.size or sample.max() <= LARGEST_LOG:
        return "log"
    low, middle, high = np.quantile(sample, [0.01, 0.5, 0.99])
    whole = np.mean(sample == np.rint(sample)) > 0.5
    if sample.min() > 0 and whole and low < _SMALLEST_INTENSITY:
        return "counts"
    return "intensities" if high - middle > _SKEW * (middle - low) or (low > 0 and high > 20 * low) else "log"


def scale_findings(values: Floats) -> tuple[Finding, ...]:
    if (kind := kind_of(values)) == "counts":
        sizes = np.nansum(values, axis=0)
        return (finding("raw_counts", low=sizes.min(), high=sizes.max()),)
    return (finding("unlogged"),) if kind == "intensities" else ()
