"""The tests that make up the union, and the index of short-run correlation that they share."""

import itertools
from typing import NamedTuple

import numpy as np

from ..._base import Floats
from ..._kernels import PerSeries, Slab, floor, highest, kernel, maximum, where, zeros
from ..shared import Treated, by_row, empty_slab_like, step_scale, trends

LONGEST = 1200
"""A longer series is tested by its means over blocks, so that one table serves every length."""
LAGS = 12
DECAY = 0.55
"""The weight of each lag in the index, over that of the lag before."""
GUARD = 3.5
"""A later lag that is negative by this many standard errors counts in full."""

D = 0.1
"""Nielsen's order of summation. Its weights Γ(j+D)/(Γ(D)·j!) are an integral of exponentials, and
the trapezoid rule at these rates sums a series in O(T)."""
_RATES = np.exp(1 - 1.5 * np.arange(7))
KEEP = tuple(np.exp(-_RATES))
WEIGHTS = tuple(
    1.5 * _RATES * np.sin(np.pi * D) / np.pi * (np.exp(-_RATES) / -np.expm1(-_RATES)) ** D
)
INSTANT = 1 - sum(WEIGHTS)


class Members(NamedTuple):
    statistics: Floats
    """As (member, series). Small ones speak against a unit root."""
    correlation: Floats
    """The index of short-run correlation."""
    volatile: np.ndarray


@kernel
def _block_means(slab: Slab, nobs: PerSeries, block: PerSeries, out: Slab) -> None:
    for k in range(len(slab)):
        y, size, total = slab[k], block[k], 0.0
        for t in range(highest(nobs[k])):
            row = floor(t / size)
            total = where(row * size == t, y[t], total + y[t])
            out[k][row] = total / size


@kernel
def _views(
    slab: Slab,
    nobs: PerSeries,
    centre: PerSeries,
    size: PerSeries,
    local: Slab,
    volatile: PerSeries,
    cut: float,
    calm: Slab,
    unjumped: Slab,
) -> None:
    """Sum the steps again: divided by their local size, and then without the outlying ones too."""
    for k in range(len(slab)):
        y = slab[k]
        calm[k][0] = unjumped[k][0] = even = smooth = zeros(y)
        for t in range(1, highest(nobs[k])):
            near = where(volatile[k] > 0, maximum(local[k][t], size[k] / 100), size[k])
            step = y[t] - y[t - 1] - centre[k]
            scaled = step * (size[k] / near)
            even += centre[k] + scaled
            smooth += centre[k] + where(abs(step) > cut * maximum(near, size[k]), 0.0, scaled)
            calm[k][t], unjumped[k][t] = even, smooth


@kernel
def _nielsen(slab: Slab, nobs: PerSeries, out: PerSeries) -> None:
    k0, k1, k2, k3, k4, k5, k6 = KEEP
    w0, w1, w2, w3, w4, w5, w6 = WEIGHTS
    for k in range(len(slab)):
        z, n = slab[k], nobs[k]
        s0 = s1 = s2 = s3 = s4 = s5 = s6 = plain = summed = zeros(z)
        for t in range(highest(n)):
            x = z[t]
            s0, s1, s2, s3 = k0 * s0 + x, k1 * s1 + x, k2 * s2 + x, k3 * s3 + x
            s4, s5, s6 = k4 * s4 + x, k5 * s5 + x, k6 * s6 + x
            total = (
                INSTANT * x + w0 * s0 + w1 * s1 + w2 * s2 + w3 * s3 + w4 * s4 + w5 * s5 + w6 * s6
            )
            plain, summed = plain + x * x, summed + where(n > t, total * total, 0.0)
        out[k] = summed / plain


@kernel
def _step_products(slab: Slab, nobs: PerSeries, steps: Slab, out: Slab) -> None:
    """Σ Δz_t·Δz_{t−i} in row i of `out`, and Σz² in its last row."""
    for k in range(len(slab)):
        z, n, d, lags, squares = slab[k], nobs[k], steps[k], len(out[k]) - 1, slab[k][0] ** 2
        for t in range(1, highest(n)):
            d[t] = where(n > t, z[t] - z[t - 1], 0.0)
            squares += z[t] * z[t]
        for i in range(lags):
            total = 0.0
            for t in range(i + 1, highest(n)):
                total += d[t] * d[t - i]
            out[k][i] = total
        out[k][lags] = squares


def nielsen(z: Floats, nobs: Floats) -> Floats:
    """The log of Nielsen's (2009) variance ratio, for residuals."""
    _nielsen(z, nobs, out := np.empty_like(nobs))
    return np.log(out) - 2 * D * np.log(nobs)


def _products(z: Floats, nobs: Floats, lags: int) -> Floats:
    _step_products(z, nobs, empty_slab_like(z), out := empty_slab_like(z, lags + 2))
    return by_row(out)


def sargan_bhargava(z: Floats, nobs: Floats) -> Floats:
    """The log of the variance of residuals over that of their steps."""
    steps, levels = _products(z, nobs, 0)
    return np.log(levels / steps / nobs)


def _index(z: Floats, nobs: Floats, period: Floats) -> Floats:
    """The first autocorrelation of the MA(1) steps that would mislead a test as much as these."""
    products, lag = _products(z, nobs, LAGS), np.arange(1, LAGS + 1)[:, None]
    # Seasonal means that were taken out leave the steps correlated at multiples of the period.
    bias = np.where((period > 1) & (lag % period == 0), period / (nobs - period), 0)
    rho = products[1:-1] / products[0] + bias
    index, error = sum(DECAY ** (lag - 1) * rho), 1 / np.sqrt(nobs)
    # In a cycle, the negative lags come after clearly positive ones, which make up for them.
    least = rho[1:].min(axis=0) + np.maximum(rho[0] - 2 * error, 0)
    return np.where(least < -GUARD * error, np.minimum(index, least), index)


def shortened(treated: Treated) -> Treated:
    if treated.nobs.max() <= LONGEST:
        return treated
    y, block = treated.y, np.maximum(np.ceil(treated.nobs / LONGEST), 1)
    _block_means(y, treated.nobs, block, out := empty_slab_like(y))
    means, share = np.ascontiguousarray(out[:, : LONGEST + 1]), 1 - (1 - treated.share) ** block
    season = treated.season * (block == 1)
    return treated._replace(y=means, nobs=treated.nobs // block, share=share, season=season)


def members(treated: Treated) -> Members:
    y, nobs = treated.y, treated.nobs
    steps = step_scale.typical(y, nobs, treated.share)
    local, ratio = step_scale.near(y, nobs, steps)
    volatile = np.log(ratio) > 10 * step_scale.standard_error(y, nobs) / np.sqrt(treated.share)
    calm, unjumped = empty_slab_like(y), empty_slab_like(y)
    _views(y, nobs, *steps, local, volatile.astype(float), step_scale.OUTLYING, calm, unjumped)
    statistics = [
        nielsen(z, nobs) for z in itertools.islice(trends.less_polynomials(unjumped, nobs), 2)
    ]
    for degree, z in enumerate(trends.less_polynomials(calm, nobs)):
        if degree == 0:
            statistics.append(nielsen(trends.less_break(z, nobs), nobs))
        elif degree == 1:
            statistics.append(sargan_bhargava(z, nobs))
    # A high degree and the seasonal means of a few periods would leave nothing of a walk.
    statistics += [
        np.where(treated.few, np.nan, test(z, nobs)) for test in (nielsen, sargan_bhargava)
    ]
    period = np.where(treated.wandering, 0, treated.season)
    return Members(np.array(statistics), _index(z, nobs, period), volatile)
