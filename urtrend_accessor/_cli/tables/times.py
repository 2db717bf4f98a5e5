"""Cells as times: what the library reads, and the spellings that only files have."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._time.stamps import is_named_time, looks_like_years
from ..._time.text import AmbiguousDates, parse_dates
from ..messages import Notes, UserError, quoted
from .cells import Cell, as_text

_MONTH_NAMES = (
    "jan january januar janner janvier janv enero ene gennaio gen janeiro januari",
    "feb february februar fevrier fevr febrero febbraio fevereiro fev februari",
    "mar march marz maerz mrz mars marzo marco maart mrt",
    "apr april avril avr abril abr aprile",
    "may mai mayo maggio mag maio mei",
    "jun june juni juin junio giugno giu junho",
    "jul july juli juillet juil julio luglio lug julho",
    "aug august aout agosto ago augustus",
    "sep september sept septembre septiembre settembre set setembro",
    "oct october oktober okt octobre octubre ottobre ott outubro out",
    "nov november novembre noviembre novembro",
    "dec december dezember dez decembre diciembre dic dicembre dezembro",
)
"""English, German, French, Spanish, Italian, Portuguese and Dutch, without accents."""
MONTHS = {name: i + 1 for i, names in enumerate(_MONTH_NAMES) for name in names.split()}
_WORD = re.compile(r"[^\W\d_]+")
_NUMERIC = re.compile(r"-?\d+([.,]\d+)?([eE][-+]?\d+)?")
_DRESSED_YEAR = re.compile(r"(?:[XYF]|YR)?(\d{4})(?: \[YR\d{4}\])?")
_DATE_NAME = re.compile(r"(?i).*(?<!up)(?<!candi)date|datum|fecha")
_YEAR_NAME = re.compile(r"(?i)years?|yr|jahr|ann[ée]e|año|anno|ano|jaar")


def _folded(word: str) -> str:
    return unicodedata.normalize("NFKD", word).encode("ascii", "ignore").decode().lower()


def month_named(cell: Cell) -> int | None:
    return MONTHS.get(_folded(as_text(cell)).rstrip("."))


def names_time(name: Cell) -> bool:
    text = as_text(name)
    return is_named_time(text) or bool(_DATE_NAME.fullmatch(text) or _YEAR_NAME.fullmatch(text))


def could_be_time(cell: Cell) -> bool:
    """Digits, and no more letters than a month or the likes of Q, T and UTC account for."""
    if not isinstance(cell, str):
        return True
    words = [word for word in _WORD.findall(cell) if not month_named(word)]
    return bool(re.search(r"\d", cell)) and sum(map(len, words)) <= 4


def is_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_NUMERIC.fullmatch(cell))


def as_floats(cells: Sequence[Cell]) -> Any:
    return np.array([float(str(cell).replace(",", ".")) for cell in cells])


def _dates(cells: Sequence[Cell], dayfirst: bool | None) -> Any:
    def english(word: re.Match[str]) -> str:
        return _MONTH_NAMES[month - 1][:3] if (month := month_named(word[0])) else word[0]

    labels = [_WORD.sub(english, as_text(cell)) for cell in cells]
    labels = [year[1] if (year := _DRESSED_YEAR.fullmatch(label)) else label for label in labels]
    return parse_dates(np.array(labels, object), dayfirst)


def spells_dates(cells: Sequence[Cell]) -> bool:
    """Whether most of these are dates, and not merely numbers that could be."""
    sample = list(cells[:: len(cells) // 40 + 1])
    dates = [cell for cell in sample if could_be_time(cell) and not is_numeric(cell)]
    # 1,234.5 and 1990 e come apart into fields much like a date's.
    dates = [cell for cell in dates if not re.fullmatch(r"\d+([,.\s]\d{3})+([.,]\d+)?", str(cell))]
    if 2 * len(dates) <= len(sample):
        return False
    try:
        return bool(2 * (~np.isnat(_dates(dates, None))).sum() > len(sample))
    except AmbiguousDates:
        return True


def counts_time(cells: Sequence[Cell]) -> bool:
    """Whether numbers step evenly through years or months, as no measurement does."""
    values = pd.unique(as_floats([cell for cell in cells if is_numeric(cell)]))
    if len(values) < 3 or 2 * len(values) < len(set(cells)):
        return False
    if not any(looks_like_years(values // scale) for scale in (1, 100, 10000)):
        return False
    steps = np.diff(values).round(2)
    ordered = (steps > 0).mean() > 0.9 or (steps < 0).mean() > 0.9
    return bool(ordered and (np.abs(steps - np.median(steps)) < 0.011).mean() > 0.6)


def read_times(column: "pd.Series[Any]", order: str | None, notes: Notes) -> "pd.Index[Any]":
    """Dates, or numbers that the library reads as dates or as an order."""
    if (blank := column.isna() | (column == "")).any():
        raise _refusal(column, blank.argmax(), "is blank, so this row has no time; fill it in")
    if column.dtype.kind == "M":
        return pd.Index(column)
    codes, unique = pd.factorize(column)
    cells, name = unique.tolist(), str(column.name)
    numeric = [is_numeric(cell) and not re.fullmatch(r"\d\d?\.\d{4}", str(cell)) for cell in cells]
    if all(map(is_numeric, cells)) and any(numeric):
        return pd.Index(_from_numbers(cells, name, notes)[codes])
    try:
        dates = _dates(cells, {"dmy": True, "mdy": False, None: None}[order])
    except AmbiguousDates:
        raise UserError(
            f"dates such as {quoted(cells[-1])} can be read day first or month first; "
            "give --dates dmy or --dates mdy"
        ) from None
    unread = ~np.array(numeric) if np.mean(numeric) > 0.5 else np.isnat(dates)
    if np.isnat(dates).any():
        flag = "--dates" if order else "--time and --header"
        reason = f"cannot be read as a time; correct it, or see {flag}"
        raise _refusal(column, unread[codes].argmax(), reason)
    return pd.Index(dates[codes])


def _from_numbers(cells: list[Cell], name: str, notes: Notes) -> Any:
    values = as_floats(cells)
    if looks_like_years(values) and (months := _months_after_point(cells, values)) is not None:
        notes.append(f"read {as_text(cells[0])} and the like as a year and its month or quarter")
        return from_parts(np.floor(values), months)
    if _DATE_NAME.fullmatch(name) and values.min() >= 3000 and values.max() < 80000:
        notes.append(f"read {quoted(name)} as a spreadsheet's day numbers, counted from 1900")
        return np.datetime64("1899-12-30", "s") + (values * 86400).round().astype("m8[s]")
    return values if (values % 1).any() or np.abs(values).max() > 2**62 else values.astype(np.int64)


def _months_after_point(cells: list[Cell], values: Any) -> Any:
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


def from_parts(years: Any, months: Any) -> Any:
    return ((years - 1970) * 12 + months - 1).astype(np.int64).astype("M8[M]").astype("M8[s]")


def month_of(cell: Cell, name: str) -> int | None:
    """The month that a cell names or numbers, or with which its quarter starts."""
    text = as_text(cell)
    if month := month_named(text):
        return month
    found = re.fullmatch(r"(?i)([a-z]*)\s?(\d\d?)(?:\.?\s?([a-z]+))?", text)
    unit = found and (found[1] or found[3] or name).lower()
    if not found or not unit:
        return None
    number = int(found[2])
    if re.fullmatch(r"q|qtr|quart(er|al)?|trimestre", unit):
        return 3 * number - 2 if 1 <= number <= 4 else None
    monthly = re.fullmatch(r"m|mm|mo|mon|month|monat|mois|mes|mese|maand", unit)
    return number if monthly and 1 <= number <= 12 else None


def join_times(parts: pd.DataFrame) -> "pd.Index[Any]":
    """From a year, a month or quarter, and perhaps a day. Reports print each year only once."""
    year, part, *day = (column for _, column in parts.items())
    year = year.iloc[np.maximum.accumulate(np.arange(len(year)) * (year != "").to_numpy())]
    years = _each(year, lambda cell: _whole(cell, 9999), "a year")
    months = _each(part, lambda cell: month_of(cell, str(part.name)), "a month or a quarter")
    dates = from_parts(years, months)
    if day:
        days = _each(day[0], lambda cell: _whole(cell, 31), "a day")
        first, dates = dates, dates + (days - 1).astype("m8[D]")
        if (late := dates.astype("M8[M]") != first.astype("M8[M]")).any():
            raise _refusal(day[0], late.argmax(), "is not a day of its month")
    return pd.Index(dates)


def _whole(cell: Cell, most: int) -> int | None:
    value = as_floats([cell])[0] if is_numeric(cell) else 0
    return int(value) if value % 1 == 0 and 1 <= value <= most else None


def _each(column: "pd.Series[Any]", read: Any, what: str) -> Any:
    codes, cells = pd.factorize(column, use_na_sentinel=False)
    values = np.array([read(cell) or 0 for cell in cells.tolist()])[codes]
    if not values.all():
        raise _refusal(column, values.argmin(), f"is not {what}; correct it, or see --time")
    return values


def _refusal(column: "pd.Series[Any]", at: Any, reason: str) -> UserError:
    cell = quoted(as_text(column.iloc[at]))
    return UserError(f"row {column.index[at]}, column {quoted(column.name)}: {cell} {reason}")
