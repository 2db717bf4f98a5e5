"""What the user has said about some files."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Hints:
    """Each field but the first is a flag of the command, whose help describes it."""

    files: list[Path]
    sheet: str | None = None
    columns: list[str] = field(default_factory=list)
    by: list[str] = field(default_factory=list)
    time: list[str] = field(default_factory=list)
    variable: list[str] = field(default_factory=list)
    dim: str | None = None
    header: range | None = None
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None
    na: list[str] = field(default_factory=list)
    zero: list[str] = field(default_factory=list)
