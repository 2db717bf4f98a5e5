"""The opening of a report: what the data are and what was found, in sentences for a paper."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._base import Account, joined, percent
from ..summary import counted, quantiles, shares, summarise, summary_rows
from ..text import capital, label, number
from ..unpacking import Call
from ..view import View
from . import wording

MOST_FINDINGS, MOST_NAMED = 14, 5
LONGEST = 160
"""A longer attribute is cut to this many characters."""
WEAK = "has little power in short records and against shocks that fade slowly"
OF_NULLS = {
    "unit root": (
        ("a unit root is not rejected", "a unit root is rejected"),
        f"A failure to reject does not show that there is a unit root: such a test {WEAK}, or "
        "that fade around a trend which it does not allow for.",
    ),
    "stationary": (
        ("stationarity is rejected", "stationarity is not rejected"),
        "A failure to reject does not show that a series is stationary, and a rejection may come "
        "from a trend or from shocks that fade slowly.",
    ),
    "random walk": (
        ("no mean reversion is found", "a random walk is rejected in favour of mean reversion"),
        f"A failure to find mean reversion does not show a random walk: such a test {WEAK}.",
    ),
    "no cointegration": (
        ("no evidence of cointegration is found", "there is evidence of cointegration"),
        f"A lack of evidence does not rule cointegration out: such a test {WEAK}. Nor does "
        "cointegration show that the drivers are the cause.",
    ),
}
"""For each null hypothesis, what a plain test's two decisions claim, and what they do not show."""


def data(view: View) -> str:
    """Say what the data are: the variable, how many series, over which period and how long."""
    said = [_variable(part) for part in view.parts[:MOST_FINDINGS]]
    if source := joined(f"{key} “{label(text, LONGEST)}”" for key, text in view.source.items()):
        said.append(f"Their metadata give the {source}.")
    if not view.is_panel and view.tested.size > len(view.calls):
        said += wording.weighting(view)
    return " ".join(said)


def subject(view: View) -> str:
    """Name the variable in words, as in "air temperature"."""
    group = label(view.variable.rpartition("/")[0])
    return view.subject.replace("_", " ") + f" of the group {group}" * bool(group)


def _variable(view: View) -> str:
    logs = "the natural logs of " * bool(view.attrs.get("logs"))
    period = f", from {view.period}" * bool(view.period)
    units = f" ({view.subject_units})" * bool(view.subject_units and not logs)
    what = subject(view) + units
    if view.is_panel:
        most = f"{view.data['N'].max():,.0f} series"
        alike = view.data["N"].nunique() == 1
        size = f"{'up to ' * (not alike)}{most}{f' of {what}' * bool(what)}"
        return f"The data are {logs}a panel of {size}{period}."
    members = {dim: view.cells.sizes[dim] for dim in view.members}
    count = len(view.labels) // int(np.prod([*members.values()]))
    if count == 1 and not members:
        what = what or label(view.labels[0]) or "one series"
    elif view.noun == "cells":
        what = f"{what or 'values'} in {count:,} grid cells"
    else:
        what = f"{count:,} series" + f" of {what}" * bool(what)
    if members:
        what += ", for each " + joined(
            f"of {n:,} values of “{label(d)}”" for d, n in members.items()
        )
    said = f"The data are {logs}{what}{period}."
    if view.has_windows or not view.tested.any():
        return said
    lengths = view["nobs"][view.tested]
    span = " to ".join(dict.fromkeys(f"{n:,.0f}" for n in (lengths.min(), lengths.max())))
    used = int(view.tested.reshape(len(view.calls), -1).any(axis=0).sum())
    if used < len(view.labels):
        these = f"the {len(view.labels):,} series" if members else "these"
        return f"{said} Of {these}, {used:,} could be analysed, with {span} observations each."
    return f"{said} {'Each series has' if used > 1 else 'There are'} {span} observations."


