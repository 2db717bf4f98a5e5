"""The sentences of tables and reports, for a result with a row or a cell for each series.

panels.py has the same functions for the result of `panel()`, whose rows are tests.
"""

from collections.abc import Container, Sequence
from typing import Any

import pandas as pd

from ..._base import CAUTIONS, Field, driver_names, joined, percent
from ..text import grouped, label
from ..unpacking import Call
from ..view import NULLS, View

MOST_CELLS, MOST_ROWS = 100, 2000
"""A larger grid, or a longer table, is shown by counts and shares."""
ADJUSTMENTS = {
    "fdr_bh": "Benjamini and Hochberg (1995)",
    "fdr_by": "Benjamini and Yekutieli (2001)",
    "holm": "Holm (1979)",
}
SOURCES = {
    "fdr_bh": "Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate: a "
    "practical and powerful approach to multiple testing. Journal of the Royal Statistical Society "
    "B 57, 289–300.",
    "fdr_by": "Benjamini, Y. and Yekutieli, D. (2001). The control of the false discovery rate in "
    "multiple testing under dependency. Annals of Statistics 29, 1165–1188.",
    "holm": "Holm, S. (1979). A simple sequentially rejective multiple test procedure. "
    "Scandinavian Journal of Statistics 6, 65–70.",
    "maic": "Ng, S. and Perron, P. (2001). Lag length selection and the construction of unit root "
    "tests with good size and power. Econometrica 69, 1519–1554.",
    "schwert": "Schwert, G. W. (1989). Tests for unit roots: a Monte Carlo investigation. Journal "
    "of Business and Economic Statistics 7, 147–159.",
}
"""The source of each value of an option that has one."""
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


def noun(view: View) -> str:
    """Name what is counted. A cell of an ensemble holds a series for each member."""
    return "series" if view.members else view.noun


def unit(view: View) -> str:
    """Put the unit of an estimate in words, as in "K per decade" or "years"."""
    return view.unit(view.estimate) if view.estimate else ""


def unshared_logs(views: Sequence[View]) -> list[str]:
    """Warn that one of several results is of logs that its method took, and the others are not."""
    return [
        f"{view.method.title} took logs of {count:,} of the {noun(view)}, while the other results "
        "are of the data as they were given."
        for view in views
        if views[1:] and "log" in view.fields
        if (count := sum(int((part["log"] == 1).sum()) for part in view.parts))
    ]


def intervals(field: Field, present: Container[str], level: str) -> dict[str, tuple[str, str]]:
    """Name each interval of a field, as in "robust 95% interval", and give its two fields."""
    return {
        f"{low.removesuffix('_low')} " * (low != field.interval[0]) + f"{level} interval": (
            low,
            high,
        )
        for low, high in zip(field.interval[::2], field.interval[1::2], strict=True)
        if low in present and high in present
    }


def weighting(view: View) -> list[str]:
    """Say how the shares are weighted. Equal weights go without saying, except in a grid."""
    if view.weights is None:
        return ["Each cell counts equally, whatever its area."] * (view.noun == "cells")
    by = "area" if isinstance(view.weights, str) else "the weights that were given"
    return [f"Shares and quantiles refer to the {noun(view)} analysed, and are weighted by {by}."]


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
    said += [f"Settings for {joined(who)}: {text}." for text, who in used.items() if text]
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
    """List the sources of each method, and of the options that were used."""
    used = [call[option] for call in view.calls for option in ("adjust", "lags", "max_lags")]
    own = [text for call in view.calls for text in call.method.references]
    return own + [SOURCES[value] for value in used if value in SOURCES]


def drivers(call: Call) -> str:
    """Name the drivers of a call, if it has any."""
    return joined(map(label, driver_names(call.settings.get("on"))))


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
    things = "windows" if view.has_windows else noun(view)
    said = f"{count:,} {things.removesuffix('s') if count == 1 and things != 'series' else things}"
    if not count or things != "series" or is_large(view) or not most:
        return said * bool(count)
    names = dict.fromkeys(label(key) for t in rows(view) for key in t.index[t[field] == word])
    return f"{said} ({joined(names, most)})" if any(names) else said
