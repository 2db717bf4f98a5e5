"""Pictures of a grid."""

import math
import sys
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import Colormap, Normalize
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from . import style, wording
from .arranging import STATIONARY, Arranged
from .cells import Cells, Floats, locate, torn, wrap

DOT_PITCH = 4.5
"""Points between stipples, at least. Any closer and they would hide the colours."""


class Layer(NamedTuple):
    """What a map shows."""

    values: Floats
    name: str
    colours: Colormap
    norm: Normalize
    stippled: NDArray[np.bool_]
    stipple_name: str
    classes: list[str] | None = None
    critical: float | None = None


def draw(result: Arranged, grid: xr.DataArray, ax: Axes | None) -> Axes:
    title, notes, cells = wording.title(result), wording.notes(result), locate(grid)
    layer = (_votes if result.several else _orders if result.of_orders else _statistics)(result)
    if ax is None:
        shape = np.ptp(cells.y.edges) / np.ptp(cells.x.edges) if cells.geographic else 0.6
        ax = style.new_figure(7.2, 1.6 + 5.5 * float(np.clip(shape, 0.3, 0.9))).add_subplot()
    where = _transform(ax, cells)
    mesh = _paint(ax, cells, layer, where)
    if not where:
        _frame(ax, cells, grid)
    handles = _stipple(ax, cells, layer, where)
    handles += _colour_bar(ax, mesh, layer, wording.critical_name(result))
    style.heading(ax, title, notes)
    style.legend(ax, handles, drop=14 if where else 32)
    return ax


def _statistics(result: Arranged) -> Layer:
    values = np.where(result.tested, result["statistic"], np.nan)
    critical = np.unique(result["critical_value"][result.tested])
    low, high = -1.0, 1.0
    if len(critical):  # a few wild cells must not wash out the rest
        low, high = np.nanquantile(values, [0.01, 0.99], method="nearest")
        margin = 0.05 * (max(high, critical[-1]) - min(low, critical[0]))
        low, high = min(low, critical[0] - margin), max(high, critical[-1] + margin)
    # Dark is the stationary end: every test's statistic is low there, that of KPSS too.
    colours = style.shades().reversed()
    return Layer(
        values,
        wording.statistic_name(result),
        colours,
        Normalize(low, high),
        stippled=result["reject"] == 1,
        stipple_name=f"{wording.NULLS[result.null].removeprefix('a ')} rejected",
        critical=critical[0] if len(critical) == 1 else None,
    )


def _votes(result: Arranged) -> Layer:
    """A cell that some call could not test is blank: a low count would read as a unit root."""
    count, calls = len(result.calls), f"{result.source.axis}s"
    votes = np.where(result.tested.all(axis=0), (result["decision"] == STATIONARY).sum(0), np.nan)
    return Layer(
        votes,
        f"{calls} that say stationary",
        style.shades(count + 1),
        Normalize(-0.5, count + 0.5),
        classes=list(map(str, range(count + 1))),
        stippled=votes == count,
        stipple_name=f"stationary by all {count} {calls}",
    )


def _orders(result: Arranged) -> Layer:
    count = len(result.decisions)
    return Layer(
        result["decision"],
        "",
        style.shades(count).reversed(),
        Normalize(-0.5, count - 0.5),
        classes=result.decisions,
        stippled=result["decision"] == 0,
        stipple_name="I(0): stationary",
    )


def _transform(ax: Axes, cells: Cells) -> dict[str, Any]:
    """The keyword that tells cartopy's axes what the coordinates are; none for plain axes."""
    geoaxes = sys.modules.get("cartopy.mpl.geoaxes")
    if geoaxes is None or not isinstance(ax, geoaxes.GeoAxes):
        return {}
    if not cells.geographic:
        raise ValueError(
            "cartopy axes need a longitude and a latitude for every cell; "
            "add them with result.assign_coords(lon=..., lat=...), or use plain axes"
        )
    from cartopy.crs import PlateCarree

    return {"transform": PlateCarree()}