def findings(view: View) -> list[str]:
    """Write a paragraph on each variable and call."""
    found = [(part, *pair) for part in view.parts for pair in _shown(part).iterrows()]
    said = [" ".join(_finding(*each, view)) for each in found[:MOST_FINDINGS]]
    return said + ["The table has the rest."] * (len(found) > MOST_FINDINGS)


def limits(views: Sequence[View]) -> list[str]:
    """Say what the findings do not show, so that a lack of power does not pass for a fact."""
    said = [_account(view, call).limit for view in views for call in view.calls]
    said += ["Windows that overlap are not independent."] * views[0].has_windows
    for view in views:
        tests = any(field.kind == "pvalue" for field in view.fields.values())
        unadjusted = tests and len(view.labels) > 1 and not view.option("adjust")
        if unadjusted and (alpha := view.option("alpha")):
            said.append(
                f"Without adjustment for multiple testing, up to about {percent(alpha)} of the "
                "tests reject a true null hypothesis by chance."
            )
        if view.option("adjust") and view.estimate and len(view.labels) > 1:
            said.append("The intervals are not adjusted for multiple testing.")
    return [*dict.fromkeys(filter(None, said))]


def _shown(view: View) -> pd.DataFrame:
    """Give one variable's summary, and of many windows only the first and the last."""
    found = summary_rows(view)
    return found.iloc[[0, -1]] if view.has_windows and len(found) > 2 else found


def _account(view: View, call: Call) -> Account:
    """Find how a method's results are worded. A record need not say so itself."""
    if call.method.account and view.verdict == call.method.verdict:
        return call.method.account
    claims, limit = OF_NULLS.get(call["null"], ((), ""))
    if view.by_rejection:
        return Account(f"The {call.title} test was applied to {{}}", claims, limit)
    what = call.fields[view.estimate or call.method.measure].label
    plain = tuple(f"the {view.verdict} is “{word}”" for word in view.words)
    return Account(f"The {what} was estimated for {{}}", plain, limit)


def _finding(view: View, key: Any, row: Any, whole: View) -> list[str]:
    """Word one row of a variable's summary. `whole` is the result with all its variables."""
    call, tested = view.call_at(key), int(row["tested"])
    account, last = _account(view, call), key[-1] if isinstance(key, tuple) else key
    which = f"{tested:,} {wording.noun(view)}" if tested > 1 else f"one of the {wording.noun(view)}"
    which = which if tested and row["series"] > 1 else "the series"
    which += f" of {subject(view)}" * bool(whole.parts[1:])
    which += f" in the window that ends in {label(last)}" * (view.window_axis is not None)
    if not tested:
        return [f"{call.title} gave no result for {which}."]
    done = account.done.replace("{}", which)
    if drivers := wording.drivers(call):
        done += f", with {drivers} as driver{'s' * (' and ' in drivers)}"
    if view.verdict:
        done += wording.at_level(view, key).replace(" at", ", at", 1)
        done += " after adjustment for multiple testing" * bool(call["adjust"] and tested > 1)
    rows = _named_rows(view, call)
    said = [f"{done}.", *_estimates(view, call, row, rows)]
    if logged := counted(row, "with_").get("log"):
        said.append(f"It took logs{f' of {logged:,} of them' * (tested > 1)}.")
    ranked = sorted(enumerate(shares(view, row)), key=lambda pair: -pair[1][0])
    for code, (count, share) in (pair for pair in ranked if pair[1][0]):
        amount = _amount(view, count, share, tested)
        if rows is not None and count <= MOST_NAMED and count < tested:
            amount = joined(map(_name, rows.index[rows[view.verdict] == view.words[code]]))
        said.append(capital(f"in {amount}, " * (tested > 1) + f"{account.claims[code]}."))
    if (trends := counted(row, "around_")) and not view.is_test:
        kinds = [f"a {kind}" + f" in {n:,}" * bool(len(trends) > 1) for kind, n in trends.items()]
        said.append(f"The trend that was allowed for is {joined(kinds)}.")
    if met := {name: n for name, n in counted(row, "caution_").items() if name != "none"}:
        which = f" for {sum(met.values()):,} of the {wording.noun(view)}" * (tested > 1)
        cause = view.cautions[max(met, key=met.__getitem__)].cause
        said.append(
            f"Caution is needed{which}, {'most often ' * (len(met) > 1)}because of {cause}."
        )
    return said + _between_members(view, key, ranked[0][0] if ranked else None, account)


