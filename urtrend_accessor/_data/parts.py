"""Test the series of a table, which need not share a calendar, and say what is in doubt."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._base import DATED, MIN_LENGTH, Integers, Status, spell, warn
from .._run.request import Request
from .._stats import untested
from .._time import Axis, Batch, Calendar, no_period, stamps_of


class Part(NamedTuple):
    series: Integers
    """Their positions in the result."""
    values: Any
    """As (time, series)."""
    times: Axis | Batch
    rows: Callable[[], Integers] | None = None
    """For a Batch, the row of the table behind each of the rows that it was made from."""

    def rows_at(self, slots: np.ndarray) -> np.ndarray:
        """The row of the table in one slot of each series; NaN where the slot is."""
        at = np.nan_to_num(slots).astype(np.intp)
        if isinstance(self.times, Axis):
            return np.where(np.isnan(slots), np.nan, np.r_[self.times.rows, 0][at])
        assert self.rows is not None
        table = self.times.lay_out(self.rows().astype(float))
        return np.where(np.isnan(slots), np.nan, table[at, np.arange(table.shape[1])])


@dataclass(frozen=True)
class Tested:
    outcomes: np.ndarray
    calendars: list[Calendar]
    code: Integers
    """The calendar of each series; −1 if it holds no numbers."""
    times: "pd.Index[Any]"
    """The labels whose positions `break_time` holds."""

    @classmethod
    def join(cls, some: Sequence["Tested"], order: Integers) -> "Tested":
        calendars, codes = list[Calendar](), []
        for tested in some:
            codes.append(np.where(tested.code < 0, -1, tested.code + len(calendars)))
            calendars += tested.calendars
        outcomes = np.concatenate([tested.outcomes for tested in some], axis=1)
        if DATED in (outcomes.dtype.names or ()):
            starts = np.cumsum([0, *(len(tested.times) for tested in some)])[:-1]
            outcomes[DATED] += np.repeat(starts, [len(tested.code) for tested in some])
        times = some[0].times.append([tested.times for tested in some[1:]])
        return cls(outcomes[:, order], calendars, np.concatenate(codes)[order], times)

    def settle(self, request: Request, label: Callable[[int], str]) -> Request:
        """The request as it was carried out, on the series that are long enough to tell."""
        request = replace(request, times=self.times)
        if not self.calendars:
            return request
        if not request.has_auto:
            return request.checked()
        code = np.where(self.outcomes["nobs"].max(axis=0) >= MIN_LENGTH, self.code, -1)
        used = [self.calendars[i] for i in np.unique(code) if i >= 0] or self.calendars
        if request.needs_period and any(c.natural_period is None for c in used):
            if all(c.natural_period is None for c in used):
                raise no_period()
            unknown = np.array([*(c.natural_period is None for c in self.calendars), False])[code]
            if unknown.any():
                stamps = stamps_of(label(int(unknown.argmax())), unknown.sum() - 1)
                warn(
                    f"{spell('season', 'auto')} found no frequency in {stamps}, so no seasons were "
                    f"removed there; give the period, such as {spell('season', 12)}"
                )
        return request.on_each(used).checked()


def run(parts: Sequence[Part], request: Request, count: int, times: "pd.Index[Any]") -> Tested:
    """The outcomes of `count` series, of which those in no part hold no numbers.

    `times` has the label of each row of the table.
    """
    calendars, code = [part.times.calendar for part in parts], np.full(count, -1)
    alike: dict[int, tuple[Request, list[Part]]] = {}
    for i, part in enumerate(parts):
        code[part.series] = i
        settled = request.on_each([part.times.calendar])
        alike.setdefault(settled.period, (settled, []))[1].append(part)
    whole = len(parts) == 1 and np.array_equal(parts[0].series, np.arange(count))
    outcomes = untested(request.calls, 0 if whole else count, Status.not_numeric)
    for period, (settled, some) in alike.items():
        found = settled.run([(part.values, part.times.timeline(period)) for part in some])
        if whole:
            outcomes = found
        else:
            outcomes[:, np.concatenate([part.series for part in some])] = found
    if DATED not in (outcomes.dtype.names or ()):
        return Tested(outcomes, calendars, code, times[:0])
    for part in parts:
        outcomes[DATED][:, part.series] = part.rows_at(outcomes[DATED][:, part.series])
    known = ~np.isnan(outcomes[DATED])
    rows, outcomes[DATED][known] = np.unique(outcomes[DATED][known], return_inverse=True)
    return Tested(outcomes, calendars, code, times[rows.astype(np.intp)])
