"""Longitude and latitude among the coordinates of a grid, and the areas of its cells."""

import numpy as np
import xarray as xr

NAMES = {
    "longitude": ("lon", "lons", "long", "longitude", "nav_lon", "xlong", "lon_rho", "tlong"),
    "latitude": ("lat", "lats", "latitude", "nav_lat", "xlat", "lat_rho", "tlat"),
}
UNITS = {
    "longitude": ("degrees_east", "degree_east", "degrees_e", "degree_e"),
    "latitude": ("degrees_north", "degree_north", "degrees_n", "degree_n"),
}


def means(coordinate: xr.DataArray, what: str) -> bool:
    """The standard name overrules the rest: a rotated pole's "lon" is no longitude."""
    if "standard_name" in coordinate.attrs:
        return str(coordinate.attrs["standard_name"]).lower() == what
    units = str(coordinate.attrs.get("units", "")).lower()
    named = str(coordinate.name).lower() in NAMES[what] and not units.startswith("rad")
    return named or units in UNITS[what]


def find(grid: xr.DataArray, what: str) -> xr.DataArray | None:
    found = [c for c in grid.coords.values() if c.ndim and c.dtype.kind in "fiu" and means(c, what)]
    return next((c for c in found if np.isfinite(c).all()), None)


def areas(grid: xr.DataArray) -> xr.DataArray:
    """In proportion only. A cell reaches halfway to its neighbours."""
    lon, lat = find(grid, "longitude"), find(grid, "latitude")
    if lat is None or (lon is not None and lon.dims == lat.dims and lat.ndim == 1):
        raise ValueError(
            'weights="area" needs a grid of latitudes and longitudes; give the weights themselves'
        )
    north = np.deg2rad(lat.to_numpy().astype(float))
    if lat.ndim == 2 and lon is not None and lon.ndim == 2 and min(lat.shape) > 1:
        east = np.deg2rad(lon.transpose(*lat.dims).to_numpy().astype(float))
        points = np.array(
            [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        )
        sides = np.gradient(points, axis=(1, 2))
        return lat.copy(data=np.linalg.norm(np.cross(sides[0], sides[1], axis=0), axis=0))
    if lat.ndim > 1 or len(np.unique(north)) < max(len(north), 2):
        return lat.copy(data=np.cos(north))
    order = np.argsort(north)
    half = np.abs(np.gradient(north[order]))[np.argsort(order)] / 2
    return lat.copy(
        data=np.sin(np.minimum(north + half, np.pi / 2))
        - np.sin(np.maximum(north - half, -np.pi / 2))
    )
