"""The sentences of tables and reports, for a result with a row or a cell for each series.

panels.py has the same functions for the result of `panel()`, whose rows are tests.
"""

import re
from typing import Any

import pandas as pd

from ..._base import CAUTIONS, joined, percent
from ..summary import counted, shares, spread, summary_rows
from ..text import grouped, label
from ..view import NULLS, View

MOST_CELLS, MOST_ROWS = 100, 2000
"""A larger grid, or a longer table, is shown by counts and shares."""
MOST_FINDINGS = 14
ADJUSTMENTS = {
    "fdr_bh": "Benjamini and Hochberg (1995)",
    "fdr_by": "Benjamini and Yekutieli (2001)",
    "holm": "Holm (1979)",
}
STATUSES = {
    "empty": "no values",
    "too_short": "too few values",
    "gaps": "gaps",
    "infinite": "infinite values",
    "constant": "a constant value",
    "degenerate": "an exact or singular fit, which leaves nothing to test",
    "not_numeric": "values that are not numbers",
}
MISSING = {
    "drop": "Any gaps inside a series were closed.",
    "longest": "Any series with gaps was tested on its longest unbroken run.",
    "interpolate": "Any gaps inside a series were filled by linear interpolation.",
}


def is_large(view: View) -> bool:
    """Whether a result has too many series to give each a row of a table."""
    count = sum(data["caution"].size for data in view.variables.values()) // len(view.calls)
    in_groups = any("/" in name for name in view.variables)
    return in_groups or count > (MOST_CELLS if view.noun == "cells" else MOST_ROWS)


def rows(view: View) -> list[pd.DataFrame]:
    """Give the rows of each call, labelled as a table shows them."""
    table = view.rows
    if view.is_dataset:
        dims = view.data["status"].dims
        labelled = view.noun == "cells" and all(dim in view.data.coords for dim in dims)
        # Coordinates beside the dimensions' own would only lengthen the labels.
        unused = table.index.names[1 + len(dims) :] if labelled and not view.parts[1:] else []
        table = table.droplevel(
            [*unused, *["variable"] * (not view.parts[1:] and table.index.nlevels > 1)]
        )
    if (axis := view.call_axis) is None:
        return [table]
    each = [table[table.index.get_level_values(axis) == call.label] for call in view.calls]
    return [t.droplevel(axis) if t.index.nlevels > 1 else t.set_axis([""]) for t in each]


def heading(*views: View) -> str:
    """Name what was run, as in "Screen for a unit root, persistence and linear trend"."""
    first, *others = dict.fromkeys(view.title for view in views)
    # Titles that are not plain words begin with a name, which keeps its capital.
    plain = {view.title for view in views if not view.by_rejection or view.several}
    others = [title[0].lower() + title[1:] if title in plain else title for title in others]
    return joined([first, *others]) + " in moving windows" * views[0].has_windows


def unit(view: View) -> str:
    """Put the unit of an estimate in words, as in "K per decade" or "years"."""
    if not view.estimate:
        return ""
    text = view.unit(view.estimate)
    if view.fields[view.estimate].unit == "{per}":
        return text.removesuffix("s") + "s" * text.isalpha()
    return re.sub(r" (\w+)-1$", r" per \1", text)


def weighting(view: View) -> list[str]:
    """Say how the shares are weighted. Equal weights go without saying, except in a grid."""
    if view.weights is None:
        return ["Each cell counts equally, whatever its area."] * (view.noun == "cells")
    by = "area" if isinstance(view.weights, str) else "the weights that were given"
    return [f"Shares and quantiles are weighted by {by}."]


def nulls(*views: View) -> list[str]:
    """State the null hypothesis of each test."""
    tests = [call for view in views for call in view.calls if call["null"]]
    groups = grouped((call.title, NULLS.get(call["null"], call["null"])) for call in tests)
    said = [f"The null hypothesis of {joined(who)} is {null}." for null, who in groups.items()]
    if NULLS["random walk"] in groups:
        said.append("Its test is two-sided; a negative statistic is mean reversion.")
    return said


