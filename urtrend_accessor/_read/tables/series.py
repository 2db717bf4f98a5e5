"""Decide which columns of a table hold the time, the keys and the values, and arrange them.

Throughout, `when` lists the names of the time columns and `by` those of the key columns, which name
the series of a long table.
"""

import json
import re
import unicodedata
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._base import COMMON_FIELDS, TEST_FIELDS, Notes, UserError, either, listed, quoted, spell
from ..._time import (
    DAY_OF_YEAR,
    as_text,
    could_be_measured,
    could_be_time,
    holds_clock,
    is_named_time,
    month_named,
    month_of,
    periods_among,
)
from ..hints import Hints, spell_text
from .cells import Table
from .codes import warn_of_codes
from .numbers import holds_numbers, read_numbers
from .times import read_times, select_frequency, show_range, show_time, time_columns

RESERVED = {
    *TEST_FIELDS, *COMMON_FIELDS, "order", "around", "log", "season", "outliers", "volatility",
    "transform", "break_time", "ratio", "decision_seasonal", "seasonal_roots", "urtrend_transform",
    "test", "setting", "variable", "time",
}  # fmt: skip
"""Names that a result uses itself. A key column with such a name gets a trailing underscore.

Do not add to them lightly: that would rename a key in users' tables.
"""


