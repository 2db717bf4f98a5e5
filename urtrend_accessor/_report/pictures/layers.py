"""What a map shows: a value and a colour for each cell, and which cells carry a dot."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import BoundaryNorm, Colormap, ListedColormap, Normalize
from numpy.typing import NDArray

from ..._base import DATED, Floats
from . import style, wording
from .arranging import STATIONARY, Arranged

STEPS = 4
"""Shades on each side of a critical value. Even, so that every other label includes it."""
DATE = re.compile(r"(-?\d+)(?:Q(\d)|-(\d\d)(?:-(\d\d)(?:[ T](\d\d))?)?|$)")


class Layer(NamedTuple):
    values: Floats
    name: str
    colours: Colormap
    norm: Normalize
    found: NDArray[np.bool_]
    """The cells that carry a dot, or that alone are coloured if the others are `grey`."""
    finding: str
    ticks: Sequence[tuple[float, str]] = ()
    critical: Sequence[float] = ()
    keys: Sequence[tuple[str, Any]] = ()
    """Words and colours for the legend."""
    grey: NDArray[np.bool_] | None = None


def choose(result: Arranged, field: str | None) -> Layer:
    if field == DATED:
        return _breaks(result)
    return (_votes if result.several else _orders if result.of_orders else _statistics)(result)


def _rejected(result: Arranged) -> str:
    after = " after adjustment" if wording.adjustment(result) else ""
    return f"{wording.NULLS[result.null].removeprefix('a ')} rejected{after}"


def _statistics(result: Arranged) -> Layer:
    """Blue is the stationary side: every test's statistic is low there, that of KPSS too."""
    values, name, critical = _on_one_scale(result)
    two_sided = result.null == "random walk"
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
        found=result["reject"] == 1,
        finding=_rejected(result),
        ticks=[(edge, f"{edge:z.{digits}f}".replace("-", "−")) for edge in edges],
        critical=breaks,
        keys=[(words, side[2]) for words, side in zip(wording.sides(result), sides, strict=True)],
    )


def _on_one_scale(result: Arranged) -> tuple[Floats, str, float]:
    """The statistics, their name and one critical value, even if each cell has its own."""
    values = np.where(result.tested, result["statistic"], np.nan)
    name, critical = wording.statistic_name(result), result["critical_value"]
    if len(shared := np.unique(critical[result.tested])) == 1:
        return values, name, shared[0]
    if result.null == "random walk":
        return values / np.abs(critical), f"{name} / |critical value|", -1
    return values - critical, f"{name} − critical value", 0


def _votes(result: Arranged) -> Layer:
    """A cell that some call could not test is blank: a low count would read as a unit root."""
    count, calls = len(result.calls), f"{result.source.axis}s"
    votes = np.where(result.tested.all(axis=0), (result["decision"] == STATIONARY).sum(0), np.nan)
    return Layer(
        votes,
        f"{calls} that say stationary",
        style.shades(count + 1),
        Normalize(-0.5, count + 0.5),
        found=votes == count,
        finding=f"stationary by all {count} {calls}",
        ticks=[(number, str(number)) for number in range(count + 1)],
    )


def _orders(result: Arranged) -> Layer:
    count = len(result.decisions)
    unit_roots = colormaps["YlOrBr"](np.linspace(0.25, 0.8, count - 1))
    return Layer(
        result["decision"],
        "",
        ListedColormap(np.vstack([colormaps["Blues"](0.55), unit_roots])),
        Normalize(-0.5, count - 0.5),
        found=result["decision"] == 0,
        finding="I(0): stationary",
        ticks=list(enumerate(result.decisions)),
    )


def _breaks(result: Arranged) -> Layer:
    """The test names a time even for a random walk, so only a rejection's is shown."""
    if DATED not in result.source or result.several:
        raise ValueError(f"field={DATED!r} needs the result of zivot_andrews()")
    found, times = result["reject"] == 1, result.source[DATED].to_numpy()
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
        finding=_rejected(result),
        keys=[("unit root not rejected, so no break is shown", style.MUTED)],
        grey=result.tested & ~found,
    )


def _year(label: Any) -> float:
    """With its fraction. Dates of every calendar print alike, and files hold some as that text."""
    if isinstance(label, int | float | np.integer | np.floating):
        return float(label)
    if not (match := DATE.match(str(label))):
        raise ValueError(f"a map of {DATED} needs dates or numbers as times, not {label!r}")
    year, quarter, month, day, hour = match.groups()
    days = int(day or 1) - 1 + int(hour or 0) / 24
    return int(year) + (int(quarter or 1) - 1) / 4 + (int(month or 1) - 1 + days / 31) / 12
