"""Cells as numbers. A cell is a number, a known mark for a missing one, or an error."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._base import Notes, UserError, listed, quoted, spell
from ..hints import Hints, spell_marks
from .cells import Cell, Table

MISSING = re.compile(r"(?i)|\.+|…|:(\s*[a-z]{1,3})?|\*{2,}|#?n/?a|n\.a\.?|<na>|nan|null|none")
DASHES = re.compile(r"[-–—−]+")
"""Statistical offices print a dash for zero, and others for a missing value."""

_PLAIN = re.compile(r"-?\d+(?:\.\d+)?")
_DRESSED = re.compile(
    r"(?P<sign>[-+−–]?)(?P<currency>[$€£¥]?)\s?(?P<inner>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,'’\s]*\d)?\.?)(?P<exponent>[eE][-+]?\d+)?(?P<minus>-?)"
    r"\s?(?P<unit>[%$€£¥]?)"
    # Not k, m or bn, which would change the size of the number.
    r"\s*(?P<flag>(?!bn)[bcdefinprsuz]{1,3}|[EPR]|\*+|†|\([a-z]\)|\[\w{1,2}\])?"
)
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，＋－％", "0123456789.,+-%")
_INFINITE = re.compile(r"(?i)[-+]?inf(inity)?")


def _style(decimal: str, thousands: str) -> re.Pattern[str]:
    threes = rf"[1-9]\d{{0,2}}(?:[{thousands}'’\s]\d{{3}})+"
    lakhs = rf"[1-9]\d?(?:{thousands}\d\d)+{thousands}\d{{3}}"
    return re.compile(rf"({threes}|{lakhs}|\d*)(?:{decimal}(\d*))?")


_STYLES = (_style(r"\.", ","), _style(",", r"\."))


class Reading(NamedTuple):
    """A number under each decimal mark; None where it cannot be written so."""

    point: float | None
    comma: float | None
    unit: str = ""
    flag: str = ""


def read_cell(cell: Cell) -> Reading | None:
    if not isinstance(cell, str):
        return Reading(cell, cell)
    if _INFINITE.fullmatch(cell):
        return Reading(float(cell), float(cell))
    found = _DRESSED.fullmatch(cell if cell.isascii() else cell.translate(_FULL_WIDTH))
    if not found or len(signs := found["sign"] + found["inner"] + found["minus"]) > 1:
        return None
    sign, exponent = "" if signs in ("", "+") else "-", found["exponent"] or ""
    point, comma = (
        parts
        and float(f"{sign}0{''.join(filter(str.isdigit, parts[1]))}.{parts[2] or 0}{exponent}")
        for parts in (style.fullmatch(found["digits"]) for style in _STYLES)
    )
    if point is None and comma is None:
        return None
    return Reading(point, comma, found["currency"] + found["unit"], found["flag"] or "")


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_PLAIN.fullmatch(cell) or read_cell(cell))


def is_mark(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(MISSING.fullmatch(cell) or DASHES.fullmatch(cell))


def holds_numbers(column: "pd.Series[Any]", hints: Hints) -> bool:
    """Whether most of it is meant as numbers, legible or not. An empty column is."""
    if column.dtype != object:
        return column.dtype.kind in "iuf"
    cells = column[~column.isin(["", *hints.na, *hints.zero])].tolist()
    sample = [cell for cell in cells[:: len(cells) // 200 + 1] if not is_mark(cell)]
    meant = [is_number(c) or bool(re.fullmatch(r"\W*\d[\d.,]*\s?\D{0,2}", c)) for c in sample]
    return 2 * sum(meant) >= len(meant)


class Numbers:
    """Reads the series of one table, which share a decimal mark."""

    def __init__(self, hints: Hints, table: Table) -> None:
        self.hints = replace(
            hints, na=[*hints.na, *(c for c in table.codes if c not in hints.zero)]
        )
        self.separator, self.decimal = table.separator, hints.decimal or table.decimal
        self.marks: Counter[str] = Counter()
        self.flags: set[str] = set()

    def read(self, frame: pd.DataFrame, notes: Notes) -> pd.DataFrame:
        cells = {str(n): frame[str(n)] for n, kind in frame.dtypes.items() if kind == np.dtype("O")}
        decimal = self.decimal or self._decimal(cells)
        if decimal == "comma":
            notes.append("numbers have a decimal comma")
        values = frame
        if cells:
            read = {n: self._column(cells[n], decimal) if n in cells else frame[n] for n in frame}
            values = pd.DataFrame(read, frame.index)
        for mark in self.hints.na:
            if (reading := read_cell(mark)) and (code := getattr(reading, decimal)) is not None:
                found = values == code
                self.marks[f"{quoted(mark)} as missing"] += int(found.to_numpy().sum())
                values = values.mask(found)
        if marks := [f"{mark} ({count:,})" for mark, count in self.marks.items() if count]:
            notes.append(f"read {', '.join(marks)}")
        if self.flags:
            notes.append(f"dropped flags after numbers: {listed(sorted(self.flags))}")
        return values

    def _decimal(self, columns: dict[str, "pd.Series[Any]"]) -> str:
        """The first number that can be read only one way settles it."""
        doubt = None
        for name, column in columns.items():
            readings = {c: r for c in pd.unique(column) if (r := read_cell(c))}
            for reading in readings.values():
                if reading.point is None or reading.comma is None:
                    return "comma" if reading.point is None else "point"
            unsure = [cell for cell, r in readings.items() if r.point != r.comma]
            # Between commas, a column with three digits after every point has three decimals.
            usual = self.separator == "," and len(unsure) == len(readings)
            if unsure and not (usual and "," not in "".join(unsure)):
                doubt = doubt or f"{quoted(unsure[0])} in column {quoted(name)}"
        if doubt:
            raise UserError(
                f"{doubt} could have a decimal mark or a thousands separator; "
                f"give {spell('decimal', 'point')} or {spell('decimal', 'comma')}"
            )
        return "point"

    def _column(self, column: "pd.Series[Any]", decimal: str) -> Any:
        codes, cells = pd.factorize(column.to_numpy())
        values, units = np.empty(len(cells)), {}

        def refuse(cell: Cell, reason: str) -> UserError:
            row = column.index[int((column == cell).argmax())]
            return UserError(f"row {row}, column {quoted(column.name)}: {quoted(cell)} {reason}")

        for i, (cell, count) in enumerate(zip(cells, np.bincount(codes), strict=True)):
            if cell in self.hints.zero or cell in self.hints.na:
                values[i] = self._mark(cell, count)
            elif decimal == "point" and isinstance(cell, str) and _PLAIN.fullmatch(cell):
                values[i], units[""] = float(cell), cell
            elif reading := read_cell(cell):
                if (value := getattr(reading, decimal)) is None:
                    raise refuse(
                        cell, f"has no decimal {decimal}; correct it, or see {spell('decimal')}"
                    )
                values[i], units[reading.unit] = value, cell
                self.flags.update(filter(None, [reading.flag]))
            elif MISSING.fullmatch(cell):
                values[i] = self._mark(cell, count)
            else:
                raise refuse(cell, _why_unreadable(cell))
        if len(units) > 1:
            raise refuse(units[max(units)], "has a unit that other cells of its column lack")
        return values[codes]

    def _mark(self, cell: str, count: int) -> float:
        zero = cell in self.hints.zero
        if cell or zero:
            self.marks[f"{quoted(cell)} as {'zero' if zero else 'missing'}"] += count
        return 0.0 if zero else np.nan


def _why_unreadable(cell: str) -> str:
    if DASHES.fullmatch(cell):
        return (
            "can mean zero or missing; "
            f"give {spell_marks('zero', [cell])} or {spell_marks('na', [cell])}"
        )
    if cell.startswith("="):
        return "is a formula with no result; save the file from a spreadsheet"
    if cell.startswith("(") and is_number(cell.strip("()")):
        return "is negative to an accountant, but uncertain to a statistician; drop the brackets"
    return f"is not a number; correct it, or give it to {spell('na')} if it is a gap"
