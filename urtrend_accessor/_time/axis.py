"""One time axis that all series share."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .calendar import Calendar
from .stamps import Clock, read_stamps
from .timeline import Integers, Timeline


@dataclass(frozen=True)
class Axis:
    rows: Integers
    """The row in each slot, oldest first; −1 for an absent period."""
    places: Integers
    calendar: Calendar

    @classmethod
    def plain(cls, length: int) -> "Axis":
        rows = np.arange(length, dtype=np.int64)
        return cls(rows, rows, Calendar(Clock()))

    @classmethod
    def of(cls, labels: "pd.Index[Any]", name: Any, cure: str) -> "Axis":
        """The axis of what `as_times` gives, without the rows that have no time."""
        rows = np.arange(len(labels), dtype=np.int64)
        if labels.hasnans:
            rows = np.flatnonzero(labels.notna())
            labels = labels[rows]
        stamps = read_stamps(labels, name)
        if not (stamps.order[1:] > stamps.order[:-1]).all():
            order = np.argsort(stamps.order, kind="stable")
            stamps, rows = stamps[order], rows[order]
            if (repeated := stamps.order[1:] == stamps.order[:-1]).any():
                raise ValueError(
                    f"the time stamp {labels[order[repeated.argmax()]]} repeats; {cure}"
                )
        calendar = Calendar.of(stamps.clock, stamps.ticks[:-1], stamps.ticks[1:])
        places = calendar.places(stamps.ticks)
        if not calendar.regular:
            return cls(rows, places, calendar)
        slots = np.full(places[-1] - places[0] + 1, -1, np.int64)
        slots[places - places[0]] = rows
        return cls(slots, np.arange(places[0], places[-1] + 1), calendar)

    def timeline(self, period: int) -> Timeline:
        return make_timeline(self.calendar, self.rows, self.places[None], period)


def make_timeline(calendar: Calendar, rows: Integers, places: Integers, period: int) -> Timeline:
    """`places` has a column for each slot, and one row or a row for each series."""
    counts = np.arange(len(rows), dtype=np.int64)[None]
    season = calendar.seasons(places, counts, period) if period > 1 else np.zeros_like(counts)
    cycle, length, coarse = calendar.cycle(places if calendar.days else counts)
    cycle = cycle if length > 1 else cycle[:1]
    return Timeline(rows, season.astype(np.int64, copy=False), cycle, length, coarse)
