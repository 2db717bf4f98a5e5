"""Pictures of a result with an axis of windows."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from ..._base import percent
from ..view import View
from . import style, wording
from .diagnosis import time_axis
from .readings import Reading, read, with_limits

LINES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
"""If there are more series than these colours, the picture shows their summary."""


def draw(view: View, ax: Axes | None, field: str | None) -> Axes:
    ax = style.new_figure(7.2, 4).add_subplot() if ax is None else ax
    style.open_frame(ax)
    few = len(view.labels) <= len(LINES)
    reading = read(view, field or (few and view.measure) or view.verdict or view.measure)
    picture = _shares if reading.field.words else _each if few else _quartiles
    name, handles = picture(ax, time_axis(ax, view.ends), view, reading)
    style.name_axes(ax, "end of the window", name)
    style.legend(ax, handles)
    note = f"Windows of {view.option('window'):,} steps"
    if view.verdict and (alpha := view.option("alpha")):
        note += f", at the {percent(alpha)} level"
    style.heading(ax, wording.title(view, field), [note])
    return ax


def _each(ax: Axes, x: Any, view: View, reading: Reading) -> tuple[str, list[Artist]]:
    """Draw a number for each series, with its interval or its critical value."""
    values, *limits = style.number_axis(ax, "y", with_limits(view, reading), reading.logarithmic)
    critical, marked = view.is_test and reading.name == view.measure, _marked(view.words)
    handles: list[Artist] = []
    dashed: dict[str, Any] = {"color": style.INK, "lw": 0.8, "ls": "--", "label": "critical value"}
    for i, (name, colour) in enumerate(zip(view.labels, LINES, strict=False)):
        (line,) = ax.plot(x, values[:, i], color=colour, lw=1.2, label=wording.label(name))
        handles += [line] * (len(view.labels) > 1)
        if limits:
            ax.fill_between(x, limits[0][:, i], limits[1][:, i], color=colour, alpha=0.2, lw=0)
        if critical:
            ax.plot(x, view["critical_value"][:, i], **dashed)
        for code, word, marker, _ in marked:
            found = view[view.verdict][:, i] == code
            style.marks(ax, x[found], values[found, i], marker, 3, color=colour, label=word)
    handles += [Patch(color=style.MUTED, label=wording.interval_name(view))] * bool(limits)
    handles += [Line2D([], [], **dashed)] * critical
    handles += [style.key(word, marker, style.GREY, size=3) for _, word, marker, _ in marked]
    return reading.field.label, handles


def _marked(words: Sequence[str]) -> list[tuple[int, str, str, Any]]:
    """List the code, word, marker and colour of each word to show. Of two, only the second is."""
    each = [(code, word, *style.looks(words)[code]) for code, word in enumerate(words)]
    return each[len(each) == 2 :]


def _shares(ax: Axes, x: Any, view: View, reading: Reading) -> tuple[str, list[Artist]]:
    """Draw the share of each word among the series that were tested."""
    codes, lines = reading.values, []
    total = (view.tested | ~np.isnan(codes)).sum(axis=1)
    for code, word, _, colour in _marked(reading.field.words):
        share = pd.Series((codes == code).sum(axis=1)) / total
        lines += ax.plot(x, share.to_numpy(), color=colour, label=word)
    ax.set_ylim(-0.02, 1.02)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    what = "share" if lines[1:] else f"{lines[0].get_label()},"
    return f"{what} of {len(view.labels):,} series", [*lines] if lines[1:] else []


def _quartiles(ax: Axes, x: Any, view: View, reading: Reading) -> tuple[str, list[Artist]]:
    """Draw the median of the series' numbers, and the band that holds half of them."""
    columns = pd.DataFrame(reading.values.T)
    quartiles = columns.quantile([0.5, 0.25, 0.75], interpolation="nearest").to_numpy()
    median, low, high = style.number_axis(ax, "y", quartiles, reading.logarithmic)
    band = ax.fill_between(x, low, high, color=LINES[0], alpha=0.2, lw=0, label="middle half")
    lines = ax.plot(x, median, color=LINES[0], label=f"median of {len(view.labels):,} series")
    return reading.field.label, [*lines, band]
