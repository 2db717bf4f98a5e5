"""All the series of one variable on one time axis, as the tests of a whole panel need them."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from .._time.axis import Axis


class Panel(NamedTuple):
    variable: Hashable
    """None unless the data may have several."""
    values: Any
    """A numpy or dask array of (time, series…)."""
    axis: Axis
    labels: "pd.Index[Any] | xr.DataArray"
    """The names of a table's series, or an array with the dimensions and coordinates of a map."""
