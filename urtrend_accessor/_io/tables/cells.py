"""What the readers hand on, and how much of it they accept."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..messages import UserError, listed

MAX_BYTES = 100 * 10**6
MAX_CELLS = 10 * 10**6
PARQUET_FACTOR = 10
"""Parquet's values are typed, and take about a tenth of the memory of cells of text."""

Cell = str | float
"""Text without outer blanks, or a number that a workbook stores as one."""


@dataclass(frozen=True)
class Sheet:
    """Every cell that a file holds, but for blank rows."""

    cells: NDArray[np.object_]
    rows: NDArray[np.int64]
    """The number that an editor shows for each row."""
    widths: NDArray[np.int64] | None = None
    """The fields in each line of a text file."""
    separator: str = ""


@dataclass(frozen=True)
class Table:
    frame: pd.DataFrame
    """Columns of cells, or typed ones, under distinct names; indexed by row number."""
    separator: str = ""

    def find(self, names: Sequence[str], flag: str) -> list[str]:
        """Columns by name or, failing that, by number."""
        known = list(self.frame.columns)
        numbered = {str(i + 1): name for i, name in enumerate(known)}
        lookup = numbered | {name.casefold(): name for name in known} | {n: n for n in known}
        found = [lookup.get(name) or lookup.get(name.strip().casefold()) for name in names]
        if None in found:
            absent = names[found.index(None)]
            raise UserError(f"{flag} {absent!r} is not a column; there are {listed(known, 20)}")
        return list(dict.fromkeys(filter(None, found)))


def make_sheet(path: Path, rows: Iterable[tuple[int, list[Cell]]], separator: str = "") -> Sheet:
    kept, numbers, widths, widest = [], [], [], 0
    for number, row in rows:
        width = len(row)
        while row and row[-1] == "":
            row.pop()
        if row:
            kept.append(row)
            numbers.append(number)
            widths.append(width)
            widest = max(widest, len(row))
            refuse_past(path, len(kept) * widest, MAX_CELLS, "cells")
    cells = np.full((len(kept), widest), "", object)
    for target, row in zip(cells, kept, strict=True):
        target[: len(row)] = row
    return Sheet(cells, np.array(numbers), np.array(widths) if separator else None, separator)


def refuse_past(path: Path, size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise UserError(
            f"{path} is past the limit of {limit:,} {unit} for a table read into memory; "
            "split it, store it as NetCDF or Zarr, or use the library on a dask DataFrame"
        )


def distinct(names: Sequence[str]) -> list[str]:
    """Blank and repeated names get their column's number."""
    repeated = pd.Index(names).duplicated(keep=False)
    return [
        f"column {i + 1}" if not name else f"{name} (column {i + 1})" if repeated[i] else name
        for i, name in enumerate(names)
    ]
