"""What the statistics need to know about time, as plain arrays."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
YEARS = {"month": 1 / 12, "quarter": 1 / 4, "year": 1, "decade": 10, "century": 100}


@dataclass(frozen=True)
class Timeline:
    """The *time points* of a regular time axis, oldest first, including those without data.

    `season` and `cycle` have a column for each time point, and one row, or one row for each series
    where the series do not share their dates.
    """

    rows: Integers
    """The row of the data that fills each time point; −1 for an absent period."""
    season: Integers
    """The position in the period that `season=` asks for; 0 throughout without it."""
    cycle: Integers
    """The position in the natural cycle, where `caution` looks for seasons."""
    cycle_length: int = 1
    coarse: bool = False
    """Whether several time points in a row share a position of `cycle`, as days share a month."""
    period: int = 1
    """The last value of `season`, which stands for a position that most years lack."""

    places: Integers | None = None
    """If the axis has dates, the time of each time point, in any whole units."""
    years: float = 0.0
    """The length of one of those units, in years."""
    year_days: float = 365.25
    drivers: tuple[NDArray[np.float64], ...] = ()
    """The value of each driver at each time point, as a table of one row."""

    def __post_init__(self) -> None:
        """Kernels index by these tables without a check, so no bad one may exist."""
        for table, end in ((self.season, self.period + 1), (self.cycle, self.cycle_length)):
            shaped = table.dtype == np.int64 and table.shape[1:] == self.rows.shape
            if not shaped or (table.size and table.view(np.uint64).max() >= end):
                raise IndexError("a season lies outside its cycle; please report this as a bug")

    @classmethod
    def plain(cls, length: int, period: int = 1) -> "Timeline":
        """Rows as they stand."""
        rows = np.arange(length, dtype=np.int64)
        zeros = np.zeros((1, length), np.int64)
        return cls(rows, (rows % period)[None] if period > 1 else zeros, zeros, period=period)

    @property
    def shared(self) -> bool:
        return len(self.season) == 1 and len(self.cycle) == 1

    @property
    def driver_sizes(self) -> list[float]:
        """The largest magnitude of each driver, by which cleaning divides it."""
        return [np.abs(driver).max() for driver in self.drivers]

    def seasons(self, period: int) -> Integers:
        """`season`, for a kernel that has made room for `period`."""
        if period == 1:
            return np.zeros((1, len(self.rows)), np.int64)
        if period != self.period:
            raise IndexError(f"this timeline has the period {self.period}, and not {period}")
        return self.season

    def of(self, series: slice | Integers) -> "Timeline":
        """The timeline of some of the series."""
        if self.shared and (self.places is None or len(self.places) == 1):
            return self
        return self.changed(lambda table: table if len(table) == 1 else table[series], self.rows)

    def changed(self, change: Callable[[Any], Any], rows: Integers) -> "Timeline":
        """Apply a function to each table with a column for each time point, and take new `rows`."""
        places = None if self.places is None else change(self.places)
        season, cycle, *drivers = map(change, (self.season, self.cycle, *self.drivers))
        return replace(
            self, rows=rows, season=season, cycle=cycle, places=places, drivers=tuple(drivers)
        )

    def clock(self, unit: str) -> tuple[Integers, float]:
        """The time of each time point in whole ticks, and a tick in a unit of the option `per`."""
        if unit == "step" or self.places is None:
            return np.arange(len(self.rows))[None], 1.0
        days = {"hour": 1 / 24, "day": 1, "week": 7}
        return self.places, self.years / (
            days[unit] / self.year_days if unit in days else YEARS[unit]
        )
