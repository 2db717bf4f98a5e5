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
TERMS = 8
"""A polynomial has at most this many coefficients."""
FIT_ROWS = TERMS * (TERMS + 4)
"""The rows of scratch memory that a fit of polynomials needs."""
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
def _fit_polynomials(y: Tile, n: Lanes, degree: int, fits: Tile) -> None:
    """Fit the polynomials of each degree up to `degree`, in a time x that runs from −1 to 1.

    Row j·TERMS + i of `fits` gets the coefficient of xⁱ at the degree j. The fit is made with the
    discrete Chebyshev polynomials p_{j+1} = x·p_j − b_j·p_{j−1}, which are orthogonal. The loop is
    written out, since sums in variables are much faster than sums in a tile.
    """
    b, sums = fits + TERMS * TERMS, fits + TERMS * (TERMS + 1)
    p, older = sums + TERMS, sums + 2 * TERMS
    for j in range(TERMS):
        b[j] = j * j * (1 - j * j / (n * n)) / (4 * j * j - 1)
        p[j], older[j] = 0.0 if j else 1.0, 0.0
    s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = time = zeros(y)
    for t in range(highest(n)):
        x, y0, time = fma(time, 2 / n, 1 / n - 1), where(n > time, y[t], 0.0), time + 1
        y1 = x * y0
        s0, s1 = s0 + y0, s1 + y1
        if degree > 1:
            y2 = fma(x, y1, -b[1] * y0)
            y3 = fma(x, y2, -b[2] * y1)
            y4 = fma(x, y3, -b[3] * y2)
            y5 = fma(x, y4, -b[4] * y3)
            y6 = fma(x, y5, -b[5] * y4)
            s2, s3, s4, s5, s6 = s2 + y2, s3 + y3, s4 + y4, s5 + y5, s6 + y6
            s7 += fma(x, y6, -b[6] * y5)
    for j, total in enumerate((s0, s1, s2, s3, s4, s5, s6, s7)):
        sums[j] = total
    squares = n
    for j in range(degree + 1):
        squares *= b[j] if j else 1.0
        weight, fit = sums[j] / squares, fits + j * TERMS
        for i in range(TERMS):
            fit[i] = weight * p[i] + (fits[(j - 1) * TERMS + i] if j else 0.0)
            older[i] = (p[i - 1] if i else 0.0) - b[j] * older[i]
        p, older = older, p


@helper
def _subtract(
    y: Tile, n: Lanes, fit: Tile, curved: bool, first: Lanes, shift: Lanes, out: Tile, write: bool
) -> tuple[Lanes, Lanes]:
    """Subtract a trend from y, and regress what is left on its own lag.

    The trend is one polynomial of `_fit_polynomials`, which is a line unless `curved`, and a level
    `shift` from the row `first` on. Return the residual sum of squares and the slope of that AR(1)
    fit. With `write`, `out` gets y less the trend, and zeros past each series' end.
    """
    c0, c1, c2, c3, c4, c5, c6, c7 = fit[0], fit[1], fit[2], fit[3], fit[4], fit[5], fit[6], fit[7]
    time = z = opening = now = lagged = cross = zeros(y)
    for t in range(highest(n)):
        x, slope, level = fma(time, 2 / n, 1 / n - 1), c1, where(first <= time, c0 + shift, c0)
        if curved:
            slope = fma(x, fma(x, fma(x, fma(x, fma(x, fma(x, c7, c6), c5), c4), c3), c2), c1)
        before, z = z, where(n > time, y[t] - fma(x, slope, level), 0.0)
        lagged, now = where(n > time, now, lagged), fma(z, z, now)
        cross, time, opening = fma(z, before, cross), time + 1, opening if t else z
        if write:
            out[t] = z
    return now - opening * opening - cross * cross / lagged, cross / lagged


@helper
def _date_breaks(z: Tile, n: Lanes, tilt: Lanes) -> tuple[tuple[Lanes, Lanes], ...]:
    """Date one level shift in residuals z by least squares, and again by the largest step.

    Each comes as the first row after it and its size. `tilt` is 3 / (n² − 1) for the residuals of
    a line, and 0 for those of a constant.
    """
    running = best = first = shift = largest = jump_first = jump = time = zeros(z)
    for t in range(1, highest(n)):
        running, time = running + z[t - 1], time + 1
        sides = time * (n - time)
        size = -running * n / (sides * (1 - tilt * sides))
        inside, step = (time >= TRIMMED * n) & (time <= (1 - TRIMMED) * n), abs(z[t] - z[t - 1])
        gain, step = where(inside, -size * running, 0.0), where(inside, step, 0.0)
        first, shift = where(gain > best, time, first), where(gain > best, size, shift)
        jump_first = where(step > largest, time, jump_first)
        jump = where(step > largest, size, jump)
        best, largest = maximum(gain, best), maximum(step, largest)
    return (first, shift), (jump_first, jump)


