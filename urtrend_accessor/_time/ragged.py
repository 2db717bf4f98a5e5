"""The time stamps of many series, end to end, and sums over each series without a loop."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._base import Integers
from .stamps import Stamps

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Ragged:
    """A *row* is one stamp of one series. Each series has some, in order."""

    stamps: Stamps
    """The distinct ones, in order."""
    moment: Integers
    """Which of them each row has."""
    counts: Integers
    """The number of rows of each series."""

    @functools.cached_property
    def starts(self) -> Integers:
        return self.counts.cumsum() - self.counts

    def spread(self, of_series: Any) -> Any:
        """Each series' value at all its rows; one value stands for itself."""
        return of_series if len(self.counts) == 1 else np.repeat(of_series, self.counts)

    def take(self, series: Flags) -> "Ragged":
        if series.all():
            return self
        return Ragged(self.stamps, self.moment[np.repeat(series, self.counts)], self.counts[series])

    def steps(self, of_stamp: Any) -> Any:
        """The change from the row before. A series needs two rows; its first repeats its second."""
        values = of_stamp[self.moment]
        steps = np.empty_like(values)
        np.subtract(values[1:], values[:-1], out=steps[1:])
        steps[self.starts] = steps[self.starts + 1]
        return steps

    @functools.cached_property
    def elapsed(self) -> Integers:
        """Steps in ticks. A clock that is put back or forward does not shorten one."""
        steps = self.steps(self.stamps.ticks)
        return np.maximum(steps, self.steps(self.stamps.order)) if self.stamps.zoned else steps

    @functools.cached_property
    def days(self) -> Integers:
        """Steps from date to date."""
        return self.steps(self.stamps.ticks // self.stamps.clock.per_day)

    def least(self, of_row: Any) -> Any:
        return np.minimum.reduceat(of_row, self.starts)

    def most(self, of_row: Any) -> Any:
        return np.maximum.reduceat(of_row, self.starts)

    def total(self, of_row: Any) -> Integers:
        return np.add.reduceat(of_row, self.starts, dtype=np.int64)

    def usual(self, of_row: Any) -> Any:
        """The median, or the lower of two values that take turns."""
        least, rank = self.least(of_row), np.maximum(self.counts - 3, 0) // 2
        if (self.total(of_row == self.spread(least)) > rank).all():
            return least
        codes, values = pd.factorize(of_row, sort=True)
        ordered = np.sort(self.spread(np.arange(len(rank)) * len(values)) + codes)
        return values[ordered[self.starts + rank] % len(values)]

    def first(self, steps: Flags) -> Integers:
        """The row, counted in its series, that ends the first flagged step; 0 without one."""
        found = np.zeros_like(self.counts)
        if steps.any():
            rows = np.flatnonzero(steps)
            series, at = np.unique(np.searchsorted(self.starts, rows, "right"), return_index=True)
            found[series - 1] = np.maximum(rows[at] - self.starts[series - 1], 1)
        return found


class Sets:
    """The distinct values that each series has."""

    def __init__(self, times: Ragged, of_stamp: Integers) -> None:
        codes, values = pd.factorize(of_stamp, sort=True)
        pairs = times.spread(np.arange(len(times.counts)) * len(values)) + codes[times.moment]
        series, codes = np.divmod(np.sort(pd.unique(pairs)), len(values))
        self._values, self.sizes = values[codes], np.bincount(series)
        self._starts = self.sizes.cumsum() - self.sizes

    def __getitem__(self, series: int) -> tuple[int, ...]:
        return tuple(self._values[self._starts[series] :][: self.sizes[series]].tolist())

    @property
    def digests(self) -> Integers:
        """Equal for equal sets."""
        if len(self.sizes) == 1:
            return self.sizes
        return np.add.reduceat(pd.util.hash_array(self._values + 1), self._starts).view(np.int64)
