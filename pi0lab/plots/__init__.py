"""Figures in one colour-blind-safe style. Each function draws on `ax`, or on a new figure, and returns it."""

from ._pvalues import correlations, discoveries, estimates, histogram
from ._rows import row, samples, volcano
from ._style import COLOURS, use_style

__all__ = ["COLOURS", "correlations", "discoveries", "estimates", "histogram", "use_style"]
__all__ += ["row", "samples", "volcano"]  # of the result of `analyse`
