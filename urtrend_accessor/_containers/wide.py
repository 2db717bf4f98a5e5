"""A pandas table with a column for each series."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._codes import Status
from .._engine.outcomes import untested
from .._result.request import Request
from .._result.writing import make_row, make_table
from .._time.axis import Axis
from .._time.finding import find_time, refuse_undated, runs_across
from .changing import Change, floats_of, with_columns
from .columns import array_type, column_types, is_one_array, to_array
from .untested import report, tally, warn

WIDE = 10_000
"""Beyond this many columns, it is slow to slice a table with pandas."""


@dataclass(frozen=True)
class _Columns:
    """Columns that become an array block by block, so that a table is never copied whole."""

    frame: pd.DataFrame
    positions: NDArray[np.intp]
    dtype: np.dtype[Any]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.frame), len(self.positions)

    def __getitem__(self, where: tuple[slice, slice]) -> "_Columns":
        return replace(self, positions=self.positions[where[1]])

    def __array__(self, dtype: Any = None, copy: Any = None) -> NDArray[Any]:
        which: Any = self.positions
        if len(which) == self.frame.shape[1]:
            return to_array(self.frame, self.dtype)
        if which[-1] - which[0] + 1 == len(which):
            which = slice(which[0], which[-1] + 1)
        return to_array(self.frame.iloc[:, which], self.dtype)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets these columns, and not the table."""
        return np.asarray, (np.asarray(self),)


class WideTable:
    def __init__(self, data: "pd.DataFrame | pd.Series[Any]", time: Any) -> None:
        self.data: Any = data
        lone = isinstance(data, pd.Series)
        self.frame = frame = data.to_frame(0) if isinstance(data, pd.Series) else data
        key = find_time(frame.iloc[:, :0] if lone and data.dtype.kind in "MO" else frame, time)
        self.time_columns = list(key.columns) if key else []
        self.series = np.delete(np.arange(frame.shape[1]), self.time_columns)
        if key is None and runs_across(frame):
            warn("the columns look like dates, but time must run down; test the transpose, .T")
        self.times = frame.index if key is None else key.times.rename(key.name)
        self.axis = Axis.plain(len(frame))
        if key and len(frame):
            cure = "if the table is in long format, name its series with by="
            self.axis = Axis.of(key.times, key.name, cure)
            refuse_undated(frame, key, self.series)

    def test(self, request: Request) -> Any:
        request = request.on(self.axis.calendar)
        outcomes = self._outcomes(request)
        if isinstance(self.data, pd.Series):
            report(request, tally(outcomes, request, lambda i: repr(pd.Index([self.data.name])[i])))
            return make_row(outcomes, request, self.data.name)
        labels = self.frame.columns.delete(self.time_columns)
        report(request, tally(outcomes, request, lambda i: repr(labels[i])))
        return make_table(outcomes, request, labels)

    def _outcomes(self, request: Request) -> np.ndarray:
        codes, dtypes = column_types(self.frame)
        codes, types = codes[self.series], [array_type(dtype) for dtype in dtypes]
        groups = {
            kind: np.flatnonzero(np.array([other is kind for other in types])[codes])
            for kind in types
            if kind is not None
        }
        timeline = self.axis.timeline(request.period)
        parts = [
            (self._values(self.series[which], kind), timeline)
            for kind, which in groups.items()
            if len(which)
        ]
        tested = request.run(parts)
        if len(parts) == 1 and tested.shape[1] == len(self.series):
            return tested
        outcomes = untested(request.calls, len(self.series), Status.not_numeric)
        outcomes[:, np.concatenate([np.arange(0), *groups.values()])] = tested
        return outcomes

    def _values(self, positions: NDArray[np.intp], dtype: np.dtype[Any]) -> Any:
        frame = self.frame
        whole = len(positions) == frame.shape[1] > WIDE and frame.iloc[:, 0].dtype == dtype
        return (
            frame.to_numpy() if whole and is_one_array(frame) else _Columns(frame, positions, dtype)
        )

    def change(self, result: Any, change: Change) -> Any:
        change, numeric = (
            change.on(self.axis.calendar),
            np.atleast_1d(result["status"] != "not_numeric"),
        )
        positions, timeline = self.series[numeric], self.axis.timeline(change.request.period)
        values = change(
            floats_of(self.frame.iloc[:, positions]), change.codes(result)[numeric], timeline
        )
        return with_columns(self.data, self.frame, positions, values, change.record(result))
