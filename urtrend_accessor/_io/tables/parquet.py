"""The columns of a Parquet file."""

from pathlib import Path
from typing import Any

import pandas as pd

from ..messages import Notes
from .cells import MAX_BYTES, MAX_CELLS, PARQUET_FACTOR, Table, distinct, refuse_past


def read(path: Path, notes: Notes) -> Table:
    import pyarrow.parquet as pq

    about = pq.read_metadata(path)
    groups = [about.row_group(i) for i in range(about.num_row_groups)]
    # A list in a cell holds many values.
    values = sum(g.column(i).num_values for g in groups for i in range(g.num_columns))
    refuse_past(path, values, MAX_CELLS * PARQUET_FACTOR, "values")
    unpacked = sum(group.total_byte_size for group in groups)
    refuse_past(path, unpacked, MAX_BYTES * PARQUET_FACTOR, "bytes, unpacked,")
    frame = pd.read_parquet(path)
    notes.append(f"read {path} as Parquet")
    if frame.index.names != [None] or not frame.index.equals(pd.RangeIndex(len(frame))):
        frame = frame.reset_index(allow_duplicates=True)
    names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    frame.columns = pd.Index(distinct([name.strip() for name in names]))
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    return Table(pd.DataFrame({name: _plain(column) for name, column in frame.items()}))


def _plain(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """numpy's numbers or dates, or else cells of text."""
    if isinstance(column.dtype, pd.PeriodDtype):
        return column.dt.to_timestamp()
    nullable = pd.api.types.is_extension_array_dtype(column)
    if nullable and column.dtype.kind in "iuf" and column.hasnans:
        return pd.Series(column.to_numpy(float, na_value=float("nan")), column.index)
    if column.dtype.kind in "iufM":
        return column
    text = column.astype(object).map(lambda v: str(v).strip())
    return text.where(column.notna(), "").astype(object)
