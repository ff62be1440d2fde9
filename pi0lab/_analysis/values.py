"""Bring a matrix to the scale on which it is tested, and say what was done."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._base import Bools, Finding, Floats, InputError, finding
from .._dependence.centring import LEAST_ROWS, offsets_of, on_log_scale
from .._linear.model import Model
from .._linear.values import LARGEST_LOG, kind_of, scale_findings
from .design import Design
from .settings import Settings

_RARE = 0.01  # of the cells; negative values that are commoner come from subtracting a background
_GAP = 4  # between 0 and the next value of a log matrix, which no measurement would leave
_OFF_SCALE, _OFF_SHIFT = 0.25, 0.4  # as `Offsets` measures them; less would hardly move a list
_OVERALL, _BEYOND_SCATTER = 1, 10  # a twofold shift, and far more than the scatter within groups would give
_FILLED = 0.03  # of the cells; rounding alone ties far fewer with their row's lowest
_WHOLES = np.array([1, 100, 1e6])  # what a sample of shares, percentages or TPM adds up to
_LEAST_TO_COPY = 20  # rows; in fewer, two samples could agree by chance


@dataclass(frozen=True)
class Prepared:
    values: Floats
    kind: str
    transform: str  # as a formula
    zeros: str
    normalise: str
    notes: tuple[Finding, ...]


def prepared(values: Floats, totals: Bools, design: Design, given: Settings) -> Prepared:
    values[np.isinf(values)] = np.nan
    found, zeros, faults = kind_of(values), given.zeros or "missing", _faults(values, design.unmerged.samples)
    if faults and not given.legacy:  # a stored report must still open
        raise InputError(faults[0].message)
    kind = given.values or ("intensities" if given.log2 and found == "log" else found)
    if kind == "intensities" and not (given.values or given.log2) and np.mean(values < 0) > _RARE:
        kind = "log"  # logarithms would lose those cells, so they are taken only on request
    if kind == "counts":
        if given.normalise not in ("auto", "none"):
            raise InputError(
                'Counts are normalised by TMM. Leave normalise out, or give values="intensities"'
            )
        values[totals] = 0
        values = _merged(values, design, mean=False)
        faults += [finding("not_genes", count=totals.sum())] if totals.any() else []
        return Prepared(values, kind, "", zeros, "none", tuple(faults))

    doubts = scale_findings(values) if found not in (kind, "log") else ()
    step, notes = "", [*faults, finding("values", kind), *doubts]
    sums = np.nansum(values, axis=0)[:, None]
    if kind == "intensities" and not given.zeros and np.isclose(sums, _WHOLES, rtol=0.01).all(axis=0).any():
        zeros = "true"
    if (filled := _filled(values)).any() and zeros == "lowest":
        values = np.where(filled, np.nan, values)
    elif filled.mean() > _FILLED:
        notes.append(finding("filled", share=filled.mean()))
    if kind == "intensities":
        values, step = _logged(values, zeros, notes)
    elif (count := np.sum(values == 0)) and np.nanmin(values[values != 0], initial=np.inf) > _GAP:
        notes.append(finding("stray_zeros", count=count))
    values, normalise = _centred(values, design.unmerged, given.normalise, notes)
    return Prepared(_merged(values, design, mean=True), kind, step, zeros, normalise, tuple(notes))


def _faults(values: Floats, samples: pd.Index) -> list[Finding]:
    """Samples that are empty, or copies of one another."""
    if (empty := ~np.any((values != 0) & ~np.isnan(values), axis=0)).any():
        return [finding("empty_sample", names=samples[empty])]
    copies = pd.Series([hash(column.tobytes()) for column in np.ascontiguousarray(values.T)]).duplicated(
        keep=False
    )
    return (
        [finding("copies", names=samples[copies])] if copies.any() and len(values) >= _LEAST_TO_COPY else []
    )


def _filled(values: Floats) -> Bools:
    """Cells that share the lowest value of their row, or of the whole matrix, if that is not 0."""
    lowest = (values == np.fmin.reduce(values, axis=1)[:, None]) & (values != 0)
    ties = lowest.sum(axis=1, keepdims=True)
    tied = lowest & (ties > 1) & (ties < np.isfinite(values).sum(axis=1, keepdims=True))
    return tied | ((values == (least := np.nanmin(values))) & (least != 0) & np.any(values[tied] == least))


def _merged(values: Floats, design: Design, mean: bool) -> Floats:
    """A subject's repeats as one column: counts are added, and logarithms averaged over those that are there."""
    if not design.settings.subject:
        return values
    repeats = pd.DataFrame(values.T).groupby(design.merged)
    return (repeats.mean() if mean else repeats.sum().mask(repeats.count().lt(repeats.size(), 0))).T.values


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
    if zeros == "true" and low == 0:
        notes.append(finding("zeros", "true"))
        return np.log2(1e6 * values / np.nansum(values, axis=0) + 1), "log2(parts per million + 1)"
    if low > 0:
        return np.log2(values), "log2(x)"
    if zeros in ("missing", "lowest") and np.mean(values < 0) <= _RARE:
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
