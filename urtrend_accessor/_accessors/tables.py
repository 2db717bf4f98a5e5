"""Results as pandas objects, and pandas columns as arrays."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .request import Request

COUNTS = ("lags", "block", "order")
"""Whole numbers that can be missing."""


def make_table(records: np.ndarray, request: Request, index: "pd.Index[Any]") -> pd.DataFrame:
    """A row for each series, or for each series and call."""
    columns: dict[str, Any] = {}
    flags = request.flags
    for name, field in request.fields(records).items():
        values = field.T.ravel()
        if name in flags:
            codes = np.fmax(values, -1).astype(np.int8)
            values = pd.Categorical.from_codes(codes, pd.Index(flags[name]), validate=False)
        elif name in COUNTS:
            values = pd.arrays.IntegerArray(np.fmax(values, 0).astype(np.int64), np.isnan(values))
        columns[name] = values
    if request.axis:
        index = with_level(index, pd.Index(request.labels, name=request.axis))
    table = pd.DataFrame(columns, index=index, copy=False)
    table.attrs = request.attrs()  # type: ignore[assignment]
    return table


def make_row(records: np.ndarray, request: Request, name: Any) -> Any:
    """The result for a lone series: its row, or a row for each call."""
    if request.axis:
        return make_table(records, request, pd.RangeIndex(1)).droplevel(0)
    values = {field: array.item() for field, array in request.fields(records).items()}
    for field, meanings in request.flags.items():
        values[field] = np.nan if np.isnan(values[field]) else meanings[int(values[field])]
    for field in values.keys() & COUNTS:
        values[field] = pd.NA if np.isnan(values[field]) else int(values[field])
    row = pd.Series(values, dtype=object, name=name)
    row.attrs = request.attrs()  # type: ignore[assignment]
    return row


def with_level(outer: "pd.Index[Any]", inner: "pd.Index[Any]") -> pd.MultiIndex:
    """Every label of `outer` with every label of `inner`."""
    left, right = outer.repeat(len(inner)), inner[np.tile(np.arange(len(inner)), len(outer))]
    levels = [index.get_level_values(i) for index in (left, right) for i in range(index.nlevels)]
    return pd.MultiIndex.from_arrays(levels)


def column_types(frame: pd.DataFrame) -> tuple[NDArray[np.intp], list[Any]]:
    """For each column, its place in a list of the table's dtypes."""
    dtypes = frame.dtypes.to_numpy()
    if len(dtypes) and dtypes.tolist().count(dtypes[0]) == len(dtypes):  # ten times as fast
        return np.zeros(len(dtypes), np.intp), [dtypes[0]]
    codes, distinct = pd.factorize(dtypes)
    return codes, list(distinct)


def is_one_array(frame: pd.DataFrame) -> bool:
    """Whether `to_numpy` would give a view. The first row tells, without the risk of a copy."""
    return np.may_share_memory(frame.iloc[:1].to_numpy(), frame.iloc[:1, 0].to_numpy())


def array_type(dtype: Any) -> np.dtype[Any] | None:
    """The numpy type in which a column is tested; None if it cannot hold numbers."""
    if dtype == np.dtype(object):
        return np.dtype(object)
    if dtype.kind == "c" or not (pd.api.types.is_numeric_dtype(dtype) or dtype.kind == "b"):
        return None
    narrow = dtype.kind == "f" and getattr(dtype, "itemsize", 8) < 8
    return np.dtype(f"f{dtype.itemsize if narrow else 8}")


def to_array(data: "pd.DataFrame | pd.Series[Any]", dtype: np.dtype[Any]) -> NDArray[Any]:
    """Not a copy, if the data are one block of that type."""
    try:
        return data.to_numpy(dtype)
    except (TypeError, ValueError):  # pandas.NA; asking for NaN at once would copy and scan
        return data.to_numpy(dtype, na_value=np.nan)