def options(view: View) -> list[str]:
    """Say what was done to the data, and with which options each method ran."""
    first, said = view.calls[0], []
    if first["logs"]:
        said.append("The data are in natural logs.")
    if ends := [f"{key}s with {label(first[key])}" for key in ("start", "end") if first[key]]:
        said.append(f"The sample {joined(ends)}.")
    if view.has_windows:
        said.append(
            f"Windows hold {first['window']} time steps, move by {first['step']}, and are "
            "labelled by their end."
        )
    used = grouped((c.title, ", ".join(c.method.describe(c.settings))) for c in view.calls)
    said += [f"{joined(who)}: {text}." for text, who in used.items() if text]
    if first["missing"] in MISSING:
        said.append(MISSING[first["missing"]])
    if first["adjust"]:
        said.append(
            "The p-values are adjusted for multiple testing, over the series"
            f"{' and windows' * view.has_windows} of each test"
            f"{' and variable' * bool(view.parts[1:])}, "
            f"as in {ADJUSTMENTS[first['adjust']]}."
        )
    return said


def references(view: View) -> list[str]:
    return [text for call in view.calls for text in call.method.references]


def findings(view: View) -> list[str]:
    """Say what was found, in a sentence or two for each variable and each call."""
    found, said = summary_rows(view), []
    if view.has_windows and len(found) > 2:
        said.append("These are the first and the last window. Windows that overlap are dependent.")
        ends = found.index.get_level_values(-1)
        found = found[(ends == ends[0]) | (ends == ends[-1])]
    said += [_finding(view, key, row) for key, row in found.head(MOST_FINDINGS).iterrows()]
    said += ["The table has the rest."] * (len(found) > MOST_FINDINGS)
    return said + ["The shares are weighted by area."] * (view.weights is not None)


def _finding(view: View, key: Any, row: Any) -> str:
    call, keys = view.call_at(key), key if isinstance(key, tuple) else (key,)
    about = label(keys[:-1] if view.call_axis else keys)
    text = f"{call.title}{f' ({about})' * bool(about)}"
    if not row["tested"]:
        return f"{text} could test none of the {row['series']:,} {view.noun}."
    counts = [
        f"{meaning} in {count:,} ({share:.1%})"
        for meaning, (count, share) in zip(
            view.meanings(call["null"]), shares(view, row), strict=True
        )
    ]
    text += f" {'tested' if counts else 'was estimated for'} {row['tested']:,.0f} of "
    text += f"{row['series']:,.0f} {view.noun}"
    if counts:
        text += f"{at_level(view, key)}{', after adjustment' * bool(call['adjust'])}: "
    text += f"{joined(counts)}." + "".join(f" {each}." for each in spread(view, row))
    if around := [f"{n:,} around a {kind}" for kind, n in counted(row, "around_").items()]:
        text += f" The {'stationary ones' if view.is_test else view.noun} are {joined(around)}."
    if cautioned := row["tested"] - row.get("caution_none", 0):
        text += f" There is a caution for {cautioned:,.0f} of the tested {view.noun}; see below."
    return text


def at_level(view: View, key: Any = None) -> str:
    """Name the significance level of a call, if its method has one."""
    alpha = view.call_at(key)["alpha"]
    return f" at the {percent(alpha)} level" if alpha else ""


def cautions(view: View, most: int) -> dict[str, str]:
    """For each caution, say why it was given and to which series, naming at most `most`."""
    found = {name: _who(view, "caution", name, most) for name in CAUTIONS if name != "none"}
    return {name: f"{CAUTIONS[name].cause}, in {who}" for name, who in found.items() if who}


def skipped(view: View, most: int) -> list[str]:
    """Say which series were not tested and why, naming at most `most` for each reason."""
    statuses = {s: STATUSES.get(s, s) for s in view.fields["status"].words if s != "ok"}
    found = {why: _who(view, "status", status, most) for status, why in statuses.items()}
    return [f"Not tested because of {why}: {who}." for why, who in found.items() if who]


def _who(view: View, field: str, word: str, most: int) -> str:
    """Count the series whose field has this word under any call, and name the first of them."""
    if word not in (words := view.fields[field].words):
        return ""
    marked = [part[field] == words.index(word) for part in view.parts]
    count = sum(int((has.any(axis=0) if view.several else has).sum()) for has in marked)
    noun = "windows" if view.has_windows else view.noun
    said = f"{count:,} {noun.removesuffix('s') if count == 1 and noun != 'series' else noun}"
    if not count or noun != "series" or is_large(view) or not most:
        return said * bool(count)
    names = dict.fromkeys(label(key) for t in rows(view) for key in t.index[t[field] == word])
    return f"{said} ({joined(names, most)})" if any(names) else said
