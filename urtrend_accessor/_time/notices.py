"""What to say when the order, the gaps or the seasons of the rows are not known."""

from collections.abc import Hashable
from typing import NamedTuple

from .calendar import Calendar
from .ragged import Ragged

HOLE = (
    "the time stamps{of} have a hole from {before} to {after}. Rows count as consecutive across "
    "it; test one side of it, or add its rows as NaN and choose missing="
)
UNEVEN = (
    "the time stamps{of} are not regularly spaced: {before} is followed by {after}. Gaps and "
    "seasons may be misjudged; drop stray stamps and overlapping runs, or resample to one frequency"
)
UNSEASONED = (
    'season="auto" found no frequency in the time stamps{of}, so no seasons were removed there; '
    "give the period, such as season=12"
)


class Doubt(NamedTuple):
    """A step that a series' calendar does not explain."""

    wording: str
    before: str = ""
    after: str = ""

    @classmethod
    def at(cls, times: Ragged, row: int, calendar: Calendar) -> "Doubt":
        stamps = times.stamps[times.moment[row - 1 : row + 1]]
        days = (stamps.ticks[1] - stamps.ticks[0]) / (stamps.clock.per_day or 1)
        hole = calendar.unit == "numbers" or (
            calendar.unit in ("daily", "minutes") and days > calendar.days
        )
        return cls(HOLE if hole else UNEVEN, stamps.spell(0), stamps.spell(1))

    def about(self, name: str = "", others: int = 0) -> str:
        of = f" of {name}" * bool(name) + f" (and of {others} more series)" * bool(others)
        return self.wording.format(of=of, before=self.before, after=self.after)


def unordered(name: Hashable, cure: str) -> str:
    return f"{name!r} could not be read as the time, so rows were taken in their order; {cure}"
