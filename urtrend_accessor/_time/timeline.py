"""What the engine needs to know about time, as plain arrays."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Timeline:
    """The slots of a regular time axis, oldest first.

    `season` and `cycle` have a column for each slot, and one row, or one row for each series
    where the series do not share their dates.
    """

    rows: Integers
    """The row of the data that fills each slot; −1 for an absent period."""
    season: Integers
    """The position in the period that `season=` asks for; 0 throughout without it."""
    cycle: Integers
    """The position in the natural cycle, where `caution` looks for seasons."""
    cycle_length: int = 1
    coarse: bool = False
    """Whether several slots in a row share a position of `cycle`, as days share a month."""

    @classmethod
    def plain(cls, length: int, period: int = 1) -> "Timeline":
        """Rows as they stand."""
        rows = np.arange(length, dtype=np.int64)
        zeros = np.zeros((1, length), np.int64)
        return cls(rows, (rows % period)[None] if period > 1 else zeros, zeros)

    @property
    def shared(self) -> bool:
        return len(self.season) == 1 and len(self.cycle) == 1

    def of(self, series: slice) -> "Timeline":
        """The timeline of some of the series."""
        if self.shared:
            return self
        season, cycle = (a if len(a) == 1 else a[series] for a in (self.season, self.cycle))
        return replace(self, season=season, cycle=cycle)
