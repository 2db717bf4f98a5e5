"""Test the series of a wide or long table, which need not share a calendar or a dtype."""

import functools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._base import DATED, MIN_LENGTH, Integers, Status, Timeline, spell, warn
from .._run.request import Request
from .._stats import untested
from .._time import Axis, Batch, Calendar, stamps_of
from .drivers import named_in_table, timeline_of
from .logs import refuse_unknown_logs, run_with_logs
from .panel import Panel
from .untested import report, tally


class Part(NamedTuple):
    """Some series of a table that share a calendar and a dtype, as one array."""

    series: Integers
    """The positions of these series in the result."""
    values: Any
    """An array of (time, series)."""
    times: Axis | Batch
    rows: Callable[[], Integers] | None = None
    """For a Batch, a function that gives the table's row for each of the sorted values."""

    def rows_at(self, points: np.ndarray) -> np.ndarray:
        """Find the table's row at one time point of each series; NaN where `points` is NaN."""
        at = np.fmax(points, 0).astype(np.intp)
        if isinstance(self.times, Axis):
            return np.where(np.isnan(points), np.nan, self.times.rows[at])
        assert self.rows is not None
        table = self.times.lay_out(self.rows().astype(float))
        return np.where(np.isnan(points), np.nan, table[at, np.arange(table.shape[1])])


@dataclass(frozen=True)
class Tested:
    """The outcomes of a table's series, with what is needed to label them."""

    outcomes: np.ndarray
    calendars: list[Calendar]
    code: Integers
    """Each series' position in `calendars`; −1 if the series holds no numbers."""
    times: Any = None
    """If the outcomes have a `break_time`, the time labels among which it is a position."""

    @classmethod
    def join(cls, some: Sequence["Tested"], order: Integers) -> "Tested":
        """Join the outcomes of several partitions, and put their series in this `order`."""
        calendars, codes = list[Calendar](), []
        for tested in some:
            codes.append(np.where(tested.code < 0, -1, tested.code + len(calendars)))
            calendars += tested.calendars
        outcomes = np.concatenate([tested.outcomes for tested in some], axis=1)
        times = some[0].times
        if times is not None:
            starts = np.cumsum([0, *(len(tested.times) for tested in some)])[:-1]
            outcomes[DATED] += np.repeat(starts, [len(tested.code) for tested in some])
            times = times.append([tested.times for tested in some[1:]])
        return cls(outcomes[:, order], calendars, np.concatenate(codes)[order], times)

    def conclude(
        self, request: Request, label: Callable[[int], str], notices: Iterable[str], *notes: str
    ) -> Request:
        """Give every warning that is due, and return the request as it was carried out.

        `label` names a series, given its position. Each of the `notices` about the time axis is a
        warning of its own; the `notes` join the warning about untested series.
        """
        request = self._settle(request, label)
        for notice in filter(None, notices):
            warn(notice)
        report(request, tally(self.outcomes, request, label), *notes)
        return request

    def _settle(self, request: Request, label: Callable[[int], str]) -> Request:
        """Resolve `season="auto"` by the calendars of the series that were long enough to test."""
        if self.times is not None:
            request = replace(request, times=self.times)
        if not self.calendars:
            return request
        if len(self.calendars) == 1 or not request.has_auto:
            return request.on(self.calendars[0])
        code = np.where(self.outcomes["nobs"].max(axis=0) >= MIN_LENGTH, self.code, -1)
        used = [self.calendars[i] for i in np.unique(code) if i >= 0] or self.calendars
        settled = request.on(*used)
        lacking = [*(calendar.natural_period is None for calendar in self.calendars), False]
        if request.needs_period and (unknown := np.array(lacking)[code]).any():
            stamps = stamps_of(label(int(unknown.argmax())), unknown.sum() - 1)
            warn(
                f"{spell('season', 'auto')} found no frequency in {stamps}, so no seasons were "
                f"removed there; give the period, such as {spell('season', 12)}"
            )
        return settled


def run(parts: Sequence[Part], request: Request, index: Any, times: "pd.Index[Any]") -> Tested:
    """Test the parts of a table. A series of `index` that is in no part gets `not_numeric`.

    Parts with the same seasonal period run together. `times` has the label of each row of the
    table.
    """
    count = len(index)
    calendars, code = [part.times.calendar for part in parts], np.full(count, -1)
    alike: dict[int, tuple[Request, list[Part]]] = {}
    for i, part in enumerate(parts):
        code[part.series] = i
        settled = request.on_each([part.times.calendar])
        alike.setdefault(settled.period, (settled, []))[1].append(part)
    whole = len(parts) == 1 and (count == 1 or np.array_equal(parts[0].series, np.arange(count)))
    outcomes: Any = None if whole else untested(request.calls, count, Status.not_numeric)
    for period, (settled, some) in alike.items():
        arrays = [(part.values, part.times.timeline(period)) for part in some]
        labels = (index[i] for part in some for i in part.series)
        found = run_with_logs(Request.run, settled, arrays, labels)
        if whole:
            outcomes = found
        else:
            outcomes[:, np.concatenate([part.series for part in some])] = found
    if DATED not in (outcomes.dtype.names or ()):
        return Tested(outcomes, calendars, code)
    if np.isnan(breaks := outcomes[DATED]).all():
        return Tested(outcomes, calendars, code, times[:0])
    for part in parts:
        breaks[:, part.series] = part.rows_at(breaks[:, part.series])
    known = ~np.isnan(breaks)
    rows, breaks[known] = np.unique(breaks[known], return_inverse=True)
    return Tested(outcomes, calendars, code, times.take(rows.astype(np.intp)))


def _run_array(request: Request, arrays: Sequence[tuple[Any, Timeline]]) -> Any:
    return request.run_array(*arrays[0])


def on_one_axis(
    panels: Iterable[Panel], request: Request, index: "pd.Index[Any]"
) -> tuple[np.ndarray, Request]:
    """Test all series on the time axis of the whole table, as windows, drivers and panels need.

    Give the outcomes, and the request as it was carried out.
    """
    refuse_unknown_logs(request, index)
    found: list[np.ndarray] = []
    panels = list(panels) if request.drivers else panels
    for one in panels:
        name = (
            one.times.name
            if isinstance(one.times.name, str) and one.times.name not in index.names
            else "time"
        )
        request = request.on(one.axis.calendar)
        request = request.over_windows(one.axis, one.times, name) if request.windows else request
        timeline = timeline_of(one, request, functools.partial(named_in_table, panels, one))
        labels = index[len(found) :: len(index) // max(one.values.shape[1], 1) or 1]
        found.append(run_with_logs(_run_array, request, [(one.values, timeline)], labels))
    if one.axis.notice:
        warn(one.axis.notice)
    outcomes = np.stack(found, axis=-1).reshape(len(request.labels) if request.windows else 1, -1)
    report(request, tally(outcomes, request, lambda i: repr(index[i])))
    return outcomes[None] if request.windows else outcomes, request
