"""Read a table of series from a file, in three steps.

1. `delimited` or `workbook` turns the file into a `cells.Sheet`, which is a grid of raw cells.

2. `layout`, helped by `rows`, `several` and `ragged`, finds the names and the data among those
   cells, which gives a `cells.Table`. `typed` (Parquet and Stata) and `bulk` (large text files)
   make a Table directly.

3. `series` decides which columns hold the time, the keys and the values, and returns a DataFrame of
   numbers. `times`, `months`, `keys` and `numbers` help it, and `across` takes series in rows.

`plain` sorts many cells at once, which spares the last two steps a close look at most columns.

`files` runs these steps. Any step may raise a `refusals.Refusal`, for which `advice` tries cures.
"""
