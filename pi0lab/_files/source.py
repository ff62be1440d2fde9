"""A file of any compression and encoding, as blocks of UTF-8 text that end at line ends."""

import bz2
import codecs
import gzip
import io
import itertools
import lzma
import os
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import IO

from .._base import FilePath, Finding, InputError, finding, listed
from .._base.paths import expanded
from . import formats, workbook

MOST_BYTES = 32 * 2**30  # of text, after decompression
LONGEST_LINE = 16 * 2**20
_BLOCK = 4 * 2**20

_COMPRESSED: dict[bytes, Callable] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
_MARKS = {b"\xff\xfe\0\0": "utf-32", b"\0\0\xfe\xff": "utf-32", b"\xff\xfe": "utf-16", b"\xfe\xff": "utf-16"}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "cp949", "gb18030", "big5"]
_CONTROLS = bytes([*range(1, 9), *range(14, 26)])

Readable = FilePath | io.BytesIO  # the second is a table from memory, as text


@dataclass
class Source:
    """One text to read, once: a file, or a sheet of a workbook. `notes` grows as it is read."""

    pieces: Iterator[bytes]  # of the text, decompressed
    stored: IO[bytes]  # the stream before decompression
    stored_size: int
    sheet: str | None = None
    notes: dict[str, Finding] = field(default_factory=dict)

    def note(self, code: str, wording: str = "text", /, **facts: object) -> None:
        self.notes[code] = finding(code, wording, **facts)

    def share_read(self) -> float:
        return max(self.stored.tell(), 1) / max(self.stored_size, 1)

    def blocks(self) -> Iterator[bytes]:
        blocks = self._whole_lines()
        if first := next(blocks, b""):
            blocks = itertools.chain([first], blocks)
        return formats.vcf_text(blocks) if first.startswith(b"##fileformat=VCF") else blocks

    def _whole_lines(self) -> Iterator[bytes]:
        rest = b""
        for piece in self._decoded():
            rest += piece
            if end := _last_line_end(rest):
                yield self._clean(rest[:end])
                rest = rest[end:]
            elif len(rest) > LONGEST_LINE:
                raise InputError(f"A line is longer than {LONGEST_LINE >> 20} MiB, so this is not a table.")
        if rest:
            yield self._clean(rest)

    def _decoded(self) -> Iterator[bytes]:
        piece, total = next(self.pieces, b""), 0
        wide = _wide_encoding(piece)
        decoder = codecs.getincrementaldecoder(wide)("replace") if wide else None
        start = piece[:4096]
        if not wide and (len(start.translate(None, _CONTROLS)) < len(start) - 2 or start.startswith(b"%PDF")):
            raise InputError("This is not a text table or a workbook. Export it as CSV, TSV or xlsx.")
        while piece:
            total += len(piece)
            if exceeds(total, MOST_BYTES, self.share_read()):
                raise InputError(f"The text is over the limit of {MOST_BYTES >> 30} GiB, once decompressed.")
            yield decoder.decode(piece).encode() if decoder else piece
            piece = next(self.pieces, b"")

    def _clean(self, block: bytes) -> bytes:
        if b"\r" in block:
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"\0" in block or b"\x1a" in block:  # padding, and the old end-of-file mark
            block = block.translate(None, b"\0\x1a")
        if block.isascii():
            return block
        block = block.replace(codecs.BOM_UTF8, b"")
        try:
            block.decode()
        except UnicodeDecodeError:
            return self._recoded(block)
        return block

    def _recoded(self, block: bytes) -> bytes:
        from charset_normalizer import from_bytes

        lines = block.split(b"\n")
        foreign = [i for i, line in enumerate(lines) if line.decode(errors="ignore").encode() != line]
        sample = b"\n".join(lines[i] for i in foreign[:200])
        # Western text has accents here and there. Only whole words of them give the detector enough to go on.
        words = b"\1\1\1" in bytes(byte > 127 for byte in sample)
        guess = from_bytes(sample, cp_isolation=_CODE_PAGES).best() if words else None
        encoding = guess.encoding if guess else "cp1252"
        for i in foreign:
            lines[i] = lines[i].decode(encoding, "replace").encode()
        self.note("encoding", encoding=encoding)
        return b"\n".join(lines)


