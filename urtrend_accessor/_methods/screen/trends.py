"""Trends: taking out polynomials and breaks, and choosing the simplest that fits."""

from typing import NamedTuple

import numpy as np

from ..._kernels.compiling import PerSeries, Slab, kernel
from ..._kernels.lanes import highest, where, zeros
from ..._steps.slabs import Floats, across, beside, per_series

AROUND = ("constant", "line", "curve", "break")
HIGHEST_DEGREE = 5
TRIMMED = 0.05
"""No break is sought in this share of the sample at either end."""


class Trend(NamedTuple):
    kind: Floats
    """A code of AROUND."""
    rho: Floats
    """The first autocorrelation of what is left."""
    residuals: Floats
    """From that trend if they were asked for, else from a constant."""


@kernel
def _next_degree(
    slab: Slab, nobs: PerSeries, degree: int, basis: Slab, older: Slab, out: Slab
) -> None:
    """Take the discrete Chebyshev polynomial of this degree out of `slab`.

    `basis` and `older` hold the two polynomials before it; it is written over `older`.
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
def _without_break(slab: Slab, nobs: PerSeries, sloped: bool, at_jump: bool, out: Slab) -> None:
    """Take one shift of level out of residuals from a constant or, if `sloped`, from a line.

    It comes at the largest step, or else where least squares puts it.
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
        mean, slope = (n - first) / n, 2 * tilt * first * (n - first) / n
        for t in range(highest(n)):
            step = where(first <= t, 1.0, 0.0) - mean - slope * (t - (n - 1) / 2)
            out[k][t] = where(n > t, z[t] - shift * step, 0.0)


@kernel
def _whitened(slab: Slab, nobs: PerSeries, squares: PerSeries, rho: PerSeries) -> None:
    """Least squares of residuals on their own lag."""
    for k in range(len(slab)):
        z, n, now, before, cross = slab[k], nobs[k], 0.0, 0.0, 0.0
        for t in range(1, highest(n)):
            lagged = where(n > t, z[t - 1], 0.0)
            now, before, cross = now + z[t] * z[t], before + lagged * lagged, cross + z[t] * lagged
        squares[k], rho[k] = now - cross * cross / before, cross / before


def less_polynomials(y: Floats, nobs: Floats, highest_degree: int) -> list[Floats]:
    """The residuals of degree 0, 1 and so on, with zeros past each series' end."""
    basis, older, residuals = beside(y, y.shape[1]), beside(y, y.shape[1]), [y]
    for degree in range(highest_degree + 1):
        _next_degree(residuals[-1], nobs, degree, basis, older, out := beside(y, y.shape[1]))
        basis, older = older, basis
        residuals.append(out)
    return residuals[1:]


def less_break(z: Floats, nobs: Floats, sloped: bool = False, at_jump: bool = False) -> Floats:
    _without_break(z, nobs, sloped, at_jump, out := beside(z, z.shape[1]))
    return out


def simplest(y: Floats, nobs: Floats, keep_residuals: bool = False) -> Trend:
    """The trend with the least BIC, for AR(1) noise. The date of a break counts as two terms."""
    plain = less_polynomials(y, nobs, HIGHEST_DEGREE)
    candidates = [(min(degree, 2), degree, z) for degree, z in enumerate(plain)] + [
        (AROUND.index("break"), 3 + sloped, less_break(plain[sloped], nobs, sloped, at_jump))
        for sloped in (False, True)
        for at_jump in (False, True)
    ]
    least, (kind, root) = np.full_like(nobs, np.inf), np.zeros((2, len(nobs)))
    residuals = plain[0]
    for code, terms, z in candidates:
        squares, rho = per_series(y, 2)
        _whitened(z, nobs, squares, rho)
        loss = nobs * np.log(squares) + terms * np.log(nobs)
        better = loss < least
        least[better], kind[better], root[better] = loss[better], code, rho[better]
        if keep_residuals:
            residuals = np.where(across(y, better), z, residuals)
    return Trend(kind, root, residuals)