def _name(key: Any) -> str:
    """Name a series in a sentence, within quotes if the name has a comma."""
    return f"“{name}”" if "," in (name := label(key)) else name


def _amount(view: View, count: int, share: float, tested: int) -> str:
    if count == tested:
        return "both" if count == 2 else "all of them"
    noun = wording.noun(view).replace("cells", "cell" if count == 1 else "cells")
    of = " of the area" if isinstance(view.weights, str) else " by weight"
    return f"{count:,} {noun} ({share:.1%}{of * (view.weights is not None)})"


def _named_rows(view: View, call: Call) -> pd.DataFrame | None:
    """Give the tested rows of a call, if its series have names that a sentence can list."""
    if view.has_windows or (view.noun == "cells" and len(view.labels) > 1):
        return None
    rows = wording.rows(view)[view.calls.index(call)]
    return rows[rows["status"] == "ok"]


def _estimates(view: View, call: Call, row: Any, rows: pd.DataFrame | None) -> list[str]:
    """Give the estimates of a few series with their intervals, or else the spread over many."""
    if not view.estimate:
        return []
    field, unit = view.fields[view.estimate], f" {wording.unit(view)}".rstrip()
    level = percent(1 - call["alpha"]) if call["alpha"] else "confidence"
    intervals = wording.intervals(field, view.fields, level)
    if rows is not None and len(rows) <= MOST_NAMED:
        each = []
        for name, own in rows.iterrows():
            spans = [f"{k} {number(own[a])} to {number(own[b])}" for k, (a, b) in intervals.items()]
            text = _value(own[view.estimate], unit) + f" for {_name(name)}" * (len(rows) > 1)
            each.append(text + f" ({'; '.join(spans)})" * bool(spans))
        return [f"The {field.label} is {joined(each)}."]
    said, at = [], quantiles(view, row)
    if view.is_commensurable:
        said.append(
            f"The median {field.label} is {_value(at['median'], unit)}, and the middle half of "
            f"the estimates lies between {number(at['q25'])} and {number(at['q75'])}."
        )
    if len(intervals) == 1 and not view.has_windows:
        ((kind, (_, high)),) = intervals.items()
        if count := np.isinf(view[high]).sum():
            said.append(f"The {kind} has no upper limit in {count:,} of the {wording.noun(view)}.")
    return said


def _value(value: float, unit: str) -> str:
    return "infinite" if value == np.inf else number(value) + unit


def _between_members(view: View, key: Any, code: int | None, account: Account) -> list[str]:
    """Say how far the members of an ensemble differ in the commonest finding, or in the median."""
    if not view.members:
        return []
    found: Any = summarise(view, True, view.members)
    if view.axis is not None:
        found = found.xs(key[-1] if isinstance(key, tuple) else key, level=view.axis)
    each = [row for _, row in found.iterrows() if row["tested"]]
    across = f"These figures pool the values of {joined(f'“{label(d)}”' for d in view.members)}."
    if code is None:
        values = [quantiles(view, row)["median"] for row in each]
        what, ends = "the median", map(number, (min(values), max(values)))
    else:
        values = [shares(view, row)[code][1] for row in each]
        what = f"the share in which {account.claims[code]}"
        ends = map("{:.1%}".format, (min(values), max(values)))
    return [across, f"Between them, {what} ranges from {' to '.join(ends)}."]
