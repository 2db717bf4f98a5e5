"""Find where a table keeps its time."""

import re
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._time.stamps import is_named_time, read_stamps
from .tables import column_types

PARTS_OF_YEAR = {"quarter": 3, "qtr": 3, "month": 1}
"""Columns that go with a column of years, and the months in each of their units."""


class Key(NamedTuple):
    """A column or an index level."""

    values: "pd.Index[Any]"
    name: Hashable
    columns: tuple[int, ...] = ()
    """The positions of the columns that it takes up."""
    level: int | None = None


def as_list(names: Any) -> list[Hashable]:
    """A tuple is one label, as in pandas."""
    return list(names) if isinstance(names, list | np.ndarray | pd.Index) else [names]


def look_up(frame: pd.DataFrame, name: Hashable, argument: str) -> Key:
    if isinstance(name, Hashable) and name in frame.columns:
        places = np.arange(frame.shape[1])[frame.columns.get_loc(name)]
        if places.size > 1:
            raise ValueError(f"{argument}={name!r} names {places.size} columns; rename all but one")
        return _column(frame, places.item())
    if isinstance(name, Hashable) and name in frame.index.names:
        return _level(frame, frame.index.names.index(name))
    known = [*(n for n in frame.index.names if n is not None), *frame.columns[:12]]
    raise ValueError(f"{argument}={name!r} is not a column or an index level; choose from {known}")


def find_time(frame: pd.DataFrame, time: Any, keys: Sequence[Key] = ()) -> Key | None:
    """The time labels; None if the rows are to be taken as they stand."""
    if time is not None:
        parts = [look_up(frame, name, "time") for name in as_list(time)]
        return parts[0] if len(parts) == 1 else _year_and_part(parts)
    for found in _candidates(frame, keys):
        if len(found) > 1:
            found = [key for key in found if is_named_time(key.name)] or found
        if len(found) > 1:
            raise ValueError(
                f"{[key.name for key in found]} could each be the time; choose with time="
            )
        if found:
            return found[0]
    if frame.index.nlevels > 1 and not keys:
        raise ValueError(
            f"cannot tell which of the row levels {list(frame.index.names)} is the time; "
            "name it with time=, and the series of a long table with by="
        )
    return None


def _candidates(frame: pd.DataFrame, keys: Sequence[Key]) -> Iterator[list[Key]]:
    """What might be the time, from the surest kind to the least sure."""
    taken = {key.level for key in keys}
    levels = [_level(frame, i) for i in range(frame.index.nlevels) if i not in taken]
    yield _joined([key for key in levels if is_named_time(key.name) or _holds_dates(key)])

    others = {i for key in keys for i in key.columns}
    codes, kinds = column_types(frame)
    numeric = np.array([kind.kind in "iufcb" for kind in kinds], bool)[codes]
    columns = [_column(frame, i) for i in np.flatnonzero(~numeric).tolist() if i not in others]
    yield [key for key in columns if _holds_dates(key)]

    names = enumerate(frame.columns.tolist() if frame.columns.dtype.kind not in "iuf" else ())
    named = [_column(frame, i) for i, name in names if is_named_time(name) and i not in others]
    yield [key for key in _joined(named) if _holds_dates(key, numbers=True)]
    if not keys or frame.index.nlevels > 1:
        yield [k for k in levels if k.values.dtype.kind in "iuf" and _holds_dates(k, numbers=True)]
    yield [key for key in named if key.name in ("time", "t", "period") and _counts_steps(key)]
    beside_keys = len(levels) == 1 < frame.index.nlevels
    yield [key for key in levels if key.values.dtype.kind in ("iufm" if beside_keys else "m")]
    # Dates in a spelling that we cannot read must be refused, not passed over.
    yield [key for key in named if key.values.dtype.kind == "O" and str(key.name).lower() == "date"]


def _column(frame: pd.DataFrame, position: int) -> Key:
    return Key(
        pd.Index(frame.iloc[:, position], tupleize_cols=False), frame.columns[position], (position,)
    )


def _level(frame: pd.DataFrame, level: int) -> Key:
    return Key(frame.index.get_level_values(level), frame.index.names[level], level=level)