def exceeds(count: int, limit: int, share_read: float) -> bool:
    """Whether a count is over its limit, or is plainly heading far over it."""
    return count > limit or (count > limit / 200 and count / share_read > 2 * limit)


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[:400:2], start[1:400:2]
    for zeros, text, encoding in [(odd, even, "utf-16-le"), (even, odd, "utf-16-be")]:
        if zeros.count(0) > 0.8 * len(zeros) and not text.count(0):
            return encoding
    return None


def _last_line_end(text: bytes) -> int:
    """Just after the last line end that is outside quotes; 0 if there is none."""
    last = end = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1))
    quotes = text.count(b'"', 0, last) if last > 0 and b'"' in text else 0
    for _ in range(100):
        if quotes % 2 == 0:
            return end + 1
        previous = text.rfind(b"\n", 0, end)
        if previous < 0:
            break
        quotes, end = quotes - text.count(b'"', previous, end), previous
    return last + 1  # a stray quote, as in 5" UTR


@contextmanager
def opened(path: Readable, sheet: str | None = None) -> Iterator[list[Source]]:
    """The texts in `path` ("-" is standard input). An error raised meanwhile gains the file's name."""
    if isinstance(path, io.BytesIO):
        yield _sources(path, sheet, ExitStack())
        return
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's name, or '-' for standard input; got {type(path).__name__}.")
    name = "standard input" if path == "-" else os.fspath(path)
    try:
        with ExitStack() as stack:
            yield _sources(_seekable(path, stack), sheet, stack)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError) as error:
        reason = getattr(error, "strerror", None) or f"The file is damaged or cut short ({error})"
        raise InputError(f"{name}: {reason}.") from None


def _seekable(path: FilePath, stack: ExitStack) -> IO[bytes]:
    file = sys.stdin.buffer if path == "-" else stack.enter_context(expanded(path).open("rb"))
    if file.seekable():
        return file
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    copy_stream(file, copy)
    return copy


def copy_stream(stream: IO[bytes], copy: IO[bytes]) -> None:
    while piece := stream.read(_BLOCK):
        check_size(copy.tell() + copy.write(piece))


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"The file is over the limit of {MOST_BYTES >> 30} GiB.")


def _pieces(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: stream.read(_BLOCK), b"")


def _sources(file: IO[bytes], sheet: str | None, stack: ExitStack) -> list[Source]:
    check_size(size := file.seek(0, os.SEEK_END))
    file.seek(0)
    magic = file.read(10)
    archive = stack.enter_context(zipfile.ZipFile(file)) if magic.startswith(b"PK\3\4") else None
    if workbook.is_workbook(magic, archive):
        texts = workbook.sheets(file, archive, sheet)
        return [
            Source(_pieces(text := io.BytesIO(data)), text, len(data), name) for name, data in texts.items()
        ]
    if sheet is not None:
        raise InputError(f"There is no sheet {sheet!r}: this is not a workbook.")
    if magic.startswith(b"PAR1"):
        return [Source(formats.parquet_text(file), file, size)]
    if archive:
        return [Source(_pieces(stack.enter_context(_only_member(archive))), file, size)]
    file.seek(0)
    magic = b"BZh9" if magic.startswith(b"BZh") and magic[4:] == b"1AY&SY" else magic
    unpack = next((unpack for mark, unpack in _COMPRESSED.items() if magic.startswith(mark)), None)
    return [Source(_pieces(stack.enter_context(unpack(file)) if unpack else file), file, size)]


def _only_member(archive: zipfile.ZipFile) -> IO[bytes]:
    names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
    if len(names) != 1:
        raise InputError(f"The archive holds {listed(names) or 'nothing'}. Unpack it and name one table.")
    try:
        return archive.open(names[0])
    except (RuntimeError, ValueError) as error:
        raise InputError(f"The archive cannot be opened ({error}).") from None
