"""Place rows at time points: on one `Axis` that all series share, or in a `Batch` for each few."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._base import MIN_LENGTH, Integers, Timeline
from .calendar import Calendar
from .spacing import Doubt, Spacing, find_even, find_spacing
from .stamps import Clock, Flags, Ragged, Stamps, read_stamps


@dataclass(frozen=True)
class Axis:
    """A time axis that all series share."""

    rows: Integers
    """The row of the data at each time point, oldest first; −1 for an absent period."""
    places: Integers
    """The place of each time point in the calendar, from which its season follows."""
    calendar: Calendar
    stamps: Stamps | None = None
    """The stamps of the time points that have a row."""
    notice: str = ""
    """What the user must be told, if the order, the gaps or the seasons are in doubt."""

    @classmethod
    def plain(cls, length: int, notice: str = "") -> "Axis":
        """Make the axis of rows without time labels, which are taken in their order."""
        rows = np.arange(length, dtype=np.int64)
        return cls(rows, rows, Calendar(Clock()), None, notice)

    @classmethod
    def of(cls, labels: "pd.Index[Any]", name: Any, cure: str) -> "Axis":
        """Make the axis of labels that `as_times` has read, leaving out rows without a time.

        `name` is that of the labels, and `cure` is the advice to give if a time repeats.
        """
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
        points = np.full(places[-1] - places[0] + 1, -1, np.int64)
        points[places - places[0]] = rows
        return cls(points, np.arange(places[0], places[-1] + 1), calendar, stamps, notice)

    def timeline(self, period: int) -> Timeline:
        """Give the statistics this axis as plain arrays, with seasons of this `period`."""
        return self.calendar.timeline(self.rows, self.places[None], period)


@dataclass(frozen=True)
class Batch:
    """Series with stamps of their own but one calendar, padded to a rectangle of (time, series)."""

    calendar: Calendar
    series: Integers
    """The numbers of these series in the `Ragged` that they come from."""
    rows: Any
    """An index that picks these series' rows from those of the `Ragged`."""
    filled: Flags
    """A flag for each cell of (series, time point) that a row fills."""
    places: Integers
    """The calendar's place for each time point: one row for all series, or a row for each."""

    def timeline(self, period: int) -> Timeline:
        """Give the statistics the time points as plain arrays, with seasons of this `period`."""
        points = np.arange(self.filled.shape[1], dtype=np.int64)
        return self.calendar.timeline(points, self.places, period)

    def lay_out(self, of_row: np.ndarray) -> np.ndarray:
        """Arrange a value for each row of the `Ragged` as (time point, series), padded with NaN."""
        if (own := of_row[self.rows]).size == self.filled.size:
            return own.reshape(self.filled.shape).T
        values = np.full(self.filled.shape, np.nan, own.dtype)
        values[self.filled] = own
        return values.T


def spacing_of(times: Ragged) -> Spacing:
    """Find each series' calendar. In a balanced panel, only the first series is examined."""
    count, length = len(times.counts), len(times.stamps.ticks)
    if count < 2 or len(times.moment) < count * length:
        return find_spacing(times)
    calendars, code, odd = find_spacing(Ragged(times.stamps, np.arange(length), times.counts[:1]))
    return Spacing(calendars, code.repeat(count), odd.repeat(count))


def batches(times: Ragged, spacing: Spacing, wanted: Flags) -> Iterator[Batch]:
    """Gather the `wanted` series into batches of one calendar and similar span.

    The spans are so alike that padding at most doubles a series.
    """
    for code in np.unique(spacing.code[wanted]):
        calendar, series = spacing.calendars[code], np.flatnonzero(wanted & (spacing.code == code))
        span = times.counts[series] - 1
        if calendar.regular:
            span = np.diff(calendar.places(times.stamps.ticks[times.ends(series)]), axis=0)[0]
        size = np.frexp(np.maximum(span, 31))[1]
        for power in np.unique(size):
            yield _batch(times, calendar, series[size == power], 2 ** (int(power) + 1))


def _batch(times: Ragged, calendar: Calendar, series: Integers, room: int) -> Batch:
    """Make the batch of some series. They share time points if together they span under `room`."""
    counts, ticks = times.counts[series], times.stamps.ticks
    starts, rows = counts.cumsum() - counts, slice(None)
    if len(series) < len(times.counts):
        rows = np.repeat(times.starts[series] - starts, counts) + np.arange(counts.sum())  # type: ignore[assignment]
    first, final = times.ends(series)
    start, stop = first.min(), final.max() + 1
    if stop - start <= room and (final - first + 1 == counts).all():
        # Each series is an unbroken run of the table's stamps, so those are the time points.
        places, points = calendar.places(ticks[start:stop]), np.arange(start, stop)
        if not calendar.regular or (np.diff(places) == 1).all():
            filled = (points >= first[:, None]) & (points <= final[:, None])
            return Batch(calendar, series, rows, filled, places[None])
    moment = times.moment[rows]
    at = (
        calendar.places(ticks)[moment]
        if len(ticks) < len(moment)
        else calendar.places(ticks[moment])
    )
    origin = at[starts]
    if not calendar.regular:
        filled = np.arange(counts.max()) < counts[:, None]
        places = np.repeat(origin[:, None], filled.shape[1], axis=1)
        places[filled] = at
        places = places[:1] if (places == places[0]).all() else places
        return Batch(calendar, series, rows, filled, places)
    last = at[starts + counts - 1]
    if last.max() - origin.min() < room:
        origin = origin.min(keepdims=True)  # they overlap, and share one axis
    length = (last - origin).max() + 1
    filled = np.zeros((len(series), length), bool)
    filled.ravel()[at + np.repeat(np.arange(len(series)) * length - origin, counts)] = True
    return Batch(calendar, series, rows, filled, origin[:, None] + np.arange(length))


def own_batches(times: Ragged, present: Flags, spacing: Spacing) -> tuple[list[Batch], Flags]:
    """Batch the series whose values have a calendar other than that of all their rows.

    A quarterly column in a monthly table has one; a monthly column with holes has not. `present`
    flags the rows with a value. Give the batches, and a flag for each series in them.
    """
    own = np.zeros(len(times.counts), bool)
    resumes = present.copy()
    resumes[1:] &= ~present[:-1]
    resumes[times.starts] = present[times.starts]
    counts = times.total(present)
    if not (broken := (times.total(resumes) > 1) & (counts >= MIN_LENGTH)).any():
        return [], own
    series, rows = np.flatnonzero(broken), np.flatnonzero(present & times.spread(broken))
    found = find_spacing(valued := Ragged(times.stamps, times.moment[rows], counts[series]))
    slower = found.each("days") > 1.4 * spacing.each("days")[series]
    own[series] = (found.odd == 0) & (slower | (spacing.odd[series] > 0))
    some = batches(valued, found, own[series])
    return [replace(b, series=series[b.series], rows=rows[b.rows]) for b in some], own
