"""Robust estimates of the scale of a series' steps (first differences), overall and locally."""

from math import nan, sqrt
from typing import NamedTuple

import numpy as np

from ..._base import Floats
from ..._kernels import (
    PerSeries,
    Slab,
    Tile,
    clip,
    fma,
    highest,
    kernel,
    maximum,
    minimum,
    where,
    zeros,
)
from .slabs import empty_slab_like, empty_tile, per_series

HUBER = 2.5
"""Huber's estimator clips the steps at this many standard deviations."""
CLIPPED_VARIANCE = 0.9776
"""The variance of a standard normal variable that is clipped at ±HUBER."""
OUTLYING = 3.5
"""An outlier lies beyond this many standard deviations, as 1 in 2,000 normal draws does."""
PER_ABSOLUTE = 1.2533
"""√(π/2), the ratio of a normal variable's standard deviation to its mean absolute deviation."""


class Steps(NamedTuple):
    """The robust mean (the drift) and standard deviation of each series' steps."""

    centre: Floats
    size: Floats


@kernel
def _moving_share(slab: Slab, nobs: PerSeries, noise: PerSeries, share: PerSeries) -> None:
    """Compute the share of steps that are larger than the rounding error `noise`."""
    for k in range(len(slab)):
        y, n, count = slab[k], nobs[k], 0.0
        for t in range(1, highest(n)):
            count += where((n > t) & (abs(y[t] - y[t - 1]) > noise[k]), 1.0, 0.0)
        share[k] = count / (n - 1)


@kernel
def _huber(
    slab: Slab, nobs: PerSeries, share: PerSeries, rounds: int, steps: Tile, centre: PerSeries,
    size: PerSeries,
) -> None:  # fmt: skip
    """Iterate Huber's joint estimate of location and scale, from the mean absolute deviation."""
    for k in range(len(slab)):
        y, n, total = slab[k], nobs[k], 0.0
        mean, moves = (y[maximum(n - 1, 0.0)] - y[0]) / (n - 1), share[k] * (n - 1)
        for t in range(1, highest(n)):
            steps[t] = step = where(n > t, y[t] - y[t - 1], nan)
            total += where(n > t, abs(step - mean), 0.0)
        steps[highest(n)], scale = nan, PER_ABSOLUTE * total / moves
        for _ in range(rounds):
            total = odd = even = 0.0
            for t in range(1, highest(n), 2):  # two sums of squares, since each awaits its last
                a, b = steps[t], steps[t + 1]
                a = where(a == a, clip(a - mean, HUBER * scale), 0.0)
                b = where(b == b, clip(b - mean, HUBER * scale), 0.0)
                total, odd, even = total + (a + b), fma(a, a, odd), fma(b, b, even)
            mean, scale = mean + total / (n - 1), sqrt((odd + even) / (CLIPPED_VARIANCE * moves))
        centre[k], size[k] = mean, scale


@kernel
def _local_scale(
    slab: Slab,
    nobs: PerSeries,
    centre: PerSeries,
    limit: PerSeries,
    keep: PerSeries,
    weights: Tile,
    out: Slab,
    ratio: PerSeries,
) -> None:
    """Smooth the absolute centred steps, capped at `limit`, with two-sided exponential weights.

    A forward pass sums the past and a backward pass adds the future; `keep` is the decay per row.
    `ratio` receives the largest local scale divided by the smallest.
    """
    for k in range(len(slab)):
        y, n, a, size = slab[k], nobs[k], keep[k], out[k]
        total = weight = zeros(y)
        for t in range(1, highest(n)):
            total = a * total + minimum(abs(y[t] - y[t - 1] - centre[k]), limit[k])
            size[t], weights[t] = total, (weight := a * weight + 1)
        total = weight = high = zeros(y)
        low = limit[k] * PER_ABSOLUTE
        for t in range(highest(n) - 1, 0, -1):
            size[t] = mean = PER_ABSOLUTE * (size[t] + total) / (weights[t] + weight)
            step = minimum(abs(y[t] - y[t - 1] - centre[k]), limit[k])
            total, weight = where(n > t, a * (total + step), 0.0), where(n > t, a * weight + a, 0.0)
            low, high = (
                where(n > t, minimum(mean, low), low),
                where(n > t, maximum(mean, high), high),
            )
        size[0], ratio[k] = size[1], high / low


