"""What was asked for: one or more tests, and how their outcomes become a result's fields."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from .._base import (
    COMMON_FIELDS,
    DATED,
    FORMAT,
    TEST_FIELDS,
    Arrays,
    Field,
    Options,
    Timeline,
    spell,
)
from .._stats import adjust, fields_of, find_orders, in_turn, looked_up, order_fields
from .._time import Axis, Calendar, no_period
from .._version import __version__
from . import eager
from .windows import Windows


@dataclass(frozen=True)
class Request:
    calls: tuple[Options, ...]
    progress: bool | None = None
    axis: Any = None
    """The name of the result's axis along the calls, if it has one."""
    labels: Any = ()
    in_task: bool = False
    """Whether this already runs in a dask task, which must not schedule more work."""
    quiet: bool = False
    """Whether to say nothing of untested series."""
    variants: tuple[tuple[Options, ...], ...] = ()
    """The calls for each period, where season="auto" means several."""
    times: "pd.Index[Any] | None" = None
    """The labels whose positions `break_time` holds in the outcomes."""
    windows: Windows | None = None
    """If so, outcomes have an axis of windows after that of the one call, and `axis` names it."""

    def run(self, parts: Sequence[tuple[Any, Timeline]]) -> np.ndarray:
        """Outcomes of (call, series) for arrays in memory, each with its timeline."""
        scheduled = functools.partial(eager.run_tasks, progress=self.progress)
        runner = in_turn if self.in_task else scheduled
        return eager.run(parts, self.calls, runner, bool(self.progress))

    def run_windows(self, values: Any, timeline: Timeline) -> np.ndarray:
        """Outcomes of (1, window, series…)."""
        assert self.windows is not None
        found = self.run(list(self.windows.parts(values, timeline)))
        return self.of_windows(self.windows.arranged(found, values.shape, timeline), timeline)

    @property
    def several(self) -> bool:
        return self.axis is not None and self.windows is None

    def over_windows(self, axis: Axis, labels: "pd.Index[Any]", name: Any) -> Self:
        """With an axis of windows, each labelled by its last time. `labels` are by row."""
        assert self.windows is not None
        ends = axis.rows[self.windows.starts(len(axis.rows)) + self.windows.length - 1]
        return replace(self, axis=name, labels=labels[ends[ends >= 0]], times=labels[axis.rows])

    def of_windows(self, outcomes: Any, timeline: Timeline) -> Any:
        """Outcomes of (1, window, series…) without the windows that end on an absent period."""
        assert self.windows is not None
        ends = timeline.rows[self.windows.starts(len(timeline.rows)) + self.windows.length - 1]
        return outcomes if (ends >= 0).all() else outcomes[:, np.flatnonzero(ends >= 0)]

    @property
    def period(self) -> int:
        return max(call.period for call in self.calls)

    @property
    def described(self) -> Mapping[str, Field]:
        """The description of each field that the result may have."""
        return TEST_FIELDS | COMMON_FIELDS if self.several else self.calls[0].method.all_fields

    @property
    def has_auto(self) -> bool:
        return any(call.season == "auto" for call in self.calls)

    @property
    def needs_period(self) -> bool:
        return any(call.season == "auto" and not call.method.own_seasons for call in self.calls)

    def on(self, calendar: Calendar) -> Self:
        """The request with season="auto" settled, for series that all have this calendar."""
        if self.needs_period and calendar.natural_period is None:
            raise no_period()
        return self.on_each([calendar]).checked()

    def checked(self) -> Self:
        """Refuse a test of seasonal roots if no series has a period that it takes."""
        for calls in zip(*self.variants or [self.calls], strict=True):
            method = calls[0].method
            if method.periods and not any(call.season in method.periods for call in calls):
                cure = " or ".join(spell("season", period) for period in method.periods)
                raise ValueError(
                    f"{method.name} is for quarterly or monthly data: give their dates, or {cure}"
                )
        return self

    def on_each(self, calendars: Sequence[Calendar]) -> Self:
        """The same for several calendars. One without a period gets no seasons."""
        if not self.has_auto:
            return self
        variants = tuple(
            tuple(
                replace(call, season=period if period > 1 else None)
                if call.season == "auto"
                else call
                for call in self.calls
            )
            for period in sorted({calendar.natural_period or 1 for calendar in calendars})
        )
        return replace(self, calls=variants[0], variants=variants)

    def fields(self, outcomes: Any) -> Arrays:
        """The fields as numpy or dask arrays. Counts and codes are floats, so they can be NaN."""
        each = self._of_each_call(outcomes, own=not self.several)
        if self.several:
            return {name: np.stack([fields[name] for fields in each]) for name in each[0]}
        if DATED in each[0] and self.times is not None:
            each[0][DATED] = _labels_at(self.times, each[0][DATED])
        return each[0]

    def _of_each_call(self, outcomes: Any, own: bool) -> list[Arrays]:
        return [
            fields_of(outcomes[i], call, functools.partial(_adjusted, call.adjust), own)
            for i, call in enumerate(self.calls)
        ]

    def attrs(self) -> dict[str, Any]:
        """Options that all calls share stand alone; the others as "<label> <option>"."""
        each = [_resolved(calls) for calls in zip(*self.variants or [self.calls], strict=True)]
        attrs = {k: v for k, v in each[0].items() if all(other.get(k) == v for other in each)}
        if self.windows:
            attrs |= {"window": self.windows.length, "step": self.windows.step, "axis": self.axis}
        elif self.axis:
            for label, options in zip(self.labels, each, strict=True):
                attrs |= {f"{label} {k}": v for k, v in options.items() if k not in attrs}
            attrs["axis"] = self.axis
        return attrs | {"urtrend_version": __version__, "urtrend_format": FORMAT}


