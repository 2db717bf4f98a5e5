"""Fields as pandas and xarray objects."""

import functools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._codes import COUNTS, DATED, as_word
from .reading import is_panel
from .request import Request, as_numpy

LONG_NAMES = {
    "statistic": "test statistic",
    "pvalue": "p-value",
    "pvalue_adjusted": "p-value adjusted for multiple testing",
    "critical_value": "critical value",
    "reject": "null hypothesis rejected",
    "rho": "autoregressive root",
    "lags": "number of lags",
    "block": "block length",
    "nobs": "number of values",
    "order": "order of integration",
    "around": "what the series is stationary around",
    "log": "logs taken",
    "season": "seasonal period found",
    "outliers": "number of outliers",
    "volatility": "changing volatility found",
    "transform": "what makes the series stationary",
    "break_time": "last time before the break",
    "ratio": "variance ratio",
    "decision_seasonal": "decision at the seasonal frequencies",
    "seasonal_roots": "seasonal frequencies with a unit root",
    "urtrend_transform": "what was done to make the series stationary",
}


def make_table(outcomes: np.ndarray, request: Request, index: "pd.Index[Any]") -> pd.DataFrame:
    """A row for each series, or for each series and call."""
    columns: dict[str, Any] = {}
    flags = request.flags
    for name, field in request.fields(outcomes).items():
        values = field if field.ndim == 1 else field.T.ravel()
        if name in flags:
            codes = np.fmax(values, -1).astype(np.int8)
            values = pd.Categorical.from_codes(codes, pd.Index(flags[name]), validate=False)
        elif name in COUNTS:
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
    for field, meanings in request.flags.items():
        values[field] = np.nan if np.isnan(values[field]) else meanings[int(values[field])]
    for field in values.keys() & COUNTS:
        values[field] = pd.NA if np.isnan(values[field]) else int(values[field])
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


def describe(field: str, dtype: np.dtype[Any], meanings: Sequence[str] | None) -> dict[str, Any]:
    """The CF attributes of a field."""
    attrs: dict[str, Any] = {"long_name": LONG_NAMES.get(field, field)}
    if meanings:
        attrs["flag_values"] = np.arange(len(meanings), dtype=dtype)
        attrs["flag_meanings"] = " ".join(map(as_word, meanings))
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
        attrs = describe(str(column.name), values.dtype, list(column.cat.categories))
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
