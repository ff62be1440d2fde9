"""Bring a matrix to the scale on which it is tested, and say what was done."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._base import Finding, Floats, InputError, finding
from .._dependence.centring import LEAST_ROWS, offsets_of, on_log_scale
from .._linear.model import Model
from .._linear.values import LARGEST_LOG, kind_of, scale_findings
from .design import Design
from .settings import Settings

_RARE = 0.01  # of the cells; negative values that are commoner come from subtracting a background
_GAP = 4  # between 0 and the next value of a log matrix, which no measurement would leave
_OFF_SCALE, _OFF_SHIFT = (
    0.25,
    0.4,
)  # as `Offsets` measures them; below these, centring would hardly move a list
_OVERALL, _BEYOND_SCATTER = 1, 10  # a twofold shift, and far more than the scatter within groups would give
_TOTALS = r"__.*|N_(unmapped|multimapping|noFeature|ambiguous)"  # rows of HTSeq and STAR that are not genes


@dataclass(frozen=True)
class Prepared:
    values: Floats
    kind: str
    transform: str  # as a formula
    normalise: str
    notes: tuple[Finding, ...]


def prepared(values: Floats, ids: pd.Index, design: Design, given: Settings) -> Prepared:
    found = kind_of(values)
    kind = given.values or ("intensities" if given.log2 and found == "log" else found)
    if kind == "intensities" and not (given.values or given.log2) and np.mean(values < 0) > _RARE:
        kind = "log"  # logarithms would lose those cells, so they are taken only on request
    if kind == "counts":
        if given.normalise not in ("auto", "none"):
            raise InputError(
                'Counts are normalised by TMM. Leave normalise out, or give values="intensities"'
            )
        totals = np.asarray(ids.astype(str).str.fullmatch(_TOTALS))
        values[totals] = 0
        values = _merged(values, design, mean=False)
        return Prepared(
            values, kind, "", "none", (finding("not_genes", count=totals.sum()),) if totals.any() else ()
        )

    step, notes = (
        "",
        [finding("values", kind), *(scale_findings(values) if found not in (kind, "log") else ())],
    )
    if kind == "intensities":
        values, step = _logged(values, given.zeros, notes)
    elif (zeros := np.sum(values == 0)) and np.nanmin(values[values != 0], initial=np.inf) > _GAP:
        notes.append(finding("stray_zeros", count=zeros))
    values, normalise = _centred(
        np.where(np.isinf(values), np.nan, values), design.unmerged, given.normalise, notes
    )
    return Prepared(_merged(values, design, mean=True), kind, step, normalise, tuple(notes))


def _merged(values: Floats, design: Design, mean: bool) -> Floats:
    """A subject's repeats as one column: counts are added, and logarithms averaged over those that are there."""
    if not design.settings.subject:
        return values
    repeats = pd.DataFrame(values.T).groupby(design.merged)
    return (
        (repeats.mean() if mean else repeats.sum().where(repeats.count().eq(repeats.size(), axis=0)))
        .to_numpy()
        .T
    )


def _centred(values: Floats, model: Model, way: str, notes: list[Finding]) -> tuple[Floats, str]:
    """The values, and the way that was taken."""
    if way == "median":
        medians = pd.DataFrame(values).median()
        return values - (medians - medians.mean()).to_numpy(), way
    offsets = (
        offsets_of(values, model) if way == "robust" or (way == "auto" and on_log_scale(values)) else None
    )
    if way == "robust" and not offsets:
        raise InputError(f'Robust centring needs at least {LEAST_ROWS} rows. Give normalise="median"')
    if not offsets or (way == "auto" and offsets.scatter < _OFF_SCALE and offsets.shift < _OFF_SHIFT):
        return values, "none"
    span = np.ptp(offsets.each)
    overall = span > _OVERALL and offsets.shift > _BEYOND_SCATTER * offsets.scatter
    notes.append(finding("overall_change" if overall else "centred", span=span))
    return values - offsets.each, "robust"


def _logged(values: Floats, zeros: str, notes: list[Finding]) -> tuple[Floats, str]:
    low, high, absent = np.nanmin(values), np.nanmax(values), np.sum(values <= 0)
    if low > 0:
        return np.log2(values), "log2(x)"
    if zeros == "missing" and np.mean(values < 0) <= _RARE:
        notes.append(finding("zeros", count=absent, size=values.size, or_less=" or less" if low < 0 else ""))
        return np.log2(np.where(values > 0, values, np.nan)), "log2(x), with zeros treated as missing"
    if low == 0:
        notes.append(finding("added_one", count=absent, size=values.size))
        return np.log2(values + 1), "log2(x + 1)"
    if high < LARGEST_LOG:
        raise InputError(
            f'The values run from {low:.3g} to {high:.3g}, so they look logged. Give values="log"'
        )
    notes.append(finding("floored", count=np.sum(values < 0)))
    return np.log2(values.clip(0) + 1), "log2(max(x, 0) + 1)"
