"""The default for a matrix: an adjusted and an unadjusted reading, and one estimate from the two."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from ..._base import Floats, Seed
from ..._dependence.factors import Adjusted
from ..._dependence.nuisance import remove_shared
from ..._guarantees.floor import Proof
from ..._guarantees.step_up import USUAL_LEVEL, passing
from ..evidence import Evidence, Fit
from .factor import EFFECTS, KNOWN_NULLS, WEAK_EFFECT, Model
from .penalised import independent_interval, penalised

_MOST_ROWS = 20_000  # evenly spaced in order of p; more would not sharpen a histogram that correlation blurs
_PROOF_LEVEL = 0.99  # high, as a false proof moves the estimate far


def reconciled(data: Evidence, rng: Seed) -> Fit:
    tests, plain, generator = data.tests, penalised(data), np.random.default_rng(rng)
    rows = data.fits.ranked_rows(_MOST_ROWS)
    scores = remove_shared(data.fits, rows, generator)
    adjusted = Model.of(scores, tests, EFFECTS, narrower=False).best(KNOWN_NULLS)[0]
    proof = Proof(tests, rows, _PROOF_LEVEL, generator)
    # A proof that cannot reach the adjusted reading changes nothing, so it waits until it is asked for.
    proved = proof.share if proof.may_exceed(1 - adjusted) else 0.0

    # Even on a broad response a proof reaches only about half of the changes, so the shortfall counts twice.
    shortfall = max(adjusted - (1 - proved), 0)
    pi0 = min(adjusted, 1 - proved, max(adjusted - 2 * shortfall, plain.pi0))
    pi0 = _consistent_with_list(data.ordered, max(pi0, 1 / data.p.size))  # 0 would pass anything
    details = {"adjusted": adjusted, "unadjusted": plain.pi0, "factors": scores.factors}
    interval = partial(_interval, data, scores, proof)
    return Fit(pi0, details, interval=interval, later=partial(_proved, proof), cautious=True)


def _proved(proof: Proof) -> dict[str, float]:
    return {"proved": proof.share}


def _consistent_with_list(ordered: Floats, pi0: float) -> float:
    """The largest value up to `pi0` that leaves room for the true discoveries in its own list."""
    while pi0 > (room := 1 - (1 - USUAL_LEVEL) * passing(ordered, USUAL_LEVEL, pi0) / ordered.size):
        pi0 = room
    return pi0


def _interval(data: Evidence, scores: Adjusted, proof: Proof, level: float) -> tuple[float, float]:
    """From the lower end of either reading to the adjusted one's upper end, or to what is proved."""
    # How far the null wanders is itself known only from the residuals, as a t statistic's variance is.
    widening = special.stdtrit(data.tests.df, (1 + level) / 2) / special.ndtri((1 + level) / 2)
    scores = replace(scores, null_root=widening * scores.null_root)
    low = Model.of(scores, data.tests, (WEAK_EFFECT, *EFFECTS), narrower=False).limit(0.0, level)
    high = Model.of(scores, data.tests, EFFECTS[1:], narrower=False).limit(1.0, level)
    if (
        not proof.share
    ):  # the mixture trusts the null's tails, which few samples do not show; rotations need not
        high = 1.0
    elif level <= _PROOF_LEVEL:
        high = min(high, 1 - proof.share)
    return min(low, independent_interval(data, level)[0]), high