def _paint(ax: Axes, cells: Cells, layer: Layer, where: dict[str, Any]) -> QuadMesh:
    def mesh(x: Floats, hidden: Any = False) -> QuadMesh:
        shown = np.ma.masked_where(np.isnan(values) | hidden, values)
        return ax.pcolormesh(x, y, shown, shading="flat", rasterized=True, **colours, **where)

    colours: dict[str, Any] = {"cmap": layer.colours, "norm": layer.norm}
    values, x = cells.arrange(layer.values), cells.x.edges
    y = np.clip(cells.y.edges, -90, 90) if cells.geographic else cells.y.edges
    if x.ndim == 1 or not (seam := torn(x)).any():
        return mesh(x)
    # A cell across the seam would smear over the whole map: draw it whole at each end instead.
    # On cartopy's axes the two ends are the same place.
    whole = mesh(x, seam)
    for end in [x.max()] if where else [x.min(), x.max()]:
        mesh(moved := wrap(x, end), ~seam | torn(moved))
    if not where:
        ax.set_xlim(min(x.min(), cells.x.centres.min()), max(x.max(), cells.x.centres.max()))
    return whole


def _frame(ax: Axes, cells: Cells, grid: xr.DataArray) -> None:
    style.name_axes(ax, cells.x.name, cells.y.name)
    for axis, side in ((ax.xaxis, cells.x), (ax.yaxis, cells.y)):
        if side.labels is not None:
            most = 6 if axis is ax.xaxis else 25
            ticks = side.source[:: math.ceil(len(side.source) / most)]
            axis.set_ticks(ticks, list(map(wording.label, side.labels[ticks])), parse_math=False)
        elif np.ptp(side.edges) == len(side.centres):
            axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if not cells.geographic and grid[grid.dims[cells.transposed]].attrs.get("positive") == "down":
        ax.yaxis.set_inverted(True)


def _stipple(ax: Axes, cells: Cells, layer: Layer, where: dict[str, Any]) -> list[Artist]:
    """A dot always sits on a cell that earned it. On a fine grid, only a lattice of them can."""
    chosen = cells.arrange(layer.stippled) == 1
    room = 0.85 * np.array(style.room(ax)[::-1])
    strides = np.ceil(np.array(chosen.shape) * DOT_PITCH / room).astype(int)
    lattice = tuple(slice(stride // 2, None, stride) for stride in strides)
    x, y = (centres[lattice][chosen[lattice]] for centres in cells.centres())
    size = float(np.clip(0.3 * min(room * strides / chosen.shape), 1.5, 4))
    name = layer.stipple_name
    ax.scatter(x, y, size**2, "black", linewidths=0, label=name, **where)
    if strides.max() > 1:
        name += f" (1 cell in {strides.prod():,} shown)"
    return [style.key(name, "o", "black", size=2.5)]


def _colour_bar(ax: Axes, mesh: QuadMesh, layer: Layer, critical_name: str) -> list[Artist]:
    low, high = mesh.get_clim()
    below, above = (layer.values < low).any(), (layer.values > high).any()
    extend = ("neither", "min", "max", "both")[below + 2 * above]
    # Axes of a fixed shape are smaller than their slot, and only an inset keeps their height.
    beside = {"ax": ax, "pad": 0.025, "aspect": 24}
    place: Any = beside if ax.get_aspect() == "auto" else {"cax": ax.inset_axes((1.03, 0, 0.03, 1))}
    bar = ax.figure.colorbar(mesh, extend=extend, **place)
    style.name_axes(bar.ax, "", layer.name)
    if layer.classes:
        bar.set_ticks(range(len(layer.classes)), labels=layer.classes)
    if layer.critical is None:
        return []
    return [bar.ax.axhline(layer.critical, color="#d55e00", lw=2, label=critical_name)]
