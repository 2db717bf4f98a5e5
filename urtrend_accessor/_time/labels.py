"""Turn text, spelled-out numbers and the parts of a date into dates or plain numbers."""

import datetime
import functools
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._base import spell
from .fiscal import read_dates
from .text import month_starts
from .words import DATE, DAY_OF_YEAR, as_text, is_numeric, month_of

_CLOCK = (("m8[h]", 24, "an hour"), ("m8[m]", 59, "a minute"))
_TIME_OF_DAY = r"([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d))?"


class BadLabel(ValueError):
    """One label is not what the others are. A file's reader names its row from these fields."""

    def __init__(self, message: str, name: Any = None, position: Any = 0, what: str = "") -> None:
        super().__init__(message)
        self.name, self.position, self.what = name, int(position), what


def looks_like_years(values: Any) -> bool:
    return len(values) > 0 and values.min() >= 1000 and values.max() < 3000


def as_floats(labels: Sequence[Any]) -> Any:
    return np.array([float(str(label).replace(",", ".")) for label in labels])


def as_times(
    labels: "pd.Index[Any]", name: Any, dayfirst: bool | None = None, from_1904: bool = False
) -> tuple["pd.Index[Any]", str]:
    """Dates of some type or numbers, and a note if the reading is not the obvious one."""
    if isinstance(labels, pd.CategoricalIndex):
        labels = pd.Index(np.asarray(labels))
    if labels.dtype.kind in "Mm" or isinstance(labels, pd.PeriodIndex):
        return labels, ""
    codes, distinct = labels.factorize()
    times, note = _read_distinct(distinct, name, dayfirst, from_1904)
    unread = times.isna()
    if unread.any():
        at = int(np.isin(codes, np.flatnonzero(unread)).argmax())
        what = "the index" if name is None else repr(name)
        message = f"{what} holds dates, but {labels[at]!r} is not one; drop that row or correct it"
        if unread.mean() > 0.5:
            message = (
                f"cannot read {what} as times (it holds {labels[at]!r}); "
                "convert it with pandas.to_datetime"
            )
        raise BadLabel(message, name, at, "a time" if unread.mean() <= 0.5 else "")
    if times is distinct:
        return labels, note
    return pd.Index(pd.api.extensions.take(times.array, codes, allow_fill=True)), note


def _read_distinct(
    labels: Any, name: Any, dayfirst: bool | None, from_1904: bool
) -> tuple[Any, str]:
    if not len(labels) or hasattr(labels[0], "year"):
        return labels, ""
    if labels.dtype.kind in "iuf":
        return _from_numbers(labels, labels, name, from_1904)
    cells = labels.tolist()
    numeric = np.array([is_numeric(cell) for cell in cells])
    if numeric.all() and not all(re.fullmatch(r"\d\d?\.\d{4}", str(cell)) for cell in cells):
        values = as_floats(cells)
        whole = not (values % 1).any() and np.abs(values).max() < 2**62
        numbers = pd.Index(values.astype(np.int64) if whole else values)
        return _from_numbers(cells, numbers, name, from_1904)
    if (zoned := _with_offsets(cells)) is not None:
        return zoned, ""
    dates = pd.Index(read_dates(cells, dayfirst))
    mostly_numbers = dates.hasnans and 0.5 < numeric.mean() < 1
    return pd.Index(np.where(numeric, 0.0, np.nan)) if mostly_numbers else dates, ""


def _with_offsets(cells: list[Any]) -> "pd.Index[Any] | None":
    """Text whose local times alone would lose its order, as when the clock is put back."""
    offset = r"(?<=:\d\d)(\.\d+)?(?:Z|\s?[+-]\d\d(?::?\d\d)?)$"
    if not re.search(offset, str(cells[0]).strip()):
        return None
    text = pd.Index(cells).astype(str).str.strip()
    utc, local = (
        pd.to_datetime(some, format="ISO8601", errors="coerce", utc=True).tz_localize(None)
        for some in (text, text.str.replace(offset, r"\1", regex=True))
    )
    if utc.hasnans:
        return None
    if (np.diff(local.to_numpy()[utc.argsort()]).astype(np.int64) > 0).all() and utc.is_unique:
        return local
    zones = map(datetime.timezone, (local - utc).to_pytimedelta())
    pairs = zip(local.to_pydatetime(), zones, strict=True)
    return pd.Index([time.replace(tzinfo=zone) for time, zone in pairs], dtype=object)


