"""Choose the rows, the columns and the notes of a result's table."""

from typing import Any

import pandas as pd

from ..._base import as_word
from ..._data.reading import spelled_out
from ..._stats.panel.verdicts import CAUTIONS as PANEL_CAUTIONS
from ..._stats.panel.verdicts import left_out
from . import wording
from .model import ABSENT, SIGNS, Table, name
from .study import Call, Study

STARS = (0.01, 0.05, 0.1)
LEVELS, DIFFERENCES = "Levels", "First differences"
Columns = dict[tuple[str, str], list[str]]
"""Cells, under the title of their test and their own heading."""
VERDICTS = {
    "unit root": {"unit_root": "Unit root not rejected", "stationary": "Unit root rejected"},
    "stationary": {"unit_root": "Stationarity rejected", "stationary": "Stationarity not rejected"},
    "random walk": {"unit_root": "No mean reversion found", "stationary": "Mean reversion"},
}
"""For each null, what the decisions mean."""
EXPLAINED = {
    "T": "T is the number of observations.",
    "Mean T": "N is the number of series, and T their length.",
    "Break": "Break is the last time before the break.",
    "Seasonal F": "The first statistic tests frequency zero, and F all seasonal frequencies.",
    "Around": "Around is the simplest trend that fits a stationary series.",
    "Transform": "Transform is what makes the series stationary.",
    "Level": "The entries are p-values for the level and for each difference (Δ).",
}


def tabulate(study: Study, differences: Study | None = None, pvalues: bool = False) -> Table:
    sides = {"": study} if differences is None else {LEVELS: study, DIFFERENCES: differences}
    if differences is not None and (study.kind != differences.kind or study.kind == "orders"):
        raise ValueError("differences= takes a result of the same kind, and not integration_order")
    studies, cells = list(sides.values()), _Cells(pvalues)
    large = any(each.large for each in studies)
    blocks: dict[tuple[str, str, str], Any] = {}
    index = None
    for side, each in sides.items():
        for rows, columns in [_shares(each)] if large else cells.of(each):
            index = rows if index is None else index
            order = _order(rows, index)
            for (test, field), column in columns.items():
                key = ("", "", field) if field == "T" else (side, test, field)
                blocks.setdefault(key, [column[i] for i in order])
    assert index is not None
    frame = pd.DataFrame(blocks, dtype=object).set_axis(_labels(study, index, large))
    fields = set(frame.columns.get_level_values(-1))
    unused: Any = [0] * (differences is None)
    unused += [1] * (len({test for _, test, _ in blocks} - {""}) < 2)
    frame.columns = frame.columns.droplevel(unused)
    frame.columns = frame.columns.set_names(
        [*[None] * (frame.columns.nlevels - 1), _corner(study, index, large)]
    )
    notes = wording.nulls(studies)
    if large:
        notes += _share_notes(study)
    elif not pvalues and study.kind != "orders":
        notes.append("***, ** and * mark rejection of the null at the 1%, 5% and 10% level.")
    notes += [text for field, text in EXPLAINED.items() if field in fields]
    notes += ["T refers to the levels."] * (differences is not None and "T" in fields)
    said = {side: wording.options(each) for side, each in sides.items()}
    if differences is not None and said[LEVELS] != said[DIFFERENCES]:
        notes += [text for side, texts in said.items() for text in (f"{side}.", *texts)]
    else:
        notes += wording.options(study)
    notes += [f"{mark}\xa0Caution: {PANEL_CAUTIONS[c].cause}." for c, mark in cells.marks.items()]
    notes += dict.fromkeys(text for each in studies for text in skipped(each, most=5))
    return Table(wording.heading(study), frame, notes)


def _order(rows: "pd.Index[Any]", index: "pd.Index[Any]") -> Any:
    """The position among `rows` of each label of `index`."""
    if rows.equals(index):
        return range(len(index))
    if len(rows) == len(index) and rows.is_unique and index.is_unique and index.isin(rows).all():
        return rows.get_indexer(index)
    raise ValueError("every test, in levels and in differences, must have the same series")


def _labels(study: Study, index: "pd.Index[Any]", large: bool) -> "pd.Index[str]":
    keys = [key if isinstance(key, tuple) else (key,) for key in index]
    if study.kind == "panel":
        keys = [(*key[:-1], wording.PANEL_TESTS[key[-1]][0]) for key in keys]
    elif large and study.axis is not None:
        keys = [(*key[:-1], wording.title(study.call_at(key))) for key in keys]
    return pd.Index([name(key) or "All" * large for key in keys], dtype=object)


