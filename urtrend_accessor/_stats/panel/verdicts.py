"""The verdicts of the panel tests as a table, in words."""

import json
from typing import Any

import numpy as np

from ..._base import Caution, Sign, Status, caution_of
from ..._base import codes as _codes
from . import combining, panic, pesaran, pooled
from .evidence import Evidence, Verdict

TESTS = pesaran.TESTS | panic.TESTS | pooled.TESTS | combining.TESTS
USUAL = ("llc", "ips", "maddala_wu", "choi", "hadri", "cd", "cips", "panic", "simes", "pooled_tau")
DECISIONS = {
    combining.UNIT_ROOTS: ("unit roots not rejected", "some are stationary"),
    combining.STATIONARY: ("stationarity not rejected", "some have a unit root"),
    pesaran.INDEPENDENT: ("no dependence found", "dependent"),
    combining.OWN_PARTS: ("unit roots not rejected", "some are stationary beside the factors"),
    panic.FACTOR: ("unit root not rejected", "the factor is stationary"),
}
CAUTIONS = _codes.CAUTIONS | {
    "dependence": Caution(
        "dependence",
        "this test assumes independent series, and these are not",
        "read cips, panic, simes and pooled_tau",
    ),
    "tables": Caution(
        "tables",
        "the published tables reject too often in a short panel",
        "use {convention:simulated}",
    ),
    "outliers": _codes.CAUTIONS["outliers"]._replace(cure="cut those dates out, or see {screen()}"),
}
FROM_TABLES, SHORT = ("llc", "maddala_wu", "choi", "choi_pm", "simes", "panic", "panic_tbar"), 100
COMMON = 0.25
"""A sign of trouble in this share of the series is a caution for the whole panel."""


def tabulate(verdicts: dict[str, Verdict], found: Evidence) -> dict[str, tuple[Any, ...]]:
    alpha, rows = found.options.alpha, {}
    dependent = any(
        v.pvalue <= alpha for name, v in verdicts.items() if TESTS[name].null == pesaran.INDEPENDENT
    )
    common = _common_caution(found) if found.count else "none"
    tabulated = found.count and combining.is_published(found) and found.each["nobs"].mean() < SHORT
    for name, (statistic, pvalue, note) in verdicts.items():
        test, reject, ran = TESTS[name], bool(pvalue <= alpha), not np.isnan(pvalue)
        caution = "dependence" if dependent and test.independent else common
        length = found.each["nobs"].mean() if found.count else 0.0
        if ran and caution == "none" and tabulated and name in FROM_TABLES:
            caution = "tables"
        decision = DECISIONS[test.null][reject] if ran else "not run"
        rows[name] = (
            test.null,
            statistic,
            pvalue,
            reject,
            decision,
            found.count,
            length,
            caution if ran else "none",
            note,
        )
    names = sorted(rows, key=lambda name: TESTS[name].independent) if dependent else list(rows)
    return {name: rows[name] for name in names}


def _common_caution(found: Evidence) -> str:
    """A code counts in any one series, and the rest only where many have it."""
    signs = found.each["signs"][found.each["status"] == Status.ok]
    common = sum(
        bit
        for bit in (Sign.seasonal, Sign.drift, Sign.outlier)
        if np.mean(signs & bit > 0) >= COMMON
    )
    return list(_codes.CAUTIONS)[caution_of(common | (signs & Sign.code).max(), stationary=False)]


def left_out(result: Any) -> str:
    """The series that took no part, in words."""

    def words(part: object) -> str:
        if isinstance(part, dict):
            return "; ".join(f"{key}: {words(value)}" for key, value in part.items() if value)
        return ", ".join(part) if isinstance(part, list) else f"{part:,}"

    return words(json.loads(result.attrs.get("left_out", "{}")))
