"""Pictures of a table, with a row for each series."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ..._base import Floats
from . import style, wording
from .arranging import STATIONARY, Arranged, order_pvalues

MOST_NAMED = 60
"""A new figure grows to name this many series."""
BORDERLINE = 15
"""Where not all names fit, at most this many are given."""
SMALLEST_NAME = 5.5
CROWDED = 3.5
"""The size of a mark where the rows are too many to name."""


def draw(result: Arranged, ax: Axes | None) -> Axes:
    title, notes = wording.title(result), wording.notes(result)
    if ax is None:
        count = len(result.labels)
        size = (6.4, 2.1 + 0.17 * count) if count <= MOST_NAMED else (7.6, 5.4)
        ax = style.new_figure(*size).add_subplot()
    picture = _decisions if result.several else _orders if result.of_orders else _statistics
    picture(ax, result)
    style.heading(ax, title, notes)
    return ax


def _statistics(ax: Axes, result: Arranged) -> None:
    style.name_axes(ax, wording.statistic_name(result), "")
    names = wording.VERDICTS[result.null]
    kinds = {code: (names[code], code) for code in (STATIONARY, 1 - STATIONARY)}
    ax.update_datalim([(0, 1)])  # or a lone statistic would always look far from critical
    order, size = _dots(ax, result, "statistic", "series, ranked by statistic", kinds)
    handles: list[Artist] = [style.key(names[c], style.MARKERS[c], style.COLOURS[c]) for c in kinds]
    critical, name = result["critical_value"][order], wording.critical_name(result)
    two_sided = result.null == "random walk"
    if len(np.unique(critical)) == 1:
        if two_sided:
            ax.axvline(-critical[0], color=style.INK, lw=1, ls="--")
        handles.append(ax.axvline(critical[0], color=style.INK, lw=1, ls="--", label=name))
    elif len(order):
        ranks = np.arange(len(order)) + 1
        for x in (critical, -critical) if two_sided else (critical,):
            style.marks(ax, x, ranks, "|", 1.5 * size, color=style.INK, label=name, zorder=1.9)
        handles.append(style.key(name, "|", style.INK))
    if size == CROWDED:
        x = result["statistic"][order]
        distance = np.abs((-np.abs(x) if two_sided else x) - critical)
        _name_borderline(ax, result, order, x, distance, f"Nearest to the\n{name}")
    if "transform" in result.fields and size > CROWDED:
        words = np.array(result.source.meanings("transform"))[
            result["transform"][order].astype(int)
        ]
        right = ax.secondary_yaxis("right")
        right.set_yticks(
            np.arange(len(order)) + 1,
            words,
            fontsize=min(style.SMALL, 1.1 * size),
            color=style.GREY,
        )
        right.tick_params(length=0)
        right.spines[:].set_visible(False)
    style.legend(ax, [*handles, *_caution_key(result)])


def _orders(ax: Axes, result: Arranged) -> None:
    names = result.decisions
    style.name_axes(ax, "", "")
    kinds = {d: (name, 1 - STATIONARY if d else STATIONARY) for d, name in enumerate(names)}
    order, size = _dots(ax, result, "decision", "series, ranked by order", kinds)
    pvalues = [result[f][order] for f in order_pvalues(result.source) if f in result.fields]
    if size == CROWDED and pvalues:
        distance = np.fmin.reduce(np.abs(np.array(pvalues) - result.option("alpha")))
        x = result["decision"][order]
        _name_borderline(ax, result, order, x, distance, "Nearest to\nanother order")
    counts = [f"{name}\n{(result['decision'] == d).sum():,} series" for d, name in enumerate(names)]
    ax.set_xticks(range(len(names)), counts)
    ax.set_xlim(-0.5, len(names) - 0.5)
    style.legend(ax, _caution_key(result), drop=26)


def _decisions(ax: Axes, result: Arranged) -> None:
    """Only the decision means the same for every test: statistics and p-values do not."""
    votes = np.nan_to_num(result["decision"] - 0.5)
    order = np.lexsort([*-votes[::-1], -votes.sum(axis=0)])
    order = order[result.tested[:, order].any(axis=0)]
    decision, caution = result["decision"].T[order], result["caution"].T[order] > 0
    style.name_axes(ax, "", "")
    size = _lay_out(ax, result, order, "series, from most to least often stationary")
    named = size > CROWDED
    ax.pcolormesh(
        np.arange(len(result.calls) + 1) - 0.5,
        np.arange(len(order) + 1) + 0.5,
        np.ma.masked_invalid(decision),
        cmap=ListedColormap(list(style.FILLS)),
        vmin=0,
        vmax=1,
        edgecolors="white" if named else "none",
        linewidth=0.6,
        rasterized=not named,
    )
    ax.vlines(np.arange(1, len(result.calls)) - 0.5, 0.5, len(order) + 0.5, "white", lw=2)
    handles: list[Artist] = [
        style.key(result.decisions[code], "s", style.FILLS[code], size=9)
        for code in (STATIONARY, 1 - STATIONARY)
    ]
    if named:
        row, column = np.nonzero(decision == STATIONARY)
        style.marks(ax, column, row + 1, "o", 0.7 * size, color="white", label="stationary")
        handles[0] = style.key("stationary", "o", style.COLOURS[STATIONARY], hollow=True, size=7)
        handles[0].set(markeredgewidth=3)
    if caution.any():
        row = np.flatnonzero(caution.any(axis=1))
        edge = np.full(len(row), len(result.calls) - 0.4)
        style.marks(ax, edge, row + 1, "<", 0.8 * size, color=style.INK, mew=0, label="caution")
        handles.append(style.key("caution", "<", style.INK))
    if not named:
        balance = np.abs(votes.sum(axis=0))[order]
        split = (decision == STATIONARY).any(axis=1) & (decision == 1 - STATIONARY).any(axis=1)
        x = np.full(len(order), len(result.calls) - 0.5)
        distance = np.where(split, balance, np.nan)
        _name_borderline(ax, result, order, x, distance, "Among the most\nevenly split")
    ax.set_xlim(-0.5, len(result.calls) - 0.3)
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)
    style.legend(ax, handles, drop=_name_calls(ax, result))


def _name_calls(ax: Axes, result: Arranged) -> float:
    """Label the columns, and return the points that their labels take."""
    names = [wording.call_name(result, call) for call in result.calls]
    for i, call in enumerate(result.calls):
        if result.source.option("null", [call]) == "stationary":
            names[i] += " (null: stationary)"
    stacked = [name.replace(" ", "\n", 2) for name in names]
    widest = max(len(word) for name in stacked for word in name.split("\n"))
    if 0.55 * style.SMALL * widest < style.room(ax)[0] / len(names):
        ax.set_xticks(range(len(names)), stacked, parse_math=False)
        return 1.25 * style.SMALL * max(name.count("\n") + 1 for name in stacked) + 4
    ax.set_xticks(range(len(names)), names, rotation=90, parse_math=False)
    return 0.58 * style.SMALL * max(map(len, names)) + 4


def _dots(
    ax: Axes, result: Arranged, field: str, ranking: str, kinds: dict[int, tuple[str, int]]
) -> tuple[NDArray[np.intp], float]:
    """Rank the tested series by a field, and mark each decision with its name and look.

    Return the series in that order, and the size of a mark.
    """
    x, tested = result[field], np.flatnonzero(result.tested)
    order = tested[np.lexsort([result["caution"][tested], x[tested]])]
    size = _lay_out(ax, result, order, ranking)
    if size > CROWDED:
        ax.grid(axis="y", color=style.FAINT, lw=0.6)
        ax.set_axisbelow(True)
    decision, caution = result["decision"][order], result["caution"][order] > 0
    for code, (name, look) in kinds.items():
        marker, colour = style.MARKERS[look], style.COLOURS[look]
        for which, face, note in ((~caution, colour, ""), (caution, "white", ", caution")):
            if len(rows := np.flatnonzero((decision == code) & which)):
                looks = {"color": colour, "mfc": face, "label": name + note, "mew": size / 5.5}
                style.marks(ax, x[order[rows]], rows + 1, marker, size, **looks)
    return order, size


def _lay_out(ax: Axes, result: Arranged, order: NDArray[np.intp], ranking: str) -> float:
    """Put rows 1, 2 … from the top, named if their names fit. Return the size for a mark."""
    count = max(len(order), 1)
    # The heading and the legend will take some of the height.
    pitch = 0.85 * style.room(ax)[1] / count
    style.open_frame(ax)
    if pitch < 1.1 * SMALLEST_NAME:
        ax.set_ylim(1.015 * count + 0.5, 0.5 - 0.015 * count)
        ranks = np.array(MaxNLocator(6, integer=True).tick_values(1, count), int)
        ranks = np.unique(np.r_[1, ranks[(ranks > 0) & (ranks <= count)]])
        ax.set_yticks(ranks, [f"{rank:,}" for rank in ranks])
        ax.set_ylabel(ranking)
        return CROWDED
    names = [wording.label(name) for name in result.labels[order]]
    fontsize = min(style.SMALL, pitch / 1.1)
    ax.set_yticks(np.arange(len(order)) + 1, names, fontsize=fontsize, parse_math=False)
    ax.set_ylim(count + 0.5, 0.5)
    if result.labels.dtype.kind in "fiu" and result.labels.name is not None:
        ax.set_ylabel(wording.label(result.labels.name), parse_math=False)
    return min(6.5, 0.8 * pitch)


def _name_borderline(
    ax: Axes, result: Arranged, order: NDArray[np.intp], x: Floats, distance: Floats, title: str
) -> None:
    """List the rows of least distance beside the axes, each with a line to its mark at `x`."""
    height, pitch = 0.75 * style.room(ax)[1], 1.5 * style.SMALL
    count = min(BORDERLINE, int(height / pitch) - 2, np.isfinite(distance).sum())
    if count < 1:
        return
    rows = np.sort(np.argsort(distance, kind="stable")[:count])
    top, *places = 0.97 - np.r_[0, np.arange(count) + 2] * pitch / height
    ax.text(1.02, top, title, transform=ax.transAxes, va="top", size=style.SMALL, color=style.GREY)
    line = {"arrowstyle": "-", "color": "#b0b0b0", "lw": 0.5, "relpos": (0, 0.5), "patchA": None}
    for row, y in zip(rows, places, strict=True):
        name, mark = wording.label(result.labels[order[row]]), (x[row], row + 1)
        ax.annotate(
            name, mark, (1.06, y), textcoords="axes fraction", va="center", zorder=1.5,
            arrowprops=line, fontsize=style.SMALL, parse_math=False,
        )  # fmt: skip
        if not result.several:
            look = int(result["decision"][order[row]])
            look = int(look == 0) if result.of_orders else look
            face = "white" if result["caution"][order[row]] > 0 else style.COLOURS[look]
            style.marks(
                ax, [1.035], [y], style.MARKERS[look], 5, color=style.COLOURS[look], mfc=face,
                transform=ax.transAxes, clip_on=False,
            )  # fmt: skip


def _caution_key(result: Arranged) -> list[Artist]:
    return [style.key("caution", "o", style.GREY, True)] if (result["caution"] > 0).any() else []