def _corner(study: Study, index: "pd.Index[Any]", large: bool) -> str:
    own = {None: "" if large else "Series", "series": "Series", "test": "Test"}
    own |= {"variable": "Variable", "setting": "Setting"}
    if study.kind == "windows":
        own[study.attrs["axis"]] = "window end"
    return name(tuple(dict.fromkeys(own.get(level, level) for level in index.names)))  # type: ignore[arg-type]


class _Cells:
    """Spells the results of tests, and gives each caution that it meets a letter."""

    def __init__(self, pvalues: bool) -> None:
        self.pvalues = pvalues
        self.marks: dict[str, str] = {}

    def of(self, study: Study) -> list[tuple["pd.Index[Any]", Columns]]:
        make = {"panel": self._panel, "orders": self._orders}.get(study.kind, self._test)
        found = []
        for call in study.calls:
            rows, title = study.rows_of(call), wording.title(call)
            columns = {(title, field): cells for field, cells in make(rows, call).items()}
            found.append((rows.index, {key: c for key, c in columns.items() if any(c)}))
        return found

    def _test(self, rows: pd.DataFrame, call: Call) -> dict[str, list[str]]:
        deciding = rows["pvalue_adjusted" if call["adjust"] else "pvalue"]
        columns = {
            "T": _numbers(rows["nobs"], 0),
            "Stat.": self._cautioned(self._starred(rows["statistic"], deciding), rows),
        }
        if self.pvalues:
            columns["Adj. p" if call["adjust"] else "p"] = _pvalues(deciding)
        if "f_seasonal" in rows and call["adjust"]:  # its adjusted p-value is not in the result
            columns["Seasonal F"] = _numbers(rows["f_seasonal"], 2)
            words = {"stationary": "rejected", "unit root": "not rejected"}
            columns[f"F at {wording.percent(call['alpha'])}"] = [
                words.get(decision, "") for decision in rows["decision_seasonal"]
            ]
        elif "f_seasonal" in rows:
            columns["Seasonal F"] = self._starred(rows["f_seasonal"], rows["pvalue_f_seasonal"])
            columns["p of F"] = _pvalues(rows["pvalue_f_seasonal"]) * self.pvalues
        if "ratio" in rows:
            columns["Ratio"] = _numbers(rows["ratio"], 2)
        if call.method.name != "variance_ratio":  # its `lags` are the horizon, which the note has
            columns["Lags"] = _numbers(rows["lags"], 0)
        if "order" in rows:
            columns["Order"] = [order and f"I({order})" for order in _numbers(rows["order"], 0)]
        worded = {"break_time": "Break", "around": "Around", "transform": "Transform"}
        return columns | {head: _words(rows[key]) for key, head in worded.items() if key in rows}

    def _orders(self, rows: pd.DataFrame, call: Call) -> dict[str, list[str]]:
        heads = ["Level", "Δ", "Δ²", "Δ³", "Δ⁴", "Δ⁵"][: call["max_order"] + 1]
        return {
            "T": _numbers(rows["nobs"], 0),
            **{head: _pvalues(rows[f"pvalue_{d}"]) for d, head in enumerate(heads)},
            "Order": self._cautioned(_words(rows["decision"]), rows),
        }

    def _panel(self, rows: pd.DataFrame, call: Call) -> dict[str, list[str]]:
        return {
            "Stat.": self._cautioned(self._starred(rows["statistic"], rows["pvalue"]), rows),
            "p": _pvalues(rows["pvalue"]),
            "N": _numbers(rows["N"], 0),
            "Mean T": [text.removesuffix(".0") for text in _numbers(rows["T"], 1)],
        }

    def _starred(self, statistics: Any, pvalues: Any) -> list[str]:
        texts = _numbers(statistics, 2)
        if self.pvalues:
            return texts
        return [
            text and text + "*" * sum(pd.notna(p) and p <= level for level in STARS)
            for text, p in zip(texts, pvalues, strict=True)
        ]

    def _cautioned(self, texts: list[str], rows: pd.DataFrame) -> list[str]:
        return [
            text + self._mark(caution) if text else ABSENT
            for text, caution in zip(texts, rows["caution"], strict=True)
        ]

    def _mark(self, caution: str) -> str:
        if caution != "none" and caution not in self.marks:
            self.marks[caution] = SIGNS[len(self.marks)]
        return self.marks.get(caution, "")