def arrange(table: Table, hints: Hints, notes: Notes) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return a table's series, and the `time` and `by` keywords that a test needs for them.

    The series are a DataFrame of numbers, whose index holds any keys and then the time.
    """
    frame = table.frame
    if frame.empty:
        raise UserError(f"{hints.files[0]} has no rows")
    periods = frame.columns[periods_among(list(frame.columns))].tolist()
    if (
        2 * len(periods) > frame.shape[1]
        and not hints.time
        and not _rows_have_times(frame, periods)
    ):
        data = _series_in_rows(table, periods, hints, notes)
    else:
        data = _series_in_columns(table, hints, notes)
    if codes := {name: code for name, code in table.transforms.items() if name in data.columns}:
        data.attrs["urtrend_codes"] = json.dumps(codes, ensure_ascii=False)
    return data, {"time": "time", "by": list(data.index.names[:-1]) or None}


def _rows_have_times(frame: pd.DataFrame, periods: list[str]) -> bool:
    """Whether the first column holds times, so that a header of 2001, 2002 … names series."""
    names = time_columns(frame.drop(columns=periods).iloc[:, :1])
    return len(frame) > 2 and any(
        frame[name].is_unique and all(map(could_be_time, frame[name])) for name in names
    )


def _series_in_columns(table: Table, hints: Hints, notes: Notes) -> pd.DataFrame:
    """Arrange a wide or long table whose time runs down the rows."""
    frame, by = table.frame, table.find(hints.by, "by")
    months = _month_columns(list(frame.columns))
    if months and (table.folded or hints.time[1:] == ["month"]):
        year = table.find(hints.time[:1], "time") or [frame.columns[0]]
        hints = replace(hints, time=[*year, "month"])
        return _series_in_columns(_stack_months(table, months, hints), hints, notes)
    others = frame.drop(columns=[*by, *table.find(hints.columns, "columns")])
    when = table.find(hints.time, "time") or time_columns(others)
    if len(when) > 3 or set(when) & set(by):
        raise UserError(
            f"{spell('time')} takes a time, or a year, month and day, and none of {spell('by')}"
        )
    if len(when) == 1:
        if not (kept := select_frequency(frame[when[0]].to_numpy(), hints.frequency, notes)).all():
            table = replace(table, frame=(frame := frame[kept]))
    elif hints.frequency:
        raise UserError(f"{spell('frequency')} needs one time column; see {spell('time')}")
    stamps = _row_times(table, when, hints, notes)
    keys = _keys(frame, by)
    index = _make_index(keys, stamps)
    if when:
        times = index.levels[-1] if isinstance(index, pd.MultiIndex) else stamps
        notes.append(f"time in {listed(when)}: {_extent(times)}")
    names, labels = _value_columns(table, [*by, *when], stamps if when else None, hints, notes)
    if not when and labels and not (hints.columns or by):
        raise UserError(
            f"found no times, down the rows or across the header, and {quoted(labels[0])} holds "
            f"text; name them with {spell('time')} and {spell('header')}, "
            f"or name {spell('columns')} to take rows in order"
        )
    if months and when and not hints.columns:
        join_months = either(f"time={[when[0], 'month']}", f"--time {when[0]} month")
        notes.append(
            f"each of {months[0]} to {months[-1]} is a yearly series; "
            f"{join_months} joins them into one monthly series"
        )
    _warn_of_similar_names(keys, notes)
    if (repeated := index.duplicated()).any():
        if len(when) == 1:
            _refuse_incomplete_time(frame.drop(columns=[*by, *when]), when[0], index)
        keep = _rows_without_repeats(keys, stamps, repeated, frame[labels], notes)
        frame, index = frame[keep], index[keep]
    values = read_numbers(frame[names], table, hints, notes)
    warn_of_codes(values, notes)
    if not by:
        return values.set_axis(index).rename_axis(columns="series")
    notes.append(f"a series for each {listed(by)}, with values in {listed(names)}")
    return values.set_axis(index)


def _make_index(keys: pd.DataFrame, stamps: "pd.Index[Any]") -> "pd.Index[Any]":
    """Build the index of the result: any keys, as text, and then the time."""
    if not len(keys.columns):
        return stamps.rename("time")
    levels: list[Any] = [*(column for _, column in keys.items()), stamps]
    keyed = pd.MultiIndex.from_arrays(levels, names=[*keys.columns, "time"])
    levels = [*(level.astype(str) for level in keyed.levels[:-1]), keyed.levels[-1]]
    return keyed.set_levels(levels, verify_integrity=False)


def _month_columns(names: list[str]) -> list[str]:
    """Find twelve columns that are named or numbered as the months, or return none."""
    readers: list[Any] = [month_named, lambda name: month_of(name, "month")]
    for month in readers if len(names) < 100 else ():
        months = [name for name in names if month(name)]
        if len(months) == 12 == len(set(map(month, months))):
            return months
    return []


def _stack_months(table: Table, months: list[str], hints: Hints) -> Table:
    """Reshape a table with a column for each month into one with a row for each month."""
    keys = table.find([*hints.by, hints.time[0]], "time")
    long = table.frame.melt(keys, months, "month", "value", ignore_index=False)
    cells = {name: object for name, dtype in long.dtypes.items() if dtype.kind == "O"}
    return replace(table, frame=long.astype(cells).sort_index(kind="stable"), folded=False)


def _row_times(table: Table, when: list[str], hints: Hints, notes: Notes) -> "pd.Index[Any]":
    """Read the time of each row. Without time columns, the rows are numbered in order."""
    frame = table.frame
    if not when:
        if (hints.start, hints.end) != (None, None):
            raise UserError(
                f"{spell('start')} and {spell('end')} need times, and none were found; "
                f"see {spell('time')}"
            )
        steps = np.diff(frame.index)
        if (steps != steps[:1]).any() and not hints.by:
            raise UserError(
                f"row {frame.index[int(steps.argmax())] + 1} is blank, and no time column says "
                "whether that is a gap; delete it, or write NA in it"
            )
        notes.append("warning: found no time column; rows are taken in order, oldest first")
        return pd.RangeIndex(len(frame))
    stamps = read_times(frame[when], hints.dates, notes, table.from_1904)
    if not hints.time and could_be_measured(stamps):
        raise UserError(
            f"{listed(when)} is named like a time but is in no order; "
            f"give it to {spell('time')} to sort "
            f"by it, or to {spell('columns')} if it is a series"
        )
    return stamps


def _extent(stamps: "pd.Index[Any]") -> str:
    """Say for a note how many distinct times there are, and from when to when they run."""
    count = len(stamps) if stamps.is_monotonic_increasing and stamps.is_unique else stamps.nunique()
    return f"{count:,} times {show_range(stamps)}"


def _value_columns(
    table: Table, taken: list[str], stamps: Any, hints: Hints, notes: Notes
) -> tuple[list[str], list[str]]:
    """Return the names of the columns to test and of the columns of text, leaving out `taken`."""
    rest = table.frame.drop(columns=taken)
    labels = [name for name in rest.columns if not holds_numbers(rest[name], hints)]
    if hints.columns:
        names = table.find(hints.columns, "columns")
        if unfit := [n for n in names if n in taken or table.frame[n].dtype.kind == "M"]:
            raise UserError(
                f"{spell_text('columns', unfit[0])} is a time or a key, and not a series"
            )
        return names, [name for name in labels if name not in names]
    reasons = dict.fromkeys(labels, "of text") | {
        str(name): _why_no_series(column, stamps, bool(hints.by))
        for name, column in rest.drop(columns=labels).items()
    }
    for reason in dict.fromkeys(filter(None, reasons.values())):
        notes.append(
            f"skipped columns {reason}: {listed(n for n in reasons if reasons[n] == reason)}"
        )
    names = [name for name, reason in reasons.items() if not reason]
    if not names:
        raise UserError(f"found no column of numbers among {listed(table.frame.columns)}")
    return names, labels


def _why_no_series(column: "pd.Series[Any]", stamps: Any, long: bool) -> str | None:
    """Give the reason to skip a column of numbers, or None if the column is a series.

    The reason completes the phrase "skipped columns …".
    """
    name = str(column.name)
    unnamed = name == "index" or (name.startswith("column ") and name[7:].isdigit())
    if unnamed and (column == "").all():
        return "with neither name nor values"
    if long and column.iloc[:100].nunique() <= 1 and column.nunique() <= 1:
        return "with one value throughout"
    if not unnamed and not any(map(is_named_time, [name, *name.split()[:1]])):
        return None
    values = pd.to_numeric(column, errors="coerce").to_numpy(float)
    if unnamed:
        return "that number the rows" if (np.diff(values) == 1).all() else None
    if stamps is None:
        return None
    years = stamps.year if isinstance(stamps, pd.DatetimeIndex) else stamps
    part = name.lower() in ("month", "quarter", "week", "day", "t")
    return "that repeat the time" if part or (np.abs(values - years) <= 1).all() else None


def _keys(frame: pd.DataFrame, by: list[str]) -> pd.DataFrame:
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


def _warn_of_similar_names(keys: pd.DataFrame, notes: Notes) -> None:
    """Warn of keys that differ only in case, spaces or quotes, and may be meant as one series."""
    for _, column in keys.items():
        seen: dict[str, str] = {}
        for name in column.unique():
            twin = seen.setdefault(re.sub(r"[\s'‘’\"“”]", "", name.casefold()), name)
            if twin != name:
                notes.append(f"warning: {quoted(twin)} and {quoted(name)} are different series")
                break


def _refuse_incomplete_time(others: pd.DataFrame, time: str, index: "pd.Index[Any]") -> None:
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


def _rows_without_repeats(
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


def _series_in_rows(table: Table, periods: list[str], hints: Hints, notes: Notes) -> pd.DataFrame:
    """Arrange a table with a series in each row, whose columns `periods` are the times."""
    frame, every = table.frame, np.array(periods, object)
    periods = every[select_frequency(every, hints.frequency, notes)].tolist()
    header = pd.Series(periods, ["of names"] * len(periods), object, "periods")
    stamps = read_times(header.to_frame(), hints.dates, notes)
    if stamps.has_duplicates:
        raise UserError(f"the header repeats the time {show_time(stamps[stamps.duplicated()][0])}")
    notes.append(f"periods run across the columns: {_extent(stamps)}")
    labels = Table(_split_packed_keys(_label_columns(frame, every.tolist(), hints)))
    by = labels.find(hints.by, "by") or _shortest_key(labels.frame)
    keys = _keys(labels.frame, by) if by else frame.index.to_series().astype(str).to_frame("row")
    if (repeated := keys.duplicated()).any():
        raise UserError(f"row {repeated.idxmax()} repeats the name of a series; see {spell('by')}")
    others = [name for name in labels.frame.columns if name not in by]
    notes.append(f"a series in each row, named by {listed(keys.columns)}")
    notes += [f"skipped columns: {listed(others)}"] * bool(others)
    keep = _chosen_rows(labels.frame, hints.columns)
    values = read_numbers(frame.loc[keep, periods], table, hints, notes)
    names = keys[keep].astype(str).set_index(list(keys.columns)).index
    data = pd.DataFrame(values.to_numpy().T, stamps.rename("time"), names)
    warn_of_codes(data, notes, "series")
    return data


def _label_columns(frame: pd.DataFrame, periods: list[str], hints: Hints) -> pd.DataFrame:
    """Return the columns that are neither periods nor empty, which describe each row's series."""
    first, last = (frame.columns.get_loc(periods[i]) for i in (0, -1))
    labels = frame.drop(columns=periods)
    labels = labels.loc[:, (labels != "").any()]
    for name in frame.columns[first:last].intersection(labels.columns):
        if holds_numbers(frame[name], hints):
            raise UserError(
                f"column {quoted(name)} stands among periods but is none; see {spell('header')}"
            )
    return labels


