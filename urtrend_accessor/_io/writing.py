"""Write a result, and its picture."""

import contextlib
import functools
import itertools
import math
import numbers
import re
import warnings
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._present.pictures import plot
from .._result.reading import as_table, read
from .._result.writing import as_dataset
from .destination import staged
from .messages import UserError, blaming, printable

EXCEL_ROWS = 2**20
PICTURES = (".png", ".pdf", ".svg")


def save(result: Any, summary: Any, output: Path | None, picture: Path | None) -> None:
    """Neither file is put in place until both are written."""
    with contextlib.ExitStack() as stack, warnings.catch_warnings(action="ignore"):
        if output:
            WRITERS[output.suffix.lower()](result, summary, stack.enter_context(staged(output)))
        if picture:
            path = stack.enter_context(staged(picture))
            with blaming(picture, "draw"):
                _draw(result, path)


def _text(result: Any, summary: Any, path: Path, separator: str) -> None:
    table = as_table(result).reset_index()
    for name in table.columns[[dtype.kind == "O" for dtype in table.dtypes]]:
        table[name] = table[name].map(_defused)
    # With both characters as the line end, a name that holds either is quoted.
    table.rename(columns=_defused).to_csv(path, sep=separator, index=False, lineterminator="\r\n")


def _defused(cell: Any) -> Any:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe leads."""
    risky = isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell)
    return f"'{cell}" if risky and not re.fullmatch(r"-?[\d.]+", cell) else cell


def _excel(result: Any, summary: Any, path: Path) -> None:
    import openpyxl

    table = as_table(result).reset_index()
    if len(table) >= EXCEL_ROWS:
        raise UserError(f"{len(table):,} rows do not fit an Excel sheet; write .parquet or .nc")
    sheets = {"results": table}
    if summary is not None:
        sheets["summary"] = summary.to_frame().T if summary.ndim == 1 else summary.reset_index()
    options = pd.DataFrame(result.attrs.items(), columns=["option", "value"])
    book = openpyxl.Workbook(write_only=True)
    for title, frame in (sheets | {"options": options}).items():
        sheet = book.create_sheet(title)
        for row in itertools.chain([tuple(frame)], frame.astype(object).itertuples(index=False)):
            sheet.append([_cell(sheet, value) for value in row])
    book.save(path)


def _cell(sheet: Any, value: Any) -> Any:
    if pd.isna(value):
        return None
    if (
        isinstance(value, numbers.Real | np.bool_)
        or (isinstance(value, datetime) and not value.tzinfo)
    ) and value not in (math.inf, -math.inf):
        return value
    from openpyxl.cell import WriteOnlyCell

    text = WriteOnlyCell(sheet, printable(value))
    text.data_type = "s"  # openpyxl would take "=1+1" for a formula
    return text


WRITERS: dict[str, Callable[[Any, Any, Path], object]] = {
    ".csv": functools.partial(_text, separator=","),
    ".tsv": functools.partial(_text, separator="\t"),
    ".xlsx": _excel,
    ".parquet": lambda result, summary, path: as_table(result).to_parquet(path),
    ".nc": lambda result, summary, path: as_dataset(result).to_netcdf(path, engine="netcdf4"),
    ".zarr": lambda result, summary, path: as_dataset(result).to_zarr(path),
}


def _draw(result: Any, path: Path) -> None:
    from matplotlib.figure import Figure

    names = [part.variable for part in read(result)]
    panels = [{"variable": name} for name in names] if len(names) > 1 else [{}]
    figure = Figure(figsize=(9, 6 * len(panels)), layout="constrained")
    for ax, panel in zip(figure.subplots(len(panels), squeeze=False).flat, panels, strict=True):
        plot(result, ax=ax, **panel)
    figure.savefig(path, dpi=150)
