"""Pictures of a grid."""

import math
import sys
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, QuadMesh
from matplotlib.colors import ListedColormap
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation, blended_transform_factory

from ..._base import Floats
from ..._data import weights as weighing
from ..text import capital
from ..view import View
from . import coasts, layers, style, wording
from .cells import Cells, locate, torn, wrap
from .layers import Layer

DOT_PITCH = 4.5
"""The least distance between dots, in points. Closer ones would hide the colours."""
FEW_DOTS = 500
"""Up to this many dots are all drawn, even on a fine grid, where a lattice could miss each one."""


def draw(view: View, ax: Axes | None, field: str | None) -> Axes:
    """Draw the map of a result whose cells lie on two dimensions."""
    title, notes, grid = wording.title(view), wording.notes(view), view.cells
    layer, cells = layers.choose(view, field), locate(grid)
    if view.weights is not None:
        notes[1:1] = _share(layer, grid, view.weights)
    if ax is None:
        shape = cells.aspect * np.ptp(cells.y.edges) / np.ptp(cells.x.edges) or 0.6
        ax = style.new_figure(7.2, 2 + 5.5 * float(np.clip(shape, 0.2, 0.9))).add_subplot()
    where = _transform(ax, cells)
    if layer.grey is not None:
        grey = np.where(layer.grey, 0.0, np.nan)
        _paint(ax, cells, grey, where, cmap=ListedColormap([style.MUTED]))
    mesh = _paint(ax, cells, layer.values, where, cmap=layer.colours, norm=layer.norm)
    if not where:
        _frame(ax, cells, grid)
    ax.apply_aspect()  # the dots and the words are spaced for the room that is left
    if cells.geographic:
        _coast(ax, cells, where)
    handles: list[Artist] = [style.key(words, "s", colour, size=8) for words, colour in layer.keys]
    if layer.grey is None and layer.found is not None:
        handles += _stipple(ax, cells, layer.finding, layer.found, where)
    if layer.weaker:
        handles += _stipple(ax, cells, *layer.weaker, where, hollow=True)
    if not np.isnan(layer.values).all():
        handles += _colour_bar(ax, mesh, layer, wording.critical_name(view))
    style.heading(ax, title, notes)
    style.legend(ax, handles, drop=14 if where else 18 if cells.geographic else 32)
    return ax


def _share(layer: Layer, grid: xr.DataArray, weights: Any) -> list[str]:
    """Say which share of the weight lies in the cells that the layer singles out."""
    if layer.found is None:
        return ["Quantiles are weighted"]
    tested = ~np.isnan(layer.values) | (False if layer.grey is None else layer.grey)
    spread = weighing.of_cells(grid, weights).variable.set_dims(grid.sizes)
    weight = weighing.check(spread.to_numpy().astype(float)[tested])
    if not weight.any():
        return []
    share = np.average(layer.found[tested], weights=weight)
    whole = "area" if isinstance(weights, str) else "weight"
    return [f"{capital(layer.finding)} in {share:.1%} of the tested {whole}"]


def _transform(ax: Axes, cells: Cells) -> dict[str, Any]:
    """Make the keyword that tells cartopy's axes what the coordinates are; plain axes need none."""
    geoaxes = sys.modules.get("cartopy.mpl.geoaxes")
    if geoaxes is None or not isinstance(ax, geoaxes.GeoAxes):
        return {}
    if not cells.geographic:
        raise ValueError(
            "cartopy axes need a longitude and a latitude for every cell; "
            "add them with view.assign_coords(lon=..., lat=...), or use plain axes"
        )
    from cartopy.crs import PlateCarree

    return {"transform": PlateCarree()}


def _paint(
    ax: Axes, cells: Cells, field: Floats, where: dict[str, Any], **colours: Any
) -> QuadMesh:
    def mesh(x: Floats, hidden: Any = False) -> QuadMesh:
        shown = np.ma.masked_where(np.isnan(values) | hidden, values)
        return ax.pcolormesh(x, y, shown, shading="flat", rasterized=True, **colours, **where)

    values, x = cells.arrange(field), cells.x.edges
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
    if cells.aspect:
        ax.set_aspect(cells.aspect)
    if cells.geographic:
        style.name_axes(ax, "", "")
        ax.apply_aspect()
        _degrees(ax)
        return
    style.name_axes(ax, cells.x.name, cells.y.name)
    for axis, side in ((ax.xaxis, cells.x), (ax.yaxis, cells.y)):
        if side.labels is not None:
            most = 6 if axis is ax.xaxis else 25
            ticks = side.source[:: math.ceil(len(side.source) / most)]
            axis.set_ticks(ticks, wording.labels(side.labels[ticks]), parse_math=False)
        elif np.ptp(side.edges) == len(side.centres):
            axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if grid[grid.dims[cells.transposed]].attrs.get("positive") == "down":
        ax.yaxis.set_inverted(True)


