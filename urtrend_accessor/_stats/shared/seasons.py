"""Seasonal cycles: fixed ones, estimated so that outliers do not enter, and wandering ones."""

from typing import NamedTuple

import numpy as np
import scipy

from ..._base import MIN_LENGTH, Floats
from ..._kernels import PerSeries, Slab, Tile, clip, highest, kernel, maximum, where, zeros
from . import step_scale
from .slabs import across, by_row, empty_slab_like, empty_tile
from .spikes import despike

LEVEL = 0.001
"""That of the test by which a cycle is reported."""
SMOOTH = 18
"""Or it has this many times the variance of a walk's seasonal means. White noise has 6."""
LONG, WAVES = 48, 6


class Cycle(NamedTuple):
    values: Floats
    """A slab of the cycle at each row; zeros for a series that spans under two periods."""
    found: np.ndarray


@kernel
def _fit(
    slab: Slab,
    nobs: PerSeries,
    positions: Slab,
    period: int,
    centre: PerSeries,
    limit: PerSeries,
    in_steps: bool,
    scratch: Tile,
    cycle: Slab,
) -> None:
    """Add to `cycle` the seasonal means of the values, or the sums of those of the steps."""
    sums, counts = scratch, scratch + period
    for k in range(len(slab)):
        y, n, c = slab[k], nobs[k], cycle[k]
        for s in range(2 * period):
            scratch[s] = 0.0
        for t in range(int(in_steps), highest(n)):
            at = where(n > t, positions[k][t], 0.0)
            value = (
                clip(y[t] - y[t - 1] - centre[k], limit[k]) if in_steps else y[t] - centre[k] * t
            )
            sums[at] += where(n > t, value, 0.0)
            counts[at] += where(n > t, 1.0, 0.0)
        mean = seen = level = total = zeros(y)
        for s in range(period):
            sums[s] /= maximum(counts[s], 1.0)
            mean, seen = mean + sums[s], seen + where(counts[s] > 0, 1.0, 0.0)
        for s in range(period):
            change = where(counts[s] > 0, sums[s] - mean / seen, 0.0)
            level = level + change if in_steps else change
            c[s] += where(n > 0, level, 0.0)
            total += where(counts[s] > 0, c[s], 0.0)
        for s in range(period):
            c[s] -= where(n > 0, total / seen, 0.0)


@kernel
def _spread(slab: Slab, nobs: PerSeries, positions: Slab, y: Slab, out: Slab, rest: Slab) -> None:
    """Lay the cycles in `slab` out over time, and take them out of `y`."""
    for k in range(len(slab)):
        for t in range(highest(nobs[k])):
            out[k][t] = value = slab[k][where(nobs[k] > t, positions[k][t], 0.0)]
            rest[k][t] = y[k][t] - value


@kernel
def _moving_mean(slab: Slab, nobs: PerSeries, period: int, which: PerSeries, out: Slab) -> None:
    for k in range(len(slab)):
        y, total = slab[k], 0.0
        for t in range(period - 1):
            total += y[t]
        for t in range(highest(nobs[k])):
            if t + period <= len(y):
                total += y[t + period - 1]
            out[k][t] = where(which[k] > 0, total / period, y[t])
            total -= y[t]


def _smoothed(means: Floats, precision: Floats) -> Floats:
    """A long cycle has few values for each mean. Keep its first waves, and of the rest only what
    exceeds the noise of those means."""
    waves = np.fft.irfft(np.fft.rfft(means, axis=1)[:, : WAVES + 1], means.shape[1], axis=1)
    ratio = precision * np.var(np.diff(by_row(means - waves).T.copy()), axis=1)
    return waves + (means - waves) * across(means, 1 - 1 / np.fmax(ratio, 1))


def fixed_cycle(y: Floats, nobs: Floats, share: Floats, positions: Floats, period: int) -> Cycle:
    """Means of the values make a start, even across gaps; clipped means of the steps correct it."""
    n = np.where(nobs >= 2 * period, nobs, 0.0)
    means, values, scratch = (
        empty_slab_like(y, period),
        empty_slab_like(y),
        empty_tile(y, 2 * period),
    )
    means[:], values[:] = 0.0, 0.0
    rest, limit = y.copy(), step_scale.HUBER
    for turn in range(5):
        steps = step_scale.typical(rest, n, share, rounds=2 * min(turn, 3))
        if turn == 4:
            rest, limit = despike(rest, n, steps)[0], 4.0
            yearly = step_scale.changes(rest, n, period)
        _fit(rest, n, positions, period, steps.centre, limit * steps.size, turn > 0, scratch, means)
        _spread(means, n, positions, y, values, rest)
    # A sharp cycle stands out in the steps, a smooth one in the values. A walk has 1 in each.
    sharp = step_scale.changes(values, n, 1) / steps.size**2 * (n - period) / (period - 1)
    smooth = 12 * sum(by_row(means) ** 2) * n / period**2 / yearly
    # With thousands of seasons, the F test would take a small error of `steps.size` for a cycle.
    significant = (scipy.special.fdtrc(period - 1, n - period, sharp) < LEVEL) & (sharp > 1.5)
    found = (n > 0) & (significant | (smooth > SMOOTH))
    if period > LONG:
        means[:] = _smoothed(means, (n - period) / (period - 1) / steps.size**2)
        _spread(means, n, positions, y, values, rest)
    # A cycle too faint to report can still mislead, so what exceeds that of a walk comes out.
    kept = np.where(found, 1, 1 - 1 / np.fmax(np.fmax(sharp, smooth), 1))
    return Cycle(values * across(y, kept), found)


def wanders(y: Floats, nobs: Floats, period: int) -> np.ndarray:
    """Whether steps one period apart are more alike than those between, once the means are out."""
    before, at, after = (step_scale.changes(y, nobs, period + i) for i in (-1, 0, 1))
    variance = step_scale.changes(y, nobs, 1)
    between = (at - period * variance) / (period * (period - 1))
    apart = (before + after) / 2 - at
    removed = period / (nobs - period) if period <= LONG else 0.0  # by the seasonal means
    correlation = (apart - between) / (variance - between) + removed
    clear = correlation > np.maximum(0.25, 2.25 * step_scale.standard_error(y, nobs))
    return clear & (nobs >= max(4 * period, period + MIN_LENGTH))


def moving_mean(y: Floats, nobs: Floats, period: int, which: np.ndarray) -> tuple[Floats, Floats]:
    """Over one period, for the series `which`; and the lengths that are left."""
    _moving_mean(y, nobs, period, which.astype(float), out := empty_slab_like(y))
    return out, nobs - which * (period - 1.0)
