"""All the series of one variable on one time axis, for windows and for tests of a whole panel."""

from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from .._base import warn
from .._run.request import Request
from .._time import Axis
from .results import make_table
from .untested import report, tally


class Panel(NamedTuple):
    variable: Hashable
    """None unless the data may have several."""
    values: Any
    """A numpy or dask array of (time, series…)."""
    axis: Axis
    labels: "pd.Index[Any] | xr.DataArray"
    """The names of a table's series, or an array with the dimensions and coordinates of a map."""
    times: "pd.Index[Any]"
    """The label of each row."""


def in_windows(panels: Iterable[Panel], request: Request, index: "pd.Index[Any]") -> pd.DataFrame:
    """A row for each series of a table and each window on their shared time axis."""
    found = []
    for one in panels:
        name = (
            one.times.name
            if isinstance(one.times.name, str) and one.times.name not in index.names
            else "time"
        )
        request = request.on(one.axis.calendar).over_windows(one.axis, one.times, name)
        found.append(request.run_windows(one.values, one.axis.timeline(request.period)))
    if one.axis.notice:
        warn(one.axis.notice)
    outcomes = np.stack(found, axis=-1).reshape(1, len(request.labels), -1)
    report(request, tally(outcomes[0], request, lambda i: repr(index[i])))
    return make_table(outcomes, request, index)
