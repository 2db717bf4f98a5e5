"""A pandas table with a row for each series and time."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._codes import Status
from .._engine.outcomes import untested
from .._result.request import Request
from .._result.writing import make_table, with_level
from .._time.axis import make_timeline
from .._time.calendar import Calendar
from .._time.finding import Key, as_list, find_time, look_up, refuse_undated
from .._time.labels import as_times
from .._time.stamps import Clock, Stamps, read_stamps
from .._time.timeline import Integers, Timeline
from .changing import Change, floats_of, with_columns
from .columns import array_type, to_array
from .untested import report, tally

Neighbours = tuple[Clock, Integers]
"""The distinct pairs of ticks that follow each other within a series, as two rows."""


def calendar_of(some: Sequence[Neighbours]) -> Calendar:
    earlier, later = np.unique(np.concatenate([pairs for _, pairs in some], axis=1), axis=1)
    return Calendar.of(some[0][0], earlier, later)


def value_columns(frame: pd.DataFrame, keys: Sequence[Key]) -> tuple[list[int], list[int]]:
    """The columns that hold series, and the others: text beside the keys is taken as labels."""
    taken = {position for key in keys for position in key.columns}
    rest = [i for i in range(frame.shape[1]) if i not in taken]
    if not rest:
        raise ValueError("by= and time= take up every column; there are no values left to test")
    numeric = [i for i in rest if _holds_numbers(frame.iloc[:, i])]
    return (numeric, [i for i in rest if i not in numeric]) if numeric else (rest, [])


def _holds_numbers(column: "pd.Series[Any]") -> bool:
    if column.dtype == object:
        kinds = ("floating", "integer", "mixed-integer-float", "decimal")
        return pd.api.types.infer_dtype(column) in kinds
    return array_type(column.dtype) is not None


class _Batch(NamedTuple):
    groups: Integers
    rows: Integers
    cells: tuple[Integers, Integers]
    """The series and the slot of each of the rows."""
    timeline: Timeline

    def lay_out(self, column: np.ndarray) -> np.ndarray:
        """As (slot, series)."""
        values = np.full((len(self.groups), len(self.timeline.rows)), np.nan, column.dtype)
        values[self.cells] = column[self.rows]
        return values.T


class LongTable:
    """Rows sorted by series, then time.

    A partition of a dask DataFrame is given the whole table's time labels and calendar.
    """

    def __init__(
        self,
        data: "pd.DataFrame | pd.Series[Any]",
        by: Any,
        time: Any,
        all_labels: "pd.Index[Any] | None" = None,
        calendar: Calendar | None = None,
    ) -> None:
        self.data: Any = data
        self._calendar = calendar
        self.frame = frame = data.to_frame(0) if isinstance(data, pd.Series) else data
        if not as_list(by):
            raise ValueError(
                "by= is empty; name the columns or index levels that identify a series"
            )
        keys = [look_up(frame, name, "by") for name in as_list(by)]
        when = find_time(frame, time, keys)
        self.columns, self.text = value_columns(frame, [*keys, *filter(None, [when])])
        dated = np.arange(len(frame))
        if when:
            refuse_undated(frame, when, self.columns)
            dated = np.flatnonzero(when.values.notna())
        grouped = pd.Series(dated).groupby(
            [key.values[dated] for key in keys], sort=True, dropna=False, observed=True
        )
        self.index = grouped.size().index.set_names([key.name for key in keys])
        group = grouped.ngroup().to_numpy(np.int64)
        self.stamps, moment = _moments(when, dated, all_labels)

        order = np.argsort(group * (len(self.stamps.ticks) + 1) + moment, kind="stable")
        self.rows, self.group, self.moment = dated[order], group[order], moment[order]
        self.follows = self.group[1:] == self.group[:-1]
        repeated = self.follows & (self.moment[1:] == self.moment[:-1])
        if when and repeated.any():
            at = repeated.argmax()
            raise ValueError(
                f"the time stamp {when.values[self.rows[at]]} repeats within "
                f"{self.index[self.group[at]]!r}; add to by= the columns that tell those rows apart"
            )

    def neighbours(self) -> Neighbours:
        ticks, count = self.stamps.ticks, len(self.stamps.ticks)
        steps = self.follows & bool(self.stamps.clock.per_day)
        pairs = pd.unique(self.moment[:-1][steps] * count + self.moment[1:][steps])
        return self.stamps.clock, ticks[np.array(np.divmod(pairs, max(count, 1)))]

    @functools.cached_property
    def calendar(self) -> Calendar:
        return self._calendar or calendar_of([self.neighbours()])

    @functools.cached_property
    def places(self) -> Integers:
        return self.calendar.places(self.stamps.ticks)[self.moment]

    def test(self, request: Request) -> pd.DataFrame:
        request = request.on(self.calendar)
        outcomes, index = self.outcomes(request), self.series_index()
        counts = tally(outcomes, request, lambda i: repr(index[i]))
        report(request, counts, *self._numbers_as_text())
        return make_table(outcomes, request, index)

    def series_index(self) -> "pd.Index[Any]":
        if len(self.columns) == 1:
            return self.index
        variables = self.frame.columns[self.columns]
        return with_level(
            self.index, variables.rename("variable") if variables.names == [None] else variables
        )

    def _numbers_as_text(self) -> list[str]:
        """Text is expected beside the keys, but not text that is mostly numbers."""
        sample = self.frame.iloc[:: len(self.frame) // 200 + 1, self.text].astype(str)
        return [
            f"Column {name!r} is text and was left out; convert it with pandas.to_numeric."
            for name, column in sample.items()
            if pd.to_numeric(column, errors="coerce").notna().mean() > 0.5
        ]

    def outcomes(self, request: Request) -> np.ndarray:
        count = len(self.columns)
        outcomes = untested(request.calls, len(self.index) * count, Status.not_numeric)
        columns = {
            i: to_array(column, kind)
            for i, column in enumerate(self.frame.iloc[:, c] for c in self.columns)
            if (kind := array_type(column.dtype)) is not None
        }
        parts, targets = [], [np.arange(0)]
        for batch in self._batches(request.period):
            for i, column in columns.items():
                parts.append((batch.lay_out(column), batch.timeline))
                targets.append(batch.groups * count + i)
        outcomes[:, np.concatenate(targets)] = request.run(parts)
        return outcomes

    def _batches(self, period: int) -> Iterator[_Batch]:
        """Series of like span, each from its own start, so that padding at most doubles them."""
        starts = np.searchsorted(self.group, np.arange(len(self.index) + 1))
        slot = self.places if self.calendar.regular else np.arange(len(self.rows))
        first, last = slot[starts[:-1]], slot[starts[1:] - 1]
        size = np.frexp(np.maximum(last - first, 31))[1]
        for batch in np.unique(size):
            member = size == batch
            groups, inside = np.flatnonzero(member), member[self.group]
            origin = first[groups]
            if self.calendar.regular and last[groups].max() - origin.min() < 2 ** (batch + 1):
                origin = np.full_like(origin, origin.min())  # they overlap: share one axis
            series = (np.cumsum(member) - 1)[self.group[inside]]
            cells = series, slot[inside] - origin[series]
            slots = np.arange(cells[1].max() + 1, dtype=np.int64)
            if self.calendar.regular:
                places = origin[: 1 if (origin == origin[0]).all() else None, None] + slots
            else:
                places = np.repeat(self.places[starts[groups], None], len(slots), axis=1)
                places[cells] = self.places[inside]
                places = places[:1] if (places == places[0]).all() else places
            timeline = make_timeline(self.calendar, slots, places, period)
            yield _Batch(groups, self.rows[inside], cells, timeline)

    def change(self, result: pd.DataFrame, change: Change) -> Any:
        change = change.on(self.calendar)
        codes = change.codes(result.reindex(self.series_index())).reshape(-1, len(self.columns))
        numeric = [i for i, c in enumerate(self.columns) if _holds_numbers(self.frame.iloc[:, c])]
        positions = np.array(self.columns)[numeric]
        values = floats_of(self.frame.iloc[:, positions])
        changed = np.full(values.shape, np.nan)
        for batch in self._batches(change.request.period):
            for j, i in enumerate(numeric):
                new = change(batch.lay_out(values[:, j]), codes[batch.groups, i], batch.timeline)
                changed[batch.rows, j] = new.T[batch.cells]
        return with_columns(self.data, self.frame, positions, changed, change.record(result))


def _moments(when: Key | None, rows: Integers, labels: Any) -> tuple[Stamps, Integers]:
    """The distinct times in order, and which of them each row has."""
    if when is None:
        return Stamps(np.zeros(len(rows), np.int64), rows), np.arange(len(rows))
    if labels is None:
        codes, times = when.times[rows].factorize()
    else:
        codes, times = labels.get_indexer(when.values[rows]), as_times(labels, when.name)[0]
    stamps = read_stamps(pd.Index(times), when.name) if len(times) else Stamps(rows, rows)
    _, first, rank = np.unique(stamps.order, return_index=True, return_inverse=True)
    return stamps[first], rank[codes]
