"""Tables and reports as plain text, which knows no file format."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

SIGNS = "†‡§¶‖◊△∇○•"
"""The marks of cautions. A raised letter would pass for one more star."""
MARKED = re.compile(rf"(.*?)([*{SIGNS}]*)", re.S)
"""Matches a cell's value, and then its stars and its mark of caution."""
ABSENT = "–"


@dataclass(frozen=True)
class Table:
    title: str
    cells: pd.DataFrame
    """Every cell is text. The name of the last level of the columns heads the row labels."""
    notes: list[str]

    @property
    def note(self) -> str:
        return " ".join(["Notes:", *self.notes])

    @property
    def header(self) -> list[list[tuple[str, int]]]:
        """Each row of headings, as texts with the number of columns that they span."""
        keys = [key if isinstance(key, tuple) else (key,) for key in self.cells.columns]
        rows = []
        for depth, corner in enumerate(self.cells.columns.names, 1):
            starts = [
                i for i, key in enumerate(keys) if not i or key[:depth] != keys[i - 1][:depth]
            ]
            spans = np.diff([*starts, len(keys)]).tolist()
            texts = [keys[i][depth - 1] for i in starts]
            rows.append([(str(corner or ""), 1), *zip(texts, spans, strict=True)])
        return rows


@dataclass(frozen=True)
class Report:
    title: str
    finding: list[str]
    pictures: list[bytes]
    """Each picture is the content of a PNG file."""
    table: Table
    cautions: list[str]
    skipped: list[str]
    methods: list[str]
    references: list[str]
    repeat: list[tuple[str, str]]
    """Sentences, each with the code that it introduces."""


def stub(cells: pd.DataFrame) -> list[str]:
    """List the first column of a table: its heading, and then the row labels."""
    return [str(cells.columns.names[-1] or ""), *cells.index]


def in_words(column: "pd.Series[str]") -> bool:
    """Whether a column holds words, which are set to the left, and not numbers."""
    return bool(column.str.match("[a-zI]").any())


def in_marks(column: "pd.Series[str]") -> bool:
    """Whether the column needs room for marks, which stand outside its aligned numbers."""
    return not in_words(column) and bool(column.str.contains(f"[*{SIGNS}]").any())


def parted(cell: str) -> tuple[str, str]:
    """Split a cell into its value and the marks that follow it."""
    found = MARKED.fullmatch(cell)
    assert found is not None
    return found[1], found[2]
