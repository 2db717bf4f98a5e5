"""Find where a table keeps its time, be it a DataFrame or the cells of a file."""

import functools
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from . import signs, words
from .labels import BadLabel, as_times, join
from .stamps import read_stamps


class SeveralTimes(ValueError):
    def __str__(self) -> str:
        return f"{list(self.args)} could each be the time; choose with time="


@dataclass(frozen=True, eq=False)
class Key:
    """A column or an index level."""

    values: "pd.Index[Any]"
    name: Hashable
    columns: tuple[int, ...] = ()
    """The positions of the columns that it takes up."""
    level: int | None = None

    @functools.cached_property
    def labels(self) -> list[Any]:
        """The distinct ones, without blanks."""
        return [label for label in self.values.dropna().unique().tolist() if label != ""]

    @functools.cached_property
    def times(self) -> "pd.Index[Any]":
        return as_times(self.values, self.name)[0]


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


def find_time(
    frame: pd.DataFrame, time: Any, keys: Sequence[Key] = (), loosely: bool = False
) -> Key | None:
    """The time labels; None if the rows are to be taken as they stand.

    A file has no index, so its time is sought `loosely`, among more columns.
    """
    if time is not None:
        return _joined([look_up(frame, name, "time") for name in as_list(time)])
    constant = None
    for found, others in _candidates(frame, keys, loosely):
        # A column with one date throughout is the day of the download.
        if len(frame) > 1 and found and all(k.columns and k.values.nunique() == 1 for k in found):
            constant = constant or found[0]
        elif found:
            return _choose(found, others)
    if frame.index.nlevels > 1 and not keys:
        raise ValueError(
            f"cannot tell which of the row levels {list(frame.index.names)} is the time; "
            "name it with time=, and the series of a long table with by="
        )
    return constant


def _candidates(
    frame: pd.DataFrame, keys: Sequence[Key], loosely: bool
) -> Iterator[tuple[list[Key], list[Key]]]:
    """What might be the time, from the surest kind to the least; and where its parts may be."""
    taken, used = {key.level for key in keys}, {i for key in keys for i in key.columns}
    levels = [_level(frame, i) for i in range(frame.index.nlevels) if i not in taken]
    numbered = [key for key in levels if key.values.dtype.kind in "iuf"]
    dated = [k for k in levels if words.is_named_time(k.name) or (k not in numbered and _dated(k))]
    yield dated, levels

    dtypes = frame.dtypes.tolist()
    positions = set(range(len(dtypes)) if loosely else ())
    if not (dtypes and dtypes[0].kind in "iufcb" and dtypes.count(dtypes[0]) == len(dtypes)):
        positions |= {i for i, dtype in enumerate(dtypes) if dtype.kind not in "iufcb"}
    if frame.columns.dtype.kind not in "iuf":
        names = enumerate(frame.columns.tolist())
        positions |= {i for i, name in names if words.is_named_time(name) or name == "qtr"}
    columns = [_column(frame, i) for i in sorted(positions - used)]
    yield [key for key in columns if _spelled(key)], []

    named = [key for key in columns if words.is_named_time(key.name)]
    if loosely:
        yield [key for key in named if _could_be_meant(key)], columns
        yield [key for key in columns if signs.counts_time(key.labels[:300])], columns
        return
    yield [key for key in named if _dated(key) or (_is_year(key) and _parts(named))], columns
    if not keys or frame.index.nlevels > 1:
        yield [key for key in numbered if _dated(key)], []
    yield [key for key in named if key.name in ("time", "t", "period") and _counts_steps(key)], []
    beside_keys = len(levels) == 1 < frame.index.nlevels
    yield [key for key in levels if key.values.dtype.kind in ("iufm" if beside_keys else "m")], []
    # Dates in a spelling that we cannot read must be refused, not passed over.
    yield [k for k in named if k.values.dtype.kind == "O" and str(k.name).lower() == "date"], []


def _column(frame: pd.DataFrame, position: int) -> Key:
    values = pd.Index(frame.iloc[:, position], tupleize_cols=False)
    return Key(values, frame.columns[position], (position,))


def _level(frame: pd.DataFrame, level: int) -> Key:
    return Key(frame.index.get_level_values(level), frame.index.names[level], level=level)


