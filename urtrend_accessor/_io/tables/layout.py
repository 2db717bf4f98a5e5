"""Find the table among a sheet's titles, rows of units and codes, and footnotes."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..._time.signs import counts_time, periods_among, spells_dates
from ..._time.words import as_text, could_be_time, is_named_time
from ..hints import Hints
from ..messages import Notes, UserError, quoted
from .cells import Sheet, Table, distinct
from .numbers import is_mark, is_number

TOP = 200
"""The header is sought in this many rows."""
_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|summe|insgesamt|mean|average):?")


def find_table(sheet: Sheet, hints: Hints, notes: Notes) -> Table:
    cells = sheet.cells
    if not any(map(is_number, cells[: 10 * TOP].ravel())):
        raise UserError(f"found no numbers in {hints.files[0]}")
    header = None if hints.header is None else _given_header(sheet, hints.header)
    below = header[-1] + 1 if header else 0
    if (across := _row_of_periods(cells, header)) is not None:
        header, body = header or [across], _rows_of_series(cells, across + 1)
    else:
        body = _rows_of_times(cells, below, hints.time)
    if not body:
        raise UserError("found no rows of data below the header; see --header")
    if header is None:
        header = _find_header(sheet, body)
    _refuse_second_header(sheet, body)
    _refuse_ragged(sheet, header[-1:], body)
    _describe(sheet, header, body, notes)
    names = [" ".join(" ".join(map(as_text, column)).split()) for column in cells[header].T]
    if header and is_named_time(corner := cells[header[-1], 0]):
        names[0] = as_text(corner)  # what stands above it is the title
    frame = pd.DataFrame(cells[body], sheet.rows[body], distinct(names), dtype=object)
    return Table(frame, sheet.separator)


def _given_header(sheet: Sheet, rows: range) -> list[int]:
    header = [i for i, number in enumerate(sheet.rows.tolist()) if number in rows]
    if rows and not header:
        raise UserError(f"--header: row {rows[0]} is blank or past the end")
    return header


def _has_values(row: Any) -> bool:
    return any(is_number(cell) or (cell != "" and is_mark(cell)) for cell in row)


def _row_of_periods(cells: Any, header: list[int] | None) -> int | None:
    """The header, if periods run across it. It comes before any row that is mostly numbers."""
    for i in range(min(TOP, len(cells))) if header is None else header[-1:]:
        if periods := periods_among(cells[i].tolist()):
            return i if 2 * len(periods) > (cells[i] != "").sum() else None
        if 2 * sum(map(is_number, cells[i])) > max(cells.shape[1], 4):
            break
    return None


def _rows_of_series(cells: Any, start: int) -> list[int]:
    periods = periods_among(cells[start - 1].tolist())
    filled = (cells[:, periods] != "").any(axis=1)
    labels = (cells[:, : periods[0]] != "").sum(axis=1)
    # A footnote has one cell; a series without data has as many labels as the others.
    usual = max(labels[start:][filled[start:]].max(initial=0), 2)
    last = max((i for i in range(start, len(cells)) if _has_values(cells[i, periods])), default=-1)
    first = next(
        (i for i in range(start, last) if labels[i] or any(map(is_number, cells[i]))), last
    )
    return [i for i in range(max(first, start), len(cells)) if i <= last or labels[i] >= usual]


def _rows_of_times(cells: Any, start: int, given: list[str]) -> list[int]:
    anchor = _anchor(cells, start, given)
    if anchor is None:
        return _rows_of_numbers(cells, start)
    column, others = cells[:, anchor], np.delete(cells, anchor, axis=1)
    timely = {cell: could_be_time(cell) for cell in pd.unique(column)}
    if not start:  # above its name, a column may hold the day of the download
        start = next((i + 1 for i, cell in enumerate(column[:TOP]) if is_named_time(cell)), 0)

    def is_data(i: int) -> bool:
        if timely[column[i]]:
            return bool((others[i] != "").any()) or not others.shape[1]
        return bool(re.search(r"\d\d", column[i])) and _has_values(others[i])

    def is_undated(i: int) -> bool:
        """Its year may stand further up; if not, it is refused later."""
        return _has_values(others[i]) and (column[i] == "" or is_mark(column[i]))

    rows = [i for i in range(start, len(cells)) if timely[column[i]] or _has_values(cells[i])]
    first = next((i for i in rows if is_data(i) and (start or timely[column[i]])), len(cells))
    last = next(
        (i for i in reversed(rows) if (is_data(i) or is_undated(i)) and not _is_total(cells[i])), -1
    )
    return [i for i in rows if first <= i <= last]


def _anchor(cells: Any, start: int, given: list[str]) -> int | None:
    """The likeliest time column, which serves only to tell rows of data from others."""
    signs = []
    for position, column in enumerate(cells.T):
        top = [as_text(cell) for cell in column[: start or TOP]]
        body = [cell for cell in pd.unique(column[start:]) if cell != ""]
        named = any(map(is_named_time, top))
        sign = len(body) > 2 and (3 * spells_dates(body) or 2 * named or counts_time(body[:300]))
        chosen = bool(given) and (given[0] in top or given[0] == str(position + 1))
        usable = bool(chosen or sign) and 2 * sum(map(could_be_time, body)) > len(body)
        signs.append((chosen and usable, sign * usable))
    return signs.index(max(signs)) if any(max(signs)) else None


def _is_total(row: Any) -> bool:
    """Labelled as one, and with no date: "Total" can also be a key of a long table."""
    dated = any(re.fullmatch(r"[12]\d{3}(\D.*)?|.*\D[12]\d{3}", as_text(cell)) for cell in row)
    return not dated and any(_TOTAL.fullmatch(as_text(cell)) for cell in row)


def _rows_of_numbers(cells: Any, start: int) -> list[int]:
    rows = [i for i in range(start, len(cells)) if _has_values(cells[i])]
    if not rows:
        return []
    return list(range(start or rows[0], rows[-1] + 1 - _is_total(cells[rows[-1]])))


def _find_header(sheet: Sheet, body: list[int]) -> list[int]:
    """The first row that names every series; or else all the rows that name some, to be joined."""
    cells, sample = sheet.cells, sheet.cells[body[:: len(body) // TOP + 1]]
    numeric = np.array([any(map(is_number, column)) for column in sample.T])
    used = (sample != "").any(axis=0)
    series = np.flatnonzero(numeric & (np.cumsum(used) > 1)) if used.sum() > 1 else used
    above = [i for i in range(max(body[0] - TOP, 0), body[0]) if any(cells[i, series] != "")]
    above = above or list(range(body[0]))[-1:]
    if not above:
        raise UserError(
            f"row {sheet.rows[body[0]]} looks like data, and no names stand above it; "
            f"give --header {sheet.rows[body[0]]} if it holds the names, or --header 0 for none"
        )
    timed = [i for i in above if any(map(is_named_time, cells[i]))]
    if len(timed) == 1 and all(cells[timed[0], series] != ""):
        return timed
    # A blank row sets the details of an export apart from the table.
    apart = [i for i in above if sheet.rows[i] - sheet.rows[i - 1] > 1]
    above = [i for i in above if i >= max(apart, default=0)]
    wordy = [i for i in above if not any(map(is_number, cells[i, series]))] or above[:1]
    for i in wordy:
        names = cells[i, series]
        if all(names != "") and len(set(names)) == len(names):
            return [i]
    return wordy


def _refuse_second_header(sheet: Sheet, body: list[int]) -> None:
    """Other names among the data start another table, whose series must not be spliced on."""
    above = sheet.cells[: body[0]].tolist()
    for i in np.setdiff1d(np.arange(body[0], body[-1]), body):
        if (sheet.cells[i] != "").sum() > 1 and sheet.cells[i].tolist() not in above:
            raise UserError(
                f"row {sheet.rows[i]} has words and no time; if it starts another table, "
                "put that in a file of its own"
            )


def _refuse_ragged(sheet: Sheet, header: list[int], body: list[int]) -> None:
    """A field too many or too few moves values into other series."""
    if sheet.widths is None:
        return
    rows = np.array([*header, *body])
    used = np.flatnonzero((sheet.cells[rows] != "").any(axis=0))[-1] + 1
    widths = sheet.widths[rows]
    if widths.min() < used:
        usual = np.bincount(widths).argmax()
        odd = (widths < used if usual >= used else widths >= used).argmax()
        raise UserError(
            f"row {sheet.rows[rows[odd]]} has {widths[odd]} fields where most have {usual}; "
            "look for a stray separator, an unquoted decimal comma or a line cut short"
        )


def _describe(sheet: Sheet, header: list[int], body: list[int], notes: Notes) -> None:
    names = f"names in {_span(sheet.rows[header])}" if header else "no names"
    notes.append(f"{names}, data in {_span(sheet.rows[body])}")
    skipped = np.setdiff1d(np.arange(len(sheet.rows)), [*header, *body])
    runs = np.split(skipped, np.flatnonzero(np.diff(skipped) > 1) + 1) if len(skipped) else []
    for run in runs[:5]:
        text = next(cell for cell in sheet.cells[run[0]] if cell != "")
        notes.append(f"skipped {_span(sheet.rows[run])}: {quoted(as_text(text))}")
    if runs[5:]:
        notes.append(f"skipped {sum(map(len, runs[5:]))} more rows")


def _span(rows: Any) -> str:
    return f"row {rows[0]}" if len(rows) == 1 else f"rows {rows[0]}-{rows[-1]}"
