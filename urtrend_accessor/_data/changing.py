"""Change each series as its result says, leave the rows in place, and record what was done."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._base import Floats, Options, Timeline
from .._run.blocks import read_slabs
from .._run.request import Request
from .._run.values import as_floats
from .._stats.screen.transforming import carry_out, lagged
from .._stats.shared import clean
from .._time import Batch, Calendar
from .columns import array_type, to_array

RECORD = "urtrend_transform"


@dataclass(frozen=True)
class Change:
    request: Request
    field: str
    """The field of the result whose codes say what to do. A series without one becomes NaN."""
    words: Sequence[str]
    function: Callable[[NDArray[Any], Floats, Timeline, Options], NDArray[Any]]
    """Takes (time, series…) and the codes, and gives the same shape."""

    def on(self, calendar: Calendar) -> Self:
        return replace(self, request=self.request.on_each([calendar]))

    def __call__(self, values: NDArray[Any], codes: Floats, timeline: Timeline) -> NDArray[Any]:
        return self.function(values, codes, timeline, self.request.calls[0])

    def of_batch(self, batch: Batch, of_row: NDArray[Any], codes: Floats) -> NDArray[Any]:
        """The new values of the batch's rows."""
        settled = self.on(batch.calendar)
        timeline = batch.timeline(settled.request.period)
        return batch.pick_up(settled(batch.lay_out(of_row), codes[batch.series], timeline))

    def codes(self, result: Any) -> Floats:
        """From a table, or the row of a lone series."""
        column = pd.Series(np.atleast_1d(result[self.field]), dtype=object)
        known = {word: code for code, word in enumerate(self.words)}
        return np.array([np.nan if pd.isna(v) else known.get(v, v) for v in column], float)

    def record(self, result: Any) -> dict[str, str]:
        """The `attrs` of a table. Text survives every file format, and pandas copies it fast."""
        names = [result.name] if result.ndim == 1 else result.index
        done: dict[str, str | None] = {}
        for name, code, status in zip(
            names, self.codes(result), np.atleast_1d(result["status"]), strict=True
        ):
            key = ", ".join(map(str, name)) if isinstance(name, tuple) else str(name)
            while key in done:
                key += "'"
            if status != "not_numeric":
                done[key] = None if np.isnan(code) else self.words[int(code)]
        return {RECORD: json.dumps(done, ensure_ascii=False)}


def in_slots(values: NDArray[Any], timeline: Timeline) -> NDArray[Any]:
    """Rows in the order of time, with NaN for an absent period."""
    slots = values[timeline.rows].astype(np.result_type(values, np.float32), copy=False)
    slots[timeline.rows < 0] = np.nan
    return slots


def in_rows(slots: NDArray[Any], timeline: Timeline, length: int) -> NDArray[Any]:
    rows = np.full((length + 1, *slots.shape[1:]), np.nan, slots.dtype)
    rows[timeline.rows] = slots
    return rows[:-1]


def order_words(highest: int) -> list[str]:
    more = [f"difference {order} times" for order in range(3, highest + 1)]
    return ["none", "difference", "difference twice", *more][: highest + 1]


@np.errstate(all="ignore")
def difference(
    values: NDArray[Any], orders: Floats, timeline: Timeline, _: Options
) -> NDArray[Any]:
    current = in_slots(values, timeline)
    result = np.where(orders == 0, current, np.nan)
    for order in range(1, int(np.max(np.nan_to_num(orders), initial=0)) + 1):
        current = current - lagged(current, 1)
        result = np.where(orders == order, current, result)
    return in_rows(result, timeline, len(values))


@np.errstate(all="ignore")
def as_screened(values: Any, codes: Floats, timeline: Timeline, options: Options) -> Any:
    """Take the steps of `screen()` again, and carry out the transform of each series."""
    out = np.full((len(values), codes.size), np.nan, np.result_type(values, np.float32))
    for series, raw in read_slabs(values, timeline, [options]):
        given = in_slots(values.reshape(len(values), -1)[:, series], timeline).astype(float)
        sample = clean(raw, options, locate=True)
        wanted = np.resize(codes.ravel()[series], len(sample.nobs))
        out[:, series] = in_rows(carry_out(sample, wanted, options, given), timeline, len(values))
    return out.reshape(values.shape)


def floats_of(frame: pd.DataFrame) -> NDArray[Any]:
    has_objects = any(array_type(dtype) == np.dtype(object) for dtype in set(frame.dtypes))
    return as_floats(to_array(frame, np.dtype(object if has_objects else float))).floats


def with_columns(
    data: Any, frame: pd.DataFrame, positions: NDArray[np.intp], values: NDArray[Any], record: Any
) -> Any:
    """A copy of `data`, which is `frame` or its one column, with new values at `positions`."""
    others = np.delete(np.arange(frame.shape[1]), positions)
    parts = [pd.DataFrame(values), frame.iloc[:, others].reset_index(drop=True)]
    joined = pd.concat(parts, axis=1, ignore_index=True)
    result = joined.iloc[:, np.argsort(np.concatenate([positions, others]))]
    result = result.set_axis(frame.columns, axis=1).set_axis(frame.index)
    result.attrs = frame.attrs | record
    return result.iloc[:, 0].rename(data.name) if data.ndim == 1 else result