def _from_numbers(
    cells: Any, numbers: "pd.Index[Any]", name: Any, from_1904: bool
) -> tuple[Any, str]:
    values = numbers.to_numpy(float)
    if looks_like_years(values) and (months := _months_after_point(cells, values)) is not None:
        note = f"read {as_text(cells[0])} and the like as a year and its month or quarter"
        return pd.Index(month_starts(np.floor(values), months)), note
    if len(values) > 4 and looks_like_years(values / 10) and set(values % 10) == {1, 2, 3, 4}:
        note = f"read {as_text(cells[0])} and the like as a year and its quarter"
        return pd.Index(month_starts(values // 10, values % 10 * 3 - 2)), note
    if DATE.fullmatch(str(name)) and values.min() >= 3000 and values.max() < 80000:
        year, origin = (1904, "1904-01-01") if from_1904 else (1900, "1899-12-30")
        dates = np.datetime64(origin, "s") + (values * 86400).round().astype("m8[s]")
        return pd.Index(dates), f"read {name!r} as a spreadsheet's day numbers, counted from {year}"
    return numbers, ""


def _months_after_point(cells: Any, values: Any) -> Any:
    """1871.01 … 1871.1 … 1871.12, or 1871.1 … 1871.12, or quarters 1871.1 … 1871.4."""
    hundredths = (values % 1 * 100).round(6)
    if np.isin(hundredths, range(1, 13)).all():
        return hundredths
    if set(hundredths) == {10, 20, 30, 40}:
        return hundredths // 10 * 3 - 2
    if set(hundredths) != {*range(10, 100, 10), 11, 12}:
        return None
    # A workbook stores October as 1871.1 too. The time then repeats, and is refused.
    return np.array([int(re.split("[.,]", str(cell))[1]) for cell in cells])


def join(parts: Sequence["pd.Index[Any]"], dayfirst: bool | None = None) -> "pd.Index[Any]":
    """Dates from a year, a month or quarter, and perhaps a day, hour and minute.

    Or from a year and its day, or a date and its time of day.
    """
    names = [part.name for part in parts]
    refusal = (
        f"cannot make a time of {names}; {spell('time')} takes one column or level, "
        "or a year, a 'quarter' (1 to 4) or 'month' (1 to 12), "
        "and perhaps a day, hour and minute; or a year and a 'doy'; or a date and a time of day"
    )
    if not 2 <= len(parts) <= 5:
        raise ValueError(refusal)

    def each(part: "pd.Index[Any]", read: Callable[[Any], int | None], what: str) -> Any:
        codes, labels = part.factorize()
        values = np.array([*(read(label) or 0 for label in labels.tolist()), np.nan])[codes]
        if not values.all():
            raise BadLabel(refusal, part.name, (values == 0).argmax(), what)
        return values

    year, part, *day = parts
    if not day and holds_clock(part):
        return _with_clock(year, part, dayfirst, refusal)
    if year.dtype == object:  # reports print each year only once
        year = year[np.maximum.accumulate(np.arange(len(year)) * (year != ""))]
    years = each(year, lambda label: _whole(label, 9999), "a year")
    if not day and DAY_OF_YEAR.fullmatch(str(part.name)):
        days = each(part, lambda label: _whole(label, 366), "a day of its year")
        dates = month_starts(years, 1) + (days - 1).astype("m8[D]")
        if (late := dates >= month_starts(years + 1, 1)).any():
            raise BadLabel(refusal, part.name, late.argmax(), "a day of its year")
        return pd.Index(dates)
    first = dates = month_starts(
        years, each(part, lambda label: month_of(label, part.name), "a month or a quarter")
    )
    if day:
        dates = first + (each(day[0], lambda label: _whole(label, 31), "a day") - 1).astype("m8[D]")
        if (late := dates.astype("M8[M]") > first.astype("M8[M]")).any():
            raise BadLabel(refusal, day[0].name, late.argmax(), "a day of its month")
    for clock, (unit, most, what) in zip(day[1:], _CLOCK, strict=False):
        after = each(clock, functools.partial(_counted_from_zero, most=most), what)
        dates = dates + (after - 1).astype(unit)
    return pd.Index(dates)


def holds_clock(labels: "pd.Index[Any]") -> bool:
    """Whether they start with a time of day, such as 13:30."""
    return len(labels) > 0 and bool(re.fullmatch(_TIME_OF_DAY, str(labels[0])))


def _with_clock(
    days: "pd.Index[Any]", clock: "pd.Index[Any]", dayfirst: bool | None, refusal: str
) -> "pd.Index[Any]":
    fields = clock.astype(str).str.extract(f"^{_TIME_OF_DAY}$").astype(float).to_numpy()
    if (unread := np.isnan(fields[:, 0])).any():
        raise BadLabel(refusal, clock.name, unread.argmax(), "a time of day")
    dates = as_times(days, days.name, dayfirst)[0]
    if dates.inferred_type not in ("date", "datetime", "datetime64"):
        raise BadLabel(refusal, days.name, 0, "a date")
    return pd.DatetimeIndex(dates) + (np.nan_to_num(fields) @ [3600, 60, 1]).astype("m8[s]")


def _counted_from_zero(label: Any, most: int) -> int | None:
    return _whole(as_floats([label])[0] + 1, most + 1) if is_numeric(label) else None


def _whole(label: Any, most: int) -> int | None:
    value = as_floats([label])[0] if is_numeric(label) else 0
    return int(value) if value % 1 == 0 and 1 <= value <= most else None
