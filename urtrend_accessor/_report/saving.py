"""Write a result, its picture and its report."""

import contextlib
import functools
import math
import numbers
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._base import UserError, blaming, printable
from .._data.reading import as_table, read
from .._data.results import as_dataset
from .destination import staged
from .papers.reporting import Origin, compose
from .papers.study import Study
from .papers.tabulating import tabulate
from .pictures import plot
from .reports import TABLE_NEEDS, write_report, write_table

EXCEL_ROWS = 2**20
PICTURES = (".png", ".pdf", ".svg")


@dataclass(frozen=True)
class Findings:
    """What a run has found, and how its table is to show that."""

    result: Any
    summary: Any
    differences: Any
    pvalues: bool
    weights: str | None
    origin: Origin

    @property
    def studies(self) -> tuple[Study, Study | None]:
        beside = None if self.differences is None else Study.of(self.differences, self.weights)
        return Study.of(self.result, self.weights), beside


def save(found: Findings, output: Path | None, picture: Path | None, report: Path | None) -> None:
    """No file is put in place until all are written."""
    with contextlib.ExitStack() as stack, warnings.catch_warnings(action="ignore"):
        if output:
            WRITERS[output.suffix.lower()](found, stack.enter_context(staged(output)))
        if picture:
            path = stack.enter_context(staged(picture))
            with blaming(picture, "draw"):
                _draw(found.result, path, found.weights)
        if report:
            path = stack.enter_context(staged(report))
            write_report(compose(*found.studies, found.pvalues, found.origin), path)


def _journal(found: Findings, path: Path) -> None:
    write_table(tabulate(*found.studies, found.pvalues), path)


def _text(found: Findings, path: Path, separator: str) -> None:
    table = as_table(found.result).reset_index()
    for name in table.columns[[dtype.kind == "O" for dtype in table.dtypes]]:
        table[name] = table[name].map(_defused)
    # With both characters as the line end, a name that holds either is quoted.
    table.rename(columns=_defused).to_csv(path, sep=separator, index=False, lineterminator="\r\n")


def _defused(cell: Any) -> Any:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe leads."""
    risky = isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell)
    return f"'{cell}" if risky and not re.fullmatch(r"-?[\d.]+", cell) else cell


def _excel(found: Findings, path: Path) -> None:
    import openpyxl

    result, summary = found.result, found.summary
    table = as_table(result).reset_index()
    if len(table) >= EXCEL_ROWS:
        raise UserError(f"{len(table):,} rows do not fit an Excel sheet; write .parquet or .nc")
    sheets = {"results": table}
    if found.differences is not None:
        sheets["differences"] = as_table(found.differences).reset_index()
    if summary is not None:
        sheets["summary"] = summary.to_frame().T if summary.ndim == 1 else summary.reset_index()
    options = pd.DataFrame(result.attrs.items(), columns=["option", "value"])
    book = openpyxl.Workbook(write_only=True)
    for title, frame in (sheets | {"options": options}).items():
        _fill(book.create_sheet(title), frame)
    book.save(path)


def _fill(sheet: Any, frame: pd.DataFrame) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    formats = [_number_format(str(name), column) for name, column in frame.items()]
    for number, (name, column) in enumerate(frame.head(1000).items(), 1):
        texts = [name, *("-00.0000" if isinstance(v, float) else v for v in column.astype(object))]
        width = max(len(str(text)) for text in texts)
        sheet.column_dimensions[get_column_letter(number)].width = min(width, 60) + 3
    sheet.freeze_panes = "A2"
    header = [_cell(sheet, str(name)) for name in frame]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    for row in frame.astype(object).itertuples(index=False):
        sheet.append([_cell(sheet, *pair) for pair in zip(row, formats, strict=True)])


def _number_format(name: str, column: "pd.Series[Any]") -> str | None:
    """It changes what is shown, and not what is stored."""
    if name.startswith("share_"):
        return "0.0%"
    if "pvalue" in name:
        return "[<0.0001]0.0E+00;0.0000"
    if column.dtype.kind == "M" and (column.dropna() == column.dropna().dt.normalize()).all():
        return "yyyy-mm-dd"
    return "0.000" if re.fullmatch(r"statistic|critical_value|rho|ratio|t_pi|f_\w+", name) else None


def _cell(sheet: Any, value: Any, number_format: str | None = None) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if pd.isna(value):
        return None
    if (
        isinstance(value, numbers.Real | np.bool_)
        or (isinstance(value, datetime) and not value.tzinfo)
    ) and value not in (math.inf, -math.inf):
        if number_format:
            value = WriteOnlyCell(sheet, value)
            value.number_format = number_format
        return value
    text = WriteOnlyCell(sheet, printable(value))
    text.data_type = "s"  # openpyxl would take "=1+1" for a formula
    return text


WRITERS: dict[str, Callable[[Findings, Path], object]] = {
    ".csv": functools.partial(_text, separator=","),
    ".tsv": functools.partial(_text, separator="\t"),
    ".xlsx": _excel,
    ".parquet": lambda found, path: as_table(found.result).to_parquet(path),
    ".nc": lambda found, path: as_dataset(found.result).to_netcdf(path, engine="netcdf4"),
    ".zarr": lambda found, path: as_dataset(found.result).to_zarr(path),
    **dict.fromkeys(TABLE_NEEDS, _journal),
}


def _draw(result: Any, path: Path, weights: str | None) -> None:
    from matplotlib.figure import Figure

    mapped = not isinstance(result, pd.DataFrame) and "window" not in result.attrs
    names = [part.variable for part in read(result)]
    panels = [{"variable": name} for name in names] if len(names) > 1 else [{}]
    figure = Figure(figsize=(9, 6 * len(panels)), layout="constrained")
    for ax, panel in zip(figure.subplots(len(panels), squeeze=False).flat, panels, strict=True):
        plot(result, ax=ax, weights=weights if mapped else None, **panel)
    figure.savefig(path, dpi=150)
