"""What a picture says about its result."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base import CAUTIONS, Status, either, percent, phrase, spell
from .. import text
from ..summary import SCREEN_DOES, spread, summary_rows
from ..view import MEANINGS, View

ADJUSTMENTS = {"fdr_bh": "Benjamini-Hochberg", "fdr_by": "Benjamini-Yekutieli", "holm": "Holm"}
LONGEST_LABEL = 32
FEWEST_FOR_QUARTILES = 8


def label(value: Any) -> str:
    return text.label(value, LONGEST_LABEL)


def labels(values: Any) -> list[str]:
    return text.labels(values, LONGEST_LABEL)


def pvalue(value: Any) -> str:
    return f"p = {text.pvalue(value)}".replace("= <", "< ")


def verdicts(view: View) -> list[str]:
    """Name each code of the verdict for a legend."""
    return [word.replace("unit root rejected", "stationary") for word in view.meanings(view.null)]


def words(codes: Sequence[Any]) -> list[str]:
    """Name the codes of any field for a legend."""
    return [word.replace("_", " ") for word in text.labels(codes, 2 * LONGEST_LABEL)]


def either_of(words: Sequence[str]) -> str:
    """Join two findings, and say only once how both end.

    >>> either_of(["rising if stationary", "falling if stationary"])
    'rising or falling if stationary'
    """
    return re.sub(r"( .+)( or .+\1)$", r"\2", " or ".join(words))


def field_name(view: View, name: str) -> str:
    """Name a field, with its unit, for an axis or a colour bar."""
    if view.is_test and name == view.measure and not view.several:
        return f"{view.method.title} statistic"
    unit = view.unit(name) if view.fields[name].unit else ""
    if view.is_dataset and not view.fields[name].label:
        unit = view.data[name].attrs.get("units", "")
    return (view.fields[name].label.partition(";")[0] or label(name)) + f" ({unit})" * bool(unit)


def members(view: View, dims: Sequence[Any]) -> str:
    """Say how many members an ensemble has, as in "30 members"."""
    count = math.prod(view.data.sizes[dim] for dim in dims)
    nouns = dict.fromkeys(f"{dim}s" if dim == view.axis else "members" for dim in dims)
    return f"{count:,} {'pairs of ' * (len(nouns) > 1)}{' and '.join(nouns)}"


def interval_name(view: View) -> str:
    alpha = view.option("alpha")
    return f"{percent(1 - alpha) if alpha else 'confidence'} interval"


def critical_name(view: View) -> str:
    return "unadjusted critical value" if view.option("adjust") else "critical value"


def sides(view: View) -> list[str]:
    """Say what it means for a statistic to lie below the critical value, and above it."""
    words = verdicts(view)[::-1]
    if view.null == "random walk":
        words[1:] = ["random walk not rejected", "steps that persist"]
    return [f"{side} (unadjusted)" for side in words] if view.option("adjust") else words


def is_grid(view: View) -> bool:
    """Whether a result is drawn as a map, or as one for each member."""
    return view.is_dataset and view.cells.ndim - len(ensemble(view)) == 2 and view.cells.size > 0


def ensemble(view: View) -> list[Any]:
    """List the dimensions along which a result has several maps."""
    return view.members if view.is_dataset and view.cells.ndim > 2 else []


def title(view: View, field: str | None = None) -> str:
    """Name the variable, its units and the period, and then the method and the field."""
    said, call = view.title, view.calls[0]
    if view.has_windows:
        said = f"{view.method.title} over time"
    elif view.several:
        said = f"{'' if field else 'Decisions of '}{len(view.calls)} {view.axis}s"
    elif call.title != call.method.title:
        said += f" ({label(call.title.removeprefix(call.method.title + ' '))})"
    if field is not None and field != view.verdict:
        said += f": {field_name(view, field).partition(' (')[0]}"
    period = ", in logs" * bool(view.attrs.get("logs")) + f", {view.period}" * bool(view.period)
    if not (subject := text.label(view.subject or view.variable, 2 * LONGEST_LABEL)):
        return said + period
    if "_" in subject and subject.islower():  # a standard name, such as air_temperature
        subject = text.capital(subject.replace("_", " "))
    units = f" ({label(view.subject_units)})" * (view.subject_units not in ("", "1"))
    return f"{subject}{units}{period}\n{said}"


def notes(view: View) -> list[str]:
    """Give the level and the counts, which a reader needs and cannot see."""
    status, caution, tested = view["status"], view["caution"], view.tested
    if view.several:
        status, caution = np.fmax.reduce(status), np.fmax.reduce(caution)
        tested = np.logical_or.reduce(tested)
    count = f"{tested.sum():,} {'cells' if is_grid(view) else 'series'}"
    if ensemble(view):
        count += f" across {members(view, view.members)}"
    if view.by_rejection and not view.several:
        count = f"Rejected in {(view['reject'] == 1).sum():,} of {count}"
    if view.verdict and (alpha := view.option("alpha")):
        count += f" at the {percent(alpha)} level"
    if adjustment := ADJUSTMENTS.get(view.option("adjust")):
        count += f", {adjustment} adjusted"
    said = [count]
    if view.verdict not in ("", "decision"):
        found = ((word, (view[view.verdict] == i).sum()) for i, word in enumerate(view.words))
        said[0] += ": " + ", ".join(f"{n:,} {word}" for word, n in found if n)
    if view.estimate and tested.sum() >= FEWEST_FOR_QUARTILES:
        said += spread(view, summary_rows(view).iloc[0])
        said += ["Quantiles are weighted"] * (view.weights is not None)
    if view.by_rejection and "around" in view.fields:
        kinds = ["", *(f"around a {kind}" for kind in view.fields["around"].words)]
        said += _tally(view["around"] + 1, kinds, "return to a trend")
    if view.measure and "order" in view.fields and (twice := (view["order"] == 2).sum()):
        said.append(f"{twice:,} of order 2")
    partly = view.several and bool((tested & (status > 0)).any())
    if is_grid(view) and tested.any():  # the legend explains masked cells
        status = np.where(status == Status.empty, np.nan, status)
    said += _tally(status, view.fields["status"].words, "untested" + " by some or all" * partly)
    known = [CAUTIONS[name] for name in view.fields["caution"].words]
    if cautions := _tally(caution, [each.short for each in known], "with a caution"):
        met = [name for i, name in enumerate(view.fields["caution"].words) if (caution == i).any()]
        said.append(f"{cautions[0]}: {_cure(view, set(met) - {'none'})}")
    return said


def _cure(view: View, cautions: set[str]) -> str:
    """Give the one cure that these cautions share, or else say where their cures are."""
    cure, *others = {CAUTIONS[name].cure for name in cautions}
    # The screen stands in only for a plain unit root test, and cures only some cautions.
    plain = all(call["null"] in MEANINGS for call in view.calls) and "around" not in view.fields
    if not others and (plain or "screen" not in cure):
        return phrase(cure)
    if plain and cautions <= SCREEN_DOES.keys():
        return f"use {spell('screen()')}"
    return f"{either('report()', '--report')} gives the cures"


def _tally(codes: Any, words: Any, what: str) -> list[str]:
    """Count the codes above 0, as in "5 untested (3 gaps, 2 constant)"."""
    counts = {word.replace("_", " "): (codes == i).sum() for i, word in enumerate(words) if i}
    found = {word: n for word, n in counts.items() if n}
    parts = [f"{n:,} {word}" if len(found) > 1 else word for word, n in found.items()]
    return [f"{sum(found.values()):,} {what} ({', '.join(parts)})"] if found else []
