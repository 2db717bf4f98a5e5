"""What was asked for: one or more tests, and how their outcomes become a result's fields."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from .._codes import CAUTIONS, DATED, DECISIONS, FORMAT, STATUSES, Sign, caution_of, order_decisions
from .._engine import eager
from .._engine.windows import Windows
from .._inference.multiple import adjust
from .._inference.simulated import in_turn
from .._options import Options
from .._time.axis import Axis
from .._time.calendar import NO_PERIOD, Calendar
from .._time.timeline import Timeline
from .._version import __version__

Fields = dict[str, Any]
"""numpy or dask arrays. Counts and codes are floats where they can be missing."""
CAUTION_CODES = np.array(
    [caution_of(signs, verdict) for signs in range(2 * Sign.code) for verdict in (False, True)],
    np.int8,
)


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
    def flags(self) -> dict[str, Sequence[str]]:
        """The meanings of the codes in each coded field."""
        own = {} if self.several else self.calls[0].method.flags
        return {"decision": DECISIONS, "status": STATUSES, "caution": tuple(CAUTIONS), **own}

    @property
    def has_auto(self) -> bool:
        return any(call.season == "auto" for call in self.calls)

    @property
    def needs_period(self) -> bool:
        return any(call.season == "auto" and not call.method.own_seasons for call in self.calls)

    def on(self, calendar: Calendar) -> Self:
        """The request with season="auto" settled, for series that all have this calendar."""
        if self.needs_period and calendar.natural_period is None:
            raise ValueError(NO_PERIOD)
        return self.on_each([calendar]).checked()

    def checked(self) -> Self:
        """Refuse a test of seasonal roots if no series has a period that it takes."""
        for calls in zip(*self.variants or [self.calls], strict=True):
            method = calls[0].method
            if method.periods and not any(call.season in method.periods for call in calls):
                cure = " or ".join(f"season={period}" for period in method.periods)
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

    def fields(self, outcomes: Any) -> Fields:
        each = [_fields(outcomes[i], options) for i, options in enumerate(self.calls)]
        if not self.several:
            method = self.calls[0].method
            extra = {name: outcomes[0][name].copy() for name in method.extras}
            if DATED in extra and self.times is not None:
                extra[DATED] = _labels_at(self.times, extra[DATED])
            return each[0] | (
                method.report(extra, each[0], self.calls[0]) if method.report else extra
            )
        return {name: np.stack([fields[name] for fields in each]) for name in each[0]}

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
    def flags(self) -> dict[str, Sequence[str]]:
        return super().flags | {"decision": order_decisions(len(self.calls) - 1)}

    def fields(self, outcomes: Any) -> Fields:
        """Pantula's principle: the highest difference that keeps a unit root settles the order."""
        steps = [_fields(outcomes[d], options) for d, options in enumerate(self.calls)]
        code, status = 0.0, steps[0]["status"]
        for d, step in enumerate(steps):
            passed = step["decision"] == DECISIONS.index("stationary")
            code = np.where(passed, code, step["decision"] + (d + 1))  # type: ignore[assignment]
            status = np.where(passed, status, step["status"])
        deciding = "pvalue_adjusted" if self.calls[0].adjust else "pvalue"
        return {
            "order": np.where(code < len(steps), code, np.nan),
            "decision": code,
            **{f"pvalue_{d}": step[deciding] for d, step in enumerate(steps)},
            "nobs": steps[0]["nobs"],
            "status": status,
            "caution": steps[0]["caution"],
        }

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


def _fields(outcomes: Any, options: Options) -> Fields:
    def take(*names: str) -> Fields:
        return {name: outcomes[name].copy() for name in names}

    fields = take("statistic", "pvalue")
    deciding = fields["pvalue"]
    if options.adjust:
        fields["pvalue_adjusted"] = deciding = adjusted(deciding, options.adjust)
    reject = deciding <= options.alpha
    stationary = ~reject if options.method.null == "stationary" else reject
    if options.method.null == "random walk":  # steps that are positively correlated reject it too
        stationary = reject & (fields["statistic"] < 0)
    return {
        **fields,
        **take("critical_value"),
        "reject": reject,
        "decision": np.where(np.isnan(deciding), np.nan, stationary),
        **take("rho", "lags", "block", "nobs", "status"),
        "caution": _looked_up(CAUTION_CODES, 2 * outcomes["signs"].astype(np.intp) + stationary),
    }


def _labels_at(times: "pd.Index[Any]", positions: Any) -> Any:
    """Missing where the position is. A table keeps the types of pandas."""
    places = np.where(np.isnan(positions), len(times), positions).astype(np.intp)
    if isinstance(times, pd.MultiIndex):
        times = times.to_flat_index()
    values = pd.Series(times).astype("Int64" if times.dtype.kind in "iu" else times.dtype)
    padded = values.reindex(range(len(times) + 1))
    if not hasattr(places, "dask") and places.ndim == 1:
        return padded.array.take(places)
    return _looked_up(as_numpy(padded.array), places)


def as_numpy(labels: Any) -> np.ndarray:
    if labels.dtype.kind in "iuf":
        return labels.to_numpy(float, na_value=np.nan)
    if labels.dtype.kind == "M":
        return pd.DatetimeIndex(labels).tz_localize(None).to_numpy()
    return labels.to_numpy() if labels.dtype.kind == "m" else labels.to_numpy(object, na_value=None)


def _looked_up(table: np.ndarray, places: Any) -> Any:
    return (
        places.map_blocks(table.take, dtype=table.dtype)
        if hasattr(places, "dask")
        else table[places]
    )


def adjusted(pvalues: Any, method: str) -> Any:
    if not hasattr(pvalues, "dask"):
        return adjust(np.asarray(pvalues), method)
    together = pvalues.rechunk(-1, method="tasks").map_blocks(adjust, method, dtype=float)
    return together.rechunk(pvalues.chunks, method="tasks")