def _degrees(ax: Axes) -> None:
    def written(degrees: float, sides: str) -> str:
        degrees = round(degrees, 6)
        return f"{abs(degrees):g}°{sides[int(degrees > 0)] if degrees % 180 else ''}"

    ax.xaxis.set_major_formatter(lambda x, _: written((x + 180) % 360 - 180, "WE"))
    ax.yaxis.set_major_formatter(lambda y, _: written(y, "SN"))
    for axis, count in zip(
        (ax.xaxis, ax.yaxis), np.divide(style.extent(ax), (45, 25)), strict=True
    ):
        wide = np.ptp(axis.get_view_interval()) > 100
        steps = [1, 3, 6, 9, 10] if wide else [1, 2, 5, 10]
        axis.set_major_locator(MaxNLocator(int(np.clip(count, 2, 7)), steps=steps))


def _coast(ax: Axes, cells: Cells, where: dict[str, Any]) -> None:
    if where:  # a projection shows ground outside the grid's own box
        lines = coasts.world(max(np.ptp(cells.x.edges), np.ptp(cells.y.edges)))
    else:
        lines = coasts.within(*ax.get_xlim(), *ax.get_ylim())
    coast = LineCollection(lines, colors=style.INK, linewidths=0.6, label="coast", **where)
    ax.add_collection(coast, autolim=False)


def _stipple(
    ax: Axes,
    cells: Cells,
    name: str,
    found: np.ndarray,
    where: dict[str, Any],
    hollow: bool = False,
) -> list[Artist]:
    """Put a dot or a ring on each `found` cell, or on a lattice of them if the grid is fine."""
    chosen = cells.arrange(found) == 1
    room = 0.85 * np.array(style.extent(ax)[::-1])
    strides = np.ceil(np.array(chosen.shape) * DOT_PITCH / room).astype(int)
    size = float(np.clip(0.3 * min(room * strides / chosen.shape), 1.5, 4))
    if chosen.sum() <= FEW_DOTS:
        strides[:] = 1
    lattice = tuple(slice(stride // 2, None, stride) for stride in strides)
    x, y = (centres[lattice][chosen[lattice]] for centres in cells.centres())
    ax.scatter(
        x,
        y,
        size**2,
        "white" if hollow else "black",
        edgecolors="black",
        linewidths=0.4 * hollow,
        label=name,
        **where,
    )
    if strides.max() > 1:
        name += f" (1 cell in {strides.prod():,} shown)"
    return [style.key(name, "o", "black", hollow, size=3.5)]


def _colour_bar(ax: Axes, mesh: QuadMesh, layer: Layer, critical_name: str) -> list[Artist]:
    low, high = mesh.get_clim()
    below, above = (layer.values < low).any(), (layer.values > high).any()
    extend = ("neither", "min", "max", "both")[below + 2 * above]
    place: dict[str, Any] = {"ax": ax, "pad": 0.025, "aspect": 24}
    if ax.get_aspect() != "auto":  # a map may not fill its space, and only an inset has its height
        inches = ax.figure.dpi_scale_trans + ScaledTranslation(1, 0, ax.transAxes)  # type: ignore[arg-type]
        beside = blended_transform_factory(inches, ax.transAxes)
        place = {"cax": ax.inset_axes((0.12, 0, 0.15, 1), transform=beside)}
    bar = ax.figure.colorbar(mesh, extend=extend, **place)
    style.name_axes(bar.ax, "", layer.name)
    bar.minorticks_off()
    if layer.ticks:
        crowded = layer.critical and 1.6 * style.SMALL * len(layer.ticks) > style.extent(ax)[1]
        places, labels = zip(*layer.ticks[:: 2 if crowded else 1], strict=True)
        bar.set_ticks(places, labels=labels)
    else:
        bar.ax.ticklabel_format(axis="y", useOffset=False, style="plain")
    lines = [bar.ax.axhline(at, color="black", lw=2, label=critical_name) for at in layer.critical]
    return [*lines[:1]]
