"""Conditions on the rows of a table."""

from collections.abc import Mapping, Sequence
from numbers import Real

from .checks import InputError
from .types import Named

Cell = str | int | float
Where = (
    Mapping[str, Cell | Sequence[Cell]] | str | list[str]
)  # a name that ends in "!" asks for any other value


def conditions(given: object) -> Named:
    """A mapping of columns to a text or a list: from such a mapping, or from texts such as COLUMN=VALUE."""
    values: dict[str, list[str]] = {}
    items = given.items() if isinstance(given, Mapping) else given if isinstance(given, list) else [given]
    for item in items:
        pair = item.partition("=")[::2] if isinstance(item, str) and "=" in item else item
        column, cells = pair if isinstance(pair, tuple) else (None, None)
        for cell in cells if isinstance(cells, list | tuple | set) else [cells]:
            if isinstance(cell, bool) or not isinstance(cell, str | Real):
                raise InputError(
                    f"where takes COLUMN=VALUE, or COLUMN!=VALUE for all other rows; got {item!r:.80}. In a YAML "
                    "file, put a value such as true in quotes."
                )
            values.setdefault(str(column), []).append(str(cell).strip())
    return {column: each[0] if len(each) == 1 else each for column, each in values.items()}