@helper
def _beside_break(fit: Tile, n: Lanes, tilt: Lanes, first: Lanes, shift: Lanes, out: Tile) -> None:
    """Write the constant or line `fit` to `out`, as it is once the break is fitted with it."""
    for i in range(TERMS):
        out[i] = fit[i]
    out[0] -= shift * (n - first) / n
    out[1] -= shift * tilt * first * (n - first)


@kernel
def _less_trend(
    slab: Slab, nobs: PerSeries, degree: int, broken: bool, fits: Tile, out: Slab
) -> None:
    for k in range(len(slab)):
        y, n, z, fit, none = slab[k], nobs[k], out[k], fits + degree * TERMS, zeros(fits)
        _fit_polynomials(y, n, degree, fits)
        _subtract(y, n, fit, degree > 1, none, none, z, True)
        if broken:
            first, shift = _date_breaks(z, n, none)[0]
            _beside_break(fit, n, none, first, shift, fit)
            _subtract(y, n, fit, False, first, shift, z, True)


@kernel
def _simplest(
    slab: Slab, nobs: PerSeries, allowed: int, cost: PerSeries, fits: Tile, kind: PerSeries,
    rho: PerSeries, residuals: Slab, degree: PerSeries, after: PerSeries,
) -> None:  # fmt: skip
    """Compute the fields of `Trend`. Bit i of `allowed` admits the kind AROUND[i]."""
    tried, best = fits + FIT_ROWS, fits + (FIT_ROWS + TERMS)
    for k in range(len(slab)):
        y, n, z, none = slab[k], nobs[k], residuals[k], zeros(fits)
        kind[k] = rho[k] = degree[k] = first = shift = none
        least, breaks = none + inf, ((none, none), (none, none))
        _fit_polynomials(y, n, HIGHEST_DEGREE, fits)
        for j in range(TERMS):
            best[j] = fits[j]
        for d in range(HIGHEST_DEGREE + 1):
            tilt = d * 3 / (n * n - 1)
            for i in range(3 if d < 2 else 1):  # no break, and then each of the two
                if i == 1:
                    breaks = _date_breaks(z, n, tilt)
                date, size = breaks[i - 1] if i else (none, none)
                _beside_break(fits + d * TERMS, n, tilt, date, size, tried)
                squares, slope = _subtract(y, n, tried, d > 1, date, size, z, d < 2 and i == 0)
                code = BREAK if i else min(d, CURVE)
                loss = n * log(squares) + (d + 3 * (i > 0)) * cost[k]
                if allowed >> code & 1:
                    better, least = loss < least, minimum(loss, least)
                    kind[k], degree[k] = where(better, code, kind[k]), where(better, d, degree[k])
                    first, shift = where(better, date, first), where(better, size, shift)
                    rho[k] = where(better, slope, rho[k])
                    for j in range(TERMS):
                        best[j] = where(better, tried[j], best[j])
        _subtract(y, n, best, highest(degree[k]) > 1, first, shift, z, True)
        after[k] = where(kind[k] == BREAK, first, nan)


def less_polynomial(y: Floats, nobs: Floats, degree: int, out: Floats | None = None) -> Floats:
    """Return the residuals from a polynomial of degree 0 to 7, with zeros past each series' end.

    They go to the slab `out` if it is given, which may be y itself.
    """
    assert degree < TERMS
    out = empty_slab_like(y) if out is None else out
    _less_trend(y, nobs, degree, False, empty_tile(y, FIT_ROWS), out)
    return out


def less_break(y: Floats, nobs: Floats, out: Floats) -> Floats:
    """Write the residuals from one level shift, dated by least squares, to another slab `out`."""
    _less_trend(y, nobs, 0, True, empty_tile(y, FIT_ROWS), out)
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
    scratch = empty_tile(y, FIT_ROWS + 2 * TERMS)
    _simplest(y, nobs, allowed, penalty * np.log(nobs), scratch, *trend)
    return trend
