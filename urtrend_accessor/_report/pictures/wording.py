"""What a picture says about its result."""

from typing import Any

import numpy as np

from ..._base import CAUTIONS, either, percent, phrase, spell
from .. import text
from ..summary import SCREEN_DOES, spread, summary_rows
from ..view import MEANINGS, View

ADJUSTMENTS = {"fdr_bh": "Benjamini-Hochberg", "fdr_by": "Benjamini-Yekutieli", "holm": "Holm"}
LONGEST_LABEL = 32


def label(value: Any) -> str:
    return text.label(value, LONGEST_LABEL)


def labels(values: Any) -> list[str]:
    return text.labels(values, LONGEST_LABEL)


def pvalue(value: Any) -> str:
    return f"p = {text.pvalue(value)}".replace("= <", "< ")


def verdicts(view: View) -> list[str]:
    """Name each code of the verdict for a legend."""
    return [word.replace("unit root rejected", "stationary") for word in view.meanings(view.null)]


def measure_name(view: View) -> str:
    """Name the measure for an axis or a colour bar."""
    if view.is_test:
        return f"{view.method.title} statistic"
    unit = view.unit(view.measure)
    return view.fields[view.measure].label + f" ({unit})" * bool(unit)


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


def title(view: View) -> str:
    said, call = view.title, view.calls[0]
    if view.several:
        said = f"Decisions of {len(view.calls)} {view.axis}s"
    elif call.title != call.method.title:
        said += f" ({label(call.title.removeprefix(call.method.title + ' '))})"
    return f"{label(view.variable)}: {said}" if view.variable else said


def notes(view: View) -> list[str]:
    """Give the level and the counts, which a reader needs and cannot see."""
    status, caution, tested = view["status"], view["caution"], view.tested
    if view.several:
        status, caution = np.fmax.reduce(status), np.fmax.reduce(caution)
        tested = np.logical_or.reduce(tested)
    count = f"{tested.sum():,} {'cells' if view.is_map else 'series'}"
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
    if view.estimate:
        said += spread(view, summary_rows(view).iloc[0])
    if view.is_test and "around" in view.fields:
        kinds = ["", *(f"around a {kind}" for kind in view.fields["around"].words)]
        said += _tally(view["around"] + 1, kinds, "return to a trend")
    if view.measure and "order" in view.fields and (twice := (view["order"] == 2).sum()):
        said.append(f"{twice:,} of order 2")
    partly = view.several and bool((tested & (status > 0)).any())
    said += _tally(status, view.fields["status"].words, "untested" + " by some or all" * partly)
    known = [CAUTIONS[name] for name in view.fields["caution"].words]
    if cautions := _tally(caution, [each.short for each in known], "with a caution"):
        met = [name for i, name in enumerate(view.fields["caution"].words) if (caution == i).any()]
        said.append(f"{cautions[0]}: {_cure(view, set(met) - {'none'})}")
    return said


def _cure(view: View, cautions: set[str]) -> str:
    """Give the one cure that these cautions share, or else say where their cures are."""
    cure, *others = {CAUTIONS[name].cure for name in cautions}
    if not others:
        return phrase(cure)
    plain_tests = (
        all(call["null"] in MEANINGS for call in view.calls) and "around" not in view.fields
    )
    if plain_tests and cautions <= SCREEN_DOES.keys():
        return f"use {spell('screen()')}"
    return f"{either('report()', '--report')} gives the cures"


def _tally(codes: Any, words: Any, what: str) -> list[str]:
    """Count the codes above 0, as in "5 untested (3 gaps, 2 constant)"."""
    counts = {word.replace("_", " "): (codes == i).sum() for i, word in enumerate(words) if i}
    found = {word: n for word, n in counts.items() if n}
    parts = [f"{n:,} {word}" if len(found) > 1 else word for word, n in found.items()]
    return [f"{sum(found.values()):,} {what} ({', '.join(parts)})"] if found else []
