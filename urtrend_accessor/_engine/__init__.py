"""Arrays of (time, series…) in, records of (call, series…) out, through dask. No labels."""
