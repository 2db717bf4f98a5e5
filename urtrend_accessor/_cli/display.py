"""A result and its summary, as text for a terminal."""

import math
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._base import CAUTIONS, joined, phrase, printable
from .._data.reading import as_table, is_panel, spelled_out
from .._stats import TESTS
from .._stats.panel.verdicts import CAUTIONS as PANEL_CAUTIONS
from .._stats.panel.verdicts import left_out
from .messages import with_flags

MOST_ROWS = 300
ENDS = 10
"""How many rows are shown at each end of a longer table, or of a grid."""
NAME_WIDTH = 48
LEFT_OUT = ("reject", "rho", "block")
USUAL = {"status": "ok", "caution": "", "volatility": False}
"""These are shown as blanks."""
SCREEN_DOES = {
    "seasonal": ["remove seasonal cycles"],
    "drift": ["allow for trends"],
    "both": ["remove seasonal cycles", "allow for trends"],
    "outliers": ["set spikes aside"],
    "variance": ["even out the variance"],
    "trend": ["allow for trends"],
    "moving_average": ["use tests that need no lags"],
}


def report(result: Any, summary: Any) -> str:
    if is_panel(result):
        return "\n\n".join([_heading(result.attrs), _panel(result)])
    return "\n\n".join(
        [_heading(result.attrs), _table(result), _summary(summary, "window" in result.attrs)]
    )


def advice(summary: Any) -> str:
    """What the screen would do about the cautions of another test."""
    met = [name for name in SCREEN_DOES if np.any(summary[f"caution_{name}"])]
    steps = dict.fromkeys(step for name in met for step in SCREEN_DOES[name])
    return f"For these cautions, --test screen would {joined(steps)}." if steps else ""


def _heading(attrs: dict[str, Any]) -> str:
    test = TESTS.get(attrs.get("test", ""))
    title = f"{test.title} (null: {test.null})" if test else "Several tests"
    title = "Panel tests" if attrs.get("test") == "panel" else title
    if "max_order" in attrs:
        title = f"Order of integration by {title}"
    title += " of the logs" * bool(attrs.get("logs"))
    hidden: tuple[str, ...] = (
        "test",
        "null",
        "axis",
        "urtrend_version",
        "urtrend_format",
        "left_out",
        "logs",
        "season_given",
    )
    hidden += ("rng",) * (attrs.get("pvalue") in ("asymptotic", "table"))
    options = [
        f"{name}={value}"
        for name, value in attrs.items()
        if name not in hidden and " " not in name and value != "none"
    ]
    return f"{title}: {', '.join(options)}"


def _panel(result: pd.DataFrame) -> str:
    table = result.drop(columns=["null", "reject"]).assign(
        T=result["T"].round().astype(int),
        caution=result["caution"].where(result["caution"] != "none"),
        note=result["note"].map(with_flags).where(result["note"] != ""),
    )
    lines = [*_aligned(table.reset_index().dropna(axis=1, how="all"), result.index.nlevels), ""]
    for null, rows in result.reset_index().groupby("null", sort=False):
        lines.append(f"Null hypothesis of {', '.join(rows['test'].unique())}: {null}")
    for name in result["caution"].unique():
        _, cause, cure = PANEL_CAUTIONS[name]
        lines += [f"Caution {name}: {cause}; {with_flags(phrase(cure))}"] * bool(cause)
    if left := left_out(result):
        lines.append(printable(f"Left out: {left}"))
    return "\n".join(lines)


