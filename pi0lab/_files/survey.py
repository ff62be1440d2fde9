"""What a table's other columns reveal: several families of tests, ids in parts, a filter, or placeholders.

Each check sees the same first rows of the file, so every command comes to the same findings.
"""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._base import Bools, Floats, Ints
from .._base.names import FOLD, IDS, LOG_FOLD, RATIO, STATISTIC, fits, is_adjusted, names_p, rank, words
from .arrow import floats
from .layout import Layout
from .numbers import to_floats
from .rows import Cells

_REPEATED = 0.05  # of the rows; fewer repeated ids are usual, as where a variant has two alleles
_STACKED = 0.2  # of the rows repeat an id when families are stacked; two full ones give 0.5
_EXPLAINED = 0.9  # of the repeats, which the columns that tell the families apart must account for
_CROSSED = 0.3  # of all pairs of an id and a family are present, unless the column's name says that it is one
_MOST_FAMILIES = 1000
_FAMILY = re.compile(
    r"cluster|contrast|comparison|term|test|label|cell ?type|trait|tissue|group|condition|model"
)
_LEAST_PLACEHOLDERS = 5
_EDGE_ROWS, _EDGE_RATIO = 10, 8  # a filter's gap is this many times the span of the rows at its edge


@dataclass(frozen=True)
class Placeholder:
    """Rows whose p-value is exactly `value` while the column `witness` is missing or says "no effect"."""

    value: int
    witness: int
    nothing: float  # the witness's value for no effect; NaN if only a missing one counts

    def rows(self, p: Floats, witness: Floats) -> Bools:
        return (p == self.value) & (np.isnan(witness) | (witness == self.nothing))


class Survey:
    def __init__(self, layout: Layout, cells: Cells, p: int) -> None:
        self._layout, self._cells, self._p, self._size = layout, cells, p, len(cells[p])
        self._codes = cache(self._encode)

    def _encode(self, column: int) -> Ints:
        return floats(pc.dictionary_encode(self._cells[column]).indices).astype(np.int64)

    def _levels(self, column: int) -> int:
        return int(self._codes(column).max(initial=-1)) + 1

    def repeats(self, columns: list[int]) -> int:
        """How many rows agree with an earlier one in all these columns."""
        if len(columns) == 1:
            return self._size - self._levels(columns[0])
        combined = np.zeros(self._size, np.int64)
        for column in columns:
            combined = np.unique(combined * self._levels(column) + self._codes(column), return_inverse=True)[
                1
            ]
        return self._size - int(combined.max(initial=-1)) - 1

    def often_repeated(self, columns: list[int]) -> bool:
        return self.repeats(columns) > _REPEATED * self._size

    def _id_like(self) -> list[int]:
        return [i for i in self._cells if i != self._p and rank(self._layout.names[i], IDS[:-1]) is not None]

    def id_parts(self, key: int) -> list[int]:
        """`key`, with a second column of ids if only the two together name a row."""
        if self.often_repeated([key]):
            for other in self._id_like():
                if not _FAMILY.search(words(self._layout.names[other])) and not self.often_repeated(
                    [key, other]
                ):
                    return sorted([key, other])
        return [key]

    def families(self, keys: list[int]) -> list[int]:
        """The columns that tell stacked families of tests apart, if ids recur in them."""
        for ids in [keys, *([column] for column in self._id_like() if column not in keys)]:
            if not ids or (repeats := self.repeats(ids)) < _STACKED * self._size:
                continue
            chosen: list[int] = []
            distinct, left = self._size - repeats, repeats
            candidates = [
                i for i in self._cells if i not in (*ids, self._p) and self._may_be_family(i, distinct)
            ]
            while candidates and left > (1 - _EXPLAINED) * repeats and len(chosen) < 3:
                best = min(candidates, key=lambda i: (self.repeats([*ids, *chosen, i]), self._levels(i)))
                candidates.remove(best)
                chosen.append(best)
                left = self.repeats([*ids, *chosen])
            if left <= (1 - _EXPLAINED) * repeats:
                return chosen
        return []

    def _may_be_family(self, column: int, ids: int) -> bool:
        name = self._layout.names[column]
        named = bool(_FAMILY.search(words(name))) and not fits(name, STATISTIC)
        if not named and (column in self._layout.numeric or rank(name, IDS[:-1]) is not None):
            return False
        levels = self._levels(column)
        return 2 <= levels <= min(_MOST_FAMILIES, ids) and (named or self._size >= _CROSSED * ids * levels)

    def numbers(self, column: int) -> Floats:
        return to_floats(self._cells[column], self._layout.decimal_comma)[0]

    def placeholders(self, effect: int | None) -> list[Placeholder]:
        """A true p-value of 0 has an effect, and one of 1 has at least a statistic."""
        names, p, found = self._layout.names, self.numbers(self._p), []
        witnesses = [i for i in self._cells if i == effect or fits(names[i], STATISTIC)]
        witnesses = [
            i for i in witnesses if i != self._p and not (names_p(names[i]) or is_adjusted(names[i]))
        ]
        for value in (0, 1):
            at = p == value
            for column in witnesses if at.sum() >= _LEAST_PLACEHOLDERS else []:
                rule = Placeholder(value, column, np.nan if value else float(is_ratio(names[column])))
                witness = self.numbers(column)
                empty = np.isnan(witness) | (witness == rule.nothing)
                if empty[at].sum() >= _LEAST_PLACEHOLDERS and empty[~at & ~np.isnan(p)].sum() < 0.5 * np.sum(
                    p > 0
                ):
                    found.append(rule)
                    break
        return found

    def fold_change_gap(self, effect: int) -> float | None:
        """The least size of a fold change, on its column's scale, if it stands at a sharp edge as a filter leaves."""
        name, values, p = self._layout.names[effect], np.abs(self.numbers(effect)), self.numbers(self._p)
        if not (fits(name, LOG_FOLD) or fits(name, FOLD)):
            return None
        sizes = np.abs(np.log(np.where(values > 0, values, np.nan))) if is_ratio(name) else values
        sizes = np.sort(sizes[np.isfinite(sizes) & ~np.isnan(p) & ~((sizes == 0) & np.isin(p, (0, 1)))])
        if (
            sizes.size < 5 * _EDGE_ROWS
            or sizes[0] <= _EDGE_RATIO * np.ptp(sizes[:_EDGE_ROWS])
            or not np.ptp(sizes)
        ):
            return None
        return float(np.exp(sizes[0]) if is_ratio(name) else sizes[0])


def is_ratio(name: str) -> bool:
    """Whether 1, and not 0, means no effect."""
    return fits(name, RATIO) and not fits(name, LOG_FOLD)


def distinct_values(parts: list[pa.Array]) -> list[str]:
    return [value.strip() for value in pa.chunked_array(parts, pa.string()).unique().to_pylist()]
