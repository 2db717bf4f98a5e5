"""Choose the rows, the columns and the notes of a result's table."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from ..._base import DECISIONS, Field, joined, percent
from .. import text
from ..summary import quantiles, shares, summarise, summary_rows
from ..unpacking import UNKNOWN, Call
from ..view import View
from . import panels, wording
from .model import ABSENT, SIGNS, Table, headings

STARS = (0.01, 0.05, 0.1)
LEVELS, DIFFERENCES = "Levels", "First differences"
MOST_MEMBERS = 50
"""A larger ensemble is shown only as a whole."""
NOTHING = {"0", ABSENT, f"[{ABSENT}, {ABSENT}]"}
"""A column of shares that holds only these is left out."""
LENGTHS = ("", "", "T")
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


def tabulate(
    results: Sequence[View],
    differences: View | None = None,
    pvalues: bool = False,
    in_report: bool = False,
) -> Table:
    """Make the table of some results, or of one result and that of the first differences.

    The notes of a table `in_report` only explain its entries, since the report says the rest.
    """
    view, views = results[0], [*results, *filter(None, [differences])]
    for each in views:
        require_table(each, "table")
    kinds = {(each.is_panel, each.has_windows, each.measure) for each in views}
    if differences is not None and (len(kinds) > 1 or not view.measure or results[1:]):
        raise ValueError(
            "differences= goes with one result of the same kind, and not with integration_order"
        )
    large, cells = any(map(wording.is_large, views)), _Cells(pvalues, brief=bool(results[1:]))
    if large and results[1:]:
        frame = _shares_down(results)
    else:
        sides = [LEVELS, DIFFERENCES] if differences else [""] * len(views)
        blocks = [[_shares(each)] if large else cells.of(each) for each in views]
        frame = _across(view, list(zip(sides, blocks, strict=True)), large)
    notes = _share_notes(views) if large else list(cells.notes)
    notes += wording.unshared_logs(results)
    notes += ["T refers to the levels."] * bool(differences and "T" in headings(frame)[0])
    marks = [f"{mark}\xa0Caution: {view.cautions[c].cause}." for c, mark in cells.marks.items()]
    if in_report:
        return Table(wording.heading(*results), frame, notes + marks)
    options = [sentences(each).options(each) for each in views]
    if differences and options[0] != options[1]:
        said = [f"{LEVELS}.", *options[0], f"{DIFFERENCES}.", *options[1]]
    else:
        said = list(dict.fromkeys(note for own in options for note in own))
    if large:
        met = [(each, c) for each in results for c in wording.cautions(each, most=0).values()]
        marks = [f"Caution{f' ({each.title})' * bool(results[1:])}: {c}." for each, c in met]
    skipped = [note for each in views for note in sentences(each).skipped(each, 5)]
    notes = [*sentences(view).nulls(*views), *notes, *said, *dict.fromkeys(marks + skipped)]
    return Table(wording.heading(*results), frame, notes)


def _across(view: View, results: list[tuple[str, list[Block]]], large: bool) -> pd.DataFrame:
    """Set blocks of columns side by side. Each result comes with the heading of its side."""
    index = results[0][1][0][0]
    columns: dict[tuple[str, str, str], list[str]] = {}
    for number, (side, blocks) in enumerate(results, 1):
        taken = {key[:2] for key in columns}
        for rows, title, some in blocks:
            order, own = _order(rows, index), title + f" ({number})" * ((side, title) in taken)
            for head, column in some.items():
                cells = [column[i] for i in order]
                # One column of lengths serves all, unless a further result used other values.
                shared = head == "T" and (side or columns.get(LENGTHS, cells) == cells or not taken)
                columns.setdefault(LENGTHS if shared else (side, own, head), cells)
    labels = [name or "All" * large for name in text.labels(index)]
    frame = pd.DataFrame(columns, pd.Index(labels, dtype=object), dtype=object)
    titles = {title for _, title, _ in columns if title}
    unused: Any = [0] * (not results[0][0]) + [1] * (len(titles) < 2)
    frame.columns.names = [None, None, _corner(view, index, large)]
    frame.columns = frame.columns.droplevel(unused)
    return frame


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

    def __init__(self, pvalues: bool, brief: bool) -> None:
        self.pvalues = pvalues
        self.brief = brief
        """Whether to show only the measure and the verdict of a method that is no plain test."""
        self.marks: dict[str, str] = {}
        self.notes: dict[str, None] = {}

    def of(self, view: View) -> list[Block]:
        pairs = zip(view.calls, sentences(view).rows(view), strict=True)
        return [(rows.index, call.title, self._of_call(view, call, rows)) for call, rows in pairs]

    def _of_call(self, view: View, call: Call, rows: pd.DataFrame) -> Columns:
        """Write the length, then the numbers, then the other fields that have a heading."""
        fields = {name: field for name, field in call.fields.items() if name in rows}
        verdict = "" if view.by_rejection else view.verdict
        if self.brief and not view.by_rejection:
            fields = {n: f for n, f in fields.items() if n in ("nobs", view.measure, verdict)}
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
            level = percent(1 - call["alpha"]) if call["alpha"] else "confidence"
            for kind, (low, high) in wording.intervals(field, rows, level).items():
                of = f" of {field.heading.lower() or field.label}" * (name != view.measure)
                columns[text.capital(kind + of)] = _intervals(rows[low], rows[high], field)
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


def _shares(view: View, by_member: bool = True) -> Block:
    """Write the summary of a result that has too many series to list, without columns of zeros."""
    found = summary_rows(view)
    if by_member and view.members and not view.parts[1:]:
        found = _with_members(replace(view, variables={"": view.data}))
    meanings = {view.meanings(call["null"]) for call in view.calls}
    heads = [text.capital(word) for word in (meanings.pop() if len(meanings) == 1 else view.words)]
    unit = f" ({wording.unit(view)})" * bool(wording.unit(view))
    lines = []
    for _, row in found.iterrows():
        line = {"Tested": f"{row['tested']:,.0f}"}
        for head, (count, share) in zip(heads, shares(view, row), strict=True):
            line[head] = ABSENT if pd.isna(share) else f"{count:,} ({share:.1%})" if count else "0"
        if at := {q: _number(value) for q, value in quantiles(view, row).items()}:
            line[f"Median {view.fields[view.measure].label}{unit}"] = at["median"]
            line["Middle 50%"] = f"[{at['q25']}, {at['q75']}]"
            line["Middle 90%"] = f"[{at['q05']}, {at['q95']}]"
        lines.append(
            line | {"With a caution": f"{row['tested'] - row.get('caution_none', 0):,.0f}"}
        )
    titles = {call.label: call.title for call in view.calls if view.call_axis}
    columns = {head: [line[head] for line in lines] for head in lines[0]}
    kept = {
        head: cells for head, cells in columns.items() if head == "Tested" or {*cells} - NOTHING
    }
    return found.rename(titles, level=-1).index, "", kept


def _with_members(view: View) -> pd.DataFrame:
    """Summarise an ensemble as a whole, and then each member unless there are too many."""
    whole = summary_rows(view)
    if math.prod(view.cells.sizes[dim] for dim in view.members) > MOST_MEMBERS:
        return whole
    keys: list[Any] = [pd.Index(["All"] * len(whole), name=dim) for dim in view.members]
    whole = whole.set_index(keys + [whole.index] * (view.axis is not None))
    return pd.concat([whole, pd.DataFrame(summarise(view, True, view.members))])


def _number(value: float) -> str:
    return ABSENT if pd.isna(value) else text.number(value)


def _shares_down(views: Sequence[View]) -> pd.DataFrame:
    """Write the summaries of several results one under another, with a column for each variable."""
    columns: dict[str, dict[str, str]] = {}
    taken: set[str] = set()
    for number, view in enumerate(views, 1):
        index, _, some = _shares(view, by_member=False)
        for at, key in enumerate(index):
            keys = key if isinstance(key, tuple) else (key,)
            *variable, title = keys if view.call_axis else (*keys, view.calls[0].title)
            title += f" ({number})" * (title in taken)
            column = columns.setdefault(text.label(tuple(variable)) or "All", {})
            column |= {f"{title}: {h[0].lower()}{h[1:]}": cells[at] for h, cells in some.items()}
        taken |= {call.title for call in view.calls}
    return pd.DataFrame(columns, dtype=object).fillna(ABSENT).rename_axis(columns="Result")


def _share_notes(views: Sequence[View]) -> list[str]:
    view, calls = views[0], [call for each in views if each.verdict for call in each.calls]
    levels = joined(dict.fromkeys(percent(call["alpha"]) for call in calls if call["alpha"]))
    at = f" at the {levels} level" * bool(levels)
    said = [f"The entries count {wording.noun(view)} by what was found{at}."] * bool(calls)
    said += filter(None, (each.fields[each.verdict].note for each in views if each.verdict))
    if any(each.estimate for each in views):
        said.append(
            f"Brackets give the spread over the {wording.noun(view)}, and are no confidence limits."
        )
    if any(call["null"] for call in calls):
        said.append("A null hypothesis that is not rejected is not thereby shown to be true.")
    return said + wording.weighting(view)
