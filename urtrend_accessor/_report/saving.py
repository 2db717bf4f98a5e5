"""Write a result, its picture and its report."""

import functools
import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from .._base import UserError, blaming
from .._base.staging import staged
from .papers.reporting import Origin, compose
from .papers.tabulating import tabulate
from .pictures import save_picture
from .reports import TABLE_NEEDS, write
from .several import in_one_dataset, side_by_side
from .view import View

EXCEL_ROWS = 2**20
PICTURES = (".png", ".pdf", ".svg")


@dataclass(frozen=True)
class Findings:
    """What a run has found, and how its table is to show that."""

    results: Sequence[Any]
    views: Sequence[View]
    summaries: Sequence[Any]
    """Each result has its view and its summary."""
    differences: View | None
    pvalues: bool
    origin: Origin


def save(found: Findings, path: Path) -> None:
    """Write the result in the format that the file's suffix names."""
    with staged(path) as new, warnings.catch_warnings(action="ignore"):
        WRITERS[path.suffix.lower()](found, new)


def draw(found: Findings, path: Path, field: str | None = None) -> None:
    """Write the picture of the result, or of one of its fields."""
    with staged(path) as new, blaming(path, "draw"), warnings.catch_warnings(action="ignore"):
        save_picture(found.views, new, (9, 6), field)


def report(found: Findings, path: Path) -> None:
    """Write the report on the result."""
    with staged(path) as new, warnings.catch_warnings(action="ignore"):
        content = compose(found.views, found.differences, found.pvalues, found.origin)
        write(new, content.table, content)


def _paper_table(found: Findings, path: Path) -> None:
    write(path, tabulate(found.views, found.differences, found.pvalues))


def _text(found: Findings, path: Path, separator: str) -> None:
    table = side_by_side(found.views).reset_index()
    for name in table.columns[[dtype.kind == "O" for dtype in table.dtypes]]:
        table[name] = table[name].map(_as_text)
    # With both characters as the line end, a name that holds either is quoted.
    table.rename(columns=_as_text).to_csv(path, sep=separator, index=False, lineterminator="\r\n")


def _as_text(cell: Any) -> Any:
    """Put an apostrophe before a text that a spreadsheet would otherwise run as a formula."""
    risky = isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell)
    return f"'{cell}" if risky and not re.fullmatch(r"-?[\d.]+", cell) else cell


def _excel(found: Findings, path: Path) -> None:
    from .excel import write_sheets

    sheets: dict[str, pd.DataFrame] = {}
    options: dict[str, Any] = {}
    for view, summary in zip(found.views, found.summaries, strict=True):
        if (count := len(view.rows)) >= EXCEL_ROWS:
            raise UserError(f"{count:,} rows do not fit an Excel sheet; write .parquet or .nc")
        own = f"{view.method.name} " * bool(found.views[1:])
        sheets[own.strip() or "results"] = view.rows.reset_index()
        if found.differences is not None:
            sheets["differences"] = found.differences.rows.reset_index()
        if summary is not None:
            rows = summary.to_frame().T if summary.ndim == 1 else summary.reset_index()
            sheets[f"{own}summary"] = rows
        options |= {own + name: value for name, value in view.attrs.items()}
    sheets["options"] = pd.DataFrame(options.items(), columns=["option", "value"])
    fields = {name: field for view in found.views for name, field in view.fields.items()}
    write_sheets(sheets, fields, path)


def _dataset(found: Findings) -> Any:
    return in_one_dataset(found.results, found.views)


WRITERS: dict[str, Callable[[Findings, Path], object]] = {
    ".csv": functools.partial(_text, separator=","),
    ".tsv": functools.partial(_text, separator="\t"),
    ".xlsx": _excel,
    ".parquet": lambda found, path: side_by_side(found.views).to_parquet(path),
    ".nc": lambda found, path: _dataset(found).to_netcdf(path, engine="netcdf4"),
    ".zarr": lambda found, path: _dataset(found).to_zarr(path),
    **dict.fromkeys(TABLE_NEEDS, _paper_table),
}
