"""Deterministic trends: removing polynomials and level shifts, and choosing among them by BIC."""

from collections.abc import Collection
from math import inf, log, nan
from typing import NamedTuple

import numpy as np

from ..._base import Floats
from ..._kernels import (
    Lanes,
    PerSeries,
    Slab,
    Tile,
    fma,
    helper,
    highest,
    kernel,
    maximum,
    minimum,
    where,
    zeros,
)
from .slabs import empty_slab_like, empty_tile, per_series

AROUND = ("constant", "line", "curve", "break")
"""The kinds of trend, by code. A curve is a polynomial of degree 2 or more."""
CURVE, BREAK = AROUND.index("curve"), AROUND.index("break")
HIGHEST_DEGREE = 5
TRIMMED = 0.05
"""No break is sought in this share of the sample at either end."""


class Trend(NamedTuple):
    """The trend that fits each series best."""

    kind: Floats
    """The kind of trend, as an index in AROUND."""
    rho: Floats
    """The AR(1) coefficient of the residuals."""
    residuals: Floats
    """A slab of the residuals."""
    degree: Floats
    """The degree of the polynomial, beside which there may be a break."""
    after_break: Floats
    """The first row after the break; NaN for a trend without one."""


@helper
def _fit_polynomial(y: Tile, n: Lanes, degree: int, weights: Tile, beta: Tile) -> None:
    """Find the `weights` of the discrete Chebyshev polynomials up to `degree` in y.

    They follow p_{j+1} = x·p_j − beta_j·p_{j−1}, where time x runs from −1 to 1. They are
    orthogonal, so the first weights are also the fit of each lower degree.
    """
    for j in range(degree + 1):
        weights[j], beta[j] = 0.0, j * j * (1 - j * j / (n * n)) / (4 * j * j - 1)
    total, by_time, unit = zeros(y), zeros(y), 1 / n  # sums in variables are faster than in a tile
    for t in range(highest(n)):
        x, older = (2 * t + 1 - n) * unit, where(n > t, y[t], 0.0)
        term = x * older
        total, by_time = total + older, by_time + term
        for j in range(1, degree):
            term, older = fma(x, term, -beta[j] * older), term
            weights[j + 1] += term
    weights[0], weights[1], squares = total / n, by_time, n
    for j in range(1, degree + 1):
        squares *= beta[j]
        weights[j] /= squares


@helper
def _subtract_polynomial(
    y: Tile, n: Lanes, degree: int, weights: Tile, beta: Tile, out: Tile
) -> None:
    """Write y less the polynomial of `_fit_polynomial` to `out`, by Clenshaw's recurrence."""
    unit, top = 1 / n, weights[degree]
    for t in range(highest(n)):
        x, value, later = (2 * t + 1 - n) * unit, top, zeros(y)
        for j in range(degree, 0, -1):
            value, later = fma(x, value, weights[j - 1] - later), beta[j - 1] * value
        out[t] = where(n > t, y[t] - value, 0.0)


@helper
def _date_breaks(z: Tile, n: Lanes, tilt: Lanes) -> tuple[tuple[Lanes, Lanes], ...]:
    """Date one level shift in residuals z by least squares, and again by the largest step.

    Each comes as the first row after it and its size. `tilt` is 3 / (n² − 1) for the residuals of
    a line, and 0 for those of a constant.
    """
    running = best = first = shift = largest = jump_first = jump = zeros(z)
    for t in range(1, highest(n)):
        running += z[t - 1]
        size = -running * n / (t * (n - t) * (1 - tilt * t * (n - t)))
        inside, step = (TRIMMED * n <= t) & ((1 - TRIMMED) * n >= t), abs(z[t] - z[t - 1])
        gain, step = where(inside, -size * running, 0.0), where(inside, step, 0.0)
        first, shift = where(gain > best, t, first), where(gain > best, size, shift)
        jump_first, jump = where(step > largest, t, jump_first), where(step > largest, size, jump)
        best, largest = maximum(gain, best), maximum(step, largest)
    return (first, shift), (jump_first, jump)


@helper
def _subtract_break(z: Tile, n: Lanes, tilt: Lanes, first: Lanes, shift: Lanes, out: Tile) -> None:
    """Write the residuals z less a level shift from `_date_breaks` to `out`."""
    mean, slope = (n - first) / n, 2 * tilt * first * (n - first) / n
    for t in range(highest(n)):
        step = where(first <= t, 1.0, 0.0) - mean - slope * (t - (n - 1) / 2)
        out[t] = where(n > t, z[t] - shift * step, 0.0)