def _holds_dates(key: Key, numbers: bool = False) -> bool:
    values = key.values
    if values.dtype.kind == "M" or isinstance(values, pd.PeriodIndex):
        return True
    if values.dtype.kind in "iufcbm" and not numbers:
        return False
    if isinstance(values, pd.RangeIndex) and 0 in values:
        return False
    labels = values.dropna().unique()
    if not len(labels):
        return False
    if key.columns and not is_named_time(key.name):
        # Numbers kept as text, such as "1234.5", can look like dates.
        sample = pd.to_numeric(pd.Series(labels[:50].astype(str)), errors="coerce")
        if sample.notna().any():
            return False
    stamps = read_stamps(labels, key.name, numbers)
    return stamps is not None and stamps.clock.per_day > 0


def _counts_steps(key: Key) -> bool:
    """Whether numbers look like a clock. Sorting by a measurement would shuffle every series."""
    values = key.values.dropna()
    if values.dtype.kind not in "iufm":
        return False
    steps = np.diff(np.unique(values.to_numpy()).astype(float))
    even = len(steps) and np.isclose(steps, steps.min()).mean() > 0.9
    if even or values.is_monotonic_increasing or values.is_monotonic_decreasing:
        return True
    if values.dtype.kind == "f":
        return False
    raise ValueError(
        f"if the column {key.name!r} is the time, say so with time=; if not, rename it"
    )


def _joined(keys: list[Key]) -> list[Key]:
    """A year beside a numbered quarter or month is one time."""
    years = [key for key in keys if str(key.name).lower() == "year"]
    parts = [key for key in keys if str(key.name).lower() in PARTS_OF_YEAR]
    pair = years + sorted(parts, key=lambda key: PARTS_OF_YEAR[str(key.name).lower()])[:1]
    if (
        len(years) == 1
        and parts
        and pair[0].values.dtype.kind in "iuf"
        and not _holds_dates(pair[1], numbers=True)
    ):
        return [_year_and_part(pair)]
    return keys


def _year_and_part(keys: list[Key]) -> Key:
    names = [key.name for key in keys]
    months = PARTS_OF_YEAR.get(str(names[-1]).lower(), 0) if len(keys) == 2 else 0
    if months and keys[0].values.dtype.kind in "iuf":
        year, part = keys[0].values.to_numpy(float, na_value=np.nan), _numbered(keys[1].values)
        if not ((part < 1) | (part > 12 / months)).any():
            dates = ((year - 1970) * 12 + (part - 1) * months).astype("M8[M]").astype("M8[s]")
            return Key(pd.Index(dates), tuple(names), keys[0].columns + keys[1].columns)
    raise ValueError(
        f"cannot make a time of {names}; time= takes one column or level, "
        "or a year and a 'quarter' (1 to 4) or 'month' (1 to 12)"
    )


def _numbered(parts: "pd.Index[Any]") -> NDArray[np.float64]:
    """3, "Q3", "M03" and "March" are all 3; what cannot be read is 0."""
    codes, labels = parts.factorize()
    names = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
    numbers = []
    for text in (str(label).strip().lower() for label in labels):
        digits = re.fullmatch(r"[qm]?(\d\d?)(\.0)?", text)
        numbers.append(
            int(digits[1]) if digits else names.index(text[:3]) + 1 if text[:3] in names else 0
        )
    return np.array([*numbers, np.nan])[codes]


def runs_across(frame: pd.DataFrame) -> bool:
    """Whether the last columns are labelled with dates, or with one year after another."""
    labels = frame.columns[-12:]
    if len(labels) < 12 or labels.nlevels > 1:
        return False
    if labels.dtype.kind in "iu" and ((np.abs(np.diff(labels)) != 1).any() or 0 in frame.columns):
        return False
    try:
        return _holds_dates(Key(labels, None), numbers=True)
    except ValueError:  # dates, but ambiguous or among other labels
        return True


def unreadable(key: Key) -> ValueError:
    name = "the index" if key.name is None else repr(key.name)
    example = next(iter(key.values.dropna()), None)
    return ValueError(
        f"cannot read {name} as times (it holds {example!r}); convert it with pandas.to_datetime"
    )


def refuse_undated(frame: pd.DataFrame, key: Key, columns: Any) -> None:
    """Rows without a time are passed over, but only if they hold no values."""
    if key.values.hasnans:
        undated = frame.iloc[np.flatnonzero(key.values.isna()), columns]
        if (count := undated.notna().any(axis=1).sum()) > 0:
            raise ValueError(f"{count} rows have values but no time; drop them or fill in the time")
