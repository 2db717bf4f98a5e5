"""Finish the sheet to which pandas has written a table."""

import math
from typing import Any

import pandas as pd
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter

from .model import in_words, stub

LINE = Side("thin")


def finish(sheet: Any, cells: pd.DataFrame, note: str, top: int, left: int) -> None:
    depth, right = cells.columns.nlevels, left + cells.shape[1]
    if depth == 1:  # pandas has left the corner empty
        sheet.cell(top, left, cells.columns.name)
    else:  # and here a row for the name of the index
        sheet.row_dimensions[top + depth].hidden = True
    bottom = top + depth + (depth > 1) + len(cells) - 1
    sides = ["left", *("left" if in_words(column) else "right" for _, column in cells.items())]
    for number, row in enumerate(sheet.iter_rows(top, bottom, left, right), top):
        for side, cell in zip(sides, row, strict=True):
            if cell.data_type in ("f", "e"):  # openpyxl takes "=1+1" for a formula
                cell.data_type = "s"
            cell.alignment = Alignment(horizontal="center" if number < top + depth - 1 else side)
            cell.border = Border(
                top=LINE if number == top else None,
                bottom=LINE if number in (top + depth - 1, bottom) else None,
            )
    texts = [stub(cells)]
    heads = cells.columns.get_level_values(-1)
    texts += [[head, *column] for head, (_, column) in zip(heads, cells.items(), strict=True)]
    widths = [min(max(map(len, column)), 60) + 3 for column in texts]
    for number, width in enumerate(widths, left):
        sheet.column_dimensions[get_column_letter(number)].width = width
    below = sheet.cell(bottom + 1, left, note)
    below.alignment, below.font = Alignment(wrap_text=True, vertical="top"), Font(size=9)
    sheet.merge_cells(None, bottom + 1, left, bottom + 1, right)
    sheet.row_dimensions[bottom + 1].height = min(409, 13 * math.ceil(len(note) / sum(widths) + 1))
