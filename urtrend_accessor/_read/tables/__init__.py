"""Read a table of series from a file, in three steps.

1. `delimited` or `workbook` turns the file into a `cells.Sheet`, which is a grid of raw cells.

2. `layout`, helped by `rows` and `several`, finds the names and the data among those cells, which
   gives a `cells.Table`. `typed` (Parquet and Stata) and `bulk` (large text files) make a Table
   directly.

3. `series`, helped by `times` and `numbers`, decides which columns hold the time, the keys and the
   values, and returns a DataFrame of numbers.
"""
