"""All the series of one variable on one time axis, for windows and for tests of a whole panel."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from .._time import Axis


class Panel(NamedTuple):
    """The series of one variable as one array, with their time axis and labels."""

    variable: Hashable
    """The variable's name; None unless the data may have several variables."""
    values: Any
    """A numpy or dask array of (time, series…)."""
    axis: Axis
    labels: "pd.Index[Any] | xr.DataArray"
    """The names of a table's series, or an array with the dimensions and coordinates of a map."""
    times: "pd.Index[Any]"
    """The time label of each row of `values`."""
