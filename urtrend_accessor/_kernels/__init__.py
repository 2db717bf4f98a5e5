"""The O(T) loops that several tests share, compiled by numba. No pandas, xarray or dask.

Indices start at 0 here and at 1 in docs/method.md. Lanes of one tile may differ in length,
block and lag order, so sums are masked with `where`; what lies past a lane's end is arbitrary.
"""
