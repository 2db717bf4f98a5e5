"""Colours, marks and lettering. No text is parsed as mathematics: a label may hold a `$`."""

import itertools
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation

from ..._base import DECISIONS, Floats
from ..view import View

INK, GREY, FAINT = "#222222", "#666666", "#e4e4e4"
COLOURS = ("#e69f00", "#0072b2")
MARKERS = ("D", "o")
"""The colours and markers of "unit root" and "stationary". Okabe and Ito's orange and blue differ
in lightness too."""
PALETTE = ("#0072b2", "#009e73", "#e69f00", "#999999", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442")
"""The colours of a field that has more than two words."""
LOOKS = {
    "unit root": ("D", COLOURS[0]),
    "stationary": ("o", COLOURS[1]),
    "shifting mean": ("s", "#009e73"),
    "undecided": ("X", "#b0b0b0"),
    "no clear trend": ("o", "#999999"),
    "rising": ("^", "#b2182b"),
    "falling": ("v", "#2166ac"),
    "rising if stationary": ("^", "#f4a582"),
    "falling if stationary": ("v", "#92c5de"),
}
"""The marker and the colour of the words that look the same wherever they appear."""
STATIONARY = DECISIONS.index("stationary")
MUTED = "#d0d0d0"
FILLS = ("#f6d79b", COLOURS[1])
SMALL = 8.5


def looks(view: View) -> list[tuple[str, Any]]:
    """Choose a marker and a colour for each code of the verdict."""
    count = len(view.words)
    if not view.measure:  # orders of integration, which darken as they rise
        higher = colormaps["YlOrBr"](np.linspace(0.4, 0.8, count - 1))
        return [("o", COLOURS[1]), *(("D", tuple(colour)) for colour in higher)]
    if LOOKS.keys() >= set(view.words):
        return [LOOKS[word] for word in view.words]
    markers, colours = (MARKERS, COLOURS) if count == 2 else ("osDX^vP", PALETTE)
    pairs = zip(itertools.cycle(markers), itertools.cycle(colours))
    return list(itertools.islice(pairs, count))


def measure_and_limits(ax: Axes, side: str, view: View) -> Floats:
    """Stack the measure and the limits of its interval, if it has one, as `clipped` gives them."""
    names = [view.measure, *view.fields[view.measure].interval]
    whole = all(name in view.fields for name in names)
    return clipped(ax, side, np.array([view[name] for name in (names if whole else names[:1])]))


def clipped(ax: Axes, side: str, values: Floats) -> Floats:
    """Move infinite values just beyond the finite ones, to a line that is labelled "∞".

    `side` is "x" or "y": the axis along which the values will be drawn.
    """
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if finite.size else (0.0, 0.0)
    margin = 0.15 * (high - low or abs(high) or 1)
    for infinite, at, name in ((-np.inf, low - margin, "−∞"), (np.inf, high + margin, "∞")):
        if (values == infinite).any():
            line = (ax.axvline if side == "x" else ax.axhline)(at, color=GREY, lw=0.6, ls=":")
            spot = (at, 0) if side == "x" else (1, at)
            ax.annotate(name, spot, (3, 3), line.get_transform(), "offset points", color=GREY)
    return np.clip(values, low - margin, high + margin)


def new_figure(width: float, height: float) -> Figure:
    from matplotlib import pyplot

    return pyplot.figure(figsize=(width, height), layout="constrained")


def extent(ax: Axes) -> tuple[float, float]:
    """Measure the width and height of the axes in points, before any layout."""
    points = 72 / ax.figure.dpi
    return ax.bbox.width * points, ax.bbox.height * points


def heading(ax: Axes, title: str, notes: Sequence[str]) -> None:
    lines = _wrapped(notes, max(int(extent(ax)[0] / (0.6 * SMALL)), 36))
    ax.annotate(
        "\n".join(lines),
        (0, 1),
        (0, 5),
        xycoords="axes fraction",
        textcoords="offset points",
        va="bottom",
        fontsize=SMALL,
        color=GREY,
        parse_math=False,
    )
    pad = 10 + 1.25 * SMALL * len(lines)
    ax.set_title(title, loc="left", pad=pad, fontsize=11, fontweight="bold", parse_math=False)


def _wrapped(sentences: Sequence[str], width: int) -> list[str]:
    """Wrap the notes into lines, breaking between sentences where possible."""
    lines: list[str] = []
    for sentence in sentences:
        if lines and len(lines[-1]) + len(sentence) + 2 <= width:
            lines[-1] += f" {sentence}."
        else:
            lines += textwrap.wrap(f"{sentence}.", width)
    return lines


def legend(ax: Axes, handles: Sequence[Artist], drop: float = 32) -> None:
    """Put a legend `drop` points under the axes, where it hides no data."""
    if not handles:
        return
    widths = [0.55 * SMALL * len(str(handle.get_label())) + 30 for handle in handles]
    columns = len(handles) if sum(widths) < 0.9 * extent(ax)[0] else 2
    under = ax.transAxes + ScaledTranslation(0, -drop / 72, ax.figure.dpi_scale_trans)
    box = ax.legend(
        handles,
        ["name"] * len(handles),  # matplotlib would drop a name that starts with "_"
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=under,
        ncols=columns,
        frameon=False,
        fontsize=SMALL,
        handlelength=1.4,
        handletextpad=0.5,
        columnspacing=1.4,
    )
    for text, handle in zip(box.get_texts(), handles, strict=True):
        text.set(text=handle.get_label(), parse_math=False)


def key(label: str, marker: str, colour: Any, hollow: bool = False, size: float = 6) -> Line2D:
    """Make an entry for a legend."""
    face = "white" if hollow else colour
    return Line2D([], [], ls="", marker=marker, color=colour, mfc=face, ms=size, label=label)


def marks(ax: Axes, x: Any, y: Any, marker: str, size: float, **appearance: Any) -> Line2D:
    size *= 0.85 if marker == "D" else 1  # a diamond of the same size looks larger
    return ax.plot(x, y, ls="", marker=marker, ms=size, rasterized=len(x) > 5000, **appearance)[0]


def name_axes(ax: Axes, x: str, y: str) -> None:
    ax.set_xlabel(x, fontsize=SMALL + 1, parse_math=False)
    ax.set_ylabel(y, fontsize=SMALL + 1, parse_math=False)
    ax.tick_params(labelsize=SMALL)


def open_frame(ax: Axes) -> None:
    """Hide the top and the right side of the frame."""
    ax.spines[["top", "right"]].set_visible(False)
