"""The O(T) loops, compiled by numba. No pandas, xarray or dask.

Indices start at 0 here and at 1 in docs/method.md. Lanes of one tile may differ in length,
block and lag order, so sums are masked with `where`; what lies past a lane's end is arbitrary.
"""

from . import lanes, sources, tiles  # noqa: F401  (they teach numba the operators on our types)
