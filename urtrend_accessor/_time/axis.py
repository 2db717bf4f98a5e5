"""One time axis that all series share."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._base import Integers, Timeline
from .calendar import Calendar
from .notices import Doubt
from .ragged import Ragged
from .spacing import find_even, find_spacing
from .stamps import Clock, Stamps, read_stamps


@dataclass(frozen=True)
class Axis:
    rows: Integers
    """The row in each slot, oldest first; −1 for an absent period."""
    places: Integers
    calendar: Calendar
    stamps: Stamps | None = None
    """Those of the slots that have a row."""
    notice: str = ""
    """What the user must be told, if the order, the gaps or the seasons are in doubt."""

    @classmethod
    def plain(cls, length: int, notice: str = "") -> "Axis":
        rows = np.arange(length, dtype=np.int64)
        return cls(rows, rows, Calendar(Clock()), None, notice)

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
        if (calendar := find_even(stamps)) is not None:
            return cls(rows, calendar.places(stamps.ticks), calendar, stamps)
        times = Ragged(stamps, np.arange(len(rows)), np.array([len(rows)]))
        calendars, (code,), (odd,) = find_spacing(times)
        calendar = calendars[code]
        notice = Doubt.at(times, odd, calendar).about() if odd else ""
        places = calendar.places(stamps.ticks)
        if not calendar.regular or places[-1] - places[0] + 1 == len(rows):
            return cls(rows, places, calendar, stamps, notice)
        slots = np.full(places[-1] - places[0] + 1, -1, np.int64)
        slots[places - places[0]] = rows
        return cls(slots, np.arange(places[0], places[-1] + 1), calendar, stamps, notice)

    def timeline(self, period: int) -> Timeline:
        return self.calendar.timeline(self.rows, self.places[None], period)
