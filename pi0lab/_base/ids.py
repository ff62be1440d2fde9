"""The one rule for matching ids, of samples or of tests."""

import numpy as np
import pandas as pd

from .checks import InputError, listed
from .types import Ints


def is_default(ids: pd.Index) -> bool:
    """Whether they are only the positions 0, 1, 2 and so on."""
    return pd.api.types.is_integer_dtype(ids) and np.array_equal(ids, np.arange(len(ids)))


def as_text(ids: pd.Index) -> pd.Index:
    """The same for 101, 101.0 and "101". Ids in parts are joined with colons, as a file's are."""
    if ids.nlevels > 1:
        return pd.Index([":".join(map(str, parts)) for parts in ids])
    text = ids.astype(str)
    return text.str.removesuffix(".0") if pd.api.types.is_float_dtype(ids) else text


def positions(wanted: pd.Index, given: pd.Index, name: str, what: str) -> Ints:
    """Where each wanted id is among those `given`, compared as text. A miss is refused.

    Only if one side has no ids but its positions do the two go by position. `name` is the argument that has
    the ids `given`, and `what` says what they name.
    """
    if wanted.equals(given) or (ours := as_text(wanted)).equals(theirs := as_text(given)):
        return np.arange(len(wanted))
    absent = ours[theirs.unique().get_indexer(ours) < 0]
    if len(absent) and (is_default(wanted) or is_default(given)):
        _check_length(len(given), wanted, name, what)
        return np.arange(len(wanted))
    if len(absent):
        strangers = theirs.difference(ours, sort=False)
        rest = f" It has {listed(strangers)} instead." if len(strangers) else ""
        raise InputError(
            f"{name} has no entry for the {what} {listed(absent)}.{rest} Mend the ids, or to go by position "
            "give its values alone."
        )
    if theirs.has_duplicates:
        raise InputError(f"{name} names {listed(theirs[theirs.duplicated()])} more than once.")
    return theirs.get_indexer(ours)


def aligned(values: object, wanted: pd.Index, name: str, what: str) -> pd.DataFrame:
    """`values` as columns, with a row for each wanted id."""
    try:
        table = pd.DataFrame(values).infer_objects()
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must hold one entry for each of the {what}; got {type(values).__name__}."
        ) from None
    if isinstance(values, pd.Series | pd.DataFrame | dict):
        table = table.iloc[positions(wanted, table.index, name, what)]
    _check_length(len(table), wanted, name, what)
    return table.set_axis(wanted)


def _check_length(count: int, wanted: pd.Index, name: str, what: str) -> None:
    if count != len(wanted):
        hint = " Features go in rows and samples in columns." if what == "samples" else ""
        raise InputError(f"{name} has {count:,} entries but there are {len(wanted):,} {what}.{hint}")
