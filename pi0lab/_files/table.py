"""Stream chosen columns of a table, block by block."""

import io
import itertools
import re
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from .._base import InputError, listed
from .arrow import texts
from .formats import MOST_ROWS
from .layout import Layout, detect, is_remark, split, with_header
from .rows import Cells
from .source import LONGEST_LINE, Source, exceeds

T = TypeVar("T")

_WRITTEN_MISSING = ["NA", "NaN", "nan", "."]  # not a blank, which may belong to a blank row
_TOTALS = re.compile(rb'"?((grand )?totals?|sum)"?[\t;,|]', re.IGNORECASE)
_ONE_ROW_LIST = re.compile(rb"(?=[^.]*\.)[\d.eE+,;\t -]++\s*")
_ANY_ROW = re.compile(rb"^[^#!\n]", re.MULTILINE)
_TWO_ROWS = re.compile(rb"^[^#!\n].*+\n+[^\n].*+\n", re.MULTILINE)
_GEO_BEGIN, _GEO_END = b"!series_matrix_table_begin", b"!series_matrix_table_end"
_HEAD_LINES = 20_000  # far more than a layout needs, even among blank rows
_BLOCKS_AHEAD = 3  # with the first, 16 MiB: all of a genome's results, or the start of a GWAS


class Table:
    """A source with its `layout`. `lines` are its first lines, preamble included."""

    def __init__(self, source: Source, wanted: Callable[[str], bool]) -> None:
        self.source, self._blocks = source, source.blocks()
        self._head, self._unfinished = b"", False
        # A preamble may be of any length. Whole blocks of it are passed over, but for a last line that may be a header.
        while not _TWO_ROWS.search(self._head) and (block := next(self._blocks, None)) is not None:
            self._unfinished |= _GEO_BEGIN in block
            if len(self._head) > LONGEST_LINE / 4 and not _ANY_ROW.search(self._head):
                self._head = self._head[self._head.rstrip().rfind(b"\n") + 1 :].strip() + b"\n"
            self._head += block
        if _ONE_ROW_LIST.fullmatch(self._head):
            self._head = re.sub(rb"[,;\s]+", b"\n", self._head.strip())
        preamble = self._head.count(b"\n", 0, found.start()) if (found := _ANY_ROW.search(self._head)) else 0
        self.lines = [
            line.decode() for line in itertools.islice(io.BytesIO(self._head), preamble + _HEAD_LINES)
        ]
        self.layout: Layout = detect(self.lines, wanted)
        self.rows = 0  # before the current batch
        self.all_seen = False  # whether `first_rows` were all the rows
        self._ahead: list[bytes] = []
        self._short_rows = 0

    def use_header(self, line: int, skip: int = 0) -> None:
        """Take the header from this line on, and the data from `skip` rows below it."""
        self.layout = with_header(self.lines, self.layout.separator, line, skip)

    def first_rows(self, columns: list[int]) -> Cells:
        """As `batches`, in one piece, for the first few blocks. They are kept, to be read again."""
        self._ahead = list(itertools.islice(self._blocks, _BLOCKS_AHEAD))
        self.all_seen = len(self._ahead) < _BLOCKS_AHEAD
        batches = list(self._batches(columns, False, iter(self._ahead), self.all_seen))
        return {i: pa.concat_arrays([texts([]), *(batch[i] for batch in batches)]) for i in set(columns)}

    def batches(self, columns: list[int], floats: bool = False) -> Iterator[Cells]:
        """The cells of `columns`, as text. Blank rows, comments and repeats of the header are left out.

        With `floats`, the first column comes as numbers from any block in which it is plainly that.
        """
        floats = floats and not self.layout.decimal_comma and columns.count(columns[0]) == 1
        yield from self._batches(columns, floats, itertools.chain(self._ahead, self._blocks), True)
        if self.layout.skipped:
            self.source.note("annotation_rows", count=self.layout.skipped)
        if self._short_rows:
            self.source.note("short_rows", count=self._short_rows)

    def _batches(
        self, columns: list[int], floats: bool, blocks: Iterator[bytes], to_end: bool
    ) -> Iterator[Cells]:
        columns, self.rows, self._short_rows = list(dict.fromkeys(columns)), 0, 0

        def parse(block: bytes) -> tuple[bytes, list[pa.Array] | None]:
            return block, (floats and self._regular(block, columns, True)) or self._regular(block, columns)

        for block, regular in _map_ahead(parse, self._data_blocks(blocks, to_end)):
            batch = regular or self._irregular(block, columns)
            if exceeds(self.rows + len(batch[0]), MOST_ROWS, self.source.share_read()):
                raise InputError(f"The table has more than the limit of {MOST_ROWS:,} rows.")
            yield dict(zip(columns, batch, strict=True))
            self.rows += len(batch[0])

    def place(self, column: int) -> Callable[[int], str]:
        """Words for a position in the current batch of `column`."""
        name = self.layout.names[column]
        return lambda position: f"row {self.rows + position + 1:,}" + f" of the column {name!r}" * bool(name)

    def _data_blocks(self, blocks: Iterator[bytes], to_end: bool) -> Iterator[bytes]:
        start = sum(len(line.encode()) for line in self.lines[: self.layout.first_line])
        block = self._head[start:]
        ended = _GEO_END in block if self._unfinished else True
        for following in blocks:
            ended = ended or _GEO_END in following
            if block and not block.isspace():
                yield block
            block = following
        if to_end and not ended:
            raise InputError(
                f"The table begins but never ends with {_GEO_END.decode()}. Is the file cut short?"
            )
        if to_end and _TOTALS.match(block, last := block.rstrip().rfind(b"\n") + 1):
            self.source.note("totals")
            block = block[:last]
        if block and not block.isspace():
            yield block

    def _regular(self, block: bytes, columns: list[int], floats: bool = False) -> list[pa.Array] | None:
        """The fast path, for a block in which each line is one whole row."""
        separator, width = self.layout.separator, len(self.layout.names)
        mark, quoted = separator.encode(), b'"' in block
        if separator == " ":
            if quoted and (b"  " in block or b"\t" in block):
                return None
            block = _single_spaced(block)
        elif quoted and mark + b' "' in block:
            return None
        # The first column tells whether a row may be blank, a comment or the header again.
        remarks = any(sign in block for sign in (b"#", b"!", b"`"))
        types = {str(column): pa.string() for column in [*columns, *[0] * (remarks or not floats)]}
        types |= {str(columns[0]): pa.float64()} if floats else {}
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(block),
                arrow_csv.ReadOptions(
                    use_threads=False,
                    block_size=len(block) + 1,
                    column_names=[str(each) for each in range(width)],
                ),
                arrow_csv.ParseOptions(delimiter=separator),
                arrow_csv.ConvertOptions(
                    include_columns=list(types),
                    column_types=types,
                    null_values=_WRITTEN_MISSING,
                    check_utf8=False,
                ),
            )
        except pa.ArrowInvalid:
            return None
        if quoted and table.num_rows != block.count(b"\n") + (not block.endswith(b"\n")):
            return None
        if (
            remarks
            and pa.types.is_string(table["0"].type)
            and any(pc.any(pc.starts_with(table["0"], sign)).as_py() for sign in "#!`")
        ):
            return None
        # Neither a blank row nor a header would have passed for a number.
        if not floats and self._has_odd_row(table):
            return None
        return [table[str(each)].combine_chunks() for each in columns]

    def _has_odd_row(self, table: pa.Table) -> bool:
        first, header = table["0"], self.layout.header
        odd = pc.is_in(first, texts(["", " ", *header[:1]]))
        if pc.any(odd).as_py():
            rows = table.filter(odd)
            for key in rows.column_names:
                same = ["", " ", *header[int(key) : int(key) + 1]]
                rows = rows.filter(pc.is_in(rows[key], texts(same)))
            return bool(rows.num_rows)
        return False

    def _irregular(self, block: bytes, columns: list[int]) -> list[pa.Array]:
        layout, width = self.layout, len(self.layout.names)
        rows: list[list[str]] = []
        for _, row in split(io.StringIO(block.decode()), layout.separator):
            if is_remark(row) or row == layout.header:
                continue
            place = f"Row {self.rows + len(rows) + 1:,} ({row[0][:60]!r})"
            if any("\n" in cell and cell.count(layout.separator) >= width - 1 for cell in row):
                raise InputError(f'{place} opens a quotation mark (") that runs on into later rows.')
            if any(row[width:]) or (len(row) < width and layout.separator == " "):
                raise InputError(
                    f"{place} has {len(row)} cells where the table has {width}. A cell that holds the separator "
                    f"{layout.separator!r} needs quotation marks, and a missing one should be written NA."
                )
            last_is_short = any(layout.names[len(row) :])
            self._short_rows += last_is_short
            rows.append(row + [""] * (width - len(row)))
        if rows and last_is_short and self._short_rows == 1 and not block.endswith(b"\n"):
            raise InputError(f"{place} stops part of the way through. Is the file cut short?")
        return [texts(row[column] for row in rows) for column in columns]


