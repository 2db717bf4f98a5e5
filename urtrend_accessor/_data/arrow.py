"""Tables of polars and pyarrow. They are tested as pandas tables, whose `attrs` a result needs."""

import sys
from typing import Any

import pandas as pd

from .changing import RECORD, Change
from .columns import EXACT, has_rounded_integers

CLASSES = {"polars": ("DataFrame", "Series"), "pyarrow": ("Table", "RecordBatch")}


def library_of(data: Any) -> str | None:
    """Name the library, polars or pyarrow, whose table or Series this is; else give None.

    Neither library is imported here: if the user holds one of its objects, it already has been.
    """
    for library, names in CLASSES.items():
        if (module := sys.modules.get(library)) and isinstance(
            data, tuple(getattr(module, name) for name in names)
        ):
            return library
    return None


def to_pandas(data: Any) -> Any:
    """Convert a polars or pyarrow object to a pandas DataFrame or Series."""
    if library_of(data) == "pyarrow":
        frame = data.to_pandas(date_as_object=False)
        if has_rounded_integers(frame):
            pyarrow = sys.modules["pyarrow"]
            nullable = {pyarrow.int64(): pd.Int64Dtype(), pyarrow.uint64(): pd.UInt64Dtype()}
            return data.to_pandas(date_as_object=False, types_mapper=nullable.get)
        return frame
    if hasattr(data, "columns"):
        return pd.DataFrame({column.name: _from_polars(column) for column in data}, copy=False)
    return _from_polars(data)


def _from_polars(column: Any) -> "pd.Series[Any]":
    """Convert a polars Series to pandas without pyarrow, which polars' own method needs."""
    if column.dtype.is_nested():
        return pd.Series(column.to_list(), name=column.name, dtype=object)
    wide = column.dtype.is_decimal() or str(column.dtype).endswith("Int128")
    if wide or (column.dtype.is_integer() and column.null_count()):
        floats = column.cast(float)
        if (floats.abs() >= EXACT).any() or (wide and floats.n_unique() < column.n_unique()):
            return pd.Series(column.to_list(), name=column.name, dtype=object)  # it may be a key
        column = floats
    series = pd.Series(column.to_numpy(), name=column.name, copy=False)
    zone = getattr(column.dtype, "time_zone", None)
    return series.dt.tz_localize("UTC").dt.tz_convert(zone) if zone else series


class ArrowTable:
    """A polars or pyarrow table, its pandas `frame`, and the container that tests that frame."""

    def __init__(self, data: Any, frame: Any, table: Any) -> None:
        self.data, self.frame, self.table = data, frame, table
        self.test, self.about, self.panels = table.test, table.about, table.panels

    def change(self, result: Any, change: Change) -> Any:
        return self._like_data(self.table.change(result, change))

    def rewrite(self, function: Any) -> Any:
        return self._like_data(self.table.rewrite(function))

    def _like_data(self, changed: Any) -> Any:
        """Turn a pandas table into the user's kind. Unchanged columns keep their types."""
        if library_of(self.data) == "pyarrow":
            return self._as_pyarrow(changed)
        polars = sys.modules["polars"]
        if changed.ndim == 1:
            made = polars.Series(self.data.name, changed.to_numpy(), nan_to_null=True)
        else:
            made = self.data.with_columns(
                polars.Series(name, changed[name].to_numpy(), nan_to_null=True)
                for name in self._new(changed)
            )
        made.attrs = _record(changed)
        return made

    def _new(self, changed: pd.DataFrame) -> list[Any]:
        """Name the columns whose values were changed."""
        return [name for name in changed if not changed[name].equals(self.frame[name])]

    def _as_pyarrow(self, changed: pd.DataFrame) -> Any:
        """Put the changed columns, and the record of what was done, into a new pyarrow table."""
        made, pyarrow = self.data, sys.modules["pyarrow"]
        for name in self._new(changed):
            made = made.set_column(
                made.column_names.index(str(name)), str(name), pyarrow.array(changed[name])
            )
        return made.replace_schema_metadata((made.schema.metadata or {}) | _record(changed))


def _record(changed: Any) -> dict[str, str]:
    """Pick the record of what was done, if there is one, from a pandas table's `attrs`."""
    return {key: text for key, text in changed.attrs.items() if key == RECORD}
