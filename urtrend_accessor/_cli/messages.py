"""What the command says on stderr."""

import contextlib
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

from .._docs import OPTIONS

Notes = list[str]
"""How a file was read. They are held back until it has been, so that an error stands alone."""

_KEYWORD = "|".join([*OPTIONS, "max_order"])
_REWORDED = (
    (r"drop the copies with \.drop_duplicates.*", "do the files overlap?"),
    (r"^([\w ]+)\(\) has no option '(\w+)'.*", r"\2= does not apply to \1"),
    (r"^sensitivity\(\) (.*); for (\w+)=.*", r"--sensitivity \1; leave out \2="),
    (r"^(\w+) and (\w+) both", r"\1= and \2= both"),
    (rf"^({_KEYWORD}) must", r"\1= must"),
    (r"change the block, lags or season", "change block=, lags= or season="),
    (rf"`({_KEYWORD})`", r"\1="),
    (r" or None\b|, a numpy Generator|, or a numpy Generator to draw one from", ""),
    (r'"(\w+)" or "(\w+)"\)', r"\1 or \2)"),
    (r"raises ValueError", "stops with an error"),
)


class UserError(Exception):
    """Something that the user can put right."""


def say(message: str) -> None:
    print(printable("urtrend: " + re.sub(r"\s*\n\s*", " ", message)), file=sys.stderr)


def printable(text: object) -> str:
    """With escapes for whatever a terminal would obey and not show."""
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cf", "Cs", "Zl", "Zp") else c
        for c in str(text)
    )


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def with_flags(message: object) -> str:
    """The library's wording, with flags where it names keywords."""
    text = str(message)
    for pattern, replacement in _REWORDED:
        text = re.sub(pattern, replacement, text)
    return re.sub(
        rf"""\b({_KEYWORD})=(?:["']([\w-]+)["']|(\w+))?""",
        lambda found: f"{flag(found[1])} {found[2] or found[3] or ''}".strip(),
        text,
    )


def quoted(text: object) -> str:
    whole = str(text)
    return repr(whole if len(whole) <= 60 else whole[:57] + "...")


def listed(names: Iterable[object], most: int = 8) -> str:
    each = list(names)
    rest = f" and {len(each) - most} more" if len(each) > most else ""
    return ", ".join(map(quoted, each[:most])) + rest


@contextlib.contextmanager
def blaming(path: Path, doing: str) -> Iterator[None]:
    """Libraries raise errors of every class over a damaged file or a full disk."""
    try:
        yield
    except (UserError, MemoryError):
        raise
    except Exception as error:
        cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
        raise UserError(f"cannot {doing} {path}: {cause[:300]}") from error
