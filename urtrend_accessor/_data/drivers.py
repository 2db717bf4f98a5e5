"""Put the drivers of `on=` at the time points of the data, by their time labels, and check them."""

import math
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._base import MIN_LENGTH, Floats, Options, Timeline, listed, make_options, quoted, spell, warn
from .._run.blocks import statistics
from .._run.request import Request
from .._run.values import as_floats
from .._stats import METHODS
from .._time import Axis
from .panel import Panel

COLLINEAR = 1e-5
"""Drivers are collinear if a combination of them keeps less than this share of their spread."""
CLEARLY = 0.01
"""The level of the two tests by which a driver is found to have no trend and no unit root."""


def timeline_of(one: Panel, request: Request, named: Callable[[Hashable], Any]) -> Timeline:
    """Make the timeline of a panel, with the request's drivers on it if there are any.

    `named` gives the values, as (time, series), of a driver that is a part of the data.
    """
    timeline, options = one.axis.timeline(request.period), request.calls[0]
    if not request.drivers or not len(timeline.rows):
        return timeline
    columns = []
    for name, driver in zip(options.drivers, request.drivers, strict=True):
        if isinstance(driver, Panel):
            values, rows = driver.values, _matching_rows(name, driver, one)
        else:
            values, rows = named(driver), timeline.rows
        columns.append(np.append(_one_series(name, values), np.nan)[rows])
        _require_cover(name, columns[-1], one)
    table = np.column_stack(columns)
    _check(table, timeline, options)
    # No series has a value where a driver lacks one, but missing="interpolate" may make one.
    filled = pd.DataFrame(table).interpolate(limit_direction="both").to_numpy()
    return replace(timeline, drivers=tuple(np.array(column)[None] for column in filled.T))


def named_in_table(panels: Iterable[Panel], one: Panel, name: Hashable) -> Any:
    """Find a long table's column of values, or else the column or the group with this label."""
    for other in panels:
        if other.variable is not None and other.variable == name:
            return other.values
    labels = list(one.labels)
    found = [i for i, label in enumerate(labels) if label == name or str(label) == name]
    if not found:
        known = [other.variable for other in panels if other.variable is not None]
        raise ValueError(
            f"{spell('on', name)} names no series; choose from {listed(known + labels)}"
        )
    return one.values[:, found]


def _one_series(name: str, values: Any) -> Floats:
    """Make one series of a driver's values, which a long table repeats for each group."""
    floats, _, not_numeric = as_floats(np.asanyarray(values))
    if (not_numeric is not None and not_numeric.any()) or np.isinf(floats).any():
        raise ValueError(f"the driver {quoted(name)} must hold finite numbers; convert or drop it")
    highest = np.fmax.reduce(floats, axis=1)
    if (apart := np.fmax.reduce(highest - np.fmin.reduce(floats, axis=1))) > 0:
        raise ValueError(
            f"the driver {quoted(name)} differs between series at the same time, by up to "
            f"{apart:.2g}, but all must share it; give {spell('on')} one group's label, or a "
            "column that is the same for all"
        )
    return highest.astype(float)


def _matching_rows(name: str, driver: Panel, data: Panel) -> Any:
    """Find the driver's row for each time point of the data; −1 where it has none."""
    axes, who = (driver.axis, data.axis), f"the driver {quoted(name)}"
    own, wanted = (axis.calendar for axis in axes)
    if bool(driver.axis.stamps) != bool(data.axis.stamps) and set(driver.times) != set(data.times):
        # Row numbers may equal some of the other side's times, and would then match the wrong ones.
        bare, other = ("the data", who) if driver.axis.stamps else (who, "the data")
        raise ValueError(
            f"there are time labels on {other}, but none on {bare}; give both their times, or "
            f"make the driver a column of the data and give {spell('on')} its name"
        )
    if own.clock.per_day and wanted.clock.per_day:
        if wanted.unit != "months" and own.clock.year_days != wanted.clock.year_days:
            raise ValueError(f"{who} has another calendar than the data; convert one of them")
        keys: list[Any] = [_periods(axis, *axes) for axis in axes]
    else:
        if not data.axis.stamps and len(driver.times) != len(data.times):
            raise ValueError(f"{who} and the data differ in length; give both their time labels")
        keys = [one.times.to_flat_index()[one.axis.rows] for one in (driver, data)]
    rows = driver.axis.rows[driver.axis.rows >= 0]
    known = pd.Index(keys[0][driver.axis.rows >= 0])
    if known.has_duplicates or 0 < 1.4 * own.days < wanted.days:
        raise ValueError(
            f"{who} has more than one value for a time step of the data, as at "
            f"{_time(driver, rows[known.duplicated().argmax()])}; resample it to their frequency"
        )
    return np.append(rows, -1)[known.get_indexer(keys[1])]


