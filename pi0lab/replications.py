"""The stored results of the long simulation studies in notebooks/replications, and their check."""

import ast
import json
from collections.abc import Callable

import numpy as np
import pandas as pd

from ._base import InputError, check_choice
from ._base.paths import DATA, IN_CHECKOUT

__all__ = ["recorded", "table"]

_FOLDER = DATA / "replications"
_DIGITS = "%.5g"  # far finer than any Monte Carlo error, and a third of the size of every digit
_TOLERANCE = {"rtol": 1e-3, "atol": 1e-4}  # iterative fits stop at other points on other processors


def table(name: str) -> pd.DataFrame:
    """A stored table, with every replicate. `.attrs` has its "seed", "replicates" and "command"."""
    check_choice("name", name, sorted(path.stem for path in _FOLDER.glob("*.json")))
    rows = pd.read_csv(_FOLDER / f"{name}.csv.xz", keep_default_na=False, na_values=[""])
    record = json.loads((_FOLDER / f"{name}.json").read_text(encoding="utf-8"))
    for column in record.pop("tuples"):
        codes, labels = pd.factorize(rows[column])
        rows[column] = pd.Series([ast.literal_eval(label) for label in labels]).to_numpy()[codes]
    rows.attrs = record
    return rows


def recorded(
    name: str,
    compute: Callable[[int], pd.DataFrame],
    replicates: int,
    *,
    notebook: str,
    seed: int,
    full: bool = False,
    check: int = 1,
) -> pd.DataFrame:
    """The stored table `name`, once its first `check` replicates have been recomputed and found equal.

    `compute(n)` gives replicates 0 to n - 1 from `seed`, numbered in a column "replicate". A longer run must
    extend a shorter one, as `simulation.replicate` does. With `full`, or if there is no such table, all
    `replicates` are computed; in a checkout they are also stored, with the command that runs `notebook`.
    """
    record = {"seed": seed, "replicates": replicates, "command": f"python run_all.py {notebook} --full"}
    if full or not (_FOLDER / f"{name}.json").exists():
        rows = compute(replicates)
        if not IN_CHECKOUT:
            return rows
        _store(name, rows, record)
        return table(name)
    rows = table(name)
    if rows.attrs != record:
        raise InputError(f"The table {name} was made with {rows.attrs}. For other settings, set full = True.")
    if check:
        _assert_equal(name, rows[rows["replicate"] < check], compute(check))
    return rows


def _store(name: str, rows: pd.DataFrame, record: dict[str, object]) -> None:
    tuples = [column for column in rows if isinstance(rows[column].iloc[0], tuple)]
    _FOLDER.mkdir(exist_ok=True)
    unfinished = _FOLDER / f"{name}.unfinished"  # so that an interrupted run leaves the old table whole
    rows = rows.assign(**{column: rows[column].map(_plain) for column in tuples})
    rows.to_csv(unfinished, index=False, float_format=_DIGITS, compression="xz", lineterminator="\n")
    unfinished.replace(_FOLDER / f"{name}.csv.xz")
    (_FOLDER / f"{name}.json").write_text(json.dumps(record | {"tuples": tuples}) + "\n", encoding="utf-8")


def _plain(label: object) -> object:
    """A label in Python's own types, whose text can be read back."""
    if isinstance(label, tuple):
        return tuple(map(_plain, label))
    return label.item() if isinstance(label, np.generic) else label


def _assert_equal(name: str, stored: pd.DataFrame, fresh: pd.DataFrame) -> None:
    try:
        pair = (each.reset_index(drop=True) for each in (stored, fresh))
        pd.testing.assert_frame_equal(*pair, check_dtype=False, check_exact=False, **_TOLERANCE)
    except AssertionError as error:
        remedy = f"Make it again with: {stored.attrs['command']}"
        raise AssertionError(f"The stored table {name} is stale. {remedy}\n{error}") from None
