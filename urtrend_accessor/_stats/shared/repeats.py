"""Values that repeat: series that freeze, are coarsely rounded, or are held at a bound."""

from math import nan
from typing import Any, NamedTuple

import numpy as np

from ..._base import Floats, Sign
from ..._kernels import PerSeries, Slab, anywhere, kernel, maximum, where, zeros
from .slabs import per_series

LONG_RUN, RARE = 0.1, 0.001
"""A series is frozen if one run of repeats takes this share of it, and has under this chance."""
OFTEN_AT_BOUND = 4
"""A minimum or maximum that occurs this often may be a floor or a ceiling."""
ROUGHEST_WALK = 8.0
"""A walk crosses a level about √T times. So however coarsely it is recorded, its von Neumann ratio
seldom exceeds this over √T, unless it hardly moves at all."""


class Repeats(NamedTuple):
    """How the values of each series repeat."""

    values: Floats
    """The number of values."""
    total: Floats
    """How many of them equal the one before."""
    longest: Floats
    """The most of those that follow each other."""
    at_bound: Floats
    """How often the minimum or the maximum occurs, whichever is commoner."""

    def signs(self, roughness: Floats) -> Any:
        """Find the bits `Sign.frozen` and `Sign.coarse`, given von Neumann's ratio.

        A run is frozen if it is far longer than the series' other repeats would make it by chance,
        which spares a walk whose steps are often zero. Coarse values must also move slowly enough
        to hide a walk, which spares counts and rainfall.
        """
        n, repeats, longest, at_bound = self
        chance_of_repeat = (repeats - longest + 1) / (n - longest + 1)
        frozen = (longest >= LONG_RUN * n) & ((n - repeats) * chance_of_repeat**longest < RARE)
        bounded = (at_bound >= np.maximum(OFTEN_AT_BOUND, repeats / 3)) & (repeats > 0)
        slow = (roughness * np.sqrt(n) < ROUGHEST_WALK) | (longest > n / 4)
        return Sign.frozen * frozen | Sign.coarse * (((repeats > n / 2) | bounded) & slow)


@kernel
def _count_runs(
    slab: Slab, length: int, low: PerSeries, high: PerSeries, total: PerSeries,
    longest: PerSeries, at_bound: PerSeries,
) -> None:  # fmt: skip
    for k in range(len(slab)):
        y, latest, least, greatest = slab[k], zeros(slab[k]) + nan, low[k], high[k]
        run = most = at_low = at_high = zeros(y)
        for t in range(length if anywhere(total[k] > 0) else 0):
            value = y[t]
            run = where(value == latest, run + 1, where(value == value, 0.0, run))
            most, latest = maximum(run, most), where(value == value, value, latest)
            at_low = where(value == least, at_low + 1, at_low)
            at_high = where(value == greatest, at_high + 1, at_high)
        longest[k], at_bound[k] = most, maximum(at_low, at_high)


def find_repeats(
    slab: Floats, length: int, values: Floats, low: Floats, high: Floats, total: Floats
) -> Repeats | None:
    """Describe the repeats in raw values, from their survey. Give None if there are none at all."""
    if not np.count_nonzero(total):
        return None
    repeats = Repeats(values, total, *per_series(slab, 2))
    _count_runs(slab, length, low, high, *repeats[1:])
    return repeats
