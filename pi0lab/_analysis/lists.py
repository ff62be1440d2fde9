"""A list of discoveries, with what it rests on."""

from dataclasses import dataclass

import numpy as np

from .._base import Bools, Floats, Ints
from .._dependence.robust import RobustTests, inner
from .._discoveries.qvalues import adjust, qvalues
from .._linear.result import LinearTests, origin_of
from .._linear.row_tests import beyond
from .._pi0.estimate import Pi0Estimate
from .settings import Settings


@dataclass(frozen=True, eq=False)
class Listing:
    p: Floats
    q: Floats
    passed: Bools
    effects: Floats  # rows x effects
    statistics: Floats | None = None  # this and the rest are known for a matrix
    errors: Floats | None = None
    df: Floats | None = None


def listing_of(tests: LinearTests | RobustTests, back: Ints, fit: Pi0Estimate, given: Settings) -> Listing:
    """With the rows taken in the order `back`. The estimate of π0 is for the standard tests against zero alone."""
    standard = isinstance(tests, LinearTests)
    errors, df = (
        (origin_of(tests).errors, origin_of(tests).df) if isinstance(tests, LinearTests) else inner(tests)[:2]
    )
    p, statistics = np.asarray(tests.pvalues), np.asarray(tests.statistics)
    effects = np.asarray(tests.effects).reshape(len(p), -1)
    if given.min_fold:
        statistics, p = beyond(effects[:, 0], errors[:, 0], df, np.log2(given.min_fold), given.alternative)
    q = np.asarray(qvalues(p, fit) if standard and not given.min_fold else adjust(p))
    p, q, *rest = (each[back] for each in (p, q, effects, statistics, errors, df))
    return Listing(p, q, q <= given.alpha, *rest)
