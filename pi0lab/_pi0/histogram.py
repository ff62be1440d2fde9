"""P-values, sorted once, and the counts that are read from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base import Floats, present


@dataclass(frozen=True, eq=False)
class Histogram:
    given: Floats  # checked, with NaN where a p-value is missing

    @cached_property
    def p(self) -> Floats:
        """The p-values that are present, in the order given."""
        return present(self.given)

    @cached_property
    def ordered(self) -> Floats:
        return np.sort(self.p)

    def above(self, cutoffs: Floats | float, *, inclusive: bool = False) -> np.ndarray:
        """How many p-values exceed each cutoff, or also equal it."""
        return self.p.size - np.searchsorted(
            self.ordered, np.asarray(cutoffs), "left" if inclusive else "right"
        )

    def counts(self, edges: Floats) -> Floats:
        """Counts in bins closed on the right; the first also holds its left edge."""
        return -np.diff(self.above(edges[1:]), prepend=self.p.size).astype(float)

    def pooled(self, most: int = 2000) -> tuple[Floats, Floats]:
        """Sorted p-values and how many each stands for. Over `most`, close ones are pooled at their median."""
        if self.p.size <= most:
            return self.ordered, np.ones(self.p.size)
        from scipy import special

        counts = self.counts(np.concatenate([[0], special.ndtr(np.arange(-2100, 830) / 100), [1]]))
        counts = counts[counts > 0]
        return self.ordered[(np.cumsum(counts) - counts / 2).astype(np.intp)], counts
