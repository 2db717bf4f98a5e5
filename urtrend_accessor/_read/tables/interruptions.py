"""Take the blank and comment lines out of a large table's rows, so that pandas can parse them."""

from typing import BinaryIO, NamedTuple

from .comments import find_comments, is_marked

MAX_LINES = 10**5
_STARTS = frozenset(b" \r\n#%/")


class Removed(NamedTuple):
    """Lines, counted from 0 at the first row."""

    lines: list[int]
    comments: list[int]


def copy_rows(
    file: BinaryIO, length: int, target: BinaryIO, separator: str, encoding: str
) -> Removed | None:
    """Copy so many bytes of rows. None if a marked line might be a series or a header."""
    removed, run = Removed([], []), list[str]()
    for number, line in enumerate(file):
        if line[0] in _STARTS and (
            not (text := line.decode(encoding)).strip(" \r\n") or is_marked(text)
        ):
            run.append(text.rstrip("\r\n"))
            removed.lines.append(number)
            removed.comments.extend([number] * is_marked(text))
            if len(removed.lines) > MAX_LINES:
                return None
        else:
            if run and not _only_comments(run, line.decode(encoding).rstrip("\r\n"), separator):
                return None
            run.clear()
            target.write(line)
        if (length := length - len(line)) <= 0:
            break
    return removed


def _only_comments(lines: list[str], row: str, separator: str) -> bool:
    comments, _ = find_comments([row, *lines, row], separator, ())
    return len(comments) == sum(map(is_marked, lines))
