"""Choose the rows, the columns and the notes of a result's table."""

from typing import Any

import pandas as pd

from ..._base import DECISIONS, Field, joined, percent
from .. import text
from ..summary import quantiles, shares, summary_rows
from ..unpacking import UNKNOWN, Call
from ..view import View
from . import panels, wording
from .model import ABSENT, SIGNS, Table

STARS = (0.01, 0.05, 0.1)
LEVELS, DIFFERENCES = "Levels", "First differences"
Columns = dict[str, list[str]]
"""The cells under each heading."""
Block = tuple["pd.Index[Any]", str, Columns]
"""The labels of some rows, the title of their call, and their columns."""


def sentences(view: View) -> Any:
    """Choose the module that words this result."""
    return panels if view.is_panel else wording


def require_table(view: View, caller: str) -> None:
    """Refuse a result from which no table can be made."""
    view.require_whole(caller, "pvalue")
    if not all(data["caution"].size for data in view.variables.values()):
        raise ValueError("this result has no series")
    if view.method is UNKNOWN:
        raise ValueError(
            "this selection no longer says which test it is; keep the label, as in "
            f"result.xs(label, level={view.attrs.get('axis')!r}, drop_level=False)"
        )


def tabulate(view: View, differences: View | None = None, pvalues: bool = False) -> Table:
    """Make the table of a result, with that of the first differences beside it if it is given."""
    sides = {"": view} if differences is None else {LEVELS: view, DIFFERENCES: differences}
    views, cells = list(sides.values()), _Cells(pvalues)
    for each in views:
        require_table(each, "table")
    kinds = {(each.is_panel, each.has_windows, each.measure) for each in views}
    if differences is not None and (len(kinds) > 1 or not view.measure):
        raise ValueError("differences= takes a result of the same kind, and not integration_order")
    large = any(map(wording.is_large, views))
    blocks = [
        (side, *block)
        for side, each in sides.items()
        for block in ([_shares(each)] if large else cells.of(each))
    ]
    index = blocks[0][1]
    columns: dict[tuple[str, str, str], list[str]] = {}
    for side, rows, title, some in blocks:
        order = _order(rows, index)
        for head, column in some.items():
            key = ("", "", head) if head == "T" else (side, title, head)
            columns.setdefault(key, [column[i] for i in order])
    labels = [name or "All" * large for name in text.labels(index)]
    frame = pd.DataFrame(columns, pd.Index(labels, dtype=object), dtype=object)
    titles = {title for _, title, _ in columns if title}
    unused: Any = [0] * (differences is None) + [1] * (len(titles) < 2)
    frame.columns.names = [None, None, _corner(view, index, large)]
    frame.columns = frame.columns.droplevel(unused)
    notes = sentences(view).nulls(*views) + (_share_notes(view) if large else list(cells.notes))
    notes += ["T refers to the levels."] * (differences is not None and ("", "", "T") in columns)
    said = {side: sentences(each).options(each) for side, each in sides.items()}
    if differences is not None and said[LEVELS] != said[DIFFERENCES]:
        notes += [note for side, each in said.items() for note in (f"{side}.", *each)]
    else:
        notes += sentences(view).options(view)
    notes += [f"{mark}\xa0Caution: {view.cautions[c].cause}." for c, mark in cells.marks.items()]
    notes += dict.fromkeys(note for each in views for note in sentences(each).skipped(each, 5))
    return Table(wording.heading(view), frame, notes)


def _order(rows: "pd.Index[Any]", index: "pd.Index[Any]") -> Any:
    """Find the position among `rows` of each label of `index`."""
    if rows.equals(index):
        return range(len(index))
    if len(rows) == len(index) and rows.is_unique and index.is_unique and index.isin(rows).all():
        return rows.get_indexer(index)
    raise ValueError("every test, in levels and in differences, must have the same series")


def _corner(view: View, index: "pd.Index[Any]", large: bool) -> str:
    """Make the heading of the row labels."""
    own: dict[Any, str] = {name: name.title() for name in ("series", "test", "variable", "setting")}
    own |= {view.axis: "window end"} if view.has_windows else {}
    own[None] = "" if large else "Series"
    return text.label(tuple(dict.fromkeys(own.get(level, level) for level in index.names)))


