"""From raw values to series that start at row 0, have no gaps, and are of order one."""

from math import inf, nan

from .compiling import Indices, PerSeries, Slab, Source, Tile, helper, kernel
from .lanes import anywhere, highest, maximum, minimum, next_end, power_of_two, where
from .tiles import read, zeros


@helper
def _tally(y: Tile, start: int, stop: int, tally: Tile) -> None:
    """Bring the count, the least and the greatest value up to row `stop`."""
    n, low, high = (
        (tally[0], tally[1], tally[2]) if start else (zeros(y), zeros(y) + inf, zeros(y) - inf)
    )
    for t in range(start, stop):
        value = y[t]
        n += where(value == value, 1.0, 0.0)
        low, high = minimum(value, low), maximum(value, high)
    tally[0], tally[1], tally[2] = n, low, high


@kernel
def load(slab: Slab, source: Source, rows: Indices, stripe: int, tally: Slab) -> None:
    """Copy `source[rows]` into tiles, `stripe` rows at a time. A negative row is absent.

    The tally for `survey` comes free here, while the processor waits for memory.
    """
    length = rows.shape[1]
    start = 0
    while start < length:
        stop = start + stripe if start + stripe < length else length
        for k in range(len(slab)):
            y = slab[k]
            for t in range(start, stop):
                row = rows[0, t]
                y[t] = read(source, row, k, slab) if row >= 0 else nan
            _tally(y, start, stop, tally[k])
        start = stop


@kernel
def survey(
    slab: Slab,
    length: int,
    tally: Slab,
    tallied: bool,
    count: PerSeries,
    first: PerSeries,
    last: PerSeries,
    scale: PerSeries,
    spread: PerSeries,
) -> None:
    """How many values each series has, and in which rows; and a scale that brings it to order one.

    The scale is a power of two, so it changes no digit, and it keeps the fourth powers of 1e±150
    in range. It is 0 if a value is infinite. `spread` is the range of the scaled values.
    """
    for k in range(len(slab)):
        y = slab[k]
        if not tallied:
            _tally(y, 0, length, tally[k])
        low, high = tally[k][1], tally[k][2]
        factor = 0.5 / power_of_two(maximum(maximum(-low, high), 1e-300))
        count[k], scale[k], spread[k] = tally[k][0], factor, high * factor - low * factor
        head = tail = where(count[k] > 0, -1.0, 0.0)
        t = 0
        while anywhere(minimum(head, tail) < 0):
            end = length - 1 - t
            head = where((head < 0) & (y[t] == y[t]), t, head)
            tail = where((tail < 0) & (y[end] == y[end]), end, tail)
            t += 1
        first[k], last[k] = head, tail


@kernel
def keep_longest(slab: Slab, length: int) -> None:
    """Blank all but the longest unbroken run, the latest of equals."""
    for k in range(len(slab)):
        y = slab[k]
        run = best = end = zeros(y)
        for t in range(length):
            run = where(y[t] == y[t], run + 1, 0.0)
            end = where(run >= best, t, end)
            best = maximum(run, best)
        for t in range(length):
            y[t] = where((end - best < t) & (end >= t), y[t], nan)


@kernel
def interpolate(slab: Slab, length: int, previous: Tile) -> None:
    """Fill each inner gap with a straight line."""
    for k in range(len(slab)):
        y = slab[k]
        seen = 0.0
        for t in range(length):
            seen = where(y[t] == y[t], t, seen)
            previous[t] = seen
        right = after = nan
        for t in range(length - 1, -1, -1):
            value, before = y[t], previous[t]
            right, after = where(value == value, value, right), where(value == value, t, after)
            share = (t - before) / (after - before)
            y[t] = where(value == value, value, (1 - share) * y[before] + share * right)


@kernel
def align(slab: Slab, count: PerSeries, first: PerSeries, last: PerSeries, padding: int) -> None:
    """Close up the `count` values of each series at the top, with `padding` zeros after them."""
    for k in range(len(slab)):
        y, n, start = slab[k], count[k], 0
        if anywhere((n > 0) & (last[k] - first[k] >= n)):
            cursor = zeros(y)
            for t in range(highest(last[k]) + 1):
                value = y[t]
                y[cursor] = value
                cursor += where(value == value, 1.0, 0.0)
        elif anywhere((n > 0) & (first[k] > 0)):
            while start < highest(n):
                stop, shift = next_end(n, start), where(n > start, first[k], 0.0)
                for t in range(start, stop):
                    y[t] = (y + t)[shift]
                start = stop
        for t in range(padding):
            y[n + t] = 0.0
