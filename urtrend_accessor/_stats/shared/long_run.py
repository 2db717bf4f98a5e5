"""The long-run variance, with Bartlett's weights, and the option that sets its lags."""

from math import exp, log
from typing import Literal

import numpy as np

from ..._base import Floats, Option, whole
from ..._kernels import (
    Lanes,
    PerSeries,
    Slab,
    Tile,
    anywhere,
    floor,
    fma,
    helper,
    highest,
    kernel,
    maximum,
    minimum,
    where,
    zeros,
)
from .lengths import exact_floor, schwert
from .slabs import empty_tile, per_series

Lags = int | Literal["auto", "schwert"]

LAGS = Option(
    "auto",
    whole(0, "auto", "schwert"),
    'For KPSS and Phillips-Perron, lags of the long-run variance: a number, "schwert" or "auto".',
    yields=True,
)


@helper
def _partial_sums(y: Tile, n: Lanes, s: Tile) -> Lanes:
    """Write the running sums S_0 = 0, S_1 … S_T of the demeaned series; return ΣS²."""
    mean = running = total = zeros(y)
    for t in range(highest(n)):
        mean += where(n > t, y[t], 0.0)
    mean /= n
    s[0] = 0.0
    for t in range(highest(n)):
        running += where(n > t, y[t] - mean, 0.0)
        s[t + 1] = running
        total += where(n > t, running * running, 0.0)
    return total


@helper
def _bartlett(s: Tile, n: Lanes, lags: Lanes) -> Lanes:
    """Σ over |i| ≤ lags of (lags + 1 − |i|) times the i-th sum of lagged products, in O(T).

    That equals Σ (sum of lags + 1 neighbours)² over every window that touches the series, and a
    window's sum is the difference of two partial sums `s`.
    """
    w = where(n > 0, lags + 1, 0.0)
    last, widest, total = highest(n), highest(w), zeros(s)
    alike = not anywhere((n > 0) & (w < widest))
    for t in range(1, highest(n + w)):
        before = s[min(max(t - widest, 0), last)] if alike else s[minimum(maximum(t - w, 0.0), n)]
        inside = s[min(t, last)] - before  # the sums stand still past each series' end
        total = fma(inside, inside, total)
    return total


@kernel
def _long_run(
    slab: Slab,
    nobs: PerSeries,
    given: PerSeries,
    pilot: bool,
    sums: Tile,
    variance: PerSeries,
    used: PerSeries,
    squares: PerSeries,
) -> None:
    """Compute the long-run variance. With `pilot`, `given` starts Newey and West's lag rule."""
    for k in range(len(slab)):
        n, lags = nobs[k], given[k]
        squares[k] = _partial_sums(slab[k], n, sums)
        if pilot:
            weighted = _bartlett(sums, n, lags)
            s0 = weighted - _bartlett(sums, n, lags - 1)
            ratio = ((lags + 1) * s0 - weighted) / s0
            lags = minimum(floor(1.1447 * exp(log(ratio * ratio * n) / 3)), n - 1)
        variance[k], used[k] = _bartlett(sums, n, lags) / (n * (lags + 1)), lags


def fixed(nobs: Floats, rule: int | str) -> Floats:
    """Return the number of lags if the user fixed it, or zeros if a rule chooses it."""
    return np.full_like(nobs, min(rule, 2**53) if isinstance(rule, int) else 0)


def variance(y: Floats, nobs: Floats, rule: int | str | Floats) -> tuple[Floats, Floats, Floats]:
    """The long-run variance of a slab about its mean, its lags, and ΣS² of the partial sums."""
    pilot = isinstance(rule, str) and rule == "auto"
    if isinstance(rule, np.ndarray):
        given = rule
    elif pilot:
        given = exact_floor(nobs ** (2 / 9))
    else:
        given = schwert(nobs) if rule == "schwert" else fixed(nobs, rule)
    estimate, lags, squares = per_series(y, 3)
    _long_run(y, nobs, given, pilot, empty_tile(y, y.shape[1]), estimate, lags, squares)
    return estimate, lags, squares
