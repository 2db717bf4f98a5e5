"""What a map shows: a value and a colour for each cell, and which cells carry a dot."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import BoundaryNorm, Colormap, ListedColormap, Normalize

from ..._base import DATED, Floats
from ..text import number
from ..view import NULLS, View
from . import style, wording

STEPS = 4
"""The number of shades on each side of a critical value. It is even, so that a colour bar with
every other label still labels the critical value."""
DATE = re.compile(r"(-?\d+)(?:Q(\d)|-(\d\d)(?:-(\d\d)(?:[ T](\d\d))?)?|$)")


class Layer(NamedTuple):
    values: Floats
    name: str
    colours: Colormap
    norm: Normalize
    found: np.ndarray | None = None
    """The cells that carry a dot, or that alone are coloured if the others are `grey`."""
    finding: str = ""
    """What the `found` cells have in common."""
    ticks: Sequence[tuple[float, str]] = ()
    critical: Sequence[float] = ()
    keys: Sequence[tuple[str, Any]] = ()
    """Words and colours for the legend."""
    grey: np.ndarray | None = None
    weaker: tuple[str, np.ndarray] | None = None
    """A weaker finding, and the cells that carry a ring for it."""


def choose(view: View, field: str | None) -> Layer:
    if field == DATED:
        return _breaks(view)
    if view.several:
        return _votes(view)
    if view.estimate:
        return _estimates(view)
    return _statistics(view) if view.by_rejection else _verdicts(view)


def _rejected(view: View) -> str:
    after = " after adjustment" if view.option("adjust") else ""
    return f"{NULLS.get(view.null, view.null).removeprefix('a ')} rejected{after}"


def _statistics(view: View) -> Layer:
    """Colour a test's statistic. Low values are blue and stationary, even for KPSS."""
    values, name, critical = _on_one_scale(view)
    two_sided = view.null == "random walk"
    breaks = [critical, -critical] if two_sided else [critical]
    low, high = breaks[0] - 1, breaks[-1] + 1
    if (finite := values[np.isfinite(values)]).size:  # a few wild cells must not wash out the rest
        low, high = np.quantile(finite, [0.01, 0.99], method="nearest")
        margin = 0.15 * (max(high, breaks[-1]) - min(low, breaks[0])) or 1
        low, high = min(low, breaks[0] - margin), max(high, breaks[-1] + margin)
    ends = [low, *breaks, high]
    edges = np.interp(np.arange(STEPS * (len(ends) - 1) + 1) / STEPS, range(len(ends)), ends)
    sides = [
        colormaps["Blues"](np.linspace(0.75, 0.3, STEPS)),
        colormaps["YlOrBr"](np.linspace(0.18, 0.32 if two_sided else 0.6, STEPS)),
        colormaps["RdPu"](np.linspace(0.35, 0.65, STEPS)),
    ][: len(ends) - 1]
    digits = max(2, int(np.ceil(-np.log10(np.diff(edges).min()))))
    return Layer(
        values,
        name,
        ListedColormap(np.vstack(sides)),
        BoundaryNorm(edges, len(edges) - 1),
        found=view["reject"] == 1,
        finding=_rejected(view),
        ticks=[(edge, number(edge, digits)) for edge in edges],
        critical=breaks,
        keys=[(words, side[2]) for words, side in zip(wording.sides(view), sides, strict=True)],
    )


def _on_one_scale(view: View) -> tuple[Floats, str, float]:
    """Give the statistics, their name and one critical value, even if each cell has its own."""
    values = np.where(view.tested, view["statistic"], np.nan)
    name, critical = wording.measure_name(view), view["critical_value"]
    if len(shared := np.unique(critical[view.tested])) == 1:
        return values, name, shared[0]
    if view.null == "random walk":
        return values / np.abs(critical), f"{name} / |critical value|", -1
    return values - critical, f"{name} − critical value", 0


