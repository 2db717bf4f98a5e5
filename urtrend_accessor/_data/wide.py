"""The container of a wide pandas table, which has a column for each series."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._base import MIN_LENGTH, Integers, spell, warn
from .._run.request import Request
from .._time import (
    Axis,
    Batch,
    Flags,
    Ragged,
    Spacing,
    Stamps,
    find_time,
    own_batches,
    passed_over,
    refuse_undated,
    runs_across,
    time_of_series,
    warn_of_doubt,
)
from . import provenance
from .changing import Change, floats_of, with_columns
from .columns import array_type, column_types, holds_numbers, is_one_array, to_array
from .logs import refuse_unknown_logs
from .panel import Panel
from .parts import Part, on_one_axis, run
from .results import make_row, make_table

WIDE = 10_000
"""Beyond this many columns, it is slow to slice a table with pandas."""


@dataclass(frozen=True)
class _Columns:
    """Columns that become an array block by block, so that a table is never copied whole."""

    frame: pd.DataFrame
    positions: Integers
    dtype: np.dtype[Any]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.frame), len(self.positions)

    def __getitem__(self, where: tuple[slice, slice]) -> "_Columns":
        return replace(self, positions=self.positions[where[1]])

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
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
    """The container of a wide DataFrame or of a lone Series.

    `series` has the positions of the columns that are not the time. `labels` has each row's time as
    the user wrote it, and `times` has the same as dates or numbers. `complete` marks a Series
    of numbers without missing values, which can have no empty ends and no frequency of its own.
    """

    def __init__(self, data: "pd.DataFrame | pd.Series[Any]", time: Any) -> None:
        self.data: Any = data
        lone, index = data.ndim == 1, data.index
        if lone and time is None and not isinstance(index, pd.MultiIndex):
            key = time_of_series(index)
        else:
            dates = lone and data.dtype.kind in "MO"  # a Series is not its own time
            key = find_time(self.frame.iloc[:, :0] if dates else self.frame, time)
        self.time_columns = list(key.columns) if key else []
        self.series = np.arange(1 if lone else data.shape[1])
        if self.time_columns:
            self.series = np.delete(self.series, self.time_columns)
        if not (key or lone) and runs_across(self.frame):
            warn("the columns look like dates, but time must run down; test the transpose, .T")
        self.times = index if key is None else key.times
        if key and self.times.name is not key.name:
            self.times = self.times.rename(key.name)
        self.labels = index if key is None else key.values
        if not (key and len(index)):
            self.axis = Axis.plain(len(index), "" if key or lone else passed_over(self.frame))
        else:
            cure = f"if the table is in long format, name its series with {spell('by')}"
            self.axis = Axis.of(key.times, key.name, cure)
            refuse_undated(data, key, self.series)
            warn_of_doubt(key.reading[1])
        numbers = lone and isinstance(data.dtype, np.dtype) and data.dtype.kind in "fiu"
        self.complete = numbers and time is None and not np.count_nonzero(np.isnan(data.values))

    @functools.cached_property
    def frame(self) -> pd.DataFrame:
        """The data as a table. Most calls on a Series do without, since it is slow to make."""
        return self.data.to_frame(0) if self.data.ndim == 1 else self.data  # type: ignore[no-any-return]

    def about(self) -> dict[str, str]:
        name, attrs = self.data.name if self.data.ndim == 1 else None, self.data.attrs
        label = (
            self.times[0] if isinstance(self.times, pd.PeriodIndex) and len(self.times) else None
        )
        period = provenance.of_period(self._stamps_with_values(), self.axis.calendar, label)
        return provenance.of_variable(name, attrs) | period | provenance.of_source(attrs)

    def _stamps_with_values(self) -> Stamps | None:
        """Give the time stamps without those of any empty rows at either end."""
        if (stamps := self.axis.stamps) is None or not len(rows := self.axis.rows):
            return None
        if self.complete or self._in_rows(rows[[0, -1]])[:, self.series].any(axis=1).all():
            return stamps
        present: Any = self.frame.notna().to_numpy()[:, self.series].any(axis=1)
        return stamps[present[rows[rows >= 0]]]

    def _in_rows(self, rows: Integers) -> Any:
        """Flag the values that are present in some rows."""
        some = self.data.to_numpy()[rows, None] if self.data.ndim == 1 else self.frame.take(rows)
        return np.asarray(pd.notna(some))

    def test(self, request: Request) -> Any:
        request = request.noting(self.about())
        lone = isinstance(self.data, pd.Series)
        labels: Any = [self.data.name] if lone else self.frame.columns.delete(self.time_columns)
        if request.needs_one_axis:
            labels = pd.Index(labels, tupleize_cols=False) if lone else labels
            found = on_one_axis(self.panels(), request, labels)
            return make_row(*found, self.data.name) if lone else make_table(*found, labels)
        refuse_unknown_logs(request, labels)
        parts = list(self._parts())
        tested = run(parts, request, labels, self.labels)
        on_axis = (part.series for part in parts if part.times is self.axis)
        concerned = self.axis.notice and any(
            (tested.outcomes["nobs"][:, series] >= MIN_LENGTH).any() for series in on_axis
        )
        notices = [self.axis.notice] if concerned else []
        request = tested.conclude(request, lambda i: repr(labels[i]), notices)
        if lone:
            return make_row(tested.outcomes, request, self.data.name)
        return make_table(tested.outcomes, request, labels)

    def panels(self) -> Iterator[Panel]:
        some = self.frame.iloc[:, self.series] if self.time_columns else self.frame
        kinds = {array_type(dtype) for dtype in column_types(some)[1]}
        kind = np.dtype(object) if None in kinds else np.result_type(np.float32, *kinds)  # type: ignore[arg-type]
        yield Panel(
            None,
            to_array(some, kind),
            self.axis,
            some.columns,
            self.labels.to_flat_index().rename(self.times.name),
        )

    def _parts(self) -> Iterator[Part]:
        """Group the numeric columns by dtype, and set apart those of another frequency."""
        lone = self.data.ndim == 1
        if self.complete and (kind := array_type(self.data.dtype)) is not None:
            yield Part(self.series, self._values(self.series, kind), self.axis)
            return
        codes, dtypes = (np.zeros(1, int), [self.data.dtype]) if lone else column_types(self.frame)
        codes, types = codes[self.series], [array_type(dtype) for dtype in dtypes]
        for kind in dict.fromkeys(kind for kind in types if kind is not None):
            which = np.flatnonzero(np.array([other is kind for other in types])[codes])
            if len(which) and len(sparse := which[self._sparse(self.series[which])]):
                batches, own, values = self._other_frequencies(self.series[sparse], kind)
                rows = functools.partial(np.tile, self.axis.rows[self.axis.rows >= 0], len(sparse))
                yield from (Part(sparse[b.series], b.lay_out(values), b, rows) for b in batches)
                which = np.setdiff1d(which, sparse[own], assume_unique=True)
            if len(which):
                yield Part(which, self._values(self.series[which], kind), self.axis)

    def _sparse(self, positions: Integers) -> Flags:
        """Flag the columns whose frequency may differ from the table's.

        These are the columns without values at two consecutive time points, or all columns if the
        table's own stamps are irregular.
        """
        rows = self.axis.rows
        if not self.axis.calendar.clock.per_day or len(rows) <= MIN_LENGTH:
            return np.zeros(len(positions), bool)
        if self.axis.notice:
            return np.ones(len(positions), bool)
        # Most columns have values in the two middle rows, which spares a pass over the table.
        pair = rows[len(rows) // 2 :][:2]
        sparse: Flags = ~self._in_rows(pair).all(axis=0)[positions] | (pair.min() < 0)
        for start in range(0, len(left := np.flatnonzero(sparse)), WIDE):
            block = left[start : start + WIDE]
            present = self.frame.iloc[:, positions[block]].notna().to_numpy()[rows]
            present[rows < 0] = False
            sparse[block] = present.any(axis=0) & ~(present[1:] & present[:-1]).any(axis=0)
        return sparse

    def _other_frequencies(
        self, positions: Integers, dtype: np.dtype[Any]
    ) -> tuple[list[Batch], Flags, np.ndarray]:
        """Find, among the columns at `positions`, those whose frequency differs from the table's.

        Give their batches, a flag for each column, and the values of all the columns end to end.
        """
        axis, count = self.axis, len(positions)
        assert axis.stamps is not None
        rows = axis.rows[axis.rows >= 0]
        values = np.asarray(_Columns(self.frame, positions, dtype))[rows].T.ravel()
        times = Ragged(axis.stamps, np.tile(np.arange(len(rows)), count), np.full(count, len(rows)))
        shared = Spacing([axis.calendar], np.zeros(count, int), np.full(count, bool(axis.notice)))
        return *own_batches(times, pd.notna(values), shared), values

    def axis_of_lone_series(self) -> Axis:
        """Give the time axis on which a Series is tested, which may skip its missing values."""
        if all(part.times is self.axis for part in self._parts()):
            return self.axis
        return Axis.of(self.times.where(self.data.notna().to_numpy()), self.times.name, "")

    def _values(self, positions: Integers, dtype: np.dtype[Any]) -> Any:
        """Give some columns as an array if that needs no copy, and else as a `_Columns`."""
        if self.data.ndim == 1:
            return to_array(self.data, dtype)[:, None]
        frame = self.frame
        whole = len(positions) == frame.shape[1] > WIDE and frame.iloc[:, 0].dtype == dtype
        return (
            frame.to_numpy() if whole and is_one_array(frame) else _Columns(frame, positions, dtype)
        )

    def rewrite(self, function: Callable[[Panel], Any]) -> Any:
        codes, dtypes = column_types(self.frame)
        numeric = np.array([array_type(dtype) is not None for dtype in dtypes], bool)[codes]
        objects = np.array([dtype == np.dtype(object) for dtype in dtypes], bool)[codes]
        for i in np.flatnonzero(objects).tolist():
            numeric[i] = holds_numbers(self.frame.iloc[:, i])
        if not len(positions := self.series[numeric[self.series]]):
            return self.data.copy()
        some = self.frame if len(positions) == len(numeric) else self.frame.iloc[:, positions]
        narrow = all(dtypes[code] == np.float32 for code in np.unique(codes[positions]))
        values = some.to_numpy() if narrow else floats_of(some)
        names = some.columns if self.data.ndim == 2 else pd.Index([self.data.name])
        made = function(Panel(None, values, self.axis, names, self.labels.to_flat_index()))
        return with_columns(self.data, self.frame, positions, made, {})

    def change(self, result: Any, change: Change) -> Any:
        numeric = np.atleast_1d(result["status"] != "not_numeric")
        positions, codes = self.series[numeric], change.codes(result)[numeric]
        before = floats_of(self.frame.iloc[:, positions])
        values = change.apply(before, codes, self.axis)
        if len(sparse := np.flatnonzero(self._sparse(positions))):
            rows = self.axis.rows[self.axis.rows >= 0]
            old, new = (table[np.ix_(rows, sparse)].T.flatten() for table in (before, values))
            for batch in self._other_frequencies(positions[sparse], np.dtype(object))[0]:
                new[batch.rows] = change.of_batch(batch, old, codes[sparse])
            values[np.ix_(rows, sparse)] = new.reshape(len(sparse), -1).T
        return with_columns(self.data, self.frame, positions, values, change.record(result))
