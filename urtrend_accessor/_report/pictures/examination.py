"""The numbers behind `diagnose`."""

import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ..._api.combined import compare
from ..._api.preparing import resolve
from ..._base import STATUSES, Floats, Method, Options, Status, UntestedWarning
from ..._data.cf import decoded
from ..._data.columns import array_type, to_array
from ..._data.grid import Grid
from ..._data.untested import CURES
from ..._data.wide import WideTable
from ..._run.request import Request
from ..._run.values import as_floats
from ..._stats.shared import Sample, admit, clean, estimate, prewhiten, read
from ..._stats.tau_sb import TAU_SB
from ..._time import Axis
from ..view import View, place

CHOSEN = "chosen"
BLOCKS = {
    "tau_sb": {
        f"gamma={gamma}": {"gamma": gamma} for gamma in (0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8)
    },
    "tau_fb": {f"b={b}": {"b": b} for b in (0.2, 0.3, 0.4, 0.5, 0.6)},
}
"""The block lengths that are tried, which span the settings of the paper."""
RESAMPLES = 20_000
"""The number of simulations for each block length. The default would take a minute."""


class Opened(NamedTuple):
    """One series, with its labels and its values as given, and as the test has cleaned them."""

    name: Any
    place: str
    times: "pd.Index[Any]"
    """The labels, oldest first. An absent period repeats the label before it and has NaN."""
    values: Floats
    options: Options
    sample: Sample


class Examination(NamedTuple):
    series: Opened
    profile: Floats
    blocks: pd.DataFrame
    """The result of each setting in BLOCKS, and of the CHOSEN one."""


@np.errstate(all="ignore")
def open_series(series: Any, method: Method, given: Mapping[str, Any]) -> Opened:
    """Prepare one series as the test would, and refuse it if it cannot be tested."""
    _refuse_all_but_one_series(series, given)
    request = Request(resolve("diagnose", [(method, {})], given))
    series = series.compute() if isinstance(series, xr.DataArray) else series
    axis, times, raw = _unpack(series, given)
    options = request.on(axis.calendar).calls[0]
    source, itemsize, not_numeric = as_floats(raw[:, None])
    if not_numeric is not None and not_numeric.any():
        raise _untestable(Status.not_numeric)
    if not len(axis.rows):
        raise _untestable(Status.empty)
    timeline = axis.timeline(options.period)
    sample = clean(read(source, timeline, [options], itemsize), options, locate=True)
    if status := int(estimate(sample, options)["status"][0]):
        raise _untestable(status)

    present = axis.rows >= 0
    latest = axis.rows[np.maximum.accumulate(np.where(present, np.arange(len(present)), 0))]
    values = np.where(present, source[latest, 0], np.nan)
    name = "" if series.name is None else series.name
    where = place(series) if isinstance(series, xr.DataArray) else ""
    return Opened(name, where, times[latest], values, options, sample)


def examine(series: Any, given: Mapping[str, Any]) -> Examination:
    """Compute the variance profile of one series, and its statistics across block lengths."""
    opened = open_series(series, TAU_SB, given)
    profile = _variance_profile(_residuals(opened.sample, opened.options))
    return Examination(opened, profile, _across_blocks(series, given, opened.options))


def _refuse_all_but_one_series(series: Any, given: Mapping[str, Any]) -> None:
    if not isinstance(series, pd.Series | xr.DataArray):
        raise TypeError(
            f"diagnose() takes one series, not a {type(series).__name__}; "
            'select it first, as in data["name"].urtrend.diagnose()'
        )
    if series.ndim != 1:
        raise ValueError(
            f"diagnose() takes one series, and this has the dimensions {list(series.dims)}; "
            "select a cell with .sel() or .isel()"
        )
    if given.get("by") is not None:
        raise TypeError("diagnose() takes one series; select a group instead of giving by=")
    if "urtrend_format" in series.attrs:
        raise ValueError("diagnose() takes an input series; for a result, use plot()")


def _unpack(series: Any, given: Mapping[str, Any]) -> tuple[Axis, "pd.Index[Any]", np.ndarray]:
    """Find the time axis, and the label and value of each row."""
    if isinstance(series, xr.DataArray):
        grid = Grid(series, given.get("dim"))
        return grid.axis, grid.labels, decoded(series.variable).to_numpy()
    table = WideTable(series, given.get("time"))
    if (dtype := array_type(series.dtype)) is None:
        raise _untestable(Status.not_numeric)
    return table.axis_of_lone_series(), table.times, to_array(series, dtype)


def _untestable(status: int) -> ValueError:
    cure = f", a series {CURES[status]}" if status in CURES else ""
    return ValueError(f"this series cannot be tested: its status is {STATUSES[status]!r}{cure}")


@np.errstate(all="ignore")
def _residuals(sample: Sample, options: Options) -> Floats:
    found = estimate(sample, options)
    whitened, _ = prewhiten(*admit(sample, options), options["convention"])
    y, rho = whitened.y[0, : int(whitened.nobs[0]), 0], found["rho"][0]
    e = y[1:] - rho * y[:-1]
    shift = (1 - rho) * whitened.origin[0] if options["convention"] == "r" else -e.mean()
    return np.r_[0, e + shift]


def _variance_profile(u: Floats) -> Floats:
    """Compute η_s = Q_s / Q_T, where Q_s = Σ_{t≤s} (û_t − mean(û_1…û_s))²."""
    q = np.cumsum(u**2) - np.cumsum(u) ** 2 / np.arange(1, len(u) + 1)
    return q / q[-1]


def _across_blocks(series: Any, given: Mapping[str, Any], options: Options) -> pd.DataFrame:
    own = {name: given[name] for name in ("gamma", "block") if name in given}
    settings = {CHOSEN: {"test": "tau_sb", **own}}
    quick = options.pvalue_method == "simulated" and options.n_resamples is None
    fewer = {"n_resamples": RESAMPLES} if quick else {}
    for test, blocks in BLOCKS.items():
        settings |= {label: {"test": test, **block, **fewer} for label, block in blocks.items()}
    # A block that does not fit the series is left out.
    with warnings.catch_warnings(action="ignore", category=UntestedWarning):
        result = compare(series, settings, **{k: v for k, v in given.items() if k not in own})
    return View.of(result).table()
