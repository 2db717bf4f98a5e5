"""Deterministic trends: removing polynomials and level shifts, and choosing among them by BIC."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from ..._base import Floats
from ..._kernels import PerSeries, Slab, highest, kernel, where, zeros
from .slabs import copy_where, empty_slab_like, per_series

AROUND = ("constant", "line", "curve", "break")
"""The kinds of trend, by code. A curve is a polynomial of degree 2 or more."""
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


@kernel
def _next_degree(
    slab: Slab, nobs: PerSeries, degree: int, basis: Slab, older: Slab, out: Slab
) -> None:
    """Regress `slab` on the discrete Chebyshev polynomial of one degree, into residuals `out`.

    These polynomials are orthogonal, so each degree can be removed in turn. `basis` and `older`
    hold the previous two, and the new one overwrites `older`.
    """
    for k in range(len(slab)):
        y, n, p, q, j = slab[k], nobs[k], basis[k], older[k], degree - 1.0
        beta, cross, squares = j * j * (1 - j * j / (n * n)) / (4 * j * j - 1), 0.0, 0.0
        for t in range(highest(n)):
            x = (2 * t + 1 - n) / n
            value = x * p[t] - beta * q[t] if degree > 1 else x if degree else zeros(y) + 1
            q[t] = value = where(n > t, value, 0.0)
            cross, squares = cross + where(n > t, value * y[t], 0.0), squares + value * value
        weight = cross / squares
        for t in range(highest(n)):
            out[k][t] = where(n > t, y[t] - weight * q[t], 0.0)


@kernel
def _without_break(
    slab: Slab, nobs: PerSeries, sloped: bool, at_jump: bool, out: Slab, after: PerSeries
) -> None:
    """Remove one level shift from the residuals of a constant or, if `sloped`, of a line.

    The break date is that of the largest step if `at_jump`, and the least squares date otherwise.
    `after` gets the first row after it.
    """
    for k in range(len(slab)):
        z, n = slab[k], nobs[k]
        tilt = 3 / (n * n - 1) if sloped else zeros(z)
        running = best = first = shift = zeros(z)
        for t in range(1, highest(n)):
            running += z[t - 1]
            squares = t * (n - t) / n * (1 - tilt * t * (n - t))
            score = abs(z[t] - z[t - 1]) if at_jump else running * running / squares
            better = (score > best) & (TRIMMED * n <= t) & ((1 - TRIMMED) * n >= t)
            best, first = where(better, score, best), where(better, t, first)
            shift = where(better, -running / squares, shift)
        mean, slope, after[k] = (n - first) / n, 2 * tilt * first * (n - first) / n, first
        for t in range(highest(n)):
            step = where(first <= t, 1.0, 0.0) - mean - slope * (t - (n - 1) / 2)
            out[k][t] = where(n > t, z[t] - shift * step, 0.0)


@kernel
def _fit_ar1(slab: Slab, nobs: PerSeries, squares: PerSeries, rho: PerSeries) -> None:
    """Regress residuals on their own lag, for the residual sum of squares and the slope `rho`."""
    for k in range(len(slab)):
        z, n, now, before, cross = slab[k], nobs[k], 0.0, 0.0, 0.0
        for t in range(1, highest(n)):
            lagged = where(n > t, z[t - 1], 0.0)
            now, before, cross = now + z[t] * z[t], before + lagged * lagged, cross + z[t] * lagged
        squares[k], rho[k] = now - cross * cross / before, cross / before


def less_polynomials(y: Floats, nobs: Floats, top: int = HIGHEST_DEGREE) -> Iterator[Floats]:
    """Yield the residuals from polynomials of degree 0 to `top`, with zeros past each series' end.

    All share one slab, so each overwrites the one before.
    """
    basis, older, out = (empty_slab_like(y) for _ in range(3))
    for degree in range(top + 1):
        _next_degree(out if degree else y, nobs, degree, basis, older, out)
        basis, older = older, basis
        yield out


def less_break(z: Floats, nobs: Floats) -> Floats:
    """Remove one level shift, dated by least squares, from the demeaned series z."""
    _without_break(z, nobs, False, False, out := empty_slab_like(z), np.empty_like(nobs))
    return out


def less_polynomial(y: Floats, nobs: Floats, degree: int) -> Floats:
    """The residuals from a polynomial of one degree."""
    return list(less_polynomials(y, nobs, degree))[-1]


def _candidates(y: Floats, nobs: Floats) -> Iterator[tuple[str, int, Floats, Floats]]:
    """Yield the kind, the degree, the first row after any break and the residuals of each."""
    out, after, none = empty_slab_like(y), np.empty_like(nobs), np.full_like(nobs, np.nan)
    for degree, z in enumerate(less_polynomials(y, nobs)):
        yield AROUND[min(degree, 2)], degree, none, z
        for at_jump in (False, True) if degree < 2 else ():
            _without_break(z, nobs, bool(degree), at_jump, out, after)
            yield "break", degree, after, out


def simplest(
    y: Floats, nobs: Floats, kinds: Collection[str] = AROUND, penalty: Floats | float = 1.0
) -> Trend:
    """Choose each series' trend among these `kinds` by the lowest BIC, assuming AR(1) errors.

    A break counts as three parameters: one for its size, and two for the search for its date.
    `penalty` multiplies the cost of every parameter.
    """
    least, best, residuals = (
        np.full_like(nobs, np.inf),
        np.zeros((4, len(nobs))),
        empty_slab_like(y),
    )
    cost = penalty * np.log(nobs)
    for kind, degree, after, z in _candidates(y, nobs):
        if kind in kinds:
            squares, rho = per_series(y, 2)
            _fit_ar1(z, nobs, squares, rho)
            loss = nobs * np.log(squares) + (degree + 3 * (kind == "break")) * cost
            better = loss < least
            copy_where(better | (least == np.inf), z, nobs, residuals)
            least = np.where(better, loss, least)
            best = np.where(
                better, np.broadcast_arrays(AROUND.index(kind), rho, degree, after), best
            )
    return Trend(best[0], best[1], residuals, best[2], best[3])
