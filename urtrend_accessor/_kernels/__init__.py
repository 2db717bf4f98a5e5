"""The O(T) loops that several tests share, compiled by numba. No pandas, xarray or dask.

Indices start at 0 here and at 1 in docs/method.md. Lanes of one tile may differ in length,
block and lag order, so sums are masked with `where`; what lies past a lane's end is arbitrary.
"""

from .compiling import Lanes, PerSeries, Slab, Source, Tile, helper, kernel
from .lanes import (
    STRIPE,
    anywhere,
    clip,
    floor,
    fma,
    highest,
    maximum,
    minimum,
    next_end,
    where,
    zeros,
)
from .memory import allocate
from .pooled import first_window, pooled_sums, residuals
from .regression import SINGULAR
