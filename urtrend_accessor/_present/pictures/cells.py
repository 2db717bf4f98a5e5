"""Where the cells of a grid lie."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ..._containers.geography import find, means
from ..._record import Floats

GAP = 1.9
"""A step this many times those beside it skips cells, as between two selected regions."""


@dataclass(frozen=True)
class Side:
    """One direction of a map."""

    name: str
    centres: Floats
    edges: Floats
    """1-D, as the centres are; or both 2-D on a curvilinear grid."""
    source: NDArray[np.intp]
    """The position in the data of each cell; −1 for a blank that fills a gap."""
    labels: Any = None
    """Of the cells, if they are not numbers."""


@dataclass(frozen=True)
class Cells:
    x: Side
    y: Side
    transposed: bool
    geographic: bool
    """Whether x and y are longitude and latitude."""

    def arrange(self, values: NDArray[Any]) -> Floats:
        """A field as (y, x), in the order of the map."""
        padded = np.pad(values.astype(float), (0, 1), constant_values=np.nan)
        return (padded.T if self.transposed else padded)[np.ix_(self.y.source, self.x.source)]

    def centres(self) -> tuple[Floats, Floats]:
        if self.x.centres.ndim == 2:
            return self.x.centres, self.y.centres
        x, y = np.meshgrid(self.x.centres, self.y.centres, copy=False)
        return x, y


def locate(grid: xr.DataArray) -> Cells:
    lon, lat = find(grid, "longitude"), find(grid, "latitude")
    if lon is not None and lat is not None:
        if lon.ndim == lat.ndim == 2:
            return _curvilinear(lon.transpose(*grid.dims), lat.transpose(*grid.dims))
        if lon.ndim == lat.ndim == 1 and lon.dims != lat.dims:
            x, y = _side(lon), _side(lat)
            placed = x.labels is None and y.labels is None
            return Cells(x, y, lon.dims[0] == grid.dims[0], placed)
    rows, columns = grid.dims
    transposed = _runs_across(grid, rows) and not _runs_across(grid, columns)
    down, across = (columns, rows) if transposed else (rows, columns)
    return Cells(_side(grid[across]), _side(grid[down]), transposed, False)


def _runs_across(grid: xr.DataArray, dim: Hashable) -> bool:
    named = str(dim).lower() in ("x", "rlon")
    return named or grid[dim].attrs.get("axis") == "X" or means(grid[dim], "longitude")


def _name(coordinate: xr.DataArray) -> str:
    for what, unit in (("longitude", "°E"), ("latitude", "°N")):
        if means(coordinate, what):
            return f"{what} ({unit})"
    name, units = coordinate.attrs.get("long_name", coordinate.name), coordinate.attrs.get("units")
    return f"{name} ({units})" if units else str(name)


def _side(coordinate: xr.DataArray) -> Side:
    values, name = coordinate.to_numpy(), _name(coordinate)
    if values.dtype.kind in "fiu" and np.isfinite(values).all():
        places = values.astype(float)
        if means(coordinate, "longitude") and not _monotonic(places):
            unwrapped = np.unwrap(places, period=360)
            places = unwrapped if _monotonic(unwrapped) else places
        order = np.argsort(places)
        if _monotonic(places[order]):
            return _spaced(name, places[order], order)
    source = np.arange(len(values))
    labels = coordinate.to_index()
    return Side(name, source.astype(float), np.r_[source, len(source)] - 0.5, source, labels)


def _monotonic(values: Floats) -> bool:
    steps = np.diff(values)
    return bool((steps > 0).all() or (steps < 0).all())


def _spaced(name: str, centres: Floats, source: NDArray[np.intp]) -> Side:
    """Cells meet halfway, but do not stretch over ground that has no data."""
    steps = np.diff(centres)
    beside = np.fmax(np.r_[np.nan, steps[:-1]], np.r_[steps[1:], np.nan])
    gapped = steps > GAP * beside
    half = np.where(gapped, beside, steps) / 2
    edges = np.r_[centres[0] - half[0], centres[:-1] + half, centres[-1] + half[-1]]
    after = np.flatnonzero(gapped) + 1
    return Side(
        name,
        np.insert(centres, after, np.nan),
        np.insert(edges, after + 1, centres[after] - half[after - 1]),
        np.insert(source, after, -1),
    )


def _curvilinear(lon: xr.DataArray, lat: xr.DataArray) -> Cells:
    """Corners are averaged on the sphere, where neither the date line nor a pole is special."""
    east, north = lon.to_numpy().astype(float), lat.to_numpy().astype(float)
    lam, phi = np.deg2rad(east), np.deg2rad(north)
    x, y, z = map(_corners, (np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)))
    frames = [east, wrap(east, 0), wrap(east, 180)]
    east = min(frames, key=lambda frame: round(np.ptp(frame) / 10))
    corners = wrap(np.rad2deg(np.arctan2(y, x)), (east.min() + east.max()) / 2)
    rows, columns = map(np.arange, east.shape)
    return Cells(
        Side(_name(lon), east, corners, columns),
        Side(_name(lat), north, np.rad2deg(np.arctan2(z, np.hypot(x, y))), rows),
        transposed=False,
        geographic=True,
    )


def _corners(centres: Floats) -> Floats:
    padded = np.pad(centres, 1, "reflect", reflect_type="odd")
    return (padded[:-1, :-1] + padded[1:, :-1] + padded[:-1, 1:] + padded[1:, 1:]) / 4


def wrap(longitudes: Floats, middle: float) -> Floats:
    return (longitudes - middle + 180) % 360 + middle - 180


def torn(corners: Floats) -> NDArray[np.bool_]:
    """Cells with corners at both ends of the range of longitudes."""
    four = np.stack([corners[:-1, :-1], corners[1:, :-1], corners[:-1, 1:], corners[1:, 1:]])
    return np.ptp(four, axis=0) > 180
