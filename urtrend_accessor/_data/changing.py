"""Change each series as its result says, leave the rows in place, and record what was done."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._base import Floats, Integers, Options, Timeline, name_as_text
from .._run.blocks import read_slabs
from .._run.request import Request
from .._run.values import as_floats, on_time_points
from .._stats.reversible import DIFFERENCES
from .._stats.screen.transforming import carry_out
from .._stats.shared import clean, own_differences
from .._time import Axis, Batch
from .columns import array_type, column_types, to_array

RECORD = "urtrend_transform"


@dataclass(frozen=True)
class Change:
    """A way to change every series, chosen for each by a code in the result of `request`."""

    request: Request
    field: str
    """The field of the result whose codes say what to do. A series without one becomes NaN."""
    words: Sequence[str]
    """What each code stands for, such as "difference twice"."""
    function: Callable[[np.ndarray, Floats, Timeline, Options], np.ndarray]
    """A function from values of (time, series…) and their codes to values of the same shape."""

    def apply(self, values: Any, codes: Any, times: Axis | Batch) -> Any:
        """Change an array of (time, series…) as its codes say, lazily if it is a dask array."""
        request = self.request.on_each([times.calendar])
        arguments = times.timeline(request.period), request.calls[0]
        if not hasattr(values, "dask"):
            return self.function(values, codes, *arguments)
        from .._run import lazy

        return lazy.map_series(self.function, values, codes, *arguments)

    def of_batch(self, batch: Batch, of_row: np.ndarray, codes: Floats) -> Any:
        """Change the series of a batch, and give a new value for each of `batch.rows`."""
        return self.apply(batch.lay_out(of_row), codes[batch.series], batch).T[batch.filled]

    def codes(self, result: Any) -> Floats:
        """Read each series' code from a table of results, or from the row of a lone series."""
        column = pd.Series(np.atleast_1d(result[self.field]), dtype=object)
        known = {word: code for code, word in enumerate(self.words)}
        return np.array([np.nan if pd.isna(v) else known.get(v, v) for v in column], float)

    def record(self, result: Any) -> dict[str, str]:
        """Make the `attrs` that say what was done to each series of a table.

        They hold JSON text, which survives every file format and which pandas copies fast.
        """
        names = [result.name] if result.ndim == 1 else result.index
        done: dict[str, str | None] = {}
        for name, code, status in zip(
            names, self.codes(result), np.atleast_1d(result["status"]), strict=True
        ):
            key = name_as_text(name)
            while key in done:
                key += "'"
            if status != "not_numeric":
                done[key] = None if np.isnan(code) else self.words[int(code)]
        return {RECORD: json.dumps(done, ensure_ascii=False)}


def in_rows(ordered: np.ndarray, timeline: Timeline, length: int) -> np.ndarray:
    """Undo `on_time_points`: put values back in the order of the `length` rows of the data."""
    rows = np.full((length + 1, *ordered.shape[1:]), np.nan, ordered.dtype)
    rows[timeline.rows] = ordered
    return rows[:-1]


def order_words(highest: int) -> list[str]:
    """Describe the differencing for each order of integration from 0 to `highest`."""
    return ["none", *DIFFERENCES[:highest]]


@np.errstate(all="ignore")
def difference(values: np.ndarray, orders: Floats, timeline: Timeline, _: Options) -> np.ndarray:
    """Difference each series as often as its order says. A series without one becomes NaN."""
    stage = on_time_points(values, timeline)
    result = np.where(orders == 0, stage, np.nan)
    for order in range(1, int(np.max(np.nan_to_num(orders), initial=0)) + 1):
        stage = own_differences(stage)
        result = np.where(orders == order, stage, result)
    return in_rows(result, timeline, len(values))


@np.errstate(all="ignore")
def as_screened(values: Any, codes: Floats, timeline: Timeline, options: Options) -> Any:
    """Take the steps of `screen()` again, and carry out the transform of each series."""
    out = np.full((len(values), codes.size), np.nan, np.result_type(values, np.float32))
    for series, raw in read_slabs(values, timeline, [options]):
        given = on_time_points(values.reshape(len(values), -1)[:, series], timeline).astype(float)
        sample = clean(raw, options, locate=True)
        wanted = np.resize(codes.ravel()[series], len(sample.nobs))
        out[:, series] = in_rows(carry_out(sample, wanted, options, given), timeline, len(values))
    return out.reshape(values.shape)


def floats_of(frame: pd.DataFrame) -> np.ndarray:
    """Convert a table's columns to an array of floats."""
    has_objects = any(array_type(dtype) == np.dtype(object) for dtype in column_types(frame)[1])
    return as_floats(to_array(frame, np.dtype(object if has_objects else float))).floats


def with_columns(
    data: Any, frame: pd.DataFrame, positions: Integers, values: np.ndarray, record: Any
) -> Any:
    """Copy a DataFrame or Series, with new `values` in the columns at `positions`.

    `frame` is `data` as a DataFrame, and `record` is added to the `attrs`.
    """
    result = pd.DataFrame(values, copy=False)
    if len(others := np.delete(np.arange(frame.shape[1]), positions)):
        parts = [result, frame.iloc[:, others].reset_index(drop=True)]
        joined = pd.concat(parts, axis=1, ignore_index=True)
        result = joined.iloc[:, np.argsort(np.concatenate([positions, others]))]
    result = result.set_axis(frame.columns, axis=1).set_axis(frame.index)
    result.attrs = frame.attrs | record
    return result.iloc[:, 0].rename(data.name) if data.ndim == 1 else result
