"""Join a table of names to the rows."""

import pandas as pd
import pyarrow as pa

from .._base import Finding, InputError, finding, listed
from .._base.ids import as_text
from .rows import text_frame
from .source import Readable, opened
from .table import Table, only_table


def annotation_of(path: Readable, ids: pd.Index) -> tuple[pd.DataFrame, Finding]:
    """A row for each id, from the first that names it in the column that names most. Ensembl's versions are ignored."""
    with opened(path) as sources:
        table = only_table(sources, lambda source: Table(source, lambda _: False))
        table.use_header(
            next(i for i, line in enumerate(table.lines) if line.strip() and not line.startswith("##"))
        )
        names, batches = table.layout.names, list(table.batches(list(range(len(table.layout.names)))))
    columns = [pa.chunked_array([each[i] for each in batches], pa.string()) for i in range(len(names))]
    frame = text_frame([(name or "id", column) for name, column in zip(names, columns, strict=True)])
    wanted, *keys = (
        as_text(pd.Index(each)).str.strip().str.replace(r"^(ENS\w+)\.\d+$", r"\1", regex=True)
        for each in (ids, *(column for _, column in frame.items()))
    )
    best = max(range(len(keys)), key=lambda i: wanted.isin(keys[i]).sum())
    if not (count := wanted.isin(keys[best]).sum()):
        raise InputError(f"No column of the annotation holds the rows' ids, such as {listed(ids[:3])}.")
    frame = frame.iloc[:, [i for i in range(len(names)) if i != best]].set_axis(keys[best])
    joined = frame[~frame.index.duplicated()].reindex(wanted).fillna("").reset_index(drop=True)
    return joined, finding("annotated", name=names[best], count=count, size=len(ids))