def _votes(view: View) -> Layer:
    """Count the calls that say "stationary".

    A cell that some call could not test is blank, since a low count would read as a unit root.
    """
    count, calls = len(view.calls), f"{view.axis}s"
    votes = np.where(view.tested.all(axis=0), (view["decision"] == style.STATIONARY).sum(0), np.nan)
    return Layer(
        votes,
        f"{calls} that say stationary",
        # No shade is white, as untested cells are, or so dark that it hides a dot.
        ListedColormap(colormaps["YlGnBu"](np.linspace(0.14, 0.7, count + 1))),
        Normalize(-0.5, count + 0.5),
        found=votes == count,
        finding=f"stationary by all {count} {calls}",
        ticks=[(number, str(number)) for number in range(count + 1)],
    )


def _verdicts(view: View) -> Layer:
    """Give each word of the verdict its own colour. Dots mark the order I(0)."""
    codes = view[view.verdict]
    return Layer(
        codes,
        "",
        ListedColormap([colour for _, colour in style.looks(view)]),
        Normalize(-0.5, len(view.words) - 0.5),
        found=None if view.is_test else codes == 0,
        finding=view.words[0],
        ticks=list(enumerate(view.words)),
    )


def _estimates(view: View) -> Layer:
    """Colour an estimate, on a scale that is centred on zero if its sign is the point."""
    values = view[view.measure]
    finite = values[np.isfinite(values)]
    low, high = np.quantile(finite, [0.01, 0.99], method="nearest") if finite.size else (0, 0)
    if signed := view.fields[view.measure].signed:
        low, high = -max(-low, high) or -1, max(-low, high) or 1
    high += low == high
    beyond = np.nan_to_num(values, nan=np.nan, posinf=2 * high - low, neginf=2 * low - high)
    colours = colormaps["RdBu_r" if signed else "viridis"]
    layer = Layer(beyond, wording.measure_name(view), colours, Normalize(low, high))
    if not (view.verdict and view.fields[view.verdict].marked):
        return layer
    (finding, found), weaker = (
        (" or ".join(words), np.isin(view[view.verdict], list(map(view.words.index, words))))
        for words in view.fields[view.verdict].marked
    )
    return layer._replace(found=found, finding=finding, weaker=weaker)


def _breaks(view: View) -> Layer:
    """Colour the time of the break where the test rejects; it names one even for a random walk."""
    if DATED not in view.fields or view.several:
        raise ValueError(f"field={DATED!r} needs the result of zivot_andrews() or screen()")
    times, decided = view.arranged(view.data[DATED]), view.verdict == "decision"
    found = view["reject"] == 1 if decided else pd.notna(times) & (times.astype(str) != "")
    values, dated = np.full(found.shape, np.nan), times.dtype.kind not in "fiu"
    codes, labels = pd.factorize(times[found])
    numbers = np.array([_year(label) if dated else label for label in labels], float)
    values[found] = numbers[codes]
    low, high = (numbers.min(), numbers.max()) if found.any() else (0, 0)
    return Layer(
        values,
        "last time before the break" + " (year)" * dated,
        colormaps["viridis"],
        Normalize(low, high) if low < high else Normalize(low - 1, high + 1),
        found=found,
        finding=_rejected(view) if decided else "a break",
        keys=[
            ("unit root not rejected, so no break is shown" if decided else "no break", style.MUTED)
        ],
        grey=view.tested & ~found,
    )


def _year(label: Any) -> float:
    """Convert a time to a year with a fraction, from its text, which is alike in all calendars."""
    if isinstance(label, int | float | np.integer | np.floating):
        return float(label)
    if not (match := DATE.match(str(label))):
        raise ValueError(f"a map of {DATED} needs dates or numbers as times, not {label!r}")
    year, quarter, month, day, hour = match.groups()
    days = int(day or 1) - 1 + int(hour or 0) / 24
    return int(year) + (int(quarter or 1) - 1) / 4 + (int(month or 1) - 1 + days / 31) / 12
