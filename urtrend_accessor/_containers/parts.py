"""Test the series of a table, which need not share a calendar, and say what is in doubt."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._codes import Status
from .._engine.outcomes import untested
from .._options import MIN_LENGTH
from .._result.request import Request
from .._time.axis import Axis
from .._time.batches import Batch
from .._time.calendar import NO_PERIOD, Calendar
from .._time.notices import UNSEASONED, Doubt
from .._time.timeline import Integers
from .untested import warn


class Part(NamedTuple):
    series: Integers
    """Their positions in the result."""
    values: Any
    """As (time, series)."""
    times: Axis | Batch


@dataclass(frozen=True)
class Tested:
    outcomes: np.ndarray
    calendars: list[Calendar]
    code: Integers
    """The calendar of each series; −1 if it holds no numbers."""

    @classmethod
    def join(cls, some: Sequence["Tested"], order: Integers) -> "Tested":
        calendars, codes = list[Calendar](), []
        for tested in some:
            codes.append(np.where(tested.code < 0, -1, tested.code + len(calendars)))
            calendars += tested.calendars
        outcomes = np.concatenate([tested.outcomes for tested in some], axis=1)
        return cls(outcomes[:, order], calendars, np.concatenate(codes)[order])

    def settle(self, request: Request, label: Callable[[int], str]) -> Request:
        """The request as it was carried out, on the series that are long enough to tell."""
        if not request.has_auto or not self.calendars:
            return request
        code = np.where(self.outcomes["nobs"].max(axis=0) >= MIN_LENGTH, self.code, -1)
        used = [self.calendars[i] for i in np.unique(code) if i >= 0] or self.calendars
        if request.needs_period and any(c.natural_period is None for c in used):
            if all(c.natural_period is None for c in used):
                raise ValueError(NO_PERIOD)
            unknown = np.array([*(c.natural_period is None for c in self.calendars), False])[code]
            if unknown.any():
                warn(Doubt(UNSEASONED).about(label(int(unknown.argmax())), unknown.sum() - 1))
        return request.on_each(used)


def run(parts: Sequence[Part], request: Request, count: int) -> Tested:
    """The outcomes of `count` series, of which those in no part hold no numbers."""
    calendars, code = [part.times.calendar for part in parts], np.full(count, -1)
    alike: dict[int, tuple[Request, list[Part]]] = {}
    for i, part in enumerate(parts):
        code[part.series] = i
        settled = request.on_each([part.times.calendar])
        alike.setdefault(settled.period, (settled, []))[1].append(part)
    whole = len(parts) == 1 and np.array_equal(parts[0].series, np.arange(count))
    outcomes = untested(request.calls, 0 if whole else count, Status.not_numeric)
    for period, (settled, some) in alike.items():
        found = settled.run([(part.values, part.times.timeline(period)) for part in some])
        if whole:
            return Tested(found, calendars, code)
        outcomes[:, np.concatenate([part.series for part in some])] = found
    return Tested(outcomes, calendars, code)
