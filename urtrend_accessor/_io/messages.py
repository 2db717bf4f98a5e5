"""How readers and writers word what they have to say."""

import contextlib
import unicodedata
from collections.abc import Iterable, Iterator

from .._present.extras import require

Notes = list[str]
"""How a file was read. They are held back until it has been, so that an error stands alone."""


class UserError(Exception):
    """Something that the user can put right."""


def printable(text: object) -> str:
    """With escapes for whatever a terminal would obey and not show."""
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cf", "Cs", "Zl", "Zp") else c
        for c in str(text)
    )


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def quoted(text: object) -> str:
    whole = str(text)
    return repr(whole if len(whole) <= 60 else whole[:57] + "...")


def listed(names: Iterable[object], most: int = 8) -> str:
    each = list(names)
    rest = f" and {len(each) - most} more" if len(each) > most else ""
    return ", ".join(map(quoted, each[:most])) + rest


def refuse_past(path: object, size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise UserError(
            f"{path} is past the limit of {limit:,} {unit} for a table read into memory; "
            "split it, store it as NetCDF or Zarr, or use the library on a dask DataFrame"
        )


def need(purpose: str, *libraries: str) -> None:
    try:
        require(purpose, *libraries)
    except ImportError as error:
        raise UserError(error) from None


@contextlib.contextmanager
def blaming(path: object, doing: str) -> Iterator[None]:
    """Libraries raise errors of every class over a damaged file or a full disk."""
    try:
        yield
    except (UserError, MemoryError):
        raise
    except Exception as error:
        cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
        raise UserError(f"cannot {doing} {path}: {cause[:300]}") from error
