"""A table from a format that knows the types of its columns."""

from typing import Any

import pandas as pd

from .cells import Table, distinct


def typed_table(frame: pd.DataFrame) -> Table:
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