def _spelled(key: Key) -> bool:
    if key.values.dtype.kind == "M" or isinstance(key.values, pd.PeriodIndex):
        return True
    return key.values.dtype.kind == "O" and signs.spells_dates(key.values.dropna().unique())


def _dated(key: Key) -> bool:
    """Whether the labels are dates, perhaps written as numbers."""
    if key.values.dtype.kind in "cbm" or (
        isinstance(key.values, pd.RangeIndex) and 0 in key.values
    ):
        return False
    try:
        return _spelled(key) or read_stamps(key.times.dropna().unique(), key.name).clock.per_day > 0
    except BadLabel as error:
        return bool(error.what)


def _could_be_meant(key: Key) -> bool:
    """A "Time code" may hold one word; "Change on previous year" holds measurements."""
    if signs.holds_years(key.labels) or len(key.labels) < 2:
        return signs.holds_years(key.labels)
    phrase = " " in str(key.name).strip() and all(map(words.is_numeric, key.labels[:50]))
    return not phrase or signs.counts_time(key.labels)


def _counts_steps(key: Key) -> bool:
    kind = key.values.dtype.kind
    if kind in "ium" and signs.could_be_measured(key.values):
        raise ValueError(
            f"if the column {key.name!r} is the time, say so with time=; if not, rename it"
        )
    return kind in "iufm" and not signs.could_be_measured(key.values)


def _choose(found: list[Key], others: list[Key]) -> Key:
    years = [key for key in found if others and _is_year(key)]
    if years and (parts := _parts([key for key in others if key not in years])):
        return _joined([years[0], *parts])
    found = [key for key in found if words.is_named_time(key.name)] or found
    if len(found) > 1:
        finest = max(len(key.labels) for key in found)
        found = [key for key in found if len(key.labels) == finest or key in years]
        if len({_ranks(key).tobytes() for key in found}) > 1:
            raise SeveralTimes(*(key.name for key in found))
    return found[0]


def _ranks(key: Key) -> Any:
    try:
        return key.times.factorize(sort=True)[0]
    except ValueError:  # the error comes again if this one is chosen
        return key.values.factorize()[0]


def _is_year(key: Key) -> bool:
    if key.values.dtype.kind in "iuf" and words.YEAR.fullmatch(str(key.name)):
        return True
    return key.values.dtype.kind in "iufO" and signs.holds_years(key.values.dropna().unique()[:300])


def _parts(keys: list[Key]) -> list[Key]:
    """The month or quarter that goes with a year, and the day if there is one."""
    counts = {}
    for key in keys:
        labels = key.labels if key.values.nunique() < 40 else []
        months = [words.month_of(label, key.name) for label in labels]
        named = str(key.name).lower() in ("quarter", "qtr", "month") and not _dated(key)
        if named or (len(months) > 1 and np.mean([month is not None for month in months]) > 0.7):
            counts[key] = len(set(months)), str(key.name).lower() == "month"
    days = [key for key in keys if words.DAY.fullmatch(str(key.name))]
    return [max(counts, key=counts.__getitem__), *days[:1]] if counts else []


def _joined(keys: list[Key]) -> Key:
    if len(keys) == 1:
        return keys[0]
    dates = join([key.values.rename(key.name) for key in keys])
    return Key(dates, tuple(key.name for key in keys), sum((key.columns for key in keys), ()))


def runs_across(frame: pd.DataFrame) -> bool:
    """Whether the last columns are labelled with dates, or with one year after another."""
    labels = frame.columns[-12:]
    if len(labels) < 12 or labels.nlevels > 1 or (labels.dtype.kind in "iu" and 0 in frame.columns):
        return False
    return len(signs.periods_among(labels.tolist())) > 6


def refuse_undated(frame: pd.DataFrame, key: Key, columns: Any) -> None:
    """Rows without a time are passed over, but only if they hold no values."""
    if key.values.hasnans:
        undated = frame.iloc[np.flatnonzero(key.values.isna()), columns]
        if (count := undated.notna().any(axis=1).sum()) > 0:
            raise ValueError(f"{count} rows have values but no time; drop them or fill in the time")