@helper
def _fit_ar1(z: Tile, n: Lanes) -> tuple[Lanes, Lanes]:
    """Regress residuals on their own lag, for the residual sum of squares and the slope."""
    now = cross = zeros(z)
    for t in range(1, highest(n)):
        now, cross = now + z[t] * z[t], cross + z[t] * z[t - 1]
    before = now + z[0] * z[0] - z[maximum(n - 1, 0.0)] * z[maximum(n - 1, 0.0)]
    return now - cross * cross / before, cross / before


@kernel
def _less_trend(
    slab: Slab, nobs: PerSeries, degree: int, broken: bool, scratch: Tile, out: Slab
) -> None:
    weights, beta = scratch, scratch + (degree + 2)
    for k in range(len(slab)):
        y, n, z = slab[k], nobs[k], out[k]
        _fit_polynomial(y, n, degree, weights, beta)
        _subtract_polynomial(y, n, degree, weights, beta, z)
        if broken:
            first, shift = _date_breaks(z, n, zeros(y))[0]
            _subtract_break(z, n, zeros(y), first, shift, z)


@kernel
def _simplest(
    slab: Slab, nobs: PerSeries, allowed: int, cost: PerSeries, scratch: Tile, kind: PerSeries,
    rho: PerSeries, residuals: Slab, degree: PerSeries, after: PerSeries,
) -> None:  # fmt: skip
    """Compute the fields of `Trend`. Bit i of `allowed` admits the kind AROUND[i]."""
    top = HIGHEST_DEGREE
    weights, beta, unbroken = scratch, scratch + (top + 1), scratch + 2 * (top + 1)
    for k in range(len(slab)):
        y, n, z = slab[k], nobs[k], residuals[k]
        kind[k] = rho[k] = degree[k] = first = shift = zeros(y)
        least, tilt = zeros(y) + inf, 3 / (n * n - 1)
        _fit_polynomial(y, n, top, weights, beta)
        for d in range(top + 1):
            _subtract_polynomial(y, n, d, weights, beta, unbroken)
            breaks = _date_breaks(unbroken, n if d < 2 else zeros(y), d * tilt)
            for i in range(3 if d < 2 else 1):  # no break, and then each of the two
                code = BREAK if i else min(d, CURVE)
                date, size = breaks[i - 1] if i else (zeros(y), zeros(y))
                if i:
                    _subtract_break(unbroken, n, d * tilt, date, size, z)
                squares, slope = _fit_ar1(z if i else unbroken, n)
                loss = n * log(squares) + (d + 3 * (i > 0)) * cost[k]
                if allowed >> code & 1:
                    better, least = loss < least, minimum(loss, least)
                    kind[k], degree[k] = where(better, code, kind[k]), where(better, d, degree[k])
                    first, shift = where(better, date, first), where(better, size, shift)
                    rho[k] = where(better, slope, rho[k])
        for d in range(top + 1):
            weights[d] = where(degree[k] >= d, weights[d], 0.0)
        _subtract_polynomial(y, n, highest(degree[k]), weights, beta, z)
        _subtract_break(z, n, degree[k] * tilt, first, shift, z)
        after[k] = where(kind[k] == BREAK, first, nan)


def less_polynomial(y: Floats, nobs: Floats, degree: int) -> Floats:
    """Return the residuals from a polynomial of one degree, with zeros past each series' end."""
    _less_trend(y, nobs, degree, False, empty_tile(y, 2 * degree + 3), out := empty_slab_like(y))
    return out


def less_break(y: Floats, nobs: Floats) -> Floats:
    """Return the residuals from a constant with one level shift, dated by least squares."""
    _less_trend(y, nobs, 0, True, empty_tile(y, 3), out := empty_slab_like(y))
    return out


def simplest(
    y: Floats, nobs: Floats, kinds: Collection[str] = AROUND, penalty: Floats | float = 1.0
) -> Trend:
    """Choose each series' trend among these `kinds` by the lowest BIC, assuming AR(1) errors.

    A break counts as three parameters: one for its size, and two for the search for its date.
    `penalty` multiplies the cost of every parameter.
    """
    kind, rho, degree, after = per_series(y, 4)
    trend = Trend(kind, rho, empty_slab_like(y), degree, after)
    allowed = sum(1 << AROUND.index(name) for name in kinds)
    scratch = empty_tile(y, y.shape[1] + 2 * HIGHEST_DEGREE + 2)
    _simplest(y, nobs, allowed, penalty * np.log(nobs), scratch, *trend)
    return trend
