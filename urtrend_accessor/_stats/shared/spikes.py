"""Removal of spikes (additive outliers), which bias every unit root test toward rejection."""

import numpy as np

from ..._base import Floats
from ..._kernels import (
    Lanes,
    PerSeries,
    Slab,
    Tile,
    helper,
    highest,
    kernel,
    maximum,
    minimum,
    where,
    zeros,
)
from . import step_scale
from .slabs import empty_slab_like, empty_tile

Triple = tuple[Lanes, Lanes, Lanes]


@helper
def _sorted(a: Lanes, b: Lanes, c: Lanes) -> Triple:
    low, high = minimum(a, b), maximum(a, b)
    return minimum(low, c), maximum(low, minimum(high, c)), maximum(high, c)


@helper
def _median_of_nine(a: Triple, b: Triple, c: Triple) -> Lanes:
    """Return the median of three sorted triples, by a sorting network without branches."""
    low, high = _sorted(a[0], b[0], c[0])[2], _sorted(a[2], b[2], c[2])[0]
    return _sorted(low, _sorted(a[1], b[1], c[1])[1], high)[1]


@kernel
def _despike(
    slab: Slab,
    nobs: PerSeries,
    centre: PerSeries,
    size: PerSeries,
    local: Slab,
    cut: float,
    padded: Tile,
    out: Slab,
    count: PerSeries,
) -> None:
    """Replace and count the values that lie far from the running median of the series less drift.

    Far means more than `cut` times the scale of the steps, local or overall, whichever is larger.
    """
    for k in range(len(slab)):
        y, n, level, found = slab[k], nobs[k], padded + 4, zeros(slab[k])
        last = maximum(n - 1, 4.0)
        for t in range(highest(n)):
            level[t] = y[t] - centre[k] * t
        for t in range(1, 5):
            padded[4 - t], level[last + t] = level[t], level[last - t]
        for start in range(3):  # windows three rows apart share two of their sorted triples
            w = padded + start
            b, c = _sorted(w[0], w[1], w[2]), _sorted(w[3], w[4], w[5])
            for t in range(start, highest(n), 3):
                a, b, c = b, c, _sorted(level[t + 2], level[t + 3], level[t + 4])
                away = level[t] - _median_of_nine(a, b, c)
                # The ends are mirrored, so the two outermost values lie further from their medians.
                allowance = maximum(2 - minimum(last - t, t) / 2, 1.0)
                spike = (abs(away) > cut * allowance * maximum(local[k][t], size[k])) & (n > t)
                out[k][t] = y[t] - where(spike, away, 0.0)
                found += where(spike, 1.0, 0.0)
        count[k] = found


def despike(y: Floats, nobs: Floats, steps: step_scale.Steps) -> tuple[Floats, Floats]:
    """Replace each spike by the 9-point running median. Return the slab and the spike counts."""
    local, _ = step_scale.local(y, nobs, steps, 0.06 * nobs + 5, limit=3)
    out, count = empty_slab_like(y), np.empty_like(nobs)
    _despike(y, nobs, *steps, local, step_scale.OUTLYING, empty_tile(y, y.shape[1] + 9), out, count)
    return out, count
