"""Parquet and VCF, as tab-separated text for the table reader."""

import io
import re
from collections.abc import Iterator
from typing import IO

import pyarrow as pa
from pyarrow import csv

from .._base import InputError

MOST_ROWS = 100_000_000
_CELLS_AT_ONCE = 200_000  # a few MB of text
_VCF_SITE, _VCF_FORMAT = 5, 8  # the columns from CHROM to ALT, and the position of FORMAT


def parquet_text(file: IO[bytes]) -> Iterator[bytes]:
    """Columns of lists and structures are left out."""
    try:
        from pyarrow import parquet
    except ImportError:
        raise InputError(
            "This build of Arrow cannot read Parquet. Run: pip install --force-reinstall pyarrow"
        ) from None
    try:
        stored = parquet.ParquetFile(file)
        if stored.metadata.num_rows > MOST_ROWS:
            raise InputError(f"The table has more than the limit of {MOST_ROWS:,} rows.")
        names = [field.name for field in stored.schema_arrow if not pa.types.is_nested(field.type)]
        header = ["" if name.startswith("__index_level") else name for name in names]  # pandas' row names
        yield "\t".join('"' + name.replace('"', '""') + '"' for name in header).encode() + b"\n"
        for batch in stored.iter_batches(
            1 + _CELLS_AT_ONCE // max(len(names), 1), columns=names, use_threads=False
        ):
            batch = pa.table(list(map(_writable, batch.columns)), names)
            csv.write_csv(batch, text := io.BytesIO(), csv.WriteOptions(include_header=False, delimiter="\t"))
            yield re.sub(rb"(?m)^(?=\t*\n)", b"NA", text.getvalue())  # a row of nulls is no blank line
    except (pa.ArrowException, UnicodeDecodeError) as error:
        raise InputError(f"The Parquet file is damaged or cut short ({error}).") from None


def _writable(column: pa.Array) -> pa.Array:
    """What cannot become text, such as raw bytes, becomes blank."""
    try:
        return column if pa.types.is_floating(column.type) else column.cast(pa.string())
    except pa.ArrowException:
        return pa.nulls(len(column), pa.string())


def vcf_text(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Each FORMAT field becomes a column, such as LP; with several traits, "LP trait1" and so on."""
    keys: list[bytes] = []
    traits = None
    for block in blocks:
        rows = []
        for line in block.splitlines():
            cells = line.split(b"\t")
            if found := re.match(rb"##FORMAT=<ID=([^,>]+)", line):
                keys += [found[1]] if found[1] != b"ID" else []  # which repeats the column ID
            elif line.startswith(b"#CHROM"):
                traits = cells[_VCF_FORMAT + 1 :]
                if b"LP" not in keys or not traits:
                    raise InputError(
                        "This VCF file has no p-values: GWAS-VCF declares them as the FORMAT field LP."
                    )
                names = [key + (b" " + trait if len(traits) > 1 else b"") for trait in traits for key in keys]
                rows.append([*cells[:_VCF_SITE], *names])
            elif traits and line and not line.startswith(b"#"):
                if len(cells) != _VCF_FORMAT + 1 + len(traits):
                    raise InputError(
                        f"The line {line[:40].decode(errors='replace')!r} has too few or too many cells."
                    )
                order = cells[_VCF_FORMAT].split(b":")
                given = [
                    dict(zip(order, cell.split(b":"), strict=False)) for cell in cells[_VCF_FORMAT + 1 :]
                ]
                rows.append([*cells[:_VCF_SITE], *(each.get(key, b".") for each in given for key in keys)])
        if rows:
            yield b"".join(b"\t".join(row) + b"\n" for row in rows)
