"""A pandas table with a row for each series and time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._options import MIN_LENGTH
from .._result.request import Request
from .._result.writing import make_table, with_level
from .._time.batches import Batch, batches, own_batches, spacing_of
from .._time.finding import Key, as_list, find_time, look_up, passed_over, refuse_undated
from .._time.notices import Doubt
from .._time.ragged import Flags
from .changing import Change, floats_of, with_columns
from .columns import array_type, to_array
from .parts import Part, Tested, run
from .sorting import Sorting
from .untested import report, tally, warn

Doubts = tuple[int, Any, Doubt | None]
"""How many groups have steps that their calendars do not explain; the first, and its step."""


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


class LongTable:
    """A partition of a dask DataFrame is given the time labels of the whole table."""

    def __init__(
        self,
        data: "pd.DataFrame | pd.Series[Any]",
        by: Any,
        time: Any,
        all_labels: "pd.Index[Any] | None" = None,
    ) -> None:
        self.data: Any = data
        self.frame = frame = data.to_frame(0) if isinstance(data, pd.Series) else data
        if not as_list(by):
            raise ValueError(
                "by= is empty; name the columns or index levels that identify a series"
            )
        keys = [look_up(frame, name, "by") for name in as_list(by)]
        when = find_time(frame, time, keys)
        self.columns, self.text = value_columns(frame, [*keys, *filter(None, [when])])
        self.notice = "" if when else passed_over(frame, keys)
        if when:
            refuse_undated(frame, when, self.columns)
        self.sort = Sorting(keys, when, all_labels)
        self.index, self.times = self.sort.index, self.sort.times
        self.spacing = spacing_of(self.times)

    def test(self, request: Request) -> pd.DataFrame:
        (tested, doubts), index = self.run(request), self.series_index()
        request = tested.settle(request, lambda i: repr(index[i]))
        if self.notice:
            warn(self.notice)
        report_doubts([doubts])
        counts = tally(tested.outcomes, request, lambda i: repr(index[i]))
        report(request, counts, *self._numbers_as_text())
        return make_table(tested.outcomes, request, index)

    def series_index(self) -> "pd.Index[Any]":
        if len(self.columns) == 1:
            return self.index
        variables = self.frame.columns[self.columns]
        return with_level(
            self.index, variables.rename("variable") if variables.names == [None] else variables
        )

    def _numbers_as_text(self) -> list[str]:
        """Text is expected beside the keys, but not text that is mostly numbers."""
        if not self.text:
            return []
        sample = self.frame.iloc[:: len(self.frame) // 200 + 1, self.text].astype(str)
        return [
            f"Column {name!r} is text and was left out; convert it with pandas.to_numeric."
            for name, column in sample.items()
            if pd.to_numeric(column, errors="coerce").notna().mean() > 0.5
        ]

    def run(self, request: Request) -> tuple[Tested, Doubts]:
        count, rank, parts = len(self.columns), self.sort.rank, []
        on_rows = np.zeros((len(rank), count), bool)
        for i, column in enumerate(self.frame.iloc[:, c] for c in self.columns):
            if (kind := array_type(column.dtype)) is not None:
                values = self.sort(to_array(column, kind))
                some, on_rows[:, i] = self._batches(values)
                parts += [Part(rank[b.series] * count + i, b.lay_out(values), b) for b in some]
        tested = run(parts, request, len(rank) * count)
        enough = (tested.outcomes["nobs"] >= MIN_LENGTH).any(axis=0).reshape(-1, count)[rank]
        return tested, self._doubts(np.asarray((on_rows & enough).any(axis=1)))

    def _batches(self, values: NDArray[Any]) -> tuple[list[Batch], Flags]:
        """Those of a sorted column, and which groups keep the calendar of their rows."""
        own: list[Batch] = []
        rest = np.ones(len(self.index), bool)
        if self.times.stamps.clock.per_day and (absent := pd.isna(values)).any():
            own, theirs = own_batches(self.times, ~absent, self.spacing)
            rest = ~theirs
        return [*own, *batches(self.times, self.spacing, rest)], rest

    def _doubts(self, concerned: Flags) -> Doubts:
        calendars, code, odd = self.spacing
        if not len(groups := np.flatnonzero(concerned & (odd > 0))):
            return 0, None, None
        first = groups[self.sort.rank[groups].argmin()]
        doubt = Doubt.at(self.times, self.times.starts[first] + odd[first], calendars[code[first]])
        return len(groups), self.index[[self.sort.rank[first]]].tolist()[0], doubt

    def change(self, result: pd.DataFrame, change: Change) -> Any:
        codes = change.codes(result.reindex(self.series_index())).reshape(-1, len(self.columns))
        numeric = [i for i, c in enumerate(self.columns) if _holds_numbers(self.frame.iloc[:, c])]
        positions = np.array(self.columns)[numeric]
        values, rows = (
            floats_of(self.frame.iloc[:, positions]),
            self.sort(np.arange(len(self.frame))),
        )
        changed = np.full(values.shape, np.nan)
        for j, i in enumerate(numeric):
            old = values[rows, j]
            for batch in self._batches(old)[0]:
                changed[rows[batch.rows], j] = change.of_batch(batch, old, codes[self.sort.rank, i])
        return with_columns(self.data, self.frame, positions, changed, change.record(result))


def report_doubts(some: Sequence[Doubts]) -> None:
    for _, group, doubt in some:
        if doubt:
            return warn(doubt.about(repr(group), sum(count for count, _, _ in some) - 1))
