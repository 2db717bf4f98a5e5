"""Longitude and latitude among the coordinates of a grid, and the areas of its cells."""

import numpy as np
import xarray as xr

from .._base import Floats, Integers, spell

NAMES = {
    "longitude": ("lon", "lons", "long", "longitude", "nav_lon", "xlong", "lon_rho", "tlong"),
    "latitude": ("lat", "lats", "latitude", "nav_lat", "xlat", "lat_rho", "tlat"),
}
UNITS = {
    "longitude": ("degrees_east", "degree_east", "degrees_e", "degree_e"),
    "latitude": ("degrees_north", "degree_north", "degrees_n", "degree_n"),
}
LIMITS = {"longitude": 720, "latitude": 90.001}
"""Larger numbers are not degrees, whatever their name."""
GAP = 1.9
"""A step over this many times its neighbours skips cells, as between two selected regions."""


def means(coordinate: xr.DataArray, what: str) -> bool:
    """Whether a coordinate is the "longitude" or "latitude" that `what` asks for.

    A standard name overrules the name and units: a rotated pole's "lon" is no longitude.
    """
    if "standard_name" in coordinate.attrs:
        return str(coordinate.attrs["standard_name"]).lower() == what
    units = str(coordinate.attrs.get("units", "")).lower()
    named = str(coordinate.name).lower() in NAMES[what] and not units.startswith("rad")
    return named or units in UNITS[what]


def find(grid: xr.DataArray, what: str) -> xr.DataArray | None:
    """Find a grid's "longitude" or "latitude" coordinate in degrees, if it has one."""
    found = [c for c in grid.coords.values() if c.ndim and c.dtype.kind in "fiu" and means(c, what)]
    return next((c for c in found if (abs(c) <= LIMITS[what]).all()), None)


def spans(coordinate: xr.DataArray) -> tuple[Floats, Floats, Integers] | None:
    """The centres and edges of cells in rising order, and the position of each in the data.

    Cells meet halfway, but do not stretch over ground that has no data: a blank cell, at position
    −1, fills such a gap. None unless the coordinate holds two or more numbers that all differ.
    """
    values = coordinate.to_numpy()
    if values.dtype.kind not in "fiu" or len(values) < 2 or not np.isfinite(values).all():
        return None
    places = values.astype(float)
    if means(coordinate, "longitude"):
        places = _in_one_piece(places)
    source = np.argsort(places)
    centres = places[source]
    if not (steps := np.diff(centres)).all():
        return None
    beside = np.fmax(np.r_[np.nan, steps[:-1]], np.r_[steps[1:], np.nan])
    gapped = steps > GAP * beside
    half = np.where(gapped, beside, steps) / 2
    edges = np.r_[centres[0] - half[0], centres[:-1] + half, centres[-1] + half[-1]]
    after = np.flatnonzero(gapped) + 1
    return (
        np.insert(centres, after, np.nan),
        np.insert(edges, after + 1, centres[after] - half[after - 1]),
        np.insert(source, after, -1),
    )


def _in_one_piece(east: Floats) -> Floats:
    """Join a region that the end of the longitudes cuts, at Greenwich or at the date line."""
    unwrapped = np.unwrap(east, period=360)
    in_order = (np.diff(unwrapped) > 0).all() or (np.diff(unwrapped) < 0).all()
    joined = unwrapped if in_order else east
    ordered = np.sort(joined)
    steps, outside = np.diff(ordered), 360 - np.ptp(joined)
    if outside > 0 and steps.max() > GAP * outside:
        joined = np.where(joined <= ordered[steps.argmax()], joined + 360, joined)
    return joined - 360 if joined.max() > max(360, east.max()) else joined


def areas(grid: xr.DataArray) -> xr.DataArray:
    """Give numbers proportional to the cells' areas. A cell reaches halfway to its neighbours."""
    lon, lat = find(grid, "longitude"), find(grid, "latitude")
    if lat is None or (lon is not None and lon.dims == lat.dims and lat.ndim == 1):
        raise ValueError(
            f"{spell('weights', 'area')} needs a grid of latitudes and longitudes; "
            "give the weights themselves"
        )
    north = np.deg2rad(lat.to_numpy().astype(float))
    if lat.ndim == 2 and lon is not None and lon.ndim == 2 and min(lat.shape) > 1:
        east = np.deg2rad(lon.transpose(*lat.dims).to_numpy().astype(float))
        points = np.array(
            [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        )
        sides = np.gradient(points, axis=(1, 2))
        return lat.copy(data=np.linalg.norm(np.cross(sides[0], sides[1], axis=0), axis=0))
    if lat.ndim > 1:
        return lat.copy(data=np.cos(north))
    area = lat.copy(data=np.cos(north))
    if rows := spans(lat):
        area = _widths(lat, np.sin(np.deg2rad(np.clip(rows[1], -90, 90))), rows[2])
    if lon is not None and lon.ndim == 1 and (columns := spans(lon)):
        area = area * _widths(lon, *columns[1:])
    return area


def _widths(coordinate: xr.DataArray, edges: Floats, source: Integers) -> xr.DataArray:
    """Give each cell's width in the order of the data, from the edges that `spans` found."""
    widths = np.empty(coordinate.size)
    widths[source[source >= 0]] = np.diff(edges)[source >= 0]
    return coordinate.copy(data=widths)
