"""How large the steps of a series are: typically, and around each date."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from ..._base import Floats
from ..._kernels import PerSeries, Slab, Tile, clip, highest, kernel, maximum, minimum, where, zeros
from .slabs import empty_slab_like, empty_tile, per_series

HUBER = 2.5
"""Steps are clipped at this many standard deviations, which leaves normal ones this variance:"""
CLIPPED_VARIANCE = 0.9776
OUTLYING = 3.5
"""In typical steps. A normal variable passes it once in 2,000 draws."""
PER_ABSOLUTE = 1.2533
"""The standard deviation of a normal variable, over its mean absolute value."""


class Steps(NamedTuple):
    centre: Floats
    size: Floats


@kernel
def _moving(slab: Slab, nobs: PerSeries, noise: PerSeries, share: PerSeries) -> None:
    for k in range(len(slab)):
        y, n, count = slab[k], nobs[k], 0.0
        for t in range(1, highest(n)):
            count += where((n > t) & (abs(y[t] - y[t - 1]) > noise[k]), 1.0, 0.0)
        share[k] = count / (n - 1)


@kernel
def _typical(
    slab: Slab, nobs: PerSeries, share: PerSeries, rounds: int, centre: PerSeries, size: PerSeries
) -> None:
    for k in range(len(slab)):
        y, n, total = slab[k], nobs[k], 0.0
        mean, moves = (y[maximum(n - 1, 0.0)] - y[0]) / (n - 1), share[k] * (n - 1)
        for t in range(1, highest(n)):
            total += where(n > t, abs(y[t] - y[t - 1] - mean), 0.0)
        scale = PER_ABSOLUTE * total / moves
        for _ in range(rounds):
            total = squares = 0.0
            for t in range(1, highest(n)):
                step = where(n > t, clip(y[t] - y[t - 1] - mean, HUBER * scale), 0.0)
                total, squares = total + step, squares + step * step
            mean, scale = mean + total / (n - 1), sqrt(squares / (CLIPPED_VARIANCE * moves))
        centre[k], size[k] = mean, scale


@kernel
def _local(
    slab: Slab,
    nobs: PerSeries,
    centre: PerSeries,
    limit: PerSeries,
    keep: PerSeries,
    weights: Tile,
    out: Slab,
    ratio: PerSeries,
) -> None:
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
    """The variance of the changes over `lag` rows."""
    _variance_of_changes(y, nobs, lag, out := np.empty_like(nobs))
    return out


def standard_error(y: Floats, nobs: Floats) -> Floats:
    """That of a mean of products of the steps, in variances, if they are AR(1) (Bartlett 1946)."""
    squared = np.minimum((changes(y, nobs, 2) / changes(y, nobs, 1) / 2 - 1) ** 2, 0.9)
    return np.sqrt((1 + squared) / (1 - squared) / nobs)


def moving_share(y: Floats, nobs: Floats, noise: Floats) -> Floats:
    """The share of steps that are not zero. An administered price stands still for months."""
    _moving(y, nobs, noise, share := np.empty_like(nobs))
    return share


def typical(y: Floats, nobs: Floats, share: Floats, rounds: int = 6) -> Steps:
    """Huber's (1964) centre of the steps, and his scale of the `share` of them that move."""
    steps = Steps(*per_series(y, 2))
    _typical(y, nobs, share, rounds, *steps)
    return steps


def local(
    y: Floats, nobs: Floats, steps: Steps, span: Floats, limit: float
) -> tuple[Floats, Floats]:
    """A slab of the size of the steps near each row, and its greatest over its least.

    Weights fall off exponentially over `span` rows. A step counts for at most `limit` typical ones.
    """
    out, ratio, keep = empty_slab_like(y), np.empty_like(nobs), 1 - 1 / (1 + span)
    _local(y, nobs, steps.centre, limit * steps.size, keep, empty_tile(y, y.shape[1]), out, ratio)
    return out, ratio


def near(y: Floats, nobs: Floats, steps: Steps) -> tuple[Floats, Floats]:
    """The local size by which the steps of a volatile series are divided."""
    return local(y, nobs, steps, 0.045 * nobs, limit=4)
