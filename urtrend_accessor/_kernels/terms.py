"""Seasons and drift: finding them and taking them out. Gaps are still in place here.

`positions[k, t]` is the season of row t in tile k; a single row of positions serves all tiles.
"""

from math import nan

from .compiling import Indices, PerSeries, Slab, Tile, kernel
from .lanes import anywhere, maximum, where


@kernel
def rescale_and_measure(
    slab: Slab,
    length: int,
    first: PerSeries,
    last: PerSeries,
    scale: PerSeries,
    positions: Indices,
    seasons: int,
    room: Tile,
    origin: PerSeries,
    moments: Slab,
) -> None:
    """Set y to scale·(y − its first value), and describe d = Δy − slope while y is at hand.

    The moments are: slope, count of d, Σd², max d², and what is left of Σd² and Σd_t·d_{t−1}
    once seasonal means are taken out.
    """
    sums, counts = room, room + seasons
    for k in range(len(slab)):
        y, factor, row = slab[k], scale[k], k % positions.shape[0]
        level = y[first[k]] * factor
        slope = (y[last[k]] * factor - level) / (last[k] - first[k])
        for s in range(2 * seasons):
            room[s] = 0.0
        squares = peak = products = d = 0.0
        value = nan
        for t in range(length):
            before, value = value, y[t] * factor - level
            y[t] = value
            step = value - before - slope
            d, d_before = where(step == step, step, 0.0), d
            squares += d * d
            peak = maximum(d * d, peak)
            products += d * d_before
            s = positions[row, t]
            sums[s] += d
            counts[s] += where(step == step, 1.0, 0.0)
        n, within = 0.0, squares
        mean = sums[seasons - 1] / maximum(counts[seasons - 1], 1.0)
        for s in range(seasons):
            products -= sums[s] * mean
            mean = sums[s] / maximum(counts[s], 1.0)
            within -= sums[s] * mean
            n += counts[s]
        origin[k], out = level, moments[k]
        out[0], out[1], out[2], out[3], out[4], out[5] = slope, n, squares, peak, within, products


@kernel
def remove_terms(
    slab: Slab,
    length: int,
    first: PerSeries,
    positions: Indices,
    seasons: int,
    detrend: bool,
    room: Tile,
) -> None:
    """Replace y by its least-squares residuals on seasonal dummies and, if asked, a line.

    Position `seasons` is one that most years lack (29 February, week 53). Its mean comes from
    other years than its neighbours' means, which would leave a spike in a wandering series; so
    it is levelled with the value before it instead.
    """
    counts, mean_y, mean_t = room, room + (seasons + 1), room + 2 * (seasons + 1)
    for k in range(len(slab)):
        y, row = slab[k], k % positions.shape[0]
        for s in range(3 * (seasons + 1)):
            room[s] = 0.0
        for t in range(length):
            s, value = positions[row, t], y[t]
            counts[s] += where(value == value, 1.0, 0.0)
            mean_y[s] += where(value == value, value, 0.0)
            mean_t[s] += where(value == value, t - first[k], 0.0)
        for s in range(seasons + 1):
            mean_y[s] /= counts[s]
            mean_t[s] /= counts[s]

        slope = 0.0
        if detrend:
            ty = tt = 0.0
            for t in range(length):
                s, value = positions[row, t], y[t]
                time = t - first[k] - mean_t[s]
                ty += where(value == value, time * (value - mean_y[s]), 0.0)
                tt += where(value == value, time * time, 0.0)
            slope = ty / tt

        jump = jumps = 0.0
        for t in range(length):
            s = positions[row, t]
            y[t] = y[t] - mean_y[s] - slope * (t - first[k] - mean_t[s])
            if s == seasons and t > 0:
                step = y[t] - y[t - 1]
                jump += where(step == step, step, 0.0)
                jumps += where(step == step, 1.0, 0.0)
        if anywhere(counts[seasons] > 0):
            for t in range(length):
                if positions[row, t] == seasons:
                    y[t] -= jump / maximum(jumps, 1.0)
