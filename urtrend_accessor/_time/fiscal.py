"""Fiscal years and their quarters: FY1960, FY60, 1960/61, FY1960 Q1."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from .text import Dates, month_starts, parse_dates

_FISCAL = re.compile(
    r"(?i)(?:Q(?P<before>[1-4])[-/ ]?)?(?P<prefix>[FC]Y[-' ]?)?(?P<year>\d{4}|\d\d)"
    r"(?:\s?[-/\u2013]\s?(?P<next>\d{4}|\d\d))?(?P<suffix>\s?FY)?(?:[-/ ]?Q(?P<after>[1-4]))?"
)


def read_dates(labels: Sequence[Any], dayfirst: bool | None = None) -> Dates:
    """`parse_dates`, unless most labels are fiscal; each of those stands for its first year."""
    sample = [_fiscal(label) for label in labels[:: len(labels) // 16 + 1]]
    if 2 * sum(found is not None for found in sample) <= len(sample):
        return parse_dates(labels, dayfirst)
    year, month = np.array([_fiscal(label) or (np.nan, np.nan) for label in labels], float).T
    if len(seen := np.unique(year[year < 100])):  # the century turns in the widest hole
        last = seen[np.diff(seen, append=seen[0] + 100).argmax()]
        year = np.where(year < 100, year + np.where(year > last, 1900, 2000), year)
    return month_starts(year, month)


def _fiscal(label: Any) -> tuple[int, int] | None:
    if not (found := _FISCAL.fullmatch(str(label).strip())):
        return None
    year, marked = int(found["year"]), found["prefix"] or found["suffix"]
    if found["next"] and (int(found["next"]) - year) % 100 != 1:
        return None
    if not marked and not (found["next"] and len(found["year"]) == 4):
        return None
    return year, 3 * int(found["before"] or found["after"] or 1) - 2
