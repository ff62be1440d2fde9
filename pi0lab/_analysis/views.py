"""A study's values, as tables to show."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from .._base import Floats, InputError, Ints, listed
from .._base.ids import as_text
from .._linear.result import origin_of
from .study import Study

_JOINED = ["effect", "pvalue", "qvalue", "significant", "robust_qvalue", "robust_significant"]
_OURS = (
    r"^((ceo|robust|standard)_)?(qvalue|significant)$|^(pvalue|local_fdr|statistic|effect(_se|_low|_high)?)$"
)
_MAPPED_ROWS = 1000  # the most variable ones, which is where samples differ


def table_of(study: Study, rows: Ints | slice = slice(None)) -> pd.DataFrame:
    """The results, in which a file's columns of numbers have become numbers."""
    table = study.results.iloc[rows].copy()
    for name in (name for name in table if isinstance(table[name].dtype, pd.ArrowDtype)):
        column = table[name].astype(str)
        numbers = pd.to_numeric(column, errors="coerce")
        numeric = (numbers.notna() | column.isin(["", "NA", "NaN"])).all() and numbers.notna().any()
        table[name] = (numbers if numeric and not column.str.match(r"0\d").any() else column).array
    return table


def joint(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Several contrasts' results side by side, each column under its contrast's name, then the user's columns."""
    first = next(iter(tables.values()))
    own = first.drop(columns=first.filter(regex=_OURS).columns)
    parts = [table.filter(items=_JOINED).add_prefix(f"{name}_") for name, table in tables.items()]
    return pd.concat([each.reset_index(drop=True) for each in [*parts, own]], axis=1).set_axis(first.index)


def values_of(study: Study) -> pd.DataFrame:
    """The matrix as it was tested."""
    if study.tests is None:
        raise InputError("This needs a matrix with its samples, and the analysis has only p-values.")
    origin = origin_of(study.tests)
    return pd.DataFrame(origin.values, study.p.index, origin.model.samples, copy=False)


def sample_map(study: Study) -> tuple[pd.DataFrame, Floats]:
    """Each sample's place on the first two principal components, and their shares of the variation."""
    samples, fits = values_of(study).columns, study.data.fits
    rows = fits.tested_rows
    spreads = fits.rss[rows] + np.sum(fits.tested[rows] ** 2, axis=1)
    departures = fits.departures(rows[np.argsort(-spreads)[:_MAPPED_ROWS]])
    squares, vectors = (each[..., ::-1] for each in np.linalg.eigh(departures.T @ departures))
    places = vectors[:, :2] * np.where(vectors[0, :2] > 0, -1, 1)  # a component's sign is arbitrary
    sizes = np.sqrt(np.maximum(squares[:2], 0) / len(departures))
    return pd.DataFrame(places * sizes, samples), squares[:2] / squares.sum()


def find_row(study: Study, name: Hashable) -> int:
    """By id, or else by label in any letter case."""
    found = np.flatnonzero(as_text(study.p.index) == as_text(pd.Index([name]))[0])
    if not found.size and study.label:
        found = np.flatnonzero(study.results[study.label].astype(str).str.lower() == str(name).lower())
    if found.size > 1 and np.sum(tested := study.p.notna().to_numpy()[found]) == 1:
        found = found[tested]
    if found.size != 1:
        several = f"Several rows are named {name!r}. Give one of their ids: {listed(study.p.index[found])}."
        raise InputError(several if found.size else f"No row has the id or name {name!r}.")
    return int(found[0])
