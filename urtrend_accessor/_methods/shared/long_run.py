"""The long-run variance, with Bartlett's weights, and the option that sets its lags."""

from typing import Literal

import numpy as np

from ..._kernels.compiling import PerSeries, Slab, kernel
from ..._kernels.lanes import anywhere, fma, highest, maximum, minimum, where
from ..._record import Floats, Option
from ..._rules import whole
from ..._steps.lengths import exact_floor, schwert
from ..._steps.slabs import beside

Lags = int | Literal["auto", "schwert"]

LAGS = Option(
    "auto",
    whole(0, "auto", "schwert"),
    'For KPSS and Phillips-Perron, lags of the long-run variance: a number, "schwert" or "auto".',
    yields=True,
)


@kernel
def _partial_sums(slab: Slab, nobs: PerSeries, out: Slab, squares: PerSeries) -> None:
    """The running sums S_0 = 0, S_1 … S_T of the demeaned series, and ΣS²."""
    for k in range(len(slab)):
        y, n = slab[k], nobs[k]
        mean = running = total = 0.0
        for t in range(highest(n)):
            mean += where(n > t, y[t], 0.0)
        mean /= n
        out[k][0] = 0.0
        for t in range(highest(n)):
            running += where(n > t, y[t] - mean, 0.0)
            out[k][t + 1] = running
            total += where(n > t, running * running, 0.0)
        squares[k] = total


@kernel
def _window_squares(slab: Slab, nobs: PerSeries, width: PerSeries, out: PerSeries) -> None:
    """Σ (sum of `width` neighbours)², over every window that touches the series.

    `slab` holds partial sums. The result is T·width times the Bartlett estimate of the long-run
    variance with width − 1 lags, in O(T) for any width.
    """
    for k in range(len(slab)):
        s, n, w = slab[k], nobs[k], width[k]
        last, widest, total = highest(n), highest(where(n > 0, w, 0.0)), 0.0
        alike = not anywhere((n > 0) & (w < widest))
        for t in range(1, highest(n + w)):
            before = (
                s[min(max(t - widest, 0), last)] if alike else s[minimum(maximum(t - w, 0.0), n)]
            )
            inside = s[min(t, last)] - before  # the sums stand still past each series' end
            total = fma(inside, inside, total)
        out[k] = total


def fixed(nobs: Floats, rule: int | str) -> Floats:
    """The lags that a series must outnumber; a rule fits its lags to the series."""
    return np.full_like(nobs, min(rule, 2**53) if isinstance(rule, int) else 0)


def variance(y: Floats, nobs: Floats, rule: int | str | Floats) -> tuple[Floats, Floats, Floats]:
    """The long-run variance of a slab about its mean, its lags, and ΣS² of the partial sums."""
    sums, squares = beside(y, y.shape[1]), np.empty_like(nobs)
    _partial_sums(y, nobs, sums, squares)

    def bartlett(lags: Floats) -> Floats:
        """Σ over |i| ≤ lags of (lags + 1 − |i|) times the i-th sum of lagged products."""
        total = np.empty_like(nobs)
        _window_squares(sums, nobs, np.where(nobs > 0, lags + 1, 0.0), total)
        return total

    if isinstance(rule, np.ndarray):
        lags = rule
    elif rule == "auto":
        pilot = exact_floor(nobs ** (2 / 9))
        weighted = bartlett(pilot)
        s0 = weighted - bartlett(pilot - 1)
        s1 = (pilot + 1) * s0 - weighted
        lags = np.fmin(np.floor(1.1447 * np.cbrt((s1 / s0) ** 2 * nobs)), nobs - 1)
    else:
        lags = schwert(nobs) if rule == "schwert" else fixed(nobs, rule)
    return bartlett(lags) / (nobs * (lags + 1)), lags, squares