@dataclass(frozen=True)
class OrderRequest(Request):
    """Call d tests the d-th difference."""

    @property
    def described(self) -> Mapping[str, Field]:
        return order_fields(len(self.calls) - 1)

    def fields(self, outcomes: Any) -> Arrays:
        return find_orders(self._of_each_call(outcomes, own=False))

    def attrs(self) -> dict[str, Any]:
        levels = Request(self.calls[:1], variants=tuple(calls[:1] for calls in self.variants))
        attrs = levels.attrs() | {"max_order": len(self.calls) - 1}
        if self.calls[1].pvalue_method != self.calls[0].pvalue_method:
            attrs["differences pvalue"] = self.calls[1].pvalue_method
        return attrs


def _resolved(variants: Sequence[Options]) -> dict[str, Any]:
    """An option that differs between series lists its values, as in "4, 12"."""
    attrs: dict[str, Any] = variants[0].resolved()
    for other in variants[1:]:
        for name, value in other.resolved().items():
            if str(value) not in str(attrs.setdefault(name, value)).split(", "):
                attrs[name] = f"{attrs[name]}, {value}"
    return attrs


def _labels_at(times: "pd.Index[Any]", positions: Any) -> Any:
    """Missing where the position is. A table keeps the types of pandas."""
    places = np.where(np.isnan(positions), len(times), positions).astype(np.intp)
    if isinstance(times, pd.MultiIndex):
        times = times.to_flat_index()
    values = pd.Series(times).astype("Int64" if times.dtype.kind in "iu" else times.dtype)
    padded = values.reindex(range(len(times) + 1))
    if not hasattr(places, "dask") and places.ndim == 1:
        return padded.array.take(places)
    return looked_up(as_numpy(padded.array), places)


def as_numpy(labels: Any) -> np.ndarray:
    if labels.dtype.kind in "iuf":
        return labels.to_numpy(float, na_value=np.nan)
    if labels.dtype.kind == "M":
        return pd.DatetimeIndex(labels).tz_localize(None).to_numpy()
    return labels.to_numpy() if labels.dtype.kind == "m" else labels.to_numpy(object, na_value=None)


def _adjusted(method: str | None, pvalues: Any) -> Any:
    """Adjust p-values for multiple testing. Lazy ones are gathered in one chunk for that."""
    if method is None:
        return pvalues
    if not hasattr(pvalues, "dask"):
        return adjust(np.asarray(pvalues), method)
    together = pvalues.rechunk(-1, method="tasks").map_blocks(adjust, method, dtype=float)
    return together.rechunk(pvalues.chunks, method="tasks")
