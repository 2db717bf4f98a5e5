"""Fields as pandas and xarray objects."""

import functools
import math
import re
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._base import COUNTS, DATED, Field, as_word
from .._run.request import Request, as_numpy
from .reading import is_panel


def make_table(outcomes: np.ndarray, request: Request, index: "pd.Index[Any]") -> pd.DataFrame:
    """A row for each series, or for each series and call."""
    columns: dict[str, Any] = {}
    described = request.described
    for name, field in request.fields(outcomes).items():
        values = field if field.ndim == 1 else field.T.ravel()
        if words := described[name].words:
            codes = np.fmax(values, -1).astype(np.int8)
            values = pd.Categorical.from_codes(codes, pd.Index(words), validate=False)
        elif described[name].kind == "count" and values.dtype.kind == "f":
            values = pd.arrays.IntegerArray(np.fmax(values, 0).astype(np.int64), np.isnan(values))
        columns[name] = values
    if request.axis:
        index = with_level(index, pd.Index(request.labels).to_flat_index().rename(request.axis))
    table = pd.DataFrame(columns, index=index, copy=False)
    table.attrs = request.attrs()  # type: ignore[assignment]
    return table


def make_row(outcomes: np.ndarray, request: Request, name: Any) -> Any:
    """The result for a lone series: its row, or a row for each call."""
    if request.axis:
        return make_table(outcomes, request, pd.RangeIndex(1)).droplevel(0)
    values = {field: array.tolist()[0] for field, array in request.fields(outcomes).items()}
    described = request.described
    for field, value in values.items():
        if words := described[field].words:
            values[field] = np.nan if math.isnan(value) else words[int(value)]
        elif described[field].kind == "count":
            values[field] = pd.NA if math.isnan(value) else int(value)
    cells = np.fromiter(values.values(), object, len(values))
    row = pd.Series(cells, _index(tuple(values)).view(), dtype=object, name=name, copy=False)
    row.attrs = request.attrs()  # type: ignore[assignment]
    return row


@functools.cache
def _index(fields: tuple[str, ...]) -> "pd.Index[Any]":
    """Making it anew would take a tenth of the time of a lone series."""
    return pd.Index(fields)


def with_level(outer: "pd.Index[Any]", inner: "pd.Index[Any]") -> pd.MultiIndex:
    """Every label of `outer` with every label of `inner`."""
    left, right = outer.repeat(len(inner)), inner[np.tile(np.arange(len(inner)), len(outer))]
    levels = [index.get_level_values(i) for index in (left, right) for i in range(index.nlevels)]
    return pd.MultiIndex.from_arrays(levels)


def describe(field: Field, dtype: np.dtype[Any]) -> dict[str, Any]:
    """The CF attributes of a field."""
    attrs: dict[str, Any] = {"long_name": field.label}
    if field.words:
        attrs["flag_values"] = np.arange(len(field.words), dtype=dtype)
        attrs["flag_meanings"] = " ".join(map(as_word, field.words))
    return attrs


def as_dataset(result: Any) -> xr.Dataset:
    """A table's series lie along `series`, with their keys as coordinates."""
    if isinstance(result, xr.Dataset):
        # How the input was packed and chunked need not suit the output's format.
        dated = {
            name: a.copy(data=storable(a.to_numpy()))
            for name, a in result.items()
            if str(name).endswith(DATED)
        }
        return result.assign(dated).drop_encoding()
    if is_panel(result):
        flat = result.reset_index()
        return xr.Dataset(
            {name: ("row", column.to_numpy()) for name, column in flat.items()}, attrs=result.attrs
        )
    keys, axis = result.index.to_frame(index=False), result.attrs.get("axis")
    labels = keys.pop(axis).unique().tolist() if axis else [None]
    coords: dict[str, Any] = {
        re.sub(r"\W", "_", str(name)): ("series", column.to_numpy(object)[:: len(labels)])
        for name, column in keys.items()
    }
    fields = {name: _variable(column, axis, len(labels)) for name, column in result.items()}
    if axis:
        coords[axis] = (
            storable(as_numpy(pd.Series(labels).array))
            if "window" in result.attrs
            else np.array(labels, object)
        )
    return xr.Dataset(fields, coords, result.attrs)


def storable(times: np.ndarray) -> np.ndarray:
    """Periods, and the dates of a model's calendar, as text: files have no missing one of those."""
    return (
        np.where(pd.isna(times), "", times.astype(str)).astype(object)
        if times.dtype == object
        else times
    )


def _variable(column: "pd.Series[Any]", axis: str | None, count: int) -> xr.Variable:
    attrs: dict[str, Any] = {}
    if isinstance(column.dtype, pd.CategoricalDtype):
        values = column.cat.codes.to_numpy()
        if column.name not in ("status", "caution"):
            values = np.where(values < 0, np.nan, values)
        attrs = describe(Field("", "code", tuple(column.cat.categories)), values.dtype)
        del attrs["long_name"]
    elif column.name in COUNTS:
        values = column.to_numpy(float, na_value=np.nan)
    elif column.name == DATED:
        values = storable(as_numpy(column.array))
    else:
        values = column.to_numpy()
    if axis:
        return xr.Variable((axis, "series"), values.reshape(-1, count).T, attrs)
    return xr.Variable("series", values, attrs)
