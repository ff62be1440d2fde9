"""Which rows of a table to read, and what to call them. Results tables and matrices share this."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._base import Bools, InputError, listed
from .._base.cells import number
from .._base.names import find_named
from .._base.where import Where, conditions
from .arrow import flags, kept_rows, texts
from .layout import Layout
from .numbers import MISSING_AS_WRITTEN, to_floats

if TYPE_CHECKING:
    import pandas as pd

Cells = dict[int, pa.Array]  # by column


class RowFilter:
    """The rows that meet every condition of `where`. Call it on each batch, then `check`."""

    def __init__(self, layout: Layout, where: Where | None) -> None:
        self._layout, self._conditions, self._kept = layout, [], 0
        self._spelt: set[tuple[int, str]] = set()
        for name, given in conditions(where or {}).items():
            values = given if isinstance(given, list) else [given]
            negated = name.endswith("!") and name not in layout.names
            self._conditions.append(
                (find_named(layout.names, name[:-1] if negated else name), values, negated)
            )
        self.columns = [column for column, _, _ in self._conditions]

    def __call__(self, cells: Cells) -> Bools:
        keep = np.ones(len(next(iter(cells.values()))), bool)
        for column, values, negated in self._conditions:
            same = flags(pc.is_in(trimmed := pc.utf8_trim_whitespace(cells[column]), texts(values)))
            if column in self._layout.numeric or not self._layout.values(column):
                # 1 is also 1.0, but the cluster 1.10 is not 1.1: numbers are compared only if no cell has the text.
                self._spelt |= {(column, cell) for cell in kept_rows(trimmed, same).unique().to_pylist()}
                wanted = [number(each) for each in values if (column, each) not in self._spelt]
                numbers = to_floats(cells[column], self._layout.decimal_comma)[0]
                same |= np.isin(numbers, [each for each in wanted if each is not None])
                if "NA" in values:  # however the missing numbers are written
                    same |= flags(pc.is_in(trimmed, MISSING_AS_WRITTEN))
            keep &= same != negated
        self._kept += int(keep.sum())
        return keep

    def check(self) -> None:
        if self._conditions and not self._kept:
            layout = self._layout
            seen = (
                f"{layout.names[i] or i + 1} has {listed(dict.fromkeys(layout.values(i)))}"
                for i in self.columns
            )
            raise InputError(f"No row meets the conditions of where. In the first rows, {'; '.join(seen)}.")


def id_columns(layout: Layout, chosen: str | int | Sequence[str | int] | None) -> list[int]:
    names = [chosen] if isinstance(chosen, str | int) else chosen or []
    return [find_named(layout.names, name) for name in names]


def joined(parts: Sequence[pa.Array]) -> pa.Array:
    """Ids from their parts."""
    trimmed = [pc.utf8_trim_whitespace(part) for part in parts]
    return trimmed[0] if len(parts) == 1 else pc.binary_join_element_wise(*trimmed, texts(":")[0])


def text_frame(columns: list[tuple[str, pa.ChunkedArray]]) -> "pd.DataFrame":
    """With no copy. Names may repeat."""
    import pandas as pd

    frame = pd.DataFrame(
        {i: pd.arrays.ArrowExtensionArray(cells) for i, (_, cells) in enumerate(columns)}, copy=False
    )
    return frame.set_axis([name for name, _ in columns], axis=1)


def row_index(ids: list[pa.Array], names: list[str], kept: Bools) -> "pd.Index":
    """The ids; or if there are none, the rows' numbers in the file."""
    import pandas as pd

    if names:
        return pd.Index(pa.chunked_array(ids, pa.string()).to_pandas(), name=":".join(names))
    numbers = pd.RangeIndex(1, len(kept) + 1, name="row")
    return numbers if kept.all() else numbers[kept]
