"""The columns of a Parquet file."""

import pandas as pd

from ..._base import Notes, refuse_past
from ..sources import Source
from .cells import MAX_TYPED_BYTES, MAX_TYPED_CELLS, Table
from .typed import typed_table


def read(source: Source, notes: Notes) -> Table:
    import pyarrow.parquet as pq

    about = pq.read_metadata(source.path)
    groups = [about.row_group(i) for i in range(about.num_row_groups)]
    # A list in a cell holds many values.
    values = sum(g.column(i).num_values for g in groups for i in range(g.num_columns))
    refuse_past(source, values, MAX_TYPED_CELLS, "values")
    unpacked = sum(group.total_byte_size for group in groups)
    refuse_past(source, unpacked, MAX_TYPED_BYTES, "bytes, unpacked,")
    frame = pd.read_parquet(source.path)
    notes.append(f"read {source} as Parquet")
    return typed_table(frame)
