"""Pictures of a result with an axis of windows."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from ..._data.reading import Result
from ..._stats import TESTS
from . import style, wording
from .diagnosis import time_axis

LINES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
"""More series than there are colours are shown as a share."""


def draw(part: Result, ax: Axes | None) -> Axes:
    fields = ("statistic", "critical_value", "decision")
    if part.gridded:
        times, like = (
            part.data.get_index(part.axis),
            part["decision"].isel({part.axis: 0}, drop=True),
        )
        statistic, critical, decision = (
            part[f].transpose(part.axis, ...).to_numpy().reshape(len(times), -1) for f in fields
        )
        names = (
            list(like.to_series().index)
            if like.ndim and like.size <= len(LINES)
            else [""] * like.size
        )
    else:
        times, names, (statistic, critical, decision) = _unstacked(part, fields)
    ax = style.new_figure(7.2, 4).add_subplot() if ax is None else ax
    x, title = time_axis(ax, times), TESTS[part.option("test")].title
    style.open_frame(ax)
    if len(names) > len(LINES):
        with np.errstate(invalid="ignore"):
            share = (decision == 1).sum(axis=1) / (decision >= 0).sum(axis=1)
        ax.plot(x, share, color=style.COLOURS[1], label="stationary")
        ax.set_ylim(-0.02, 1.02)
        ax.yaxis.set_major_formatter(PercentFormatter(1))
        style.name_axes(ax, "end of the window", f"stationary, of {len(names):,} series")
    else:
        handles: list[Artist] = []
        for i, (name, colour) in enumerate(zip(names, LINES, strict=False)):
            (line,) = ax.plot(x, statistic[:, i], color=colour, lw=1.2, label=wording.label(name))
            handles += [line] * (len(names) > 1)
            ax.plot(x, critical[:, i], color=style.INK, lw=0.8, ls="--", label="critical value")
            found = decision[:, i] == 1
            style.marks(ax, x[found], statistic[found, i], "o", 3, color=colour, label="stationary")
        handles.append(Line2D([], [], color=style.INK, lw=0.8, ls="--", label="critical value"))
        style.name_axes(ax, "end of the window", f"{title} statistic")
        style.legend(ax, [*handles, style.key("stationary", "o", style.GREY, size=3)])
    note = (
        f"Windows of {part.attrs['window']:,} steps, at the {100 * part.option('alpha'):g}% level"
    )
    style.heading(ax, f"{title} over time", [note])
    return ax


def _unstacked(part: Result, fields: tuple[str, ...]) -> tuple[Any, list[Any], list[np.ndarray]]:
    """The windows, the series, and each field as (window, series)."""
    index = part.data.index
    window, times = index.get_level_values(part.axis).factorize()
    series, names = (
        index.droplevel(part.axis).factorize() if index.nlevels > 1 else (0 * window, [""])
    )
    tables = np.full((len(fields), len(times), len(names)), np.nan)
    tables[:, window, series] = [part.numbers(field) for field in fields]
    return times, list(names), list(tables)
