"""Logs, seasons and spikes: what is taken out of a series before it is tested."""

from typing import NamedTuple

import numpy as np

from ..._base import Floats
from ..._kernels import PerSeries, Slab, highest, kernel, maximum, where
from . import seasons, step_scale
from .sample import Sample
from .slabs import across
from .spikes import despike

LOG_GAIN = 3.0
"""In log-likelihood: the data must be twenty times as likely in logs."""
WEEK, HOURS = 7, 24
YEARS = (360, 365, 366)


class Treated(NamedTuple):
    """`y` is `levels` without cycles, even faint ones, and without spikes."""

    y: Floats
    nobs: Floats
    share: Floats
    """That of the steps which are not zero."""
    levels: Floats
    """The sample, or its log less that of its first value."""
    cycle: Floats | float
    """The cycles that were found."""
    skipped: Floats | float
    """The drift over closed gaps, which `y` lacks too."""
    spikes: Floats
    """A slab of what was taken off each value as a spike."""
    log: np.ndarray
    season: Floats
    """The longest period found, or 0."""
    few: np.ndarray
    """Whether a cycle was estimated from under five periods."""
    wandering: np.ndarray
    """If so, `y` is the mean over a period, and is shorter."""
    outliers: Floats


@kernel
def _log_gain(slab: Slab, nobs: PerSeries, logs: Slab, ratio: PerSeries, mean: PerSeries) -> None:
    """The mean absolute deviation of the steps over that in logs, and the mean log."""
    for k in range(len(slab)):
        y, z, n = slab[k], logs[k], nobs[k]
        end = maximum(n - 1, 0.0)
        drift, growth, plain, logged, total = y[end] / end, z[end] / end, 0.0, 0.0, 0.0
        for t in range(1, highest(n)):
            plain += where(n > t, abs(y[t] - y[t - 1] - drift), 0.0)
            logged += where(n > t, abs(z[t] - z[t - 1] - growth), 0.0)
            total += where(n > t, (z[t] + z[t - 1]) / 2, 0.0)
        ratio[k], mean[k] = plain / logged, total / end


def _in_logs(sample: Sample, wanted: bool | str) -> tuple[Floats, np.ndarray]:
    y, origin = sample.y, sample.origin
    if wanted is False or not (origin > 0).any():
        return y, np.zeros(len(origin), bool)
    logs, ratio, mean = np.log1p(y / across(y, origin)), *np.empty((2, len(origin)))
    _log_gain(y, sample.nobs, logs, ratio, mean)
    gain = (sample.nobs - 1) * (np.log(ratio / origin) - mean)  # NaN unless all are positive
    chosen = (origin > 0) & np.isfinite(mean) & ((gain > LOG_GAIN) | (wanted is True))
    return np.where(across(y, chosen), logs, y) if chosen.any() else y, chosen


def _positions(sample: Sample, period: int) -> Floats:
    """A slab of each value's season. One that most years lack counts as the one before it."""
    season = sample.timeline.seasons(period)
    season = np.where(season == period, np.roll(season, 1, axis=1) % period, season)
    return sample.look_up(season)


def _periods(sample: Sample, period: int, given: bool) -> tuple[int, ...]:
    """Daily data may have a week beside their year, and finer data both beside their day."""
    if period == 1 or given:
        return (period,) * (period > 1)
    if sample.timeline.cycle_length == HOURS:
        return period, WEEK * period, round(365.25 * period)
    return (WEEK, period) if period in YEARS else (period,)


def _skipped(sample: Sample, y: Floats) -> Floats | float:
    """The drift over the gaps that were closed. Left in, it would be a break at each of them."""
    assert sample.time_points is not None
    end = across(y, np.maximum(sample.nobs - 1, 0).astype(np.intp))
    span = np.take_along_axis(sample.time_points, end, 1) - sample.time_points[:, :1]
    if not (span > end).any():
        return 0.0
    slope = np.where(span > end, (np.take_along_axis(y, end, 1) - y[:, :1]) / span, 0)
    return slope * (sample.time_points - sample.time_points[:, :1] - np.arange(y.shape[1])[:, None])


def treat(sample: Sample, period: int, log: bool | str, given: bool = False) -> Treated:
    """A period that the user has `given` counts as found."""
    nobs, (levels, logged) = sample.nobs, _in_logs(sample, log)
    share = step_scale.moving_share(sample.y, nobs, sample.noise)
    y, found, season, few = levels, 0.0, np.zeros_like(nobs), np.zeros_like(logged)
    for length in _periods(sample, period, given):
        if (enough := nobs >= 2 * length).any():
            counted = np.arange(len(sample.timeline.rows))[None] % length
            positions = _positions(sample, period) if length == period else sample.look_up(counted)
            cycle = seasons.fixed_cycle(y, nobs, share, positions, length)
            counts, few = cycle.found | (given & enough), few | (enough & (nobs < 5 * length))
            y, season = y - cycle.values, np.where(counts, length, season)
            found = found + cycle.values * across(y, counts)
    skipped = 0.0 if sample.time_points is None else _skipped(sample, y)
    y = y - skipped if np.ndim(skipped) else y
    smooth, outliers = despike(y, nobs, step_scale.typical(y, nobs, share))
    spikes, wandering = y - smooth, np.zeros_like(logged)
    if period > 1 and (season == period).any():  # a cycle that wanders has means that differ too
        wandering = (season == period) & seasons.wanders(smooth, nobs, period)
        smooth, nobs = seasons.moving_mean(smooth, nobs, period, wandering)
        share = np.where(wandering, 1.0, share)
    return Treated(
        smooth,
        nobs,
        share,
        levels,
        found,
        skipped,
        spikes,
        logged,
        season,
        few,
        wandering,
        outliers,
    )
