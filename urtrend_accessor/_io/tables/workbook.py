"""The cells of an Excel sheet.

Through openpyxl and xlrd themselves: pandas and calamine turn error cells into blanks.
"""

import contextlib
import datetime
import functools
import io
import itertools
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ..messages import Notes, UserError, listed
from .cells import MAX_BYTES, Cell, Sheet, make_sheet, refuse_past
from .numbers import is_number

Rows = Iterator[tuple[int, list[Cell]]]
Sheets = dict[str, Callable[[], Rows]]


def read(path: Path, kind: str, name: str | None, notes: Notes) -> Sheet:
    refuse_past(path, path.stat().st_size, MAX_BYTES, "bytes")
    with (_xlsx if kind == "xlsx" else _xls)(path) as sheets:
        if name is None:
            filled = [title for title, rows in sheets.items() if _holds_numbers(rows())]
            if len(filled or sheets) != 1:
                raise UserError(f"choose with --sheet among {listed(filled or sheets, 20)}")
            name = next(iter(filled or sheets))
        if name not in sheets:
            raise UserError(f"--sheet {name!r} is not among {listed(sheets, 20)}")
        others = [title for title in sheets if title != name]
        rest = f"; skipped {listed(others)}" if others else ""
        notes.append(f"read sheet {name!r} of {path}{rest}")
        return make_sheet(path, sheets[name]())


def _holds_numbers(rows: Rows) -> bool:
    return sum(is_number(cell) for _, row in itertools.islice(rows, 200) for cell in row) >= 10


def _cell(value: Any) -> Cell:
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()


@contextlib.contextmanager
def _xlsx(path: Path) -> Iterator[Sheets]:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    refuse_past(path, unpacked, MAX_BYTES, "bytes, unpacked,")
    with path.open("rb") as first, path.open("rb") as second:
        formulas = openpyxl.load_workbook(first, read_only=True)
        values = openpyxl.load_workbook(second, read_only=True, data_only=True)
        yield {
            s.title: functools.partial(_xlsx_rows, s, values[s.title]) for s in formulas.worksheets
        }


def _xlsx_rows(formulas: Any, values: Any) -> Rows:
    for sheet in (formulas, values):
        sheet.reset_dimensions()  # some programs declare a wrong size, which would cut the table
    results = enumerate(values.iter_rows(), 1)  # advanced only for rows that hold a formula
    for number, row in enumerate(formulas.iter_rows(), 1):
        cells = [_cell(cell.value) for cell in row]
        if any(cell.data_type == "f" for cell in row):
            stored = next(found for at, found in results if at == number)
            # A formula that was never calculated stays as text, to be refused and not missed.
            cells = [
                cell if result.value is None and result.data_type == "n" else _cell(result.value)
                for cell, result in zip(cells, stored, strict=True)
            ]
        yield number, cells


@contextlib.contextmanager
def _xls(path: Path) -> Iterator[Sheets]:
    import xlrd

    with xlrd.open_workbook(path, on_demand=True, ragged_rows=True, logfile=io.StringIO()) as book:
        yield {name: functools.partial(_xls_rows, book, name) for name in book.sheet_names()}


def _xls_rows(book: Any, name: str) -> Rows:
    import xlrd

    convert = {
        xlrd.XL_CELL_DATE: lambda value: xlrd.xldate_as_datetime(value, book.datemode),
        xlrd.XL_CELL_ERROR: xlrd.error_text_from_code.get,
        xlrd.XL_CELL_BOOLEAN: bool,
    }
    for number, row in enumerate(book.sheet_by_name(name).get_rows(), 1):
        values = (convert[c.ctype](c.value) if c.ctype in convert else c.value for c in row)
        yield number, [_cell(value) for value in values]
