"""Pictures of a result with an axis of windows."""

from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from ..._base import percent
from ..summary import summary_rows
from ..view import View
from . import style, wording
from .diagnosis import time_axis

LINES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
"""If there are more series than these colours, the picture shows their summary."""


def draw(view: View, ax: Axes | None) -> Axes:
    ax = style.new_figure(7.2, 4).add_subplot() if ax is None else ax
    style.open_frame(ax)
    picture = _each if len(view.labels) <= len(LINES) else _shares if view.verdict else _quartiles
    name, handles = picture(ax, time_axis(ax, view.ends), view)
    style.name_axes(ax, "end of the window", name)
    style.legend(ax, handles)
    note = f"Windows of {view.option('window'):,} steps"
    if view.verdict and (alpha := view.option("alpha")):
        note += f", at the {percent(alpha)} level"
    style.heading(ax, f"{view.method.title} over time", [note])
    return ax


def _each(ax: Axes, x: Any, view: View) -> tuple[str, list[Artist]]:
    """Draw the measure of each series, with its interval or its critical value."""
    values, *limits = style.measure_and_limits(ax, "y", view)
    handles: list[Artist] = []
    dashed: dict[str, Any] = {"color": style.INK, "lw": 0.8, "ls": "--", "label": "critical value"}
    for i, (name, colour) in enumerate(zip(view.labels, LINES, strict=False)):
        (line,) = ax.plot(x, values[:, i], color=colour, lw=1.2, label=wording.label(name))
        handles += [line] * (len(view.labels) > 1)
        if limits:
            ax.fill_between(x, limits[0][:, i], limits[1][:, i], color=colour, alpha=0.2, lw=0)
        if view.is_test:
            ax.plot(x, view["critical_value"][:, i], **dashed)
        for code, word, marker in _marked(view):
            found = view[view.verdict][:, i] == code
            style.marks(ax, x[found], values[found, i], marker, 3, color=colour, label=word)
    handles += [Patch(color=style.MUTED, label=wording.interval_name(view))] * bool(limits)
    handles += [Line2D([], [], **dashed)] * view.is_test
    handles += [style.key(word, marker, style.GREY, size=3) for _, word, marker in _marked(view)]
    return wording.measure_name(view), handles


def _marked(view: View) -> list[tuple[int, str, str]]:
    """List the code, word and marker of each verdict to show. Of two, only the second is."""
    each = [(i, word, style.looks(view)[i][0]) for i, word in enumerate(view.words)]
    return each[len(each) == 2 :]


def _shares(ax: Axes, x: Any, view: View) -> tuple[str, list[Artist]]:
    """Draw the share of each verdict among the series that were tested."""
    codes, lines = view[view.verdict], []
    for code, word, _ in _marked(view):
        share = pd.Series((codes == code).sum(axis=1)) / view.tested.sum(axis=1)
        lines += ax.plot(x, share.to_numpy(), color=style.looks(view)[code][1], label=word)
    ax.set_ylim(-0.02, 1.02)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    what = "share" if lines[1:] else f"{lines[0].get_label()},"
    return f"{what} of {len(view.labels):,} series", [*lines] if lines[1:] else []


def _quartiles(ax: Axes, x: Any, view: View) -> tuple[str, list[Artist]]:
    """Draw the median of the series' estimates, and the band that holds half of them."""
    names = [f"{view.measure}_{name}" for name in ("median", "q25", "q75")]
    median, low, high = style.clipped(ax, "y", summary_rows(view)[names].to_numpy(float).T)
    band = ax.fill_between(x, low, high, color=LINES[0], alpha=0.2, lw=0, label="middle half")
    lines = ax.plot(x, median, color=LINES[0], label=f"median of {len(view.labels):,} series")
    return wording.measure_name(view), [*lines, band]
