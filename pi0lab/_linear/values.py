"""What a matrix holds: counts, intensities or logarithms."""

import numpy as np
import pandas as pd

from .._base import Finding, Floats, InputError, Values, finding

KINDS = ("counts", "intensities", "log")
LARGEST_LOG = 50  # no measurement's log2 is larger
_SAMPLED_ROWS = 1000  # plenty for quantiles
_SMALLEST_INTENSITY = 1000  # a mass spectrometer's whole numbers start far above this, and counts far below
_LEAST_ROWS, _IN_STEP = 10, 0.4  # for a slope of log spread on log mean: 0.5 for small counts, 1 for amounts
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
    rows = values[:: max(1, len(values) // _SAMPLED_ROWS)]
    if not (cells := rows[np.isfinite(rows) & (rows != 0)]).size:
        return "log"
    low, middle, high = np.quantile(cells, [0.01, 0.5, 0.99])
    skewed = high - middle > _SKEW * (middle - low) or (low > 0 and high > 20 * low)
    if np.fmax.reduce(values, axis=None) <= LARGEST_LOG and not (skewed and low > 0 and _spread_grows(rows)):
        return "log"
    if low > 0 and np.mean(cells == np.rint(cells)) > 0.5 and low < _SMALLEST_INTENSITY:
        return "counts"
    return "intensities" if skewed else "log"


def _spread_grows(rows: Floats) -> bool:
    """Whether, among the higher rows, the spread rises nearly in step with the mean, as that of logarithms does not."""
    table = pd.DataFrame(np.where(np.isfinite(rows), rows, np.nan)).T
    means, spreads = table.mean(), table.std()
    used = (means > max(means.median(), 0)) & (spreads > 0)
    return (
        used.sum() > _LEAST_ROWS and np.polyfit(np.log(means[used]), np.log(spreads[used]), 1)[0] > _IN_STEP
    )


def scale_findings(values: Floats) -> tuple[Finding, ...]:
    if (kind := kind_of(values)) == "counts":
        sizes = np.nansum(values, axis=0)
        return (finding("raw_counts", low=sizes.min(), high=sizes.max()),)
    return (finding("unlogged"),) if kind == "intensities" else ()
