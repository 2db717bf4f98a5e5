"""What a picture says about its result."""

from typing import Any

import numpy as np

from ..._api.combined import PAPER_SETTINGS
from ..._base import CAUTIONS, STATUSES, phrase
from ..._stats import TESTS
from .arranging import Arranged

ADJUSTMENTS = {"fdr_bh": "Benjamini-Hochberg", "fdr_by": "Benjamini-Yekutieli", "holm": "Holm"}
NULLS = {"unit root": "a unit root", "stationary": "stationarity", "random walk": "a random walk"}
VERDICTS = {
    "unit root": ("unit root not rejected", "stationary"),
    "stationary": ("stationarity rejected", "stationarity not rejected"),
    "random walk": ("no mean reversion found", "mean reversion"),
}
"""For each null, what the decisions mean, in the order of their codes."""
LONGEST_LABEL = 32


def label(value: Any) -> str:
    """Shortened in the middle, since related series often differ only at the end."""
    if isinstance(value, tuple):
        text = ", ".join(map(label, value))
    elif isinstance(value, bytes):
        text = value.decode(errors="replace")
    else:
        text = f"{value:.7g}" if isinstance(value, float | np.floating) else str(value)
    half = LONGEST_LABEL // 2
    return text if len(text) <= LONGEST_LABEL else f"{text[:half]}…{text[1 - half :]}"


def pvalue(value: Any) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"


def call_name(result: Arranged, call: str) -> str:
    test = result.source.option("test", [call])
    if call == test or (call in PAPER_SETTINGS and result.source.axis == "setting"):
        return call.replace(test, TESTS[test].title).replace("gamma", "γ")
    return label(call)


def statistic_name(result: Arranged) -> str:
    test = result.option("test")
    return f"{TESTS[test].title if test else 'Test'} statistic"


def critical_name(result: Arranged) -> str:
    return "unadjusted critical value" if adjustment(result) else "critical value"


def sides(result: Arranged) -> list[str]:
    """What it means to lie below the critical value, and above it."""
    unit_root, stationary = VERDICTS[result.null]
    words = [stationary, unit_root]
    if result.null == "random walk":
        words = [stationary, "random walk not rejected", "steps that persist"]
    return [f"{side} (unadjusted)" for side in words] if adjustment(result) else words


def title(result: Arranged) -> str:
    test = result.option("test")
    name = TESTS[test].title if test else "Test"
    if result.several:
        text = f"Decisions of {len(result.calls)} {result.source.axis}s"
    elif result.of_orders:
        text = f"Order of integration by {name}"
    else:
        text = f"{name}{' test' if test else ''} of {NULLS[result.null]}".replace(
            "Screen test of", "Screen for"
        )
        if result.calls and result.calls[0] != test:
            text += f" ({call_name(result, result.calls[0]).removeprefix(name + ' ')})"
    return f"{label(result.source.variable)}: {text}" if result.source.variable else text


def notes(result: Arranged) -> list[str]:
    """The level and the counts, which a reader needs and cannot see."""
    status, caution, tested = result["status"], result["caution"], result.tested
    if result.several:
        status, caution = np.fmax.reduce(status), np.fmax.reduce(caution)
        tested = np.logical_or.reduce(tested)
    count = f"{tested.sum():,} {'series' if result.grid is None else 'cells'}"
    if not (result.several or result.of_orders):
        count = f"Rejected in {(result['reject'] == 1).sum():,} of {count}"
    if alpha := result.option("alpha"):
        count += f" at the {100 * alpha:g}% level"
    if method := adjustment(result):
        count += f", {method} adjusted"
    partly = result.several and (tested & (status > 0)).any()
    untested = _tally(status, STATUSES, "untested by some or all" if partly else "untested")
    cautions = _tally(caution, tuple(c.short for c in CAUTIONS.values()), "with a caution")
    if cautions:
        cures = (
            phrase(c.cure)
            for code, c in enumerate(CAUTIONS.values())
            if code and (caution == code).any()
        )
        cure, *others = dict.fromkeys(cures)
        cautions[0] += f": {'use screen()' if others else cure}"
    return [count, *_screened(result), *untested, *cautions]


def _screened(result: Arranged) -> list[str]:
    if "around" not in result.fields:
        return []
    kinds = ("", *(f"around a {kind}" for kind in result.source.meanings("around")))
    twice = (result["order"] == 2).sum()
    return _tally(result["around"] + 1, kinds, "stationary") + [f"{twice:,} of order 2"] * bool(
        twice
    )


def adjustment(result: Arranged) -> str | None:
    return ADJUSTMENTS.get(result.option("adjust"))


def _tally(codes: Any, meanings: tuple[str, ...], what: str) -> list[str]:
    counts = {name.replace("_", " "): (codes == i).sum() for i, name in enumerate(meanings) if i}
    found = {name: n for name, n in counts.items() if n}
    parts = [f"{n:,} {name}" if len(found) > 1 else name for name, n in found.items()]
    return [f"{sum(found.values()):,} {what} ({', '.join(parts)})"] if found else []
