"""The sentences of tables and reports for the result of `panel()`, whose rows are tests.

These functions stand in for those of the same names in wording.py.
"""

from typing import Any

import pandas as pd

from ..._base import joined
from ..._stats.panel.verdicts import TESTS, left_out
from ..text import grouped, label
from ..view import View
from .wording import at_level


def names(view: View) -> list[str]:
    """List the test of each row."""
    return list(view.data.index.get_level_values(-1))


def _by_test(view: View, column: str) -> list[tuple[str, Any]]:
    return list(zip((TESTS[name].title for name in names(view)), view.data[column], strict=True))


def rows(view: View) -> list[pd.DataFrame]:
    return [view.data.rename({name: test.title for name, test in TESTS.items()}, level=-1)]


def nulls(*views: View) -> list[str]:
    groups = grouped(pair for view in views for pair in _by_test(view, "null"))
    return [f"Null hypothesis of {joined(who)}: {null}." for null, who in groups.items()]


def references(view: View) -> list[str]:
    return [*view.method.references, *(TESTS[name].reference for name in names(view))]


def findings(view: View) -> list[str]:
    (table,) = rows(view)
    doubts = {"dependence": ", but this assumes independent series, which these are not"}
    texts = [d + doubts.get(c, "") for d, c in zip(table.decision, table.caution, strict=True)]
    groups = grouped(zip(map(label, table.index), texts, strict=True))
    return [f"The panel was tested as a whole,{at_level(view)}."] + [
        f"{joined(who)}: {text}." for text, who in groups.items()
    ]


def cautions(view: View, most: int) -> dict[str, str]:
    groups = grouped(pair for pair in _by_test(view, "caution") if pair[1] != "none")
    return {c: f"{joined(who)}: {view.cautions[c].cause}" for c, who in groups.items()}


def skipped(view: View, most: int) -> list[str]:
    groups = grouped(_by_test(view, "note"))
    said = [f"{joined(who)}: {note}." for note, who in groups.items() if note]
    left = label(left_out(view.data)).replace("too_short: ", "too short: ")
    return said + [f"Left out, by reason: {left}."] * bool(left)
