"""Any result as a Dataset that NetCDF and Zarr can hold."""

import re
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._base import COMMON_FIELDS, DATED
from .._data.results import describe
from .._run.request import as_numpy, storable
from .view import View


def as_dataset(result: Any) -> xr.Dataset:
    """Convert a result. A table's series lie along `series`, with their keys as coordinates."""
    if isinstance(result, xr.Dataset):
        dated = {
            name: array.copy(data=_storable(array.to_numpy()))
            for name, array in result.items()
            if str(name).endswith(DATED)
        }
        # How the input was packed and chunked need not suit the output's format.
        return result.assign(dated).drop_encoding()
    view = View.of(result)
    if view.is_panel:
        columns = {name: ("row", c.to_numpy()) for name, c in result.reset_index().items()}
        return xr.Dataset(columns, attrs=result.attrs)
    keys, axis = result.index.to_frame(index=False), view.axis
    labels = keys.pop(axis).unique().tolist() if axis else [None]
    coords: dict[str, Any] = {
        re.sub(r"\W", "_", str(name)): ("series", column.to_numpy(object)[:: len(labels)])
        for name, column in keys.items()
    }
    if axis:
        coords[axis] = _storable(as_numpy(pd.Series(labels).array))
    fields = {name: _variable(view, name, len(labels)) for name in view.fields}
    return xr.Dataset(fields, coords, result.attrs)


def _storable(times: np.ndarray) -> np.ndarray:
    """Make times fit for a file, with any text as objects, which every format takes."""
    times = storable(times)
    return times.astype(object) if times.dtype.kind == "U" else times


def _variable(view: View, name: str, steps: int) -> xr.Variable:
    """Convert one column, which has `steps` calls or windows for each series.

    Codes and counts that may be missing become floats.
    """
    column, field = view.data[name], view.fields[name]
    values = column.cat.codes.to_numpy() if field.words else column.to_numpy()
    if field.kind == "time":
        values = _storable(as_numpy(column.array))
    elif field.words and name not in COMMON_FIELDS:
        values = np.where(values < 0, np.nan, values)
    elif field.kind == "count" and name not in COMMON_FIELDS:
        values = column.to_numpy(float, na_value=np.nan)
    attrs = describe(field, values.dtype, view.attrs)
    if view.axis:
        return xr.Variable((view.axis, "series"), values.reshape(-1, steps).T, attrs)
    return xr.Variable("series", values, attrs)