def _table(result: Any) -> str:
    table, gridded = as_table(result), isinstance(result, xr.Dataset)
    total = len(table)
    most = 2 * ENDS if gridded else MOST_ROWS
    if total > most and gridded and (tested := table["decision"].notna()).any():
        table = table[tested]
    cut = len(table) > most
    if cut:
        table = pd.concat([table.head(ENDS), table.tail(ENDS)])
    keys = table.index.nlevels
    table = table.drop(columns=[name for name in LEFT_OUT if name in table]).reset_index()
    table["caution"] = table["caution"].map(lambda name: CAUTIONS[name].short)
    for name, usual in USUAL.items():
        if name in table:
            table[name] = table[name].astype(object).where(table[name].astype(object) != usual)
    if "f_all" in table:  # -o has the statistic of each frequency
        table = table.drop(columns=table.filter(regex=r"f_(\d|all)|t_pi").columns)
    if "transform" in table:
        table = table.drop(columns=["critical_value", "log"])
        table["volatility"] = table["volatility"].map({True: "changing"})
    lines = _aligned(table.dropna(axis=1, how="all") if len(table) else table, keys)
    if cut:
        lines.insert(ENDS + 1, "...")
    if len(table) < total:
        lines.append(f"{len(table)} of {total:,} rows are shown; -o writes them all.")
    return "\n".join(lines)


def _aligned(table: pd.DataFrame, keys: int) -> list[str]:
    columns = []
    for position, (name, column) in enumerate(table.items()):
        spell = _label if position < keys else _pvalue if "pvalue" in str(name) else _value
        cells = [_label(name), *("" if pd.isna(v) else spell(v) for v in column.astype(object))]
        pad = str.rjust if column.dtype.kind in "fiu" else str.ljust
        width = max(map(len, cells))
        columns.append([pad(cell, width) for cell in cells])
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]


def _label(value: Any) -> str:
    """Cut in the middle, since long names often differ only at one end."""
    text, half = f"{value:g}" if isinstance(value, float) else _value(value), NAME_WIDTH // 2
    return text if len(text) <= NAME_WIDTH else f"{text[: half - 1]}...{text[2 - half :]}"


def _value(value: Any) -> str:
    if not isinstance(value, float):
        return printable(value).removesuffix(" 00:00:00")
    return f"{value:.2g}" if 0 < abs(value) < 0.001 else f"{value:.3f}"


def _pvalue(value: float) -> str:
    return "<0.0001" if value < 0.0001 else f"{value:.4f}"


def _summary(summary: Any, windows: bool) -> str:
    if isinstance(summary, pd.Series):
        return "\n".join(_verdict(summary))
    lines = [f"The first and the last of {len(summary):,} windows:"] * windows
    for label, row in (summary.iloc[[0, -1]] if windows else summary).astype(object).iterrows():
        lines.append(", ".join(map(_value, label if isinstance(label, tuple) else [label])) + ":")
        lines += [f"  {line}" for line in _verdict(row)]
    return "\n".join(lines)


def _verdict(row: "pd.Series[Any]") -> list[str]:
    def counts(prefix: str, usual: str) -> str:
        names = [str(name) for name in row.index if str(name).startswith(prefix)]
        found = {name.removeprefix(prefix): row[name] for name in names if row[name]}
        return ", ".join(f"{count:,} {name}" for name, count in found.items() if name != usual)

    decisions = [str(name)[6:] for name in row.index if str(name).startswith("share_")]
    shares = [f"{row[d]:,} {spelled_out(d)} ({row['share_' + d]:.1%})" for d in decisions]
    lines = [f"{row['tested']:,} of {row['series']:,} series tested"]
    if row["tested"]:
        lines[0] += f": {', '.join(shares)}"
    if untested := counts("status_", "ok"):
        cure = " (--missing can test those with gaps)" if row["status_gaps"] else ""
        lines.append(f"Untested: {untested}{cure}")
    if around := counts("around_", ""):
        lines.append(f"Stationary around: {around}")
    if row.get("order_2"):
        lines.append(f"Need two differences: {row['order_2']:,}")
    if allowed := counts("with_", ""):
        lines.append(f"Allowed for: {allowed}")
    for name, (_, cause, cure) in CAUTIONS.items():
        if cause and (count := row.get(f"caution_{name}")):
            lines.append(f"Caution: {count:,} with {cause}; {with_flags(phrase(cure))}")
    if not math.isnan(simes := row.get("simes_pvalue", math.nan)):
        lines.append(f'Simes p-value for "{row["simes_null"]}": {_pvalue(simes)}')
    return lines
