"""The cells of a text file, whatever its encoding and separator."""

import codecs
import csv
import functools
import importlib.util
import io
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._base import Notes, UserError, refuse_past, spell
from ..._time import could_be_time
from ..hints import Hints
from ..sources import Source
from .cells import MAX_BYTES, MAX_CELLS, Cell, Sheet, make_sheet
from .comments import find_comments, is_marked
from .numbers import is_number

SEPARATORS = {",": "commas", "\t": "tabs", ";": "semicolons", "|": "bars", " ": "spaces"}
_UNLESS_PLAIN = "{}, unless all rows are plain numbers and labels,"
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read(source: Source, hints: Hints, notes: Notes) -> Sheet:
    refuse_past(source, source.path.stat().st_size, MAX_BYTES, _UNLESS_PLAIN.format("bytes"))
    raw = source.path.read_bytes()
    encoding = hints.encoding or _encoding(raw, notes)
    try:
        text = raw.decode(encoding)
    except UnicodeError:
        raise UserError(
            f"{source} is not {encoding} text; name its encoding with {spell('encoding')}"
        ) from None
    sheet = parse(text, source, hints)
    notes.insert(0, describe(source, encoding, sheet.separator))
    return sheet


def describe(source: Source, encoding: str, separator: str) -> str:
    return f"read {source} as {encoding} text, separated by {SEPARATORS[separator]}"


def parse(text: str, source: Source, hints: Hints) -> Sheet:
    if "\0" in text:
        raise UserError(
            f"{source} is not text, Excel, Parquet, Stata or NetCDF, or needs {spell('encoding')}"
        )
    text = text.removeprefix("\ufeff").removesuffix("\x1a")
    separator = _separator(text)
    refuse_past(source, _count_cells(text, separator), MAX_CELLS, _UNLESS_PLAIN.format("cells"))
    lines = io.StringIO(text, newline=None).readlines()
    comments, names = find_comments(lines, separator, hints.header or ())
    for number in (*comments, *names):
        lines[number - 1] = "\n"
    rows = ((number, [*names.get(number, row)]) for number, row in _rows(lines, separator))
    return replace(make_sheet(source, rows, separator), comments=comments)


def _count_cells(text: str, separator: str) -> int:
    if separator != " ":
        return text.count(separator) + text.count("\n")
    printed = np.frombuffer(text.encode(errors="replace"), np.uint8) > ord(" ")
    return max(int(np.count_nonzero(printed[1:] > printed[:-1])), text.count("\n"))


def _encoding(raw: bytes, notes: Notes) -> str:
    for mark, name in BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return name
    if b"\0" not in raw and raw.decode("utf-8", "ignore").encode() == raw:
        return "utf-8"
    guess = "cp1252"
    if importlib.util.find_spec("charset_normalizer"):
        from charset_normalizer import from_bytes

        # A few accents fit most code pages, so the commonest one wins wherever it fits.
        matches = from_bytes(raw, cp_isolation=[guess]) or from_bytes(raw)
        guess = best.encoding if (best := matches.best()) else guess
    notes.append(
        f"warning: the file is not UTF-8 and names no code page; {guess} is a guess. "
        f"If names look wrong, give {spell('encoding')}"
    )
    return guess


def _separator(text: str) -> str:
    """The one that leaves the most characters in whole numbers and dates.

    csv.Sniffer goes by how evenly a character is spread, and title lines, decimal commas and
    keys that hold commas all mislead it.
    """
    if declared := re.match(r'"?sep=([,;|\t])', text):
        return declared[1]
    lines = text[: 2**20].splitlines()
    lines = [line for line in lines if not is_marked(line)] or lines
    sample = [line[:2000] for line in lines[:: len(lines) // 100 + 1]]

    @functools.cache
    def score(separator: str) -> tuple[bool, int]:
        rows = list(csv.reader(sample, delimiter=separator, skipinitialspace=True))
        cells = [cell.strip() for row in rows if len(row) > 1 for cell in row]
        cells = [cell for cell in cells if not re.search(r"[\t;|]", cell)]
        size = sum(len(cell) for cell in cells if is_number(cell) or could_be_time(cell))
        return size > 0 and 2 * sum(len(row) > 1 for row in rows) > sum(map(bool, rows)), size

    # Spaces occur within dates, numbers and names: they separate only if nothing else does.
    best = max(",\t;|", key=score)
    return best if score(best)[0] else " " if score(" ")[0] else ","


def _rows(lines: list[str], separator: str) -> Iterator[tuple[int, list[Cell]]]:
    source = (line.strip() + "\n" for line in lines) if separator == " " else lines
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    number = 1
    for row in reader:
        # An unclosed quote swallows the rows below it.
        if reader.line_num > number and any(_holds_rows(cell, separator) for cell in row):
            raise UserError(f"row {number} opens a quote that it does not close")
        yield number, [cell.strip() for cell in row]
        number = reader.line_num + 1


def _holds_rows(cell: str, separator: str) -> bool:
    return any(re.search(rf"{re.escape(separator)}[-+.]?\d", line) for line in cell.split("\n")[1:])
