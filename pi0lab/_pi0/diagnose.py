"""What a set of p-values says about its own health."""

import numpy as np

from .._base import Finding, PValues, finding
from .._guarantees.step_up import USUAL_LEVEL, passing
from .evidence import Evidence
from .shapes import FEW

_ROWS, _ROTATIONS, _RARE = 2000, 200, 0.025  # enough to place a histogram among the quietest 2.5%


def diagnose(p: PValues) -> tuple[Finding, ...]:
    """Findings about p-values, or about the result of `linear_test`; none if they look healthy.

    Each has a `.code`, a `.severity` and a `.message` that says what to do next. docs/inputs.md lists the codes.

    >>> [finding.code for finding in diagnose([i / 1250 for i in range(500)])]
    ['truncated']
    """
    return findings(Evidence.of(p))


def findings(data: Evidence) -> tuple[Finding, ...]:
    found, m = [], data.p.size
    if (missing := data.given.size - m) and not data.maybe_tests:  # tests have a finding of their own
        found.append(finding("missing", count=missing, size=data.given.size))
    if m < FEW:
        found.append(finding("few_tests", m=m))
    if (code := data.fault) == "discrete" and (ones := _lone_spike(data)):
        found.append(finding(code, "ones", count=ones))
    elif code in ("hump", "u_shaped") and data.shows_correlation and _could_be_chance(data):
        found.append(finding("bent"))
    elif code and code != "filtered":  # which the reader has worded
        wording = "tests" if code == "truncated" and data.maybe_tests else "text"
        found.append(finding(code, wording, m=m, largest=data.ordered[-1], total=data.total))
    if not data.shows_correlation:
        return (*found, *data.notes)
    from .samples import sample_findings  # needs SciPy, which p-values alone do without

    discovered = data.given <= np.append(-1, data.ordered)[passing(data.ordered, USUAL_LEVEL)]
    return (*found, *data.notes, *sample_findings(data.tests, discovered, data.robust))


def _could_be_chance(data: Evidence) -> bool:
    """Whether correlation alone, as rotations show it, often leaves as few p-values below 0.5."""
    from .._linear.rotations import rotated_counts

    rows = data.fits.ranked_rows(_ROWS)
    cutoffs, counts = rotated_counts(
        data.fits, rows, data.tests.alternative, _ROTATIONS, np.random.default_rng(0)
    )
    half = np.argmax(cutoffs <= 0.5)
    return bool(np.sum(data.given[rows] <= cutoffs[half]) > np.quantile(counts[:, half], _RARE))


def _lone_spike(data: Evidence) -> int:
    """How many p-values are 1, if the other large ones are nearly all different."""
    ones = int(data.above(1, inclusive=True))
    rest = data.ordered[np.searchsorted(data.ordered, 0.1) : data.p.size - ones]
    return ones if np.unique(rest).size > 0.5 * min(rest.size, 1000) else 0
