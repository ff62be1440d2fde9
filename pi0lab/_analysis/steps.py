"""The steps from a table's p-values, or from a matrix and its sample sheet, to a `Study`."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .._base import Finding, Floats, InputError, Ints, finding
from .._base.ids import as_text
from .._linear.counts import count_tests
from .._linear.row_tests import Moderate, row_tests
from .._pi0.evidence import Evidence
from .design import design_of
from .settings import Settings
from .study import Study
from .values import prepared

_FROM_THE_TEST = re.compile(r"fold|log2?fc|lfc$|^stat|^[tfzb]$|p.?val|adj|fdr|q.?val|^beta$")
# Rows of STAR and HTSeq that count the reads of no gene, in the ids or in one of the first other columns.
_TOTALS = r"__.*|N_(unmapped|multimapping|noFeature|ambiguous)"
_TOTALS += r"|X?_*(no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)"
_PER_ROW_OPTIONS = {"weights", "blocks"}  # of estimators; they follow the input's order


@dataclass(frozen=True)
class Table:
    p: pd.Series
    others: pd.DataFrame
    notes: tuple[Finding, ...] = ()
    effect: tuple[str, Floats] | None = None  # its name and values
    covariates: dict[str, Floats] = field(default_factory=dict)
    filtered: bool = False
    placeholders: bool = False


@dataclass(frozen=True)
class Experiment:
    matrix: pd.DataFrame
    others: pd.DataFrame
    sheet: pd.DataFrame  # text or NaN, under the matrix's names for the samples
    conflicts: dict[
        str, str
    ]  # the sheet's columns in which rows for one sample disagree, and one such sample
    notes: tuple[Finding, ...]


def _own_order(given: Settings, ids: pd.Index, values: Floats) -> Ints:
    """An order that the rows settle themselves: by a sum of their values, too coarse to show rounding, then by id."""
    if given.legacy or _PER_ROW_OPTIONS & given.options.keys():
        return np.arange(len(ids))
    sums = np.where(np.isfinite(values), values, 0) @ np.sqrt(np.arange(values.shape[1]) + 2)
    hashes = pd.util.hash_array(as_text(ids).to_numpy(object), categorize=False)
    return np.argsort(
        np.arcsinh(sums).astype(np.float32).view(np.uint32).astype(np.uint64) << 32 | hashes >> 32
    )


def of_table(given: Settings, table: Table) -> Study:
    p, notes = table.p.to_numpy(), table.notes
    if suspect := [name for name in given.covariates if _FROM_THE_TEST.search(name.lower())]:
        notes += (finding("dependent_covariate", names=suspect),)
    covariates = pd.DataFrame(table.covariates)
    order = (
        _own_order(given, table.p.index, np.column_stack([p, covariates])) if covariates.size else slice(None)
    )
    data = Evidence(p[order], None, notes, given.total_tests, table.filtered)
    label, effects = (
        (table.effect[0], pd.DataFrame({"effect": table.effect[1]})) if table.effect else ("", pd.DataFrame())
    )
    known = covariates.iloc[order].reset_index(drop=True)
    return Study(given, table.p, data, order, effects, label, table.others, known, table.placeholders)


def of_matrix(given: Settings, experiment: Experiment) -> Study:
    sheet = experiment.sheet if given.legacy else experiment.sheet.sort_index()
    design = design_of(sheet, experiment.conflicts, given)
    model, ids = design.model, experiment.matrix.index
    if given.min_fold and len(model.effects) > 1:
        raise InputError('min_fold needs one effect to test. Choose one: contrast="B - A"')
    values = experiment.matrix[design.unmerged.samples].to_numpy(float)
    order = _own_order(given, ids, values)
    texts = [as_text(ids), *(column.astype(str) for _, column in experiment.others.iloc[:, :3].items())]
    totals = np.any([each.str.fullmatch(_TOTALS, na=False) for each in texts], axis=0)
    ready = prepared(values[order], totals[order], design, given)
    moderate: Moderate = "trend" if given.moderate == "trend" else bool(given.moderate)
    if given.moderate is None:
        moderate = "trend" if ready.kind == "counts" or ready.zeros == "true" else True
    test = count_tests if ready.kind == "counts" else row_tests
    ordered = test(ready.values, ids[order], model, given.alternative, moderate)
    notes = experiment.notes + design.notes + ready.notes + ordered.warnings
    data = Evidence(np.asarray(ordered.pvalues), ordered, notes, robust=given.robust)

    back = np.argsort(order)
    names = ["effect"] if len(model.effects) == 1 else [f"effect_{name}" for name in model.effects]
    effects = pd.DataFrame(np.asarray(ordered.effects)[back], columns=names)
    size = "difference" if ready.kind == "log" else "log2 fold change"
    label = f"{'largest ' if len(names) > 1 else ''}{size}, {design.comparison}"
    found = replace(
        design.settings, values=ready.kind, moderate=moderate, normalise=ready.normalise, zeros=ready.zeros
    )
    p = pd.Series(data.given[back], ids)
    return Study(
        found, p, data, order, effects, label, experiment.others, design=design, transform=ready.transform
    )
