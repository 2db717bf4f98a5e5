"""Run methods over blocks of series, at once or through dask.

Arrays of (time, series…) come in, and outcomes of (call, series…) go out. A *call* is one method
with its options, and an *outcome* is the record of what one call found in one series.
"""
