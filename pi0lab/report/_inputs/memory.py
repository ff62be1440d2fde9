"""What `analyse` is given, as settings and plain DataFrames."""

import os

import numpy as np
import pandas as pd

from ..._analysis.settings import PATHS, Settings, checked
from ..._base import InputError, Named, as_pvalues
from ..._base.ids import as_text, is_default
from ..._base.paths import expanded
from ..._files.matrix import MOST_CELLS
from ..._linear.result import LinearTests, fits_of, origin_of
from .reading import Frames


def gathered(data: object, samples: object, settings: Named) -> tuple[Settings, Frames]:
    if "input" in settings:
        raise InputError("Give the input as the first argument of analyse.")
    if isinstance(data, LinearTests):
        data, samples, settings = _of_tests(data, samples, settings)
    elif hasattr(data, "obs") and hasattr(data, "var"):
        data, samples = _of_anndata(anndata := data), anndata.obs if samples is None else samples
    sources, frames = settings | {"input": data, "samples": samples}, {}
    for name in PATHS:
        if isinstance(source := sources.get(name), str | os.PathLike):
            sources[name] = expanded(source).absolute()
        elif source is not None or name == "input":
            del sources[name]
            frames[name] = (
                _of_pvalues(source) if name == "input" and samples is None else _frame(source, name)
            )
    if {"input", "samples"} <= frames.keys():
        frames["input"], frames["samples"] = _named(frames["input"], frames["samples"], samples)
    return checked(_with_order(sources, frames.get("samples")), is_matrix=samples is not None), frames


def _frame(values: object, name: str) -> pd.DataFrame:
    """A copy, so that a report made later has the data that were analysed."""
    try:
        frame = pd.DataFrame(values, copy=True)
    except (TypeError, ValueError):
        frame = pd.DataFrame()
    if not frame.size:
        raise InputError(
            f"The {name} must be a table with something in it, or a path; got {type(values).__name__}."
        )
    return frame.set_axis(["group"], axis=1) if name == "samples" and list(frame.columns) == [0] else frame


def _of_pvalues(data: object) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame | dict):
        return _frame(data, "input")
    if (p := as_pvalues(data)).ndim > 1:  # type: ignore[arg-type]
        raise InputError("A matrix needs its samples: give a sample sheet as the second argument.")
    given = getattr(data, "pvalues", data)
    frame = pd.DataFrame({"pvalue": p}, given.index if isinstance(given, pd.Series) else None)
    frame.attrs = getattr(given, "attrs", {})
    return frame


def _named(matrix: pd.DataFrame, sheet: pd.DataFrame, given: object) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Samples go by position only if the matrix, or a bare list of groups, has no names for them."""
    if is_default(matrix.columns):
        numbered = set(as_text(sheet.index)) <= set(as_text(matrix.columns))
        names = pd.Index([f"sample_{i}" for i in range(matrix.shape[1])]) if numbered else sheet.index
        sheet = sheet.set_axis(names[sheet.index.astype(int)]) if numbered else sheet
    elif is_default(sheet.index) and np.ndim(given) == 1:  # type: ignore[arg-type]
        names = matrix.select_dtypes("number").columns
        sheet = sheet.set_axis(names) if len(names) == len(sheet) else sheet
    else:
        return matrix, sheet
    if len(names) != len(sheet):
        raise InputError(
            f"The sample sheet has {len(sheet)} rows, but the matrix has {matrix.shape[1]} columns."
        )
    return matrix.set_axis(names, axis=1) if is_default(matrix.columns) else matrix, sheet


def _with_order(settings: Named, sheet: pd.DataFrame | None) -> Named:
    """A categorical column holds labels with its baseline first, unless `levels` names some of them."""
    if sheet is None:
        return settings
    levels, more = checked({"levels": settings.get("levels")}, is_matrix=True).levels, []
    for name, column in sheet.select_dtypes("category").items():
        own = as_text(column.cat.remove_unused_categories().cat.categories)
        if not any(each in own or each.startswith(f"{name}=") for each in levels):
            more += [f"{name}={level}" for level in own]
    return settings | {"levels": levels + more}


def _of_anndata(data: object) -> pd.DataFrame:
    """`X` turned, with the columns of `var` as text."""
    values, features, samples = (getattr(data, name) for name in ("X", "var", "obs"))
    if values is None or len(features) * len(samples) > MOST_CELLS:
        raise InputError(
            f"The AnnData's X must hold from 1 to {MOST_CELLS:,} cells. Sum single cells by sample first."
        )
    dense = values.toarray() if hasattr(values, "toarray") else np.asarray(values)
    return pd.DataFrame(dense.T, features.index, samples.index).assign(
        **features.astype("string").rename(columns=str)
    )


def _of_tests(tests: LinearTests, samples: object, settings: Named) -> tuple[object, object, Named]:
    """The matrix, sheet and settings that give these tests again."""
    origin = origin_of(tests)
    if samples is not None:
        raise InputError(
            "Tests have their samples already. Give the matrix with a sample sheet, or the tests alone."
        )
    if origin.given is None or not tests.levels:
        return tests.pvalues, None, settings
    (values, groups, covariates), names = origin.given, as_text(origin.model.samples)
    sheet = pd.DataFrame(
        {"group": groups.iloc[:, 0].array}, "sample_" + names if is_default(groups.index) else names
    )
    for position, (name, column) in enumerate(covariates.items()):
        name = name if isinstance(name, str) and name not in sheet else f"covariate_{position + 1}"
        sheet[name] = (column if column.dtype.kind in "iuf" else f"{name} " + column.astype(str)).to_numpy()
    own = {"group": "group", "levels": as_text(pd.Index(tests.levels)), "covariates": sheet.columns[1:]}
    kind = {"values": "counts"} if fits_of(tests).from_counts else {"values": "log", "normalise": "none"}
    how = {"moderate": origin.moderate, "alternative": tests.alternative}
    matrix = pd.DataFrame(values, getattr(tests.pvalues, "index", None), sheet.index)
    return matrix, sheet, own | kind | how | settings
