"""Between Arrow and Python or NumPy. Arrow's own conversions import pandas, which takes longer than most reads."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._base import Bools, Floats


def texts(cells: Iterable[str]) -> pa.Array:
    encoded = [cell.encode() for cell in cells]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    return pa.StringArray.from_buffers(len(encoded), pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded)))


def only_where(keep: pa.Array, cells: pa.Array) -> pa.Array:
    """`cells`, with a null wherever `keep` is not true."""
    return pc.if_else(keep, cells, pa.nulls(len(cells), cells.type))


def kept_rows(cells: pa.Array, keep: Bools) -> pa.Array:
    if keep.all():
        return cells
    bits = pa.py_buffer(np.packbits(keep, bitorder="little"))
    return cells.filter(pa.Array.from_buffers(pa.bool_(), len(keep), [None, bits]))


def flags(array: pa.Array) -> Bools:
    """A null is False."""
    return _values(pc.and_kleene(array, pc.is_valid(array)).cast(pa.uint8()), np.uint8).astype(bool)


def floats(array: pa.Array) -> Floats:
    """A null is NaN."""
    values = _values(array.cast(pa.float64(), safe=False), np.float64)
    return np.where(flags(pc.is_null(array)), np.nan, values) if array.null_count else values


def _values(array: pa.Array, kind: type) -> np.ndarray:
    return np.frombuffer(array.buffers()[1] or b"", kind)[array.offset : array.offset + len(array)]
