"""How often a series is observed: which periods are absent, and where each falls in its cycle."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .stamps import Clock
from .timeline import Integers


@dataclass(frozen=True)
class Calendar:
    """A *place* is a stamp's number on a regular axis, or its tick where rows are consecutive."""

    clock: Clock
    unit: Literal["rows", "months", "days"] = "rows"
    step: int = 1
    """Months or days from one place to the next; ticks, typically, from one row to the next."""
    phase: int = 0
    """The day of place 0."""
    weekends: bool = True
    times_of_day: tuple[int, ...] = ()
    days_of_year: tuple[int, ...] = ()

    @classmethod
    def of(cls, clock: Clock, earlier: Integers, later: Integers) -> "Calendar":
        """Infer the calendar from the ticks of all the pairs of neighbours within a series."""
        if not clock.per_day or not len(earlier):
            return cls(clock)
        days = later // clock.per_day - earlier // clock.per_day
        if days.min() > 0:
            start, end = clock.months(earlier), clock.months(later)
            months, step = end - start, int(days.min())
            by_days = step > 1 and not (days % step).any()
            # Every 30 days is monthly in a 360-day calendar, but not in ours.
            in_step = months.min() > 0 and np.array_equal(days * months.min(), months * step)
            if by_days and not in_step:
                return cls(clock, "days", step, int(earlier.min() // clock.per_day % step))
            if months.min() and not (months % months.min()).any():
                return cls(clock, "months", int(months.min()))
            for step in (12, 3, 1):  # stamps that wander within their year, quarter or month
                if (end // step > start // step).all():
                    return cls(clock, "months", step)
        typical = max(int(np.quantile(later - earlier, 0.5, method="lower")), 1)
        ticks = np.concatenate([earlier, later])
        weekends = bool(clock.year_days or (_weekday(ticks // clock.per_day) > 4).any())
        if typical < 0.9 * clock.per_day:
            times = (
                np.unique(ticks % clock.per_day) if 86400 * typical >= clock.per_day else ticks[:0]
            )
            return cls(
                clock, "rows", typical, 0, weekends, times_of_day=tuple(times[:86400].tolist())
            )
        dates = np.unique(clock.calendar_day(ticks)).tolist() if typical > 2 * clock.per_day else []
        return cls(clock, "rows", typical, 0, weekends, days_of_year=tuple(dates))

    @property
    def regular(self) -> bool:
        """Whether an absent period is a gap."""
        return self.unit != "rows"

    @property
    def days(self) -> float:
        """The usual number of days between observations."""
        if self.unit == "rows":
            return self.step / self.clock.per_day if self.clock.per_day else 0.0
        return self.step * (365.25 / 12 if self.unit == "months" else 1)

    def places(self, ticks: Integers) -> Integers:
        if self.unit == "months":
            return self.clock.months(ticks) // self.step
        if self.unit == "days":
            return (ticks // self.clock.per_day - self.phase) // self.step
        return ticks

    def _ticks(self, places: Integers) -> Integers:
        return (places * self.step + self.phase) * self.clock.per_day if self.regular else places

    def natural_period(self, needed: bool = True) -> int | None:
        """What season="auto" means; None for annual data, and for others if it is not `needed`."""
        if self.unit == "months" and (12 % self.step == 0 or self.step % 12 == 0):
            return 12 // self.step if self.step < 12 else None
        if 0 < self.days < 0.9 and 1 < len(self.times_of_day) <= round(1 / self.days):
            return len(self.times_of_day)
        if 0.9 <= self.days <= 1.1:
            return (self.clock.year_days or 365) if self.weekends else 5
        if 6.5 <= self.days <= 7.5:
            return 52
        if self.unit == "rows" and 27 <= self.days <= 32:
            return 12
        if 1 < len(self.days_of_year) <= 400 / max(self.days, 1):
            return len(self.days_of_year)
        if not needed:
            return None
        raise ValueError(
            'season="auto" needs dates at a known frequency, and this time axis has none; '
            "give the period, such as season=12"
        )

    def seasons(self, places: Integers, counts: Integers, period: int) -> Integers:
        """Positions 0 … period − 1, or `period` itself for one that most years lack.

        `counts` number the rows, and serve where the calendar has no cycle of that length.
        """
        clock, days = self.clock, self.days
        if self.unit == "months":
            return places % period
        if not days:
            return counts % period
        ticks = self._ticks(places)
        year = clock.year_days or 365
        if days < 0.9:
            per_day = len(self.times_of_day)
            slot = np.searchsorted(self.times_of_day, ticks % clock.per_day)
            if period == per_day * year:
                day = clock.calendar_day(ticks)
                return np.where(day == year, 58, day) * per_day + slot
            if per_day and (period == per_day or (self.weekends and period % per_day == 0)):
                return (ticks // clock.per_day * per_day + slot) % period
        elif days <= 1.1:
            if period == year or (period == 366 and not clock.year_days):
                day = clock.calendar_day(ticks)
                return np.where(day == year, period, day)
            if period == 5 and not self.weekends:
                return _weekday(ticks // clock.per_day)
            if self.weekends or period == 7:
                return ticks // clock.per_day % period
        elif 6.5 <= days <= 7.5 and period == 52:
            return clock.day_of_year(ticks) // 7
        elif 27 <= days <= 32 and period == 12:
            return clock.months(ticks) % 12
        elif period == len(self.days_of_year):
            return np.searchsorted(self.days_of_year, clock.calendar_day(ticks))
        return (places if self.regular else counts) % period

    def cycle(self, places: Integers) -> tuple[Integers, int, bool]:
        """Where `caution` looks for seasons: positions, how many, and whether they are coarse."""
        if self.unit == "months" and 12 % self.step == 0:
            return places % (12 // self.step), 12 // self.step, False
        if self.unit == "months" or not self.days:
            return np.zeros_like(places), 1, False
        if self.days < 0.9:
            hours = places % self.clock.per_day // (self.clock.per_day // 24)
            return hours, 24, self.days < 1 / 25
        return self.clock.months(self._ticks(places)) % 12, 12, self.days < 27


def _weekday(days: Integers) -> Integers:
    """Monday is 0; day 0 was a Thursday."""
    return (days + 3) % 7