@kernel
def _variance_of_changes(slab: Slab, nobs: PerSeries, lag: int, out: PerSeries) -> None:
    for k in range(len(slab)):
        y, n, total, squares = slab[k], nobs[k], 0.0, 0.0
        for t in range(lag, highest(n)):
            change = where(n > t, y[t] - y[t - lag], 0.0)
            total, squares = total + change, squares + change * change
        out[k] = (squares - total * total / (n - lag)) / (n - lag)


def changes(y: Floats, nobs: Floats, lag: int) -> Floats:
    """Return the variance of y_t − y_{t−lag} for each series."""
    _variance_of_changes(y, nobs, lag, out := np.empty_like(nobs))
    return out


def standard_error(y: Floats, nobs: Floats) -> Floats:
    """Return the standard error of an autocorrelation of AR(1) steps at a long lag.

    This is Bartlett's (1946) formula, √((1 + ρ²) / (1 − ρ²) / T), with ρ² capped at 0.9.
    """
    squared = np.minimum((changes(y, nobs, 2) / changes(y, nobs, 1) / 2 - 1) ** 2, 0.9)
    return np.sqrt((1 + squared) / (1 - squared) / nobs)


def moving_share(y: Floats, nobs: Floats, noise: Floats) -> Floats:
    """Return the share of nonzero steps. An administered price, say, stands still for months."""
    _moving_share(y, nobs, noise, share := np.empty_like(nobs))
    return share


def typical(y: Floats, nobs: Floats, share: Floats, rounds: int = 6) -> Steps:
    """Estimate the location and scale of the steps by Huber's (1964) method.

    The scale describes only the nonzero steps, whose share of all steps is `share`.
    """
    steps = Steps(*per_series(y, 2))
    _huber(y, nobs, share, rounds, empty_tile(y, y.shape[1] + 1), *steps)
    return steps


def local(
    y: Floats, nobs: Floats, steps: Steps, span: Floats, limit: float
) -> tuple[Floats, Floats]:
    """Return a slab of the local scale of the steps, and each series' ratio of largest to smallest.

    The weights decay exponentially with the bandwidth `span`. A step counts for at most `limit`
    times the overall scale.
    """
    out, ratio, keep = empty_slab_like(y), np.empty_like(nobs), 1 - 1 / (1 + span)
    _local_scale(
        y, nobs, steps.centre, limit * steps.size, keep, empty_tile(y, y.shape[1]), out, ratio
    )
    return out, ratio


def near(y: Floats, nobs: Floats, steps: Steps) -> tuple[Floats, Floats]:
    """Call `local` with the bandwidth that serves to detect and even out changing volatility."""
    return local(y, nobs, steps, 0.045 * nobs, limit=4)


@kernel
def _clustering(slab: Slab, nobs: PerSeries, out: PerSeries) -> None:
    for k in range(len(slab)):
        y, n = slab[k], nobs[k]
        mean = (y[maximum(n - 1, 0.0)] - y[0]) / (n - 1)
        old = older = oldest = squares = products = zeros(y)
        for t in range(1, highest(n)):
            square = where(n > t, (y[t] - y[t - 1] - mean) ** 2, 0.0)
            squares, products = squares + square, products + square * oldest
            old, older, oldest = square, old, older
        out[k] = maximum(products * (n - 1) / (squares * squares), 1.0)


def clustering(y: Floats, nobs: Floats) -> Floats:
    """How much a changing variance inflates a likelihood ratio: 1 if it is steady, else more.

    This is the mean product of squared steps three apart, over their squared mean. Unlike the
    kurtosis, it does not take a single jump for a change of variance.
    """
    _clustering(y, nobs, out := np.empty_like(nobs))
    return out
