"""What to say when the order, the gaps or the seasons of the rows are not known."""

from collections.abc import Hashable
from typing import NamedTuple

from .._base import spell
from .calendar import Calendar
from .ragged import Ragged


class Doubt(NamedTuple):
    """A step from one time stamp to the next that the series' calendar does not explain."""

    is_hole: bool
    before: str
    after: str

    @classmethod
    def at(cls, times: Ragged, row: int, calendar: Calendar) -> "Doubt":
        """Describe the step that ends at `row`."""
        stamps = times.stamps[times.moment[row - 1 : row + 1]]
        days = (stamps.ticks[1] - stamps.ticks[0]) / (stamps.clock.per_day or 1)
        hole = calendar.unit == "numbers" or (
            calendar.unit in ("daily", "minutes") and days > calendar.days
        )
        return cls(hole, stamps.spell(0), stamps.spell(1))

    def about(self, name: str = "", others: int = 0) -> str:
        """Word the warning, for the series `name` and a number of `others` if they are given."""
        if self.is_hole:
            return (
                f"{stamps_of(name, others)} have a hole from {self.before} to {self.after}. Rows "
                "count as consecutive across it; test one side of it, or add its rows as NaN and "
                f"choose {spell('missing')}"
            )
        return (
            f"{stamps_of(name, others)} are not regularly spaced: {self.before} is followed by "
            f"{self.after}. Gaps and seasons may be misjudged; drop stray stamps and overlapping "
            "runs, or resample to one frequency"
        )


def stamps_of(name: str, others: int) -> str:
    """Say in a warning whose time stamps are meant."""
    more = f" (and of {others} more series)" if others else ""
    return f"the time stamps of {name}{more}" if name else "the time stamps"


def unordered(name: Hashable, cure: str) -> str:
    return f"{name!r} could not be read as the time, so rows were taken in their order; {cure}"
