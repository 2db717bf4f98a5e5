"""What the user has said about some files."""

import codecs
import re
from dataclasses import dataclass, field
from pathlib import Path

from .._time import FREQUENCIES

CHOICES = {"decimal": ("point", "comma"), "dates": ("dmy", "mdy"), "frequency": FREQUENCIES}


@dataclass(frozen=True)
class Hints:
    """Each field but the first is a flag of the command, whose help describes it."""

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
    found = re.fullmatch(r"([1-9]\d{0,6})(?:-(\d{1,7}))?", text)
    rows = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
    if not rows and text != "0":
        raise ValueError(f"give a row or a range such as 5-8, not {text!r}")
    return rows


def known_encoding(name: str) -> str:
    try:
        return codecs.lookup(name).name
    except LookupError:
        raise ValueError(f"{name!r} is not a known encoding") from None
