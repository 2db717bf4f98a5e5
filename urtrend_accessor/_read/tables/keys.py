"""Read the key columns, which name the series of a long table, and deal with repeated times."""

import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from ..._base import COMMON_FIELDS, TEST_FIELDS, Notes, UserError, listed, quoted, spell
from ..._time import (
    DAY_OF_YEAR,
    as_text,
    holds_clock,
)
from .times import show_time

RESERVED = {
    *TEST_FIELDS, *COMMON_FIELDS, "order", "around", "log", "season", "outliers", "volatility",
    "transform", "break_time", "ratio", "decision_seasonal", "seasonal_roots", "urtrend_transform",
    "test", "setting", "variable", "time",
}  # fmt: skip
"""Names that a result uses itself. A key column with such a name gets a trailing underscore.

Do not add to them lightly: that would rename a key in users' tables.
"""


def read_keys(frame: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Return the key columns as categoricals, and refuse a row whose keys are all blank."""
    keys = pd.DataFrame({name: _normalize_names(frame[name]) for name in by}, frame.index)
    if by and (blank := (keys == "").all(axis=1)).any():
        raise UserError(f"row {blank.idxmax()} has nothing in {listed(by)} to name its series")
    return keys.rename(columns=lambda name: f"{name}_" if name in RESERVED else name)


def _normalize_names(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Normalise the spaces and accents in keys, so that look-alikes do not split a series."""
    codes, cells = pd.factorize(column)
    names = [unicodedata.normalize("NFC", " ".join(as_text(cell).split())) for cell in cells]
    blank = [""] * bool(
        (codes < 0).any()
    )  # A missing key has the code -1, which takes the last name.
    return pd.Series(pd.Categorical([*names, *blank]).take(codes), column.index)


def make_index(keys: pd.DataFrame, stamps: "pd.Index[Any]") -> "pd.Index[Any]":
    """Build the index of the result: any keys, as text, and then the time."""
    if not len(keys.columns):
        return stamps.rename("time")
    levels: list[Any] = [*(column for _, column in keys.items()), stamps]
    keyed = pd.MultiIndex.from_arrays(levels, names=[*keys.columns, "time"])
    levels = [*(level.astype(str) for level in keyed.levels[:-1]), keyed.levels[-1]]
    return keyed.set_levels(levels, verify_integrity=False)


def warn_of_similar_names(keys: pd.DataFrame, notes: Notes) -> None:
    """Warn of keys that differ only in case, spaces or quotes, and may be meant as one series."""
    for _, column in keys.items():
        seen: dict[str, str] = {}
        for name in column.unique():
            twin = seen.setdefault(re.sub(r"[\s'‘’\"“”]", "", name.casefold()), name)
            if twin != name:
                notes.append(f"warning: {quoted(twin)} and {quoted(name)} are different series")
                break


def refuse_incomplete_time(others: pd.DataFrame, time: str, index: "pd.Index[Any]") -> None:
    """Refuse repeated times if another column holds the day or the hour that completes them."""
    for name, column in others.items():
        finer = DAY_OF_YEAR.fullmatch(str(name)) or holds_clock(pd.Index(column.iloc[:1]))
        if (
            finer
            and column.to_frame().set_index(index).set_index(name, append=True).index.is_unique
        ):
            raise UserError(
                f"times repeat in {quoted(time)}; if {quoted(name)} completes them, "
                f"give both columns to {spell('time')}"
            )


def rows_without_repeats(
    keys: pd.DataFrame, stamps: Any, repeated: Any, labels: pd.DataFrame, notes: Notes
) -> Any:
    """Mark the rows of the series in which no time repeats, and warn that the others are left out.

    The table is refused instead if every series repeats a time, or if one of the text columns in
    `labels` would tell the rows apart.
    """
    rows = keys.assign(time=stamps)
    at = int(repeated.argmax())
    problem = f"row {rows.index[at]} repeats the time {show_time(stamps[at])}"
    helpful = {
        name: left
        for name, column in labels.items()
        if (left := rows.assign(variable=column.to_numpy()).duplicated().sum()) < repeated.sum()
    }
    affected = np.ones(len(rows), bool)
    if len(keys.columns):
        series = keys.groupby(list(keys.columns), observed=True).ngroup().to_numpy()
        affected = np.isin(series, series[repeated])
    if affected.all() or 0 in helpful.values():
        best = [name for name, left in helpful.items() if left == min(helpful.values())]
        hint = f", such as {listed(best, 3)}" if best else ""
        raise UserError(
            f"{problem}; if the table is long, "
            f"give {spell('by')} the columns that name a series{hint}"
        )
    lost = keys[affected].drop_duplicates().astype(str).agg(", ".join, axis=1)
    notes.append(f"warning: left out {listed(lost)}: {problem}, and no column tells the rows apart")
    return ~affected
