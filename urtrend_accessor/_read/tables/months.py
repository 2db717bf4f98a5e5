"""Turn a table with a column for each month into one with a row for each month."""

from dataclasses import replace
from typing import Any

from ..._time import (
    month_named,
    month_of,
)
from ..hints import Hints
from .cells import Table


def month_columns(names: list[str]) -> list[str]:
    """Find twelve columns that are named or numbered as the months, or return none."""
    readers: list[Any] = [month_named, lambda name: month_of(name, "month")]
    for month in readers if len(names) < 100 else ():
        months = [name for name in names if month(name)]
        if len(months) == 12 == len(set(map(month, months))):
            return months
    return []


def stack_months(table: Table, months: list[str], hints: Hints) -> Table:
    """Reshape a table with a column for each month into one with a row for each month."""
    keys = table.find([*hints.by, hints.time[0]], "time")
    long = table.frame.melt(keys, months, "month", "value", ignore_index=False)
    cells = {name: object for name, dtype in long.dtypes.items() if dtype.kind == "O"}
    return replace(table, frame=long.astype(cells).sort_index(kind="stable"), folded=False)