def _map_ahead(function: Callable[[bytes], T], blocks: Iterator[bytes]) -> Iterator[T]:
    """`map` on several threads, a few blocks ahead of the caller."""
    threads = min(pa.cpu_count(), 8)
    with ThreadPoolExecutor(threads) as pool:
        pending: deque[Future[T]] = deque()
        for block in blocks:
            pending.append(pool.submit(function, block))
            if len(pending) > threads:
                yield pending.popleft().result()
        yield from (each.result() for each in pending)


def _single_spaced(block: bytes) -> bytes:
    text = np.frombuffer(block.replace(b"\t", b" "), np.uint8)
    space = text == 32
    after_gap = np.concatenate([[True], space[:-1] | (text[:-1] == 10)])
    return text[~(space & after_gap)].tobytes().replace(b" \n", b"\n")


def only_table(sources: list[Source], choose: Callable[[Source], T]) -> T:
    """What `choose` makes of the one source that it accepts."""
    accepted, refusals = {}, []
    for source in sources:
        try:
            accepted[source.sheet] = choose(source)
        except InputError as error:
            refusals.append(f"In the sheet {source.sheet!r}: {error}" if len(sources) > 1 else str(error))
    if len(accepted) > 1:
        raise InputError(f'The sheets {listed(accepted, 30)} could each be meant. Choose one: sheet="NAME"')
    if not accepted:
        raise InputError(" ".join(refusals[:3]) or "The workbook has no sheet.")
    return next(iter(accepted.values()))
