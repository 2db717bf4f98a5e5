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

COUNT, LOW, HIGH, AT_LOW, AT_HIGH, REPEATS, LONGEST, RUN, LATEST, TALLY_ROWS = range(10)
"""The rows of a tally: a series' number of values; its minimum and maximum, and how often each
occurs; how many values repeat the one before, in all, in the longest run and in the latest run;
and the latest value."""


@helper
def _start_tally(sums: Tile) -> None:
    for row in range(TALLY_ROWS):
        sums[row] = 0.0
    sums[LOW], sums[HIGH], sums[LATEST] = inf, -inf, nan


@helper
def _tally(y: Tile, rows: int, sums: Tile) -> None:
    """Add the first `rows` of y to the tally `sums`, passing over NaN."""
    n, low, high, at_low, at_high = sums[COUNT], sums[LOW], sums[HIGH], sums[AT_LOW], sums[AT_HIGH]
    repeats, longest, run, latest = sums[REPEATS], sums[LONGEST], sums[RUN], sums[LATEST]
    for t in range(rows):
        value = y[t]
        present, same = value == value, value == latest
        at_low = where(value < low, 1.0, where(value == low, at_low + 1, at_low))
        at_high = where(value > high, 1.0, where(value == high, at_high + 1, at_high))
        n, low, high = where(present, n + 1, n), minimum(value, low), maximum(value, high)
        run = where(same, run + 1, where(present, 0.0, run))
        repeats = where(same, repeats + 1, repeats)
        longest, latest = maximum(run, longest), where(present, value, latest)
    sums[COUNT], sums[LOW], sums[HIGH], sums[AT_LOW], sums[AT_HIGH] = n, low, high, at_low, at_high
    sums[REPEATS], sums[LONGEST], sums[RUN], sums[LATEST] = repeats, longest, run, latest


@kernel
def load(slab: Slab, source: Source, rows: Indices, width: int, tally: Slab) -> None:
    """Copy `source[rows]` into tiles, reading it in memory order. A negative row gives NaN.

    `rows` has the shape (stripes, STRIPE). Each stripe is added to `tally` while it is in the
    processor's cache, which saves `survey` a pass over the values.
    """
    time_stride, series_stride = abs(source.strides[0]), abs(source.strides[1])
    adjacent = (
        source.shape[1] // width
        if time_stride > series_stride and source.strides[1] == source.itemsize
        else 0
    )
    for k in range(len(slab)):
        _start_tally(tally[k])
    for stripe in range(len(rows)):
        for k in range(adjacent):
            y = slab[k] + stripe * STRIPE
            for t in range(STRIPE):
                row = rows[stripe, t]
                y[t] = read_adjacent(source, row, k, slab) if row >= 0 else nan
            _tally(y, STRIPE, tally[k])

    stripes_at_once = 1 if time_stride > series_stride else len(rows)
    for start in range(0, len(rows), stripes_at_once):
        for k in range(adjacent, len(slab)):
            for stripe in range(start, start + stripes_at_once):
                y = slab[k] + stripe * STRIPE
                for t in range(STRIPE):
                    row = rows[uintp(stripe), uintp(t)]
                    y[t] = read(source, row, k, slab) if row >= 0 else nan
                _tally(y, STRIPE, tally[k])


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
    `spread` is the range of the scaled values. Unless `tallied`, `tally` is not read.
    """
    for k in range(len(slab)):
        y = slab[k]
        n, low, high = zeros(y), zeros(y) + inf, zeros(y) - inf
        if tallied:
            n, low, high = tally[k][COUNT], tally[k][LOW], tally[k][HIGH]
        for t in range(0 if tallied else length):
            n, low, high = where(y[t] == y[t], n + 1, n), minimum(y[t], low), maximum(y[t], high)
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
def keep_longest(slab: Slab, length: int, tally: Slab) -> None:
    """Keep and tally only the longest unbroken run of each series. The latest run wins a tie."""
    for k in range(len(slab)):
        y = slab[k]
        run = best = end = zeros(y)
        for t in range(length):
            run = where(y[t] == y[t], run + 1, 0.0)
            end = where(run >= best, t, end)
            best = maximum(run, best)
        for t in range(length):
            y[t] = where((end - best < t) & (end >= t), y[t], nan)
        _start_tally(tally[k])
        _tally(y, length, tally[k])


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
