"""Read Parquet and Stata files, which store the name and the type of each column."""

from typing import Any

import pandas as pd

from ..._base import Notes, refuse_past
from ..sources import Source
from .cells import MAX_TYPED_BYTES, MAX_TYPED_CELLS, Table, distinct


def read(source: Source, notes: Notes) -> Table:
    """Read a Parquet or Stata file as a table. A stored index becomes ordinary columns."""
    notes.append(f"read {source} as {source.kind}")
    frame = _read_parquet(source) if source.kind == "Parquet" else _read_stata(source, notes)
    if frame.index.names != [None] or not frame.index.equals(pd.RangeIndex(len(frame))):
        frame = frame.reset_index(allow_duplicates=True)
    names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    frame.columns = pd.Index(distinct([name.strip() for name in names]))
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    return Table(pd.DataFrame({name: _plain(column) for name, column in frame.items()}))


def _read_parquet(source: Source) -> pd.DataFrame:
    """Load a Parquet file, once its metadata show that it is not too large."""
    import pyarrow.parquet as pq

    about = pq.read_metadata(source.path)
    groups = [about.row_group(i) for i in range(about.num_row_groups)]
    # Values are counted instead of rows, because one cell can hold a long list.
    values = sum(g.column(i).num_values for g in groups for i in range(g.num_columns))
    refuse_past(source, values, MAX_TYPED_CELLS, "values")
    unpacked = sum(group.total_byte_size for group in groups)
    refuse_past(source, unpacked, MAX_TYPED_BYTES, "bytes, unpacked,")
    return pd.read_parquet(source.path)


def _read_stata(source: Source, notes: Notes) -> pd.DataFrame:
    """Load a Stata file, with value labels in place of their codes where that is possible."""
    refuse_past(source, source.path.stat().st_size, MAX_TYPED_BYTES, "bytes")
    try:
        return pd.read_stata(source.path, compression=None)
    except ValueError:  # pandas refuses two values with one label
        notes.append("read codes and not their labels, some of which repeat")
        return pd.read_stata(source.path, compression=None, convert_categoricals=False)


def _plain(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Convert a column to plain numbers or dates if it holds them, and otherwise to text."""
    if isinstance(column.dtype, pd.PeriodDtype):
        return column.dt.to_timestamp()
    nullable = pd.api.types.is_extension_array_dtype(column)
    if nullable and column.dtype.kind in "iuf" and column.hasnans:
        return pd.Series(column.to_numpy(float, na_value=float("nan")), column.index)
    if column.dtype.kind in "iufM":
        return column
    text = column.astype(object).map(lambda v: str(v).strip())
    return text.where(column.notna(), "").astype(object)
