"""Coastlines. Made with Natural Earth, whose data are in the public domain.

`coasts.npz` holds them at 1:110 million and 1:50 million. For each scale, `steps` has the changes
of longitude and latitude from point to point in hundredths of a degree, which compress well, and
`starts` has the points at which a new line begins.
"""

import functools
import math
from importlib.resources import files

import numpy as np

from ..._base import Floats

SMALL_REGION = 60
"""A map that spans no more degrees than this gets the finer lines."""


@functools.cache
def _lines(scale: str) -> list[Floats]:
    with (files(__package__) / "coasts.npz").open("rb") as file, np.load(file) as stored:
        points = stored[f"steps_{scale}"].cumsum(axis=1).T / 100
        return np.split(points, stored[f"starts_{scale}"])


def world(span: float) -> list[Floats]:
    """Give the coasts as lines of (longitude, latitude), fine enough for a map of that span."""
    return _lines("50m" if span <= SMALL_REGION else "110m")


def within(west: float, east: float, south: float, north: float) -> list[Floats]:
    """Select the lines that reach into a box, in its own longitudes, which may run past 180°."""
    turns = range(math.floor((west + 180) / 360), math.ceil((east + 180) / 360))
    lines = world(max(east - west, north - south))
    moved = (line + np.array([360 * turn, 0]) for turn in turns for line in lines)
    return [
        line
        for line in moved
        if (line.max(axis=0) >= (west, south)).all() and (line.min(axis=0) <= (east, north)).all()
    ]