def _periods(axis: Axis, driver: Axis, data: Axis) -> Floats:
    """Number the period of each time point: the year, quarter, month, day or instant of `data`."""
    assert axis.stamps and driver.stamps and data.stamps
    clock, ticks = axis.calendar.clock, axis.stamps.ticks + axis.calendar.shift
    if data.calendar.unit == "months":
        periods = clock.months(ticks) // math.gcd(data.calendar.step, 12)
    elif data.calendar.days >= 1:
        periods = ticks // clock.per_day
    else:
        ticks = axis.stamps.order if driver.stamps.zoned and data.stamps.zoned else ticks
        seconds, rest = np.divmod(ticks, max(clock.per_day // 86400, 1))
        periods = seconds * (86400 / min(clock.per_day, 86400)) + rest * 86400 / clock.per_day
    return np.interp(np.arange(len(axis.rows)), np.flatnonzero(axis.rows >= 0), periods)


def _time(one: Panel, row: int) -> str:
    return str(one.times[row]).removesuffix(" 00:00:00")


def _require_cover(name: str, column: Floats, data: Panel) -> None:
    """Refuse a driver that lacks a value at a time when some series has one."""
    rows = data.axis.rows
    for row in rows[np.isnan(column) & (rows >= 0)]:
        if not np.isnan(
            as_floats(np.asanyarray(data.values[row : row + 1]).reshape(1, -1))[0]
        ).all():
            raise ValueError(
                f"the driver {quoted(name)} does not cover the sample: it has no value for "
                f"{_time(data, row)}. Fill it in, or keep only the times that it covers"
            )


@np.errstate(all="ignore")
def _check(table: Floats, timeline: Timeline, options: Options) -> None:
    """Refuse collinear drivers, and warn of one that is stationary around a constant."""
    points = np.flatnonzero(~np.isnan(table).any(axis=1))
    if len(points) < max(MIN_LENGTH, 2 * options.period):  # then no series is tested
        return
    columns = pd.DataFrame(np.column_stack([table[points], *[points] * options.detrend]))
    columns /= columns.abs().max()
    left = (columns - columns.groupby(timeline.season[0, points]).transform("mean")) / columns.std()
    unit = np.nan_to_num(left.to_numpy() * np.ptp(table[points], axis=0).all())
    if np.linalg.matrix_rank(unit, COLLINEAR * math.sqrt(len(points))) < unit.shape[1]:
        terms = [
            "a constant",
            *["the line"] * options.detrend,
            *["the seasons"] * (options.period > 1),
        ]
        raise ValueError(
            f"the drivers ({listed(options.drivers)}) are collinear, with each other or with "
            f"{' or '.join(terms)}; leave one out of {spell('on')}"
        )
    given = {"season": options.season, "missing": "drop", "pvalue": "asymptotic"}
    calls = [make_options(METHODS[test], given) for test in ("adf", "kpss")]
    in_order = replace(timeline, rows=np.arange(len(table)))
    adf, kpss = statistics(table, in_order, calls)["pvalue"]
    for i in np.flatnonzero((adf < CLEARLY) & (kpss > CLEARLY)):
        warn(
            f"the driver {quoted(options.drivers[i])} shows no trend and no unit root, which the "
            'critical values assume. "cointegrated" may then mean only that a series is stationary'
        )
