"""The container of a long pandas table, which has a row for each series and time."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._base import MIN_LENGTH, Integers, phrase
from .._run.request import Request
from .._run.values import as_floats
from .._time import (
    Axis,
    Batch,
    Doubt,
    Flags,
    Key,
    Ragged,
    as_list,
    as_times,
    batches,
    find_time,
    look_up,
    own_batches,
    passed_over,
    refuse_undated,
    spacing_of,
    warn_of_doubt,
)
from . import provenance
from .changing import Change, floats_of, with_columns
from .columns import array_type, holds_numbers, to_array
from .logs import refuse_unknown_logs
from .panel import Panel
from .parts import Part, Tested, on_one_axis, run
from .results import make_table, with_level
from .sorting import Sorting

SPARSEST = 20
"""Laid out as (time, series), a panel may have this many cells for each row of the table."""
Doubts = tuple[int, Any, Doubt | None]
"""The number of groups with an irregular time step, the first such group's key, and its step."""


def value_columns(frame: pd.DataFrame, keys: Sequence[Key]) -> tuple[list[int], list[int]]:
    """Split the columns beside the keys into those with numbers and those with text.

    If none has numbers, all count as series, so that each gets the status `not_numeric`.
    """
    taken = {position for key in keys for position in key.columns}
    rest = [i for i in range(frame.shape[1]) if i not in taken]
    if not rest:
        raise ValueError(
            phrase("{by} and {time} take up every column; there are no values left to test")
        )
    numeric = [i for i in rest if holds_numbers(frame.iloc[:, i])]
    return (numeric, [i for i in rest if i not in numeric]) if numeric else (rest, [])


class WholeTime(NamedTuple):
    """The time of a whole dask DataFrame, which no one partition could be trusted to read."""

    rows: pd.DataFrame
    """The distinct rows of the time columns."""
    key: Key
    """The time of each of those rows."""

    def of(self, frame: pd.DataFrame) -> Key:
        """Give the time of each row of one partition."""
        if len(names := self.rows.columns) == 1:
            return look_up(frame, names[0], "time")
        at = pd.MultiIndex.from_frame(self.rows).get_indexer(pd.MultiIndex.from_frame(frame[names]))
        return Key(self.key.values[at], self.key.name, tuple(frame.columns.get_indexer_for(names)))


