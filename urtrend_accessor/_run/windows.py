"""Many windows of each series, as a view of the data: they are copied only a slab at a time."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._base import DATED, Integers, Timeline, spell


class Windows(NamedTuple):
    length: int
    step: int

    def starts(self, slots: int) -> Integers:
        """Counted back from the end, so that the last window holds the latest value."""
        if self.length > slots:
            raise ValueError(
                f"{spell('window', self.length)} is longer than the data, which have {slots} steps"
            )
        return np.arange((slots - self.length) % self.step, slots - self.length + 1, self.step)

    def arranged(
        self, outcomes: np.ndarray, shape: tuple[int, ...], timeline: Timeline
    ) -> np.ndarray:
        """The outcomes of the parts as (1, window, series…), with slots counted from the start."""
        starts = self.starts(len(timeline.rows))
        outcomes = outcomes.reshape(1, len(starts), *shape[1:])
        if DATED in (outcomes.dtype.names or ()):
            outcomes[DATED] += starts.reshape(-1, *[1] * (len(shape) - 1))
        return outcomes

    def parts(self, values: Any, timeline: Timeline) -> Iterator[tuple[Any, Timeline]]:
        """Arrays of (time, window, series…), which hold the windows in their order."""
        values, rows = np.asanyarray(values), timeline.rows
        if np.ma.isMaskedArray(values) or not np.array_equal(rows, np.arange(len(values))):
            kind = np.result_type(values, np.float32) if values.dtype.kind in "fiub" else object
            values = np.ma.filled(values[rows].astype(kind, copy=False), np.nan)
            values[rows < 0] = np.nan
        starts = self.starts(len(rows))
        view = np.moveaxis(
            sliding_window_view(values[starts[0] :], self.length, 0)[:: self.step], -1, 0
        )
        # Only the grouping of the seasons matters, and that is the same in every window unless a
        # leap day or a holiday breaks their sequence.
        alike = (np.diff(timeline.season) % timeline.period == 1 % timeline.period).all()
        for i, start in enumerate(starts[:1] if alike else starts):
            inside = slice(start, start + self.length)
            season, cycle = timeline.season[:, inside].copy(), timeline.cycle[:, inside].copy()
            own = replace(timeline, rows=np.arange(self.length), season=season, cycle=cycle)
            yield view if alike else view[:, i], own
