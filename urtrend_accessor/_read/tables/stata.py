"""The columns of a Stata file."""

import pandas as pd

from ..._base import Notes, refuse_past
from ..sources import Source
from .cells import MAX_TYPED_BYTES, Table
from .typed import typed_table


def read(source: Source, notes: Notes) -> Table:
    refuse_past(source, source.path.stat().st_size, MAX_TYPED_BYTES, "bytes")
    notes.append(f"read {source} as Stata")
    try:
        frame = pd.read_stata(source.path, compression=None)
    except ValueError:  # pandas refuses two values with one label
        frame = pd.read_stata(source.path, compression=None, convert_categoricals=False)
        notes.append("read codes and not their labels, some of which repeat")
    return typed_table(frame)
