"""Series with stamps of their own, gathered into rectangles that share a calendar."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import MIN_LENGTH, Integers, Timeline
from .calendar import Calendar
from .ragged import Flags, Ragged
from .spacing import Spacing, find_spacing


@dataclass(frozen=True)
class Batch:
    calendar: Calendar
    series: Integers
    rows: Any
    """An index to their rows, among those of the Ragged."""
    filled: Flags
    """Which cells of (series, slot) those rows fill."""
    places: Integers
    """Of each slot: one row, or a row for each series."""

    def timeline(self, period: int) -> Timeline:
        slots = np.arange(self.filled.shape[1], dtype=np.int64)
        return self.calendar.timeline(slots, self.places, period)

    def lay_out(self, of_row: NDArray[Any]) -> NDArray[Any]:
        """As (slot, series)."""
        if (own := of_row[self.rows]).size == self.filled.size:
            return own.reshape(self.filled.shape).T
        values = np.full(self.filled.shape, np.nan, own.dtype)
        values[self.filled] = own
        return values.T

    def pick_up(self, values: NDArray[Any]) -> NDArray[Any]:
        """The reverse: a value for each of `rows`."""
        return values.T[self.filled]


def spacing_of(times: Ragged) -> Spacing:
    """In a balanced panel, the first series speaks for all."""
    count, length = len(times.counts), len(times.stamps.ticks)
    if count < 2 or len(times.moment) < count * length:
        return find_spacing(times)
    calendars, code, odd = find_spacing(Ragged(times.stamps, np.arange(length), times.counts[:1]))
    return Spacing(calendars, code.repeat(count), odd.repeat(count))


def batches(times: Ragged, spacing: Spacing, wanted: Flags) -> Iterator[Batch]:
    """Series of one calendar and like span, so that padding at most doubles them."""
    for code in np.unique(spacing.code[wanted]):
        calendar, series = spacing.calendars[code], np.flatnonzero(wanted & (spacing.code == code))
        span = times.counts[series] - 1
        if calendar.regular:
            ends = times.moment[[times.starts[series], times.starts[series] + span]]
            span = np.diff(calendar.places(times.stamps.ticks[ends]), axis=0)[0]
        size = np.frexp(np.maximum(span, 31))[1]
        for power in np.unique(size):
            yield _batch(times, calendar, series[size == power], 2 ** (int(power) + 1))


def _batch(times: Ragged, calendar: Calendar, series: Integers, room: int) -> Batch:
    counts, ticks = times.counts[series], times.stamps.ticks
    starts, rows = counts.cumsum() - counts, slice(None)
    if len(series) < len(times.counts):
        rows = np.repeat(times.starts[series] - starts, counts) + np.arange(counts.sum())  # type: ignore[assignment]
    ends = times.starts[series], times.starts[series] + counts - 1
    first, final = times.moment[np.stack(ends)].astype(np.int64)
    start, stop = first.min(), final.max() + 1
    if stop - start <= room and (final - first + 1 == counts).all():
        # Each series is an unbroken run of the table's stamps, so those can be the slots.
        places, slots = calendar.places(ticks[start:stop]), np.arange(start, stop)
        if not calendar.regular or (np.diff(places) == 1).all():
            filled = (slots >= first[:, None]) & (slots <= final[:, None])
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
    """The series that follow the stamps of their values, and not those of all their rows.

    A quarterly column in a monthly table does; a monthly one with holes does not.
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
