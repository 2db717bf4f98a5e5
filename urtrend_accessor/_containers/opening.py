"""Choose the code that knows the user's kind of object."""

import sys
from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np
import pandas as pd
import xarray as xr

from .._result.request import Request
from .._rules import Rule
from .changing import Change
from .grid import Grid, MaskedGrid
from .long import LongTable
from .wide import WideTable


class Container(Protocol):
    def test(self, request: Request) -> Any:
        """Run the tests and label the result."""

    def change(self, result: Any, change: Change) -> Any:
        """The data, changed as the result of `test` says."""


def open_container(data: Any, where: Mapping[str, Any]) -> Container:
    if isinstance(data, xr.DataArray | xr.Dataset):
        _only(where, "an xarray object", "dim")
        return Grid(data, where.get("dim"))
    lazy_frames = sys.modules.get("dask.dataframe")
    if isinstance(data, pd.DataFrame | pd.Series):
        _only(where, "a pandas object, whose time runs down the rows", "time", "by")
        if where.get("by") is None:
            return WideTable(data, where.get("time"))
        return LongTable(data, where["by"], where.get("time"))
    if lazy_frames and isinstance(data, lazy_frames.DataFrame | lazy_frames.Series):
        from .dask_frame import DaskTable

        _only(where, "a dask DataFrame", "time", "by")
        return DaskTable(
            data.to_frame() if data.ndim == 1 else data, where.get("by"), where.get("time")
        )
    _only(where, "an array", "axis")
    return _array(data, where.get("axis") or 0)


def _only(where: Mapping[str, Any], what: str, *allowed: str) -> None:
    for name, value in where.items():
        if name not in allowed and value is not None:
            raise TypeError(f"{name}= does not apply to {what}; use {'= or '.join(allowed)}=")


def _array(data: Any, axis: Any) -> Grid:
    """An array's axes are named dim_0, dim_1 and so on, as xarray would."""
    array = data if hasattr(data, "dask") and hasattr(data, "chunks") else np.asanyarray(data)
    if not (ndim := array.ndim):
        raise TypeError(
            f"data must be a pandas or xarray object or an array, not {type(data).__name__}"
        )
    if any(np.isnan(array.shape)):
        raise ValueError(
            "the dask array's chunk sizes are unknown; call .compute_chunk_sizes() first"
        )
    rule = Rule((), int, f"from {-ndim} to {ndim - 1}", -ndim, ndim - 1)
    dim = f"dim_{rule.check('axis', axis) % ndim}"
    return MaskedGrid(array, dim) if np.ma.isMaskedArray(array) else Grid(xr.DataArray(array), dim)