def _split_packed_keys(labels: pd.DataFrame) -> pd.DataFrame:
    """Split a column that packs several keys, such as Eurostat's "unit,geo", into one for each."""
    columns: dict[Any, Any] = {}
    for name, column in labels.items():
        names = str(name).split("\\")[0].split(",")
        parts = [as_text(cell).split(",") for cell in column]
        if len(names) > 1 and all(len(part) == len(names) for part in parts):
            columns |= dict(pd.DataFrame(parts, labels.index, names, object).items())
        else:
            columns[name] = column
    return pd.DataFrame(columns, labels.index)


def _shortest_key(labels: pd.DataFrame) -> list[str]:
    """Choose the fewest leading columns that tell the rows apart, ignoring constant columns."""
    varying = [name for name in labels.columns if labels[name].nunique() > 1]
    for count in range(1, len(varying)):
        if not labels.duplicated(varying[:count]).any():
            return varying[:count]
    return varying or list(labels.columns[:1])


def _chosen_rows(labels: pd.DataFrame, names: list[str]) -> Any:
    """Mark the rows that have one of `names` among their labels, or all if there are no names."""
    text = labels.map(as_text)
    for name in names:
        if not (text == name).any(axis=None):
            raise UserError(f"{spell_text('columns', name)} is in none of {listed(labels.columns)}")
    return text.isin(names).any(axis=1).to_numpy() if names else np.ones(len(labels), bool)
