"""Find and read a table's time as the library does, and word its refusals for a file."""

import contextlib
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..._time.finding import SeveralTimes, find_time
from ..._time.labels import BadLabel, as_times, join
from ..._time.text import AmbiguousDates
from ..._time.words import as_text
from ..messages import Notes, UserError, listed, quoted


def time_columns(frame: pd.DataFrame) -> list[str]:
    """One column, or a year with its month or quarter and day; none if there is no time."""
    with _reworded(frame, None):
        key = find_time(frame.reset_index(drop=True), None, loosely=True)
    return [frame.columns[position] for position in key.columns] if key else []


def read_times(frame: pd.DataFrame, order: str | None, notes: Notes) -> "pd.Index[Any]":
    """Dates, or numbers that the library reads as dates or as an order."""
    parts = [pd.Index(column) for _, column in frame.items()]
    with _reworded(frame, order):
        if len(parts) > 1:
            times, note = join(parts), ""
        elif (blank := parts[0].isna() | (parts[0] == "")).any():
            reason = "is blank, so this row has no time; fill it in"
            raise _refusal(frame.iloc[:, 0], blank.argmax(), reason)
        else:
            times, note = as_times(parts[0], parts[0].name, order == "dmy" if order else None)
    notes += filter(None, [note])
    return times


@contextlib.contextmanager
def _reworded(frame: pd.DataFrame, order: str | None) -> Iterator[None]:
    try:
        yield
    except SeveralTimes as error:
        raise UserError(
            f"{listed(error.args)} could each be the time; choose with --time"
        ) from None
    except AmbiguousDates as error:
        raise UserError(
            f"dates such as {quoted(error.args[0])} can be read day first or month first; "
            "give --dates dmy or --dates mdy"
        ) from None
    except BadLabel as error:
        flag = "--dates" if order else "--time and --header"
        reason = f"cannot be read as a time; correct it, or see {flag}"
        if error.what not in ("", "a time"):
            reason = f"is not {error.what}; correct it, or see --time"
        raise _refusal(frame[error.name], error.position, reason) from None


def _refusal(column: "pd.Series[Any]", at: Any, reason: str) -> UserError:
    cell = quoted(as_text(column.iloc[at]))
    return UserError(f"row {column.index[at]}, column {quoted(column.name)}: {cell} {reason}")