class _Cells:
    """Writes the cells of a table, and collects the notes and the marks of cautions they need."""

    def __init__(self, pvalues: bool) -> None:
        self.pvalues = pvalues
        self.marks: dict[str, str] = {}
        self.notes: dict[str, None] = {}

    def of(self, view: View) -> list[Block]:
        pairs = zip(view.calls, sentences(view).rows(view), strict=True)
        return [(rows.index, call.title, self._of_call(view, call, rows)) for call, rows in pairs]

    def _of_call(self, view: View, call: Call, rows: pd.DataFrame) -> Columns:
        """Write the length, then the numbers, then the other fields that have a heading."""
        fields = {name: field for name, field in call.fields.items() if name in rows}
        verdict = "" if view.by_rejection else view.verdict
        columns: Columns = {}
        for name in sorted(
            fields, key=lambda n: (n != "nobs", fields[n].kind in ("count", "code"))
        ):
            field = fields[name]
            # Stars cannot show a further decision, since its adjusted p-value is not in the result.
            further = call["adjust"] and field.words == DECISIONS and name != "decision"
            if not (field.heading or name in (view.measure, verdict) or further):
                continue
            head = field.heading or text.capital(name.replace("_", " "))
            head += f" ({view.unit(name)})" if view.unit(name) else ""
            digits = 2 if view.is_test and field.pvalue else None  # as journals print statistics
            cells = columns[head] = _written(rows[name], field, digits)
            for low, high in zip(field.interval[::2], field.interval[1::2], strict=True):
                if low in rows and high in rows:
                    level = percent(1 - call["alpha"]) if call["alpha"] else "confidence"
                    kind = f"{low.removesuffix('_low')} " * (low != field.interval[0])
                    of = f" of {field.heading.lower() or field.label}" * (name != view.measure)
                    title = text.capital(f"{kind}{level} interval{of}")
                    columns[title] = _intervals(rows[low], rows[high], field)
            if (deciding := field.pvalue + "_adjusted" * bool(call["adjust"])) in rows:
                if self.pvalues:
                    of = f" of {head.split()[-1]}" * (name != view.measure)
                    p = "Adj. p" if call["adjust"] else "p"
                    columns[p + of] = _written(rows[deciding], Field("", "pvalue"))
                else:
                    cells[:] = map(self._starred, cells, rows[deciding])
            if name == (view.measure or view.verdict):
                cells[:] = map(self._cautioned, cells, rows["caution"])
            self.notes |= dict.fromkeys([field.note] * bool(field.note and any(cells)))
        return {head: cells for head, cells in columns.items() if any(cells)}

    def _starred(self, cell: str, pvalue: Any) -> str:
        note = "***, ** and * mark rejection of the null at the 1%, 5% and 10% level."
        self.notes = {note: None} | self.notes
        return cell and cell + "*" * sum(pd.notna(pvalue) and pvalue <= level for level in STARS)

    def _cautioned(self, cell: str, caution: str) -> str:
        if cell and caution != "none" and caution not in self.marks:
            self.marks[caution] = SIGNS[len(self.marks)]
        return cell + self.marks.get(caution, "") if cell else ABSENT


def _written(values: Any, field: Field, digits: int | None = None) -> list[str]:
    writers: dict[str, Any] = {
        "number": lambda value: text.number(value, digits),
        "count": lambda value: text.number(value, 0),
        "pvalue": text.pvalue,
    }
    write = writers.get(field.kind, text.label)
    return ["" if pd.isna(value) else write(value) for value in values]


def _intervals(lows: Any, highs: Any, field: Field) -> list[str]:
    limits = zip(_written(lows, field), _written(highs, field), strict=True)
    return [f"[{low}, {high}]" * bool(low or high) for low, high in limits]


def _shares(view: View) -> Block:
    """Write the summary of a result that has too many series to list."""
    found = summary_rows(view)
    meanings = {view.meanings(call["null"]) for call in view.calls}
    heads = [text.capital(word) for word in (meanings.pop() if len(meanings) == 1 else view.words)]
    lines = []
    for _, row in found.iterrows():
        line = {"Tested": f"{row['tested']:,.0f}"}
        for head, (count, share) in zip(heads, shares(view, row), strict=True):
            line[head] = ABSENT if pd.isna(share) else f"{count:,} ({share:.1%})"
        for name, value in quantiles(view, row).items():
            head = "Median" if name == "median" else f"{int(name[1:])}%"
            line[head] = ABSENT if pd.isna(value) else text.number(value)
        lines.append(
            line | {"With a caution": f"{row['tested'] - row.get('caution_none', 0):,.0f}"}
        )
    titles = {call.label: call.title for call in view.calls if view.call_axis}
    index = found.rename(titles, level=-1).index
    return index, "", {head: [line[head] for line in lines] for head in lines[0]}


def _share_notes(view: View) -> list[str]:
    levels = joined(dict.fromkeys(percent(c["alpha"]) for c in view.calls if c["alpha"]))
    at = f" at the {levels} level" * bool(levels)
    said = [f"The entries count {view.noun} by their {view.verdict}{at}."] * bool(view.verdict)
    if name := view.estimate:
        unit = f", in {view.unit(name)}" * bool(view.unit(name))
        said.append(f"The quantiles are those of the {view.fields[name].label}{unit}.")
    if view.noun == "cells":
        said.append(f"Shares are {'not ' * (view.weights is None)}weighted by area.")
    if len({call["null"] for call in view.calls}) > 1:
        said.append("A decision that agrees with the null means only that it was not rejected.")
    return said + [f"Caution: {each}." for each in wording.cautions(view, most=0).values()]
