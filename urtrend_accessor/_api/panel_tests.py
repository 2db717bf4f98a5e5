"""`panel()`: one verdict for all the series together. docs/panel.md has the method."""

import json
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from .._base import FORMAT, STATUSES, Missing, Names, Rng, Rule, Season, Status, warn
from .._data import weights as weighing
from .._data.panel import Panel
from .._data.untested import CURES, report
from .._run.reducing import reduce_series
from .._run.request import Request
from .._stats.panel import PANEL
from .._stats.panel.evidence import (
    Cannot,
    Evidence,
    Look,
    PanelTest,
    Reader,
    Totals,
    Verdict,
    combined,
    in_order,
)
from .._stats.panel.verdicts import TESTS, USUAL, tabulate
from .._stats.shared import Lags, MaxLags
from .._version import __version__
from .preparing import prepare

MOST_NAMED = 1000


def panel(
    data: Any, /, tests: Sequence[str] | None = None, *, lags: Lags = "bic", max_lags: MaxLags = 5,
    detrend: bool = False, convention: Literal["simulated", "published"] = "simulated",
    factors: int | None = None, weights: Any = None,
    alpha: float = 0.05, missing: Missing = "trim", season: Season = None,
    n_resamples: int | None = None, rng: Rng = 0,
    dim: Hashable = None, axis: int | None = None, time: Names = None, by: Names = None,
    progress: bool | None = None,
) -> pd.DataFrame:  # fmt: skip
    """Test all the series of `data` together. Lazy data are computed, block by block.

    Parameters
    ----------
    tests
        By default "llc", "ips", "maddala_wu", "choi", "hadri", "cd", "cips", "panic", "simes" and
        "pooled_tau". The manual names some variants too.
    convention
        "simulated" gets moments and p-values for the panel in hand. "published" takes them from
        the papers' tables, as plm does with `dfcor=TRUE`; those reject far too often.
    factors
        The number of common factors in PANIC; chosen from the data by default.
    weights
        For "pooled_tau": a Series for a table, and for a grid a DataArray or "area".
    n_resamples
        For "pooled_tau"; 999 by default.
    lags, max_lags, detrend, alpha, missing, season, rng, dim, axis, time, by, progress
        As for `adf`.

    Returns
    -------
    A row for each test, and for each variable if there are several: its `null` hypothesis,
    `statistic`, `pvalue`, `reject`, `decision`, `N`, the mean length `T`, a `caution`, and a `note`
    that says why if the test could not run. If the series depend on each other, the tests that
    allow for it come first. `attrs["left_out"]` names the series that took no part, as JSON.
    """
    given = {
        "lags": lags, "max_lags": max_lags, "detrend": detrend, "convention": convention,
        "factors": factors, "alpha": alpha, "missing": missing, "season": season,
        "n_resamples": n_resamples, "rng": rng, "dim": dim, "axis": axis, "time": time, "by": by,
        "progress": progress,
    }  # fmt: skip
    listed = USUAL if tests is None else [tests] if isinstance(tests, str) else tests
    if not np.iterable(listed) or not len(listed):
        raise ValueError(f"tests must be a list of names, such as ['ips', 'cips'], not {tests!r}")
    chosen = {name: TESTS[Rule(tuple(TESTS)).check("tests", name)] for name in listed}
    container, request = prepare("panel", data, [(PANEL, {})], given)
    tables, left_out = {}, {}
    for one in container.panels():
        settled = request.on(one.axis.calendar)
        if one.axis.notice:
            warn(one.axis.notice)
        tables[one.variable], left_out[one.variable] = _test(one, settled, chosen, weights)
    lone = list(tables) == [None]
    table = (
        tables[None]
        if lone
        else pd.concat(tables.values(), keys=list(map(str, tables)), names=["variable"])
    )
    options = {k: v for k, v in settled.calls[0].resolved().items() if k not in ("pvalue", "null")}
    table.attrs = options | {
        "weights": "none" if weights is None else weights if isinstance(weights, str) else "given",
        "left_out": json.dumps(
            left_out[None] if lone else {str(k): v for k, v in left_out.items()}, ensure_ascii=False
        ),
        "urtrend_version": __version__,
        "urtrend_format": FORMAT,
    }
    return table


def _test(
    one: Panel, request: Request, tests: dict[str, PanelTest], weights: Any
) -> tuple[pd.DataFrame, Any]:
    options, values = (
        request.calls[0],
        one.values if len(one.values.shape) > 1 else np.asanyarray(one.values)[:, None],
    )
    weight = _weights(one, weights)
    looks: list[Look] = list(dict.fromkeys(test.first for test in tests.values() if test.first))
    dated = any(test.dated for test in tests.values())
    timeline = one.axis.timeline(options.period)

    def read(looks: list[Look]) -> Totals:
        reader = Reader(options, looks, dated, one.labels.size)
        return in_order(
            reduce_series(reader, combined, values, timeline, options, request.progress)
        )

    first = read(looks)
    status = first.each.get("status", np.full(len(weight), Status.empty))
    left_out, index = _left_out(one, status, request), first.each.get("index", np.arange(0))
    found = Evidence(
        first.each | {"index": index}, first.sums, options, weighing.check(weight[index])
    )

    refusals = (
        dict.fromkeys(tests, "it needs two series that have 10 values and no gaps")
        if found.count < 2
        else {}
    )
    later: dict[Any, Look] = {}
    for name, test in tests.items():
        try:
            if test.second and test.second not in later and name not in refusals:
                later[test.second] = test.second(found)
        except Cannot as reason:
            refusals[name] = str(reason)
    if later:
        second = read(list(later.values()))
        found.each.update(second.each)
        found.sums.update(second.sums)
    verdicts = {name: _verdict(test, found, refusals.get(name)) for name, test in tests.items()}
    rows = tabulate(verdicts, found)
    columns = ["null", "statistic", "pvalue", "reject", "decision", "N", "T", "caution", "note"]
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="test"), columns), left_out


def _weights(one: Panel, weights: Any) -> np.ndarray:
    if weights is None:
        return np.ones(one.labels.size)
    if isinstance(one.labels, xr.DataArray):
        laid = weighing.of_cells(one.labels, weights).variable.set_dims(dict(one.labels.sizes))
        return laid.to_numpy().astype(float).ravel()
    return weighing.of_rows(one.labels, weights)


@np.errstate(all="ignore")
def _verdict(test: PanelTest, found: Evidence, refusal: str | None) -> Verdict:
    try:
        return Verdict(note=f"not run: {refusal}") if refusal else test.verdict(found)
    except Cannot as reason:
        return Verdict(note=f"not run: {reason}")


def _left_out(one: Panel, status: np.ndarray, request: Request) -> dict[str, Any]:
    """By status: the names of a table's series, or the number of a grid's cells."""
    counts = Counter(dict(enumerate(np.bincount(status).tolist())))
    if counts[Status.gaps] and request.calls[0].missing == "raise":
        raise ValueError(
            f'missing="raise", and {counts[Status.gaps]} series have gaps; see missing="trim"'
        )
    report(request, Counter({code: counts[code] for code in CURES if counts[code]}))
    if isinstance(one.labels, xr.DataArray) or len(status) - counts[Status.ok] > MOST_NAMED:
        return {STATUSES[code]: n for code, n in counts.items() if code and n}
    return {
        STATUSES[code]: list(map(str, one.labels[status == code]))
        for code, n in counts.items()
        if code and n
    }