def _numbers(values: Any, digits: int) -> list[str]:
    return ["" if pd.isna(v) else f"{v:z.{digits}f}".replace("-", "−") for v in values]


def _pvalues(values: Any) -> list[str]:
    return ["" if pd.isna(p) else "<0.001" if p < 0.001 else f"{p:.3f}" for p in values]


def _words(values: Any) -> list[str]:
    return ["" if pd.isna(value) else name(value) for value in values]


def decisions(study: Study, key: Any) -> dict[str, str]:
    """The columns of the summary that count decisions, and what they mean for one of its rows."""
    if study.kind != "orders":
        return VERDICTS[study.call_at(key).method.null]
    return {as_word(d): spelled_out(d) for d in study.parts[0].meanings("decision")}


def _shares(study: Study) -> tuple["pd.Index[Any]", Columns]:
    verdicts = study.verdicts
    columns = {"Tested": [f"{n:,}" for n in verdicts["tested"]]}
    meanings = [decisions(study, key) for key in verdicts.index]
    same = all(each == meanings[0] for each in meanings)
    for word, meaning in meanings[0].items():
        columns[meaning if same else spelled_out(word).capitalize()] = [
            ABSENT if pd.isna(share) else f"{count:,} ({share:.1%})"
            for count, share in zip(verdicts[word], verdicts[f"share_{word}"], strict=True)
        ]
    cautioned = verdicts["tested"] - verdicts["caution_none"]
    columns["With a caution"] = [f"{n:,}" for n in cautioned]
    return verdicts.index, {("", head): cells for head, cells in columns.items()}


def _share_notes(study: Study) -> list[str]:
    levels = wording.joined(dict.fromkeys(wording.percent(c["alpha"]) for c in study.calls))
    unit = "cells" if study.gridded else "series"
    said = [f"The entries count {unit} by their decision at the {levels} level."]
    if study.gridded:
        said.append(f"Shares are {'not ' * (study.weights is None)}weighted by area.")
    if len({call.method.null for call in study.calls}) > 1:
        said.append("A decision that agrees with the null means only that it was not rejected.")
    return said + [f"Caution: {text}." for text in cautions(study, most=0).values()]


def cautions(study: Study, most: int) -> dict[str, str]:
    """For each caution, whom it concerns and why."""
    if study.kind == "panel":
        pairs = study.rows["caution"].items()
        groups = wording.grouped((wording.PANEL_TESTS[wording.last(k)][0], c) for k, c in pairs)
        groups.pop("none", None)
        return {c: f"{wording.joined(who)}: {PANEL_CAUTIONS[c].cause}" for c, who in groups.items()}
    found = {c: _who(study, "caution", c, most) for c in PANEL_CAUTIONS if c != "none"}
    return {c: f"{PANEL_CAUTIONS[c].cause}, in {who}" for c, who in found.items() if who}


def skipped(study: Study, most: int) -> list[str]:
    if study.kind == "panel":
        pairs = (
            (wording.PANEL_TESTS[wording.last(k)][0], n) for k, n in study.rows["note"].items()
        )
        said = [f"{wording.joined(who)}: {n}." for n, who in wording.grouped(pairs).items() if n]
        left = name(left_out(study.result)).replace("too_short: ", "too short: ")
        return said + [f"Left out, by reason: {left}."] * bool(left)
    found = {why: _who(study, "status", status, most) for status, why in wording.STATUSES.items()}
    return [f"Not tested because of {why}: {who}." for why, who in found.items() if who]


def _who(study: Study, field: str, value: str, most: int) -> str:
    """The series that have this value under any test: how many, and which."""
    unit = "windows" if study.kind == "windows" else "cells" if study.gridded else "series"
    count = 0
    for part in study.parts:
        if value in (meanings := part.meanings(field)):
            has = part[field] == (meanings.index(value) if part.gridded else value)
            if part.gridded:
                count += int((has.any(study.axis) if study.axis else has).sum())
            elif study.axis is None:
                count += int(has.sum())
            else:
                lone = has.index.nlevels == 1
                count += int(has.any() if lone else has[has].droplevel(study.axis).index.nunique())
    said = f"{count:,} {unit.removesuffix('s') if count == 1 and unit != 'series' else unit}"
    if not count or unit != "series" or study.large or not most:
        return said * bool(count)
    rows = [study.rows_of(call) for call in study.calls]
    names = dict.fromkeys(name(key) for each in rows for key in each.index[each[field] == value])
    return f"{said} ({wording.joined(names, most)})" if any(names) else said
