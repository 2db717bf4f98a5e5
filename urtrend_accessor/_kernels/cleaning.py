"""Turn raw values into series that start at row 0, have no gaps, and are about 1 in magnitude."""

from math import inf, nan

from numpy import uintp

from .compiling import Indices, Lanes, PerSeries, Slab, Source, Tile, helper, kernel
from .lanes import (
    STRIPE,
    anywhere,
    fma,
    highest,
    maximum,
    minimum,
    next_end,
    power_of_two,
    read,
    read_adjacent,
    where,
    zeros,
)


@helper
def _tally(value: Lanes, n: Lanes, low: Lanes, high: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Update the count, the minimum and the maximum with `value`, unless it is NaN."""
    return n + where(value == value, 1.0, 0.0), minimum(value, low), maximum(value, high)


@kernel
def load(slab: Slab, source: Source, rows: Indices, width: int, tally: Slab) -> None:
    """Copy `source[rows]` into tiles, reading it in memory order. A negative row gives NaN.

    `rows` has the shape (stripes, STRIPE). `tally` gets each series' count, minimum and maximum
    for `survey`: they cost no time here, since the processor is waiting for memory.
    """
    time_stride, series_stride = abs(source.strides[0]), abs(source.strides[1])
    adjacent = (
        source.shape[1] // width
        if time_stride > series_stride and source.strides[1] == source.itemsize
        else 0
    )
    for k in range(len(slab)):
        tally[k][0], tally[k][1], tally[k][2] = 0.0, inf, -inf
    for stripe in range(len(rows)):
        for k in range(adjacent):
            y, sums = slab[k] + stripe * STRIPE, tally[k]
            n, low, high = sums[0], sums[1], sums[2]
            for t in range(STRIPE):
                row = rows[stripe, t]
                y[t] = value = read_adjacent(source, row, k, slab) if row >= 0 else nan
                n, low, high = _tally(value, n, low, high)
            sums[0], sums[1], sums[2] = n, low, high

    stripes_at_once = 1 if time_stride > series_stride else len(rows)
    for start in range(0, len(rows), stripes_at_once):
        for k in range(adjacent, len(slab)):
            y, sums = slab[k], tally[k]
            n, low, high = sums[0], sums[1], sums[2]
            for i in range(start * STRIPE, (start + stripes_at_once) * STRIPE):
                row = rows[uintp(i) // uintp(STRIPE), uintp(i) % uintp(STRIPE)]
                y[i] = value = read(source, row, k, slab) if row >= 0 else nan
                n, low, high = _tally(value, n, low, high)
            sums[0], sums[1], sums[2] = n, low, high


@helper
def _missing_run(y: Tile, n: Lanes, t: int, step: int) -> Lanes:
    """Count the NaNs from row t, going by `step`, up to the first value. An empty series gets 0."""
    rows, searching = zeros(y), where(n > 0, 1.0, 0.0)
    while anywhere(searching > 0):
        searching = where(y[t] == y[t], 0.0, searching)
        rows, t = rows + searching, t + step
    return rows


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
    """Find each series' number of values, its first and last row, and a scale for it.

    The scale brings the largest magnitude to between ½ and 1. It is a power of two, so it changes
    no digit, and it keeps the fourth powers of 1e±150 in range. It is 0 if a value is infinite.
    `spread` is the range of the scaled values. If `tallied`, `load` has filled `tally`.
    """
    for k in range(len(slab)):
        y = slab[k]
        if tallied:
            n, low, high = tally[k][0], tally[k][1], tally[k][2]
        else:
            n, low, high = zeros(y), zeros(y) + inf, zeros(y) - inf
            for t in range(length):
                n, low, high = _tally(y[t], n, low, high)
        factor = 0.5 / power_of_two(maximum(maximum(-low, high), 1e-300))
        count[k], scale[k], spread[k] = n, factor, high * factor - low * factor
        first[k] = _missing_run(y, n, 0, 1)
        last[k] = where(n > 0, length - 1 - _missing_run(y, n, length - 1, -1), 0.0)


@kernel
def rescale(
    slab: Slab, length: int, first: PerSeries, scale: PerSeries, order: int, out: Slab
) -> None:
    """Write scale·(y − its first value), differenced `order` times, to `out`.

    `out` may be `slab` itself.
    """
    for k in range(len(slab)):
        y, z, factor = slab[k], out[k], scale[k]
        level, before = y[first[k]] * factor, zeros(y) + nan
        for t in range(length):
            value = fma(y[t], factor, -level)
            z[t], before = value - before if order else value, value
        for _ in range(1, order):
            before = zeros(y) + nan
            for t in range(length):
                z[t], before = z[t] - before, z[t]


@kernel
def mask_driver(slab: Slab, driver: Source, first: PerSeries, out: Slab) -> None:
    """Give each series a copy of the one row of `driver` that has its gaps and starts at 0."""
    for k in range(len(slab)):
        y, x = slab[k], out[k]
        for t in range(driver.shape[1]):
            x[t] = where(y[t] == y[t], driver[0, t], nan)
        level = x[first[k]]
        for t in range(driver.shape[1]):
            x[t] -= level


@kernel
def keep_longest(slab: Slab, length: int) -> None:
    """Set all but the longest unbroken run of each series to NaN. The latest run wins a tie."""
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
    """Move the `count` values of each series to its first rows, and put `padding` zeros after."""
    for k in range(len(slab)):
        y, n, start = slab[k], count[k], 0
        common = highest(where(n > 0, first[k], 0.0))
        if anywhere((n > 0) & (last[k] - first[k] >= n)):
            cursor = zeros(y)
            for t in range(highest(last[k]) + 1):
                value = y[t]
                y[cursor] = value
                cursor += where(value == value, 1.0, 0.0)
        elif not anywhere((n > 0) & (first[k] < common)):
            for t in range(highest(n) if common else 0):
                y[t] = y[t + common]
        else:
            while start < highest(n):
                stop, shift = next_end(n, start), where(n > start, first[k], 0.0)
                for t in range(start, stop):
                    y[t] = (y + t)[shift]
                start = stop
        for t in range(padding):
            y[n + t] = 0.0
