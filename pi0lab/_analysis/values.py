"""Bring a matrix to the scale on which it is tested, and say what was done."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._base.checks import InputError
from .._base.findings import Finding, finding
from .._base.types import Floats
from .._linear.values import LARGEST_LOG, kind_of, scale_findings
from .settings import Settings

_RARE = 0.01  # of the cells; negative values that are commoner come from subtracting a background
_GAP = 4  # between 0 and the next value of a log matrix, which no measurement would leave
_TOTALS = r"__.*|N_(unmapped|multimapping|noFeature|ambiguous)"  # rows of HTSeq and STAR that are not genes


@dataclass(frozen=True)
class Prepared:
    values: Floats
    kind: str
    transform: str  # as a formula
    notes: tuple[Finding, ...]


def prepared(values: Floats, ids: pd.Index, given: Settings) -> Prepared:
    found = kind_of(values)
    kind = given.values or ("intensities" if given.log2 and found == "log" else found)
    if kind == "intensities" and not (given.values or given.log2) and np.mean(values < 0) > _RARE:
        kind = "log"  # logarithms would lose those cells, so they are taken only on request
    if kind == "counts":
        if given.normalise != "none":
            raise InputError(
                'Counts are normalised by TMM. Leave normalise out, or give values="intensities"'
            )
        totals = np.asarray(ids.astype(str).str.fullmatch(_TOTALS))
        values[totals] = 0
        return Prepared(values, kind, "", (finding("not_genes", count=totals.sum()),) if totals.any() else ())

    step, notes = (
        "",
        [finding("values", kind), *(scale_findings(values) if found not in (kind, "log") else ())],
    )
    if kind == "intensities":
        values, step = _logged(values, given.zeros, notes)
    elif (zeros := np.sum(values == 0)) and np.nanmin(values[values != 0], initial=np.inf) > _GAP:
        notes.append(finding("stray_zeros", count=zeros))
    if given.normalise == "median":
        medians = pd.DataFrame(values).median().to_numpy()
        values = values - (medians - np.nanmean(medians))
    return Prepared(values, kind, step, tuple(notes))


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
