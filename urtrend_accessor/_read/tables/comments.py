"""Comment lines of a text file, and the names of columns that some files keep in them."""

import csv
import re
from collections.abc import Container

from ..._time import could_be_time, frequency_of, is_named_time
from .numbers import is_mark, is_number

_MARK = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]+[!?])|%|//)[#%]*")


def is_marked(line: str) -> bool:
    return bool(_MARK.match(line))


def find_comments(
    lines: list[str], separator: str, header: Container[int]
) -> tuple[dict[int, str], dict[int, list[str]]]:
    """By row number: the comments, and the cells of marked lines that name the columns below."""
    comments: dict[int, str] = {}
    names: dict[int, list[str]] = {}
    marked = [i for i, line in enumerate(lines) if _MARK.match(line)]
    if not marked:
        return comments, names
    plain = [line for line in lines[:: len(lines) // 200 + 1] if line.strip()]
    widths = [len(_fields(line, separator)) for line in plain if not is_marked(line)] or [0]
    usual = max(widths, key=widths.count)
    first = next((i for i, line in enumerate(lines) if line.strip() and not is_marked(line)), 0)
    starts = [_fields(line, separator)[0] for line in plain if not is_marked(line)]
    dated = 2 * sum(frequency_of(cell) is not None for cell in starts) > len(starts)
    notes = set()  # among dated rows, a comment with numbers names nothing
    for i in marked:
        cells = _fields(lines[i], separator)
        # "% change" or "#1" can name a series, unless the rows start with their dates.
        series = len(cells) == usual and _is_data(cells[1:]) and not dated
        if i < first or separator == " " or not series:
            comments[i + 1] = lines[i].strip()
        if dated and i > first and _is_data(cells[1:]):
            notes.add(i + 1)
    block: list[int] = []
    for number, line in enumerate(lines, 1):
        if number in comments:
            block += [number] * (number not in notes)
        elif block and line.strip():
            names |= _names(block, comments, _fields(line, separator), separator, header)
            block = []
    return {number: text for number, text in comments.items() if number not in names}, names


def _fields(line: str, separator: str) -> list[str]:
    cells = next(csv.reader([line.strip(" \n")], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _is_data(cells: list[str]) -> bool:
    values = [is_number(cell) or is_mark(cell) or could_be_time(cell) for cell in cells]
    return any(map(is_number, cells)) and 2 * sum(values) >= len(values)


def _names(
    block: list[int], text: dict[int, str], below: list[str], separator: str, header: Container[int]
) -> dict[int, list[str]]:
    """The last comment with a name for each column, and one above it that groups those names."""
    found: dict[int, list[str]] = {}
    worded = [number for number in block if re.search(r"\w", text[number])]
    for number in reversed(worded):
        cells = _as_names(text[number], separator, len(below))
        attached = number == worded[-1] and not re.match(r"[#%/]+\s", text[number])
        likely = number in worded[-3:] and not found and (attached or _is_data(below))
        if number in header or (likely and len(cells) == len(below) > 1):
            found[number] = cells
    for number, cells in list(found.items()):
        repeated = [name for name in cells if cells.count(name) > 1]
        groups = re.split(r"\s{2,}|\t", _MARK.sub("", text.get(number - 1, ""), 1).strip())
        if repeated and len(groups) == cells.count(repeated[0]) and number - 1 not in found:
            start, size = cells.index(repeated[0]), len(set(repeated))
            found[number - 1] = [""] * start + [group for group in groups for _ in range(size)]
    return found


def _as_names(line: str, separator: str, width: int) -> list[str]:
    bare = _MARK.sub("", line, 1).strip(" ")
    splits = [_fields(bare, separator), _fields(bare, ","), re.split(r"\s{2,}|\t", bare.strip())]
    if separator == " ":
        splits = [splits[1], splits[2], splits[0]]
    elif len(whole := _fields(line, separator)) == width and not is_named_time(splits[0][0]):
        return whole  # "#" and "% change" are names
    return next((cells for cells in splits if len(cells) == width), _fields(bare, separator))
