"""From files, or from tables in memory in their place, to a study."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd

from ... import datasets
from ..._analysis.settings import Settings
from ..._analysis.steps import Experiment, Table, of_matrix, of_table
from ..._analysis.study import Study
from ..._base import Finding, InputError, finding
from ..._base.ids import as_text, is_default
from ..._files.annotation import annotation_of
from ..._files.frames import as_csv, matrix_of, sheet_of
from ..._files.matrix import describes_rows, read_matrix_file
from ..._files.results import Request, read_results
from ..._files.rows import text_frame
from ..._files.samples import match, names_any
from ..._files.sheets import read_sheets
from ..._files.source import Readable
from .stored import checksums

Frames = dict[str, pd.DataFrame]  # what stands in for a file, by the name of its setting
_MOST_SAMPLES = 100_000  # rows that are searched for the names of samples


def studied(given: Settings, frames: Frames | None = None) -> Study:
    given, frames = replace(given, **checksums(given)), frames or {}
    if given.samples or "samples" in frames:
        study = of_matrix(*experiment_of(given, frames))
    elif given.input or "input" in frames:
        study = of_table(*_table(given, frames))
    else:
        p = datasets.hedenfalk()["p"].rename(lambda row: row + 1).rename_axis("row")
        study = of_table(
            replace(given, title=given.title or "The example of Hedenfalk et al."), Table(p, pd.DataFrame())
        )
    notes = _on_migrating(study) if given.from_format else ()
    if given.annotation or "annotation" in frames:
        joined, note = annotation_of(text_of("annotation", given, frames), study.p.index)
        study, notes = replace(study, others=pd.concat([joined, study.others], axis=1)), (*notes, note)
    return replace(study, data=replace(study.data, notes=study.data.notes + notes))


def request_of(given: Settings) -> Request:
    choices = (given.column, given.sheet, given.scale, given.where, given.id, given.keep_placeholders)
    return Request(*choices, given.covariates, given.total_tests, literally=given.from_format == 1)


def text_of(name: str, given: Settings, frames: Frames) -> Readable:
    """A setting's file, or its DataFrame as one. An index of positions is left out if a column may hold ids."""
    if (frame := frames.get(name)) is None:
        return str(getattr(given, name))
    all_numbers = frame.select_dtypes("number").shape == frame.shape and name == "input"
    return io.BytesIO(as_csv(frame, not is_default(frame.index) or (all_numbers and given.id in ([], ["1"]))))


def _table(given: Settings, frames: Frames) -> tuple[Settings, Table]:
    frame = frames.get("input")
    if frame is not None and not given.id and not is_default(frame.index):
        given = replace(given, id=["1"])  # the index
    read = read_results(text_of("input", given, frames), request_of(given), others=True)
    facts = (read.notes, read.effect, read.covariates, read.filtered, read.placeholders)
    table = Table(read.series(), text_frame(read.others), *facts)
    if frame is not None:
        own = frame.index[read.kept] if len(frame) == len(read.kept) else table.p.index
        if not read.id or as_text(own).equals(table.p.index):  # keep the type of the user's ids
            table = replace(table, p=table.p.set_axis(own))
        if (
            not given.total_tests and "warnings" in frame.attrs
        ):  # from read_pvalues, which saw the other columns
            table = replace(
                table, notes=table.notes + frame.attrs["warnings"], filtered=frame.attrs["filtered"]
            )
    return replace(given, column=read.column, sheet=read.sheet, scale=read.scale, id=read.id), table


def experiment_of(given: Settings, frames: Frames) -> tuple[Settings, Experiment]:
    """The columns that the sheet names. If it names the rows instead, the matrix is turned."""
    if given.input is None and "input" not in frames:
        raise InputError("A sample sheet needs a matrix as the input.")
    sheets = [sheet_of(frames["samples"])] if "samples" in frames else read_sheets(str(given.samples))
    offered: list[str] = []
    matched, notes = [], []

    def pick(names: list[str]) -> list[str]:
        offered.extend(name for name in names if not describes_rows(name))
        names = offered if any(sheet.classes for sheet in sheets) else names  # a CLS file goes by position
        matched.extend([match(sheets, names)] if names_any(sheets, names) else [])
        return list(matched[0].table.index) if matched else []

    read = matrix_of if "input" in frames else read_matrix_file
    matrix = read(frames.get("input", given.input), request_of(given), pick)  # type: ignore[arg-type]
    if not matched:
        rows = (
            list(as_text(matrix.values.index)) if not isinstance(matrix.values.index, pd.RangeIndex) else []
        )
        if not names_any(sheets, rows[:_MOST_SAMPLES]):
            match(sheets, offered)  # which says why not
        if len(set(rows)) < len(rows):
            raise InputError("The sample sheet names the matrix's rows, but some of those names occur twice.")
        offered, matched = rows, [match(sheets, rows)]
        matrix = replace(
            matrix, values=matrix.values.set_axis(rows).T.rename_axis("id"), others=pd.DataFrame()
        )
        notes.append(finding("turned"))
    samples = matched[0]
    if rest := [
        name for name in offered if name not in samples.table.index and ("input" not in frames or notes)
    ]:
        notes.append(finding("columns_left_out", count=len(samples.table), names=rest))
    found = (*matrix.notes, *notes, *samples.notes)
    experiment = Experiment(matrix.values, matrix.others, samples.table, samples.conflicts, found)
    return replace(given, sheet=matrix.sheet, id=matrix.id or given.id), experiment


def _on_migrating(study: Study) -> tuple[Finding, ...]:
    """What a rerun of an earlier format keeps, and which of its wrong results it corrects."""
    given, has_ceo = study.given, study.tests or study.given.covariates
    corrections = {
        "local_fdr": given.from_format == 1,
        "ceo": given.from_format == 1 and has_ceo and given.ceo != "crossfit",
        "filter": has_ceo and study.data.filtered,
        "gaps": study.tests and study.data.fits.incomplete and study.settings.method == "calibrated",
        "blanks": any("NA" in np.atleast_1d(each) for each in given.where.values()),
    }
    found = [finding("corrected", wording) for wording, applies in corrections.items() if applies]
    return (finding("migrated", version=given.from_format), *found)
