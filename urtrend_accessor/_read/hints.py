"""The options with which a user says how to read a file, and how messages name them."""

import codecs
import re
from dataclasses import dataclass, field
from pathlib import Path

from .._base import either, flag, quoted
from .._time import FREQUENCIES

CHOICES = {"decimal": ("point", "comma"), "dates": ("dmy", "mdy"), "frequency": FREQUENCIES}


@dataclass(frozen=True)
class Hints:
    """The files to read, and the reading options as the user gave them.

    Each field but `files` is both a keyword of `read()`, which documents it, and a flag of the
    command. None or an empty list leaves the choice to the reader.
    """

    files: list[Path]
    member: str | None = None
    sheet: str | None = None
    table: int | None = None
    columns: list[str] = field(default_factory=list)
    by: list[str] = field(default_factory=list)
    time: list[str] = field(default_factory=list)
    frequency: str | None = None
    start: str | None = None
    end: str | None = None
    group: str | None = None
    variable: list[str] = field(default_factory=list)
    dim: str | None = None
    header: range | None = None
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None
    na: list[str] = field(default_factory=list)
    zero: list[str] = field(default_factory=list)


def header_rows(text: str) -> range:
    """Parse the `header` option into row numbers: "5" or "5-8", or "0" for an empty range."""
    found = re.fullmatch(r"([1-9]\d{0,6})(?:-(\d{1,7}))?", text)
    rows = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
    if not rows and text != "0":
        raise ValueError(f"give a row or a range such as 5-8, not {text!r}")
    return rows


def known_encoding(name: str) -> str:
    """Return Python's own name for an encoding, or raise a ValueError if it has none."""
    try:
        return codecs.lookup(name).name
    except LookupError:
        raise ValueError(f"{name!r} is not a known encoding") from None


def spell_text(name: str, text: str) -> str:
    """Name an option with the user's own text, which is quoted in the command too."""
    return either(f"{name}=", f"{flag(name)} ") + quoted(text)


def spell_marks(name: str, marks: list[str]) -> str:
    """Write `na` or `zero` with these cells, as the user should type it.

    The flag needs its equals sign, or a mark such as -999 would be taken for another flag.
    """
    return either(
        f"{name}={marks if marks[1:] else marks[0]!r}",
        " ".join(f"{flag(name)}={mark}" for mark in marks),
    )
