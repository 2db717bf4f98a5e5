"""Arrays of (time, series…) in, outcomes of (call, series…) out, through dask. No labels."""
