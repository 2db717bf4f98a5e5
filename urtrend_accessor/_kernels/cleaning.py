"""Turn raw values into series that start at row 0, have no gaps, and are about 1 in magnitude."""

from math import inf, nan

from numpy import uintp

from .compiling import Indices, Lanes, PerSeries, Slab, Source, Tile, Tiles, helper, kernel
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

COUNT, LOW, HIGH, REPEATS, LATEST, FIRST, LAST, SCALE, SURVEY_ROWS = range(9)
"""The rows of a survey, which has a column for each series. `shared/raw.py` explains them."""


@helper
def _start_tally(found: Tiles, k: int) -> None:
    found[COUNT][k] = found[REPEATS][k] = 0.0
    found[LOW][k], found[HIGH][k], found[LATEST][k] = inf, -inf, nan


@helper
def _tally(y: Tile, rows: int, found: Tiles, k: int) -> None:
    """Add the first `rows` of y to the survey of tile k, passing over NaN."""
    n, low, high = found[COUNT][k], found[LOW][k], found[HIGH][k]
    repeats, latest = found[REPEATS][k], found[LATEST][k]
    for t in range(rows):
        value = y[t]
        n, low, high = where(value == value, n + 1, n), minimum(value, low), maximum(value, high)
        repeats = where(value == latest, repeats + 1, repeats)
        latest = where(value == value, value, latest)
    found[COUNT][k], found[LOW][k], found[HIGH][k] = n, low, high
    found[REPEATS][k], found[LATEST][k] = repeats, latest


@helper
def _missing_run(y: Tile, n: Lanes, t: int, step: int) -> Lanes:
    """Count the NaNs from row t, going by `step`, up to the first value. An empty series gets 0."""
    rows, searching = zeros(y), where(n > 0, 1.0, 0.0)
    while anywhere(searching > 0):
        searching = where(y[t] == y[t], 0.0, searching)
        rows, t = rows + searching, t + step
    return rows


@helper
def _end_tally(y: Tile, length: int, found: Tiles, k: int) -> None:
    """Complete the survey of tile k with each series' first and last row, and its scale."""
    n, largest = found[COUNT][k], maximum(-found[LOW][k], found[HIGH][k])
    found[SCALE][k] = 0.5 / power_of_two(maximum(largest, 1e-300))
    found[FIRST][k] = _missing_run(y, n, 0, 1)
    found[LAST][k] = where(n > 0, length - 1 - _missing_run(y, n, length - 1, -1), 0.0)


@kernel
def load(slab: Slab, source: Source, rows: Indices, width: int, found: Tiles) -> None:
    """Copy the `rows` of `source` into tiles, reading it in memory order, and survey them.

    A negative row gives NaN. Each stripe is surveyed while it is in the processor's cache.
    """
    length, by_time = rows.shape[1], abs(source.strides[0]) > abs(source.strides[1])
    adjacent = source.shape[1] // width if by_time and source.strides[1] == source.itemsize else 0
    for k in range(len(slab)):
        _start_tally(found, k)
    in_stripes = length - length % STRIPE
    for start in range(0, in_stripes, STRIPE):
        for k in range(adjacent):
            y = slab[k] + start
            for t in range(STRIPE):
                row = rows[0, uintp(start + t)]
                y[t] = read_adjacent(source, row, k, slab) if row >= 0 else nan
            _tally(y, STRIPE, found, k)
    at_once = STRIPE if by_time else length
    for start in range(0, length, at_once):
        count = min(at_once, length - start)
        for k in range(adjacent if start < in_stripes else 0, len(slab)):
            y = slab[k] + start
            for t in range(count):
                row = rows[0, uintp(start + t)]
                y[t] = read(source, row, k, slab) if row >= 0 else nan
            _tally(y, count, found, k)
    for k in range(len(slab)):
        _end_tally(slab[k], length, found, k)


@kernel
def survey(slab: Slab, length: int, found: Tiles) -> None:
    """Survey a slab that is already filled."""
    for k in range(len(slab)):
        _start_tally(found, k)
        _tally(slab[k], length, found, k)
        _end_tally(slab[k], length, found, k)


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
    """Keep only the longest unbroken run of each series. The latest run wins a tie."""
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
