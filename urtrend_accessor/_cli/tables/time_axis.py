"""Find where a table keeps its time: in some columns, or across its header."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..messages import UserError, listed
from . import times
from .cells import Cell, as_text

SPELLED, NAMED, COUNTED = 3, 2, 1
"""Signs of a time column, from the surest: dates as text, its name, evenly stepping years."""


def sign_of_time(cells: Sequence[Cell], named: bool) -> int:
    if times.spells_dates(cells):
        return SPELLED
    if named:
        return NAMED
    return COUNTED if times.counts_time(cells[:300]) else 0


def periods_among(names: Sequence[Cell]) -> list[int]:
    """The positions of the periods in a header that has them across its columns."""
    found = [i for i, name in enumerate(names) if times.could_be_time(name)]
    found = [i for i in found if re.search(r"\d\d", as_text(names[i]))]
    labels = [names[i] for i in found]
    if len(labels) < 3 or not (times.spells_dates(labels) or times.counts_time(labels)):
        return []
    return found


def time_columns(frame: pd.DataFrame) -> list[str]:
    """One column, or a year with its month or quarter and day; none if there is no time."""
    signs = {str(name): _sign(column) for name, column in frame.items()}
    found = [name for name, sign in signs.items() if sign and sign == max(signs.values())]
    # A column with one date throughout is the day of the download.
    if found and len(frame) > 1 and all(frame[name].nunique() == 1 for name in found):
        return time_columns(frame.drop(columns=found)) or found[:1]
    years = [name for name in found if _holds_years(frame[name])]
    if years and (parts := _parts_of_year(frame.drop(columns=years))):
        return [years[0], *parts]
    found = [name for name in found if times.names_time(name)] or found
    finest = max((frame[name].nunique() for name in found), default=0)
    dated = [name for name in found if frame[name].nunique() == finest or name in years]
    if len({pd.factorize(frame[name])[0].tobytes() for name in dated}) > 1:
        raise UserError(f"{listed(dated)} could each be the time; choose with --time")
    return dated[:1]


def could_be_measured(stamps: "pd.Index[Any]") -> bool:
    """Numbers in no order and at no steady step: sorting by them would shuffle every series."""
    if stamps.dtype.kind not in "iuf":
        return False
    values = stamps.unique()
    if values.is_monotonic_increasing or values.is_monotonic_decreasing:
        return False
    steps = np.diff(np.sort(values.to_numpy(float)))
    return bool(np.isclose(steps, np.median(steps), rtol=0.02).mean() < 0.7)


def _filled(column: "pd.Series[Any]") -> list[Cell]:
    return [cell for cell in column.dropna().unique().tolist() if cell != ""]


def _sign(column: "pd.Series[Any]") -> int:
    if column.dtype.kind == "M":
        return SPELLED
    cells = _filled(column)
    # "Time code" may hold one word throughout; "Change on previous year" holds measurements.
    named = times.names_time(str(column.name)) and (len(cells) > 1 or _holds_years(column))
    if named and " " in str(column.name).strip() and not _holds_years(column):
        named = not all(map(times.is_numeric, cells[:50])) or times.counts_time(cells)
    return sign_of_time(cells, named) if cells else 0


def _holds_years(column: "pd.Series[Any]") -> bool:
    cells = _filled(column)
    years = [cell for cell in cells if re.fullmatch(r"[12]\d{3}(\.0+)?", as_text(cell))]
    return 2 * len(years) > len(cells)


def _parts_of_year(frame: pd.DataFrame) -> list[str]:
    counts = {}
    for name, column in frame.items():
        cells = _filled(column)
        if 1 < len(cells) < 40:
            months = [times.month_of(cell, str(name)) for cell in cells]
            if np.mean([month is not None for month in months]) > 0.7:
                counts[str(name)] = len(set(months))
    days = [name for name in frame.columns if name.lower() in ("day", "tag", "jour", "dia")]
    return [max(counts, key=counts.__getitem__), *days[:1]] if counts else []
