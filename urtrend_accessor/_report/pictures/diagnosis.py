"""The three pictures of one series."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from ..._base import CAUTIONS, phrase
from ..._stats import TESTS
from . import style, wording
from .examination import BLOCKS, CHOSEN, Examination

Three = tuple[Axes, Axes, Axes]
LOOKS = {"tau_sb": ("o", "#0072b2"), "tau_fb": ("s", "#d55e00")}


def three_axes(ax: Any) -> Three:
    given = np.ravel(np.array(ax, object))
    if len(given) != 3 or not all(isinstance(one, Axes) for one in given):
        raise TypeError("ax must be three matplotlib Axes, as from figure.subplots(1, 3)")
    return given[0], given[1], given[2]


def new_axes() -> Three:
    panels = style.new_figure(8, 6.6).subplot_mosaic("AA;BC", height_ratios=[1, 1.25])
    return panels["A"], panels["B"], panels["C"]


def draw(found: Examination, axes: Three) -> Three:
    for ax, picture in zip(axes, (_series, _profile, _blocks), strict=True):
        style.open_frame(ax)
        picture(ax, found)
    return axes


def _series(ax: Axes, found: Examination) -> None:
    series, chosen = found.series, found.blocks.loc[CHOSEN]
    style.name_axes(ax, "" if series.times.name is None else str(series.times.name), "")
    x, observed = time_axis(ax, series.times), series.sample.observed[:, 0]
    used = np.where(observed, series.values, np.nan)
    shown = np.pad(~np.isnan(used), 1)
    alone = shown[1:-1] & ~shown[:-2] & ~shown[2:]  # a line cannot show a value between two gaps
    ax.plot(x, used, color=style.INK, lw=1, marker=".", ms=3, markevery=alone, label="tested")
    notes = [series.place] * bool(series.place) + [f"{chosen['nobs']:,} values tested"]
    if (unused := ~observed & ~np.isnan(series.values)).any():
        ax.plot(x, np.where(unused, series.values, np.nan), color="#b0b0b0", lw=1, label="left out")
        notes.append(f"{unused.sum():,} left out (grey)")
    if chosen["caution"] != "none":
        _, cause, cure = CAUTIONS[str(chosen["caution"])]
        notes.append(f"Caution: {cause}; {phrase(cure)}")
    style.heading(ax, wording.label(series.name) or "Series", notes)


def time_axis(ax: Axes, times: "pd.Index[Any]") -> Any:
    """Give each value its x: its time if that is a date or a number, else its position."""
    if isinstance(times, pd.PeriodIndex):
        times = times.to_timestamp()
    if isinstance(times, pd.DatetimeIndex) and times.is_monotonic_increasing:
        locator = AutoDateLocator()
        ax.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
        return times.tz_localize(None).to_numpy()
    if times.dtype.kind in "fiu" and times.is_monotonic_increasing:
        return times.to_numpy(float)
    ticks = np.unique(np.linspace(0, len(times) - 1, 4).astype(int))
    ticks = ticks[~times[ticks].duplicated()]
    names = [wording.label(time) for time in times[ticks]]
    ax.set_xticks(ticks, names, parse_math=False)
    return np.arange(len(times))


def _profile(ax: Axes, found: Examination) -> None:
    share = np.arange(1, len(found.profile) + 1) / len(found.profile)
    handles = [
        *ax.plot(share, found.profile, color=style.INK, lw=1.5, label="variance profile"),
        *ax.plot([0, 1], [0, 1], color=style.GREY, lw=1, ls=":", label="constant variance"),
    ]
    ax.set(xlim=(0, 1), ylim=(0, 1))
    style.name_axes(ax, "share of the tested values", "share of the variance")
    options, lags = found.series.options, int(found.blocks["lags"][CHOSEN])
    steps = [f"{options.season} seasons"] * bool(options.season) + ["a line"] * options.detrend
    steps += [f"{lags} lag{'s' * (lags > 1)}"] * bool(lags)
    note = f"Removed: {', '.join(steps)}" if steps else "No lags removed"
    style.heading(ax, "Variance profile", [note])
    style.legend(ax, handles)


def _blocks(ax: Axes, found: Examination) -> None:
    handles: list[Artist] = []
    for test, (marker, colour) in LOOKS.items():
        labels = [CHOSEN, *BLOCKS[test]] if test == "tau_sb" else list(BLOCKS[test])
        rows = found.blocks.loc[labels].dropna(subset="statistic").drop_duplicates("block")
        rows, name = rows.sort_values("block"), TESTS[test].title
        block, tau = rows["block"].to_numpy(float), rows["statistic"].to_numpy()
        ax.plot(block, rows["critical_value"], "--", color=colour, lw=1, label=f"{name} critical")
        ax.plot(block, tau, color=colour, lw=1.2, marker=marker, ms=5, mfc="white", label=name)
        reject = rows["reject"].to_numpy(bool)
        style.marks(
            ax, block[reject], tau[reject], marker, 5, color=colour, label=f"{name} rejects"
        )
        handles.append(Line2D([], [], color=colour, marker=marker, ms=5, mfc="white", label=name))
    chosen = found.blocks.loc[CHOSEN]
    ax.axvline(
        float(found.blocks["block"][CHOSEN]), color=style.FAINT, lw=5, zorder=0, label=CHOSEN
    )
    ax.set_xscale("log")
    ax.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), minor_locator=NullLocator())
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    style.name_axes(ax, "block length", "statistic")
    critical = f"{100 * found.series.options.alpha:g}% critical value"
    handles.append(Line2D([], [], color=style.GREY, lw=1, ls="--", label=critical))
    handles.append(style.key("filled: unit root rejected", "o", style.GREY, size=5))
    pvalue = wording.pvalue(chosen["pvalue"])
    note = f"τ-SB at {chosen['block']:.0f} (grey): {chosen['statistic']:.2f}, {pvalue}"
    style.heading(ax, "τ across block lengths", [note.replace(" -", " −")])
    style.legend(ax, handles)