class LongTable:
    """The container of a long table. Each group of `by` has a series in every column of values.

    For a partition of a dask DataFrame, `whole` holds the time of the whole table.
    """

    def __init__(
        self,
        data: "pd.DataFrame | pd.Series[Any]",
        by: Any,
        time: Any,
        whole: WholeTime | None = None,
    ) -> None:
        self.data: Any = data
        self.frame = frame = data.to_frame(0) if isinstance(data, pd.Series) else data
        if not as_list(by):
            raise ValueError(
                phrase("{by} is empty; name the columns or index levels that identify a series")
            )
        keys = [look_up(frame, name, "by") for name in as_list(by)]
        when = whole.of(frame) if whole else find_time(frame, time, keys)
        self.columns, self.text = value_columns(frame, [*keys, *filter(None, [when])])
        self.notice = "" if when else passed_over(frame, keys)
        if when:
            refuse_undated(frame, when, self.columns)
        self.sort = Sorting(keys, when, whole.key.values.dropna().unique() if whole else None)
        if when and not whole:
            warn_of_doubt(when.note or self.sort.note)
        self.index, self.times = self.sort.index, self.sort.times
        self.spacing, self.when = spacing_of(self.times), when

    def about(self) -> dict[str, str]:
        names = [self.data.name] if self.data.ndim == 1 else self.frame.columns[self.columns]
        stamps, attrs = self.times.stamps, self.data.attrs
        about = provenance.of_variable(names[0] if len(names) == 1 else None, attrs)
        if self.when and (count := len(stamps.ticks)):
            together = spacing_of(Ragged(stamps, np.arange(count), np.array([count])))
            about |= provenance.of_period(
                stamps, together.calendars[together.code[0]], self.labels[0]
            )
        return about | provenance.of_source(attrs)

    def test(self, request: Request) -> pd.DataFrame:
        request = request.noting(self.about())
        if request.needs_one_axis:
            index = self.series_index()
            return make_table(*on_one_axis(self.panels(), request, index), index)
        tested, index, doubts = self.run(request)
        refuse_unknown_logs(request, index)
        notices = self.notice, word_doubts([doubts])
        request = tested.conclude(
            request, lambda i: repr(index[i]), notices, *self._numbers_as_text()
        )
        return make_table(tested.outcomes, request, index)

    @property
    def labels(self) -> "pd.Index[Any]":
        """The time label of each row of the table."""
        return self.when.values if self.when else self.frame.index

    def _rows(self) -> Integers:
        """Give the positions of the table's rows, sorted by series and then by time."""
        return self.sort(np.arange(len(self.frame)))

    def panels(self) -> Iterator[Panel]:
        times, rows, count = self.times, self._rows(), len(self.index)
        length = len(times.stamps.ticks)
        if length * count > max(SPARSEST * len(rows), 10**7):
            raise ValueError("a panel needs series that share their time stamps; round them first")
        axis, labels = Axis.plain(length, self.notice), pd.Index(np.arange(length))
        if self.when and length:
            labels = self.labels[rows[np.unique(times.moment, return_index=True)[1]]].rename(
                self.when.name
            )
            axis = Axis.of(
                as_times(labels, self.when.name)[0],
                self.when.name,
                "give all series one time zone",
            )
        for i in self.columns:
            column = self.frame.iloc[:, i]
            kind = np.dtype(object) if (known := array_type(column.dtype)) is None else known
            values = np.full((length, count), np.nan, kind)
            values[times.moment, np.repeat(self.sort.rank, times.counts)] = to_array(column, kind)[
                rows
            ]
            yield Panel(
                column.name if len(self.columns) > 1 else None, values, axis, self.index, labels
            )

    def series_index(self) -> "pd.Index[Any]":
        """Label the series by their keys, and by their column if there are several."""
        if len(self.columns) == 1:
            return self.index
        variables = self.frame.columns[self.columns]
        return with_level(
            self.index, variables.rename("variable") if variables.names == [None] else variables
        )

    def _numbers_as_text(self) -> list[str]:
        """Word a note for each column that was left out as text but is mostly numbers."""
        if not self.text:
            return []
        sample = self.frame.iloc[:: len(self.frame) // 200 + 1, self.text].astype(str)
        return [
            f"Column {name!r} is text and was left out; convert it with pandas.to_numeric."
            for name, column in sample.items()
            if pd.to_numeric(column, errors="coerce").notna().mean() > 0.5
        ]

    def run(self, request: Request) -> tuple[Tested, "pd.Index[Any]", Doubts]:
        """Test every series without warning; give the outcomes, their labels and any doubts."""
        count, rank, parts = len(self.columns), self.sort.rank, []
        on_rows = np.zeros((len(rank), count), bool)
        for i, column in enumerate(self.frame.iloc[:, c] for c in self.columns):
            if (kind := array_type(column.dtype)) is not None:
                values = self.sort(to_array(column, kind))
                some, on_rows[:, i] = self._batches(values)
                parts += [
                    Part(rank[b.series] * count + i, b.lay_out(values), b, self._rows) for b in some
                ]
        index = self.series_index()
        tested = run(parts, request, index, self.labels)
        enough = (tested.outcomes["nobs"] >= MIN_LENGTH).any(axis=0).reshape(-1, count)[rank]
        return tested, index, self._doubts(np.asarray((on_rows & enough).any(axis=1)))

    def _batches(self, values: np.ndarray) -> tuple[list[Batch], Flags]:
        """Gather the series of one sorted column into batches.

        Also flag the groups whose calendar is that of all their rows. The others have a lower
        frequency of their own, as a quarterly variable has in a monthly table.
        """
        own: list[Batch] = []
        rest = np.ones(len(self.index), bool)
        if self.times.stamps.clock.per_day and (absent := pd.isna(values)).any():
            own, theirs = own_batches(self.times, ~absent, self.spacing)
            rest = ~theirs
        return [*own, *batches(self.times, self.spacing, rest)], rest

    def _doubts(self, concerned: Flags) -> Doubts:
        """Count the `concerned` groups with an irregular time step, and describe the first."""
        calendars, code, odd = self.spacing
        if not len(groups := np.flatnonzero(concerned & (odd > 0))):
            return 0, None, None
        first = groups[self.sort.rank[groups].argmin()]
        doubt = Doubt.at(self.times, self.times.starts[first] + odd[first], calendars[code[first]])
        return len(groups), self.index[[self.sort.rank[first]]].tolist()[0], doubt

    def rewrite(self, function: Callable[[Panel], Any]) -> Any:
        cells = self.times.moment, np.repeat(self.sort.rank, self.times.counts)
        rows, changed = self._rows(), {}
        for position, one in zip(self.columns, self.panels(), strict=True):
            if holds_numbers(column := self.frame.iloc[:, position]):
                values = as_floats(one.values).floats
                changed[position] = np.full(len(column), np.nan, values.dtype)
                name = self.data.name if self.data.ndim == 1 else column.name
                made = function(one._replace(variable=name, values=values))
                changed[position][rows] = made[cells]
        values = np.array(list(changed.values())).reshape(len(changed), len(self.frame)).T
        return with_columns(self.data, self.frame, np.array(list(changed), int), values, {})

    def change(self, result: pd.DataFrame, change: Change) -> Any:
        codes = change.codes(result.reindex(self.series_index())).reshape(-1, len(self.columns))
        numeric = [i for i, c in enumerate(self.columns) if holds_numbers(self.frame.iloc[:, c])]
        positions = np.array(self.columns)[numeric]
        values, rows = (
            floats_of(self.frame.iloc[:, positions]),
            self._rows(),
        )
        changed = np.full(values.shape, np.nan)
        for j, i in enumerate(numeric):
            old = values[rows, j]
            for batch in self._batches(old)[0]:
                changed[rows[batch.rows], j] = change.of_batch(batch, old, codes[self.sort.rank, i])
        return with_columns(self.data, self.frame, positions, changed, change.record(result))


def word_doubts(some: Sequence[Doubts]) -> str:
    """Word one warning for the doubts of all partitions; "" if there are none."""
    others = sum(count for count, _, _ in some) - 1
    return next((doubt.about(repr(group), others) for _, group, doubt in some if doubt), "")
