"""Tables and reports as plain text, which knows no file format."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

SIGNS = "†‡§¶‖◊△∇○•"
"""The marks of cautions. A raised letter would pass for one more star."""
MARKED = re.compile(rf"(.*?)([*{SIGNS}]*)", re.S)
"""A cell's value, and its stars and caution."""
ABSENT = "–"


@dataclass(frozen=True)
class Table:
    title: str
    cells: pd.DataFrame
    """Text. The name of the last level of the columns is the heading of the row labels."""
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
    """In PNG."""
    table: Table
    cautions: list[str]
    skipped: list[str]
    methods: list[str]
    repeat: list[tuple[str, str]]
    """Sentences, each with the code that it introduces."""


def stub(cells: pd.DataFrame) -> list[str]:
    """The first column: its heading, and the row labels."""
    return [str(cells.columns.names[-1] or ""), *cells.index]


def in_words(column: "pd.Series[str]") -> bool:
    """Words are set to the left, and numbers to the right."""
    return bool(column.str.match("[a-zI]").any())


def in_marks(column: "pd.Series[str]") -> bool:
    """Whether the column needs room for marks, which stand outside its aligned numbers."""
    return not in_words(column) and bool(column.str.contains(f"[*{SIGNS}]").any())


def parted(cell: str) -> tuple[str, str]:
    found = MARKED.fullmatch(cell)
    assert found is not None
    return found[1], found[2]


def name(label: Any) -> str:
    """A label on one line, without the characters that Word and Excel refuse."""
    if isinstance(label, tuple):
        return ", ".join(filter(None, map(name, label)))
    if isinstance(label, float | np.floating):
        return f"{label:.7g}"
    text = label.decode(errors="replace") if isinstance(label, bytes) else str(label)
    text = text if isinstance(label, str) else text.removesuffix(" 00:00:00")
    unfit = ("Cc", "Cs", "Cn", "Zl", "Zp")
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in unfit else c for c in text)
