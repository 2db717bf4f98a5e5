"""What was tested and how, in words, from the options that a result records."""

from collections.abc import Iterable
from typing import Any

from ..._api.combined import PAPER_SETTINGS
from ..._base import joined, percent
from .model import name
from .study import Call, Study

NULLS = {"unit root": "a unit root", "stationary": "stationarity", "random walk": "a random walk"}
ADJUSTMENTS = {
    "fdr_bh": "Benjamini and Hochberg (1995)",
    "fdr_by": "Benjamini and Yekutieli (2001)",
    "holm": "Holm (1979)",
}
PANEL_TESTS = {
    "llc": ("Levin-Lin-Chu", "Levin, Lin and Chu (2002)"),
    "ips": ("Im-Pesaran-Shin", "Im, Pesaran and Shin (2003)"),
    "ips_tbar": ("Im-Pesaran-Shin t-bar", "Im, Pesaran and Shin (2003)"),
    "maddala_wu": ("Maddala-Wu", "Maddala and Wu (1999)"),
    "choi": ("Choi Z", "Choi (2001)"),
    "choi_pm": ("Choi Pm", "Choi (2001)"),
    "hadri": ("Hadri", "Hadri (2000)"),
    "hadri_pooled": ("Hadri pooled", "Hadri (2000)"),
    "cd": ("Pesaran CD", "Pesaran (2004)"),
    "cd_differences": ("Pesaran CD of differences", "Pesaran (2004)"),
    "cips": ("CIPS", "Pesaran (2007)"),
    "cips_truncated": ("Truncated CIPS", "Pesaran (2007)"),
    "panic": ("PANIC", "Bai and Ng (2004)"),
    "panic_tbar": ("PANIC t-bar", "Bai and Ng (2004)"),
    "panic_factor": ("PANIC factor", "Bai and Ng (2004)"),
    "simes": ("Simes", "Hanck (2013)"),
    "pooled_tau": ("Pooled τ", "the package's own bootstrap of the mean τ-SB statistic"),
}
"""The title and the source of each."""
STATUSES = {
    "empty": "no values",
    "too_short": "too few values",
    "gaps": "gaps",
    "infinite": "infinite values",
    "constant": "a constant value",
    "degenerate": "no variance to estimate",
    "not_numeric": "values that are not numbers",
}
MISSING = {
    "drop": "Gaps inside a series were closed.",
    "longest": "A series with gaps was tested on its longest unbroken run.",
    "interpolate": "Gaps inside a series were filled by linear interpolation.",
}
LAG_RULES = {"bic": "BIC", "aic": "AIC", "maic": "the modified AIC", "t-stat": "sequential t-tests"}
BREAKS = {"level": "the level", "trend": "the slope", "both": "the level and the slope"}
SWITCHES = {
    "robust": ("a correction for heteroskedasticity", "no correction for heteroskedasticity"),
    "drift": ("a drift", "no drift"),
    "overlap": ("overlapping changes", "changes that do not overlap"),
    "debiased": ("a correction for bias", "no correction for bias"),
    "dummies": ("seasonal dummies", "no seasonal dummies"),
}
"""What an option means when it is on, and when it is off."""


def title(call: Call) -> str:
    if call.label in (None, call.method.name):
        return call.method.title
    if call.label in PAPER_SETTINGS:
        return call.label.replace(call.method.name, call.method.title).replace("gamma", "γ")
    return name(call.label)


def heading(study: Study) -> str:
    if study.kind == "tests" and len(study.calls) == 1:
        call = study.calls[0]
        return f"{call.method.title} test of {NULLS[call.method.null]}".replace(
            "Screen test of", "Screen for"
        )
    return {
        "panel": "Panel unit root tests",
        "orders": "Orders of integration",
        "windows": f"{title(study.calls[0])} test in moving windows",
        "tests": "Unit root tests",
    }[study.kind]


def grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """For each text, the names that have it."""
    groups: dict[str, list[str]] = {}
    for who, text in dict.fromkeys(pairs):
        groups.setdefault(text, []).append(who)
    return groups


def nulls(studies: list[Study]) -> list[str]:
    if studies[0].kind == "panel":
        rows = [row for study in studies for row in study.rows["null"].items()]
        groups = grouped((PANEL_TESTS[last(key)][0], null) for key, null in rows)
        return [f"Null hypothesis of {joined(who)}: {null}." for null, who in groups.items()]
    groups = grouped((title(c), NULLS[c.method.null]) for study in studies for c in study.calls)
    said = [f"The null hypothesis of {joined(who)} is {null}." for null, who in groups.items()]
    if NULLS["random walk"] in groups:
        said.append("The variance ratio test is two-sided; a negative statistic is mean reversion.")
    return said


def last(key: Any) -> Any:
    return key[-1] if isinstance(key, tuple) else key


def options(study: Study) -> list[str]:
    attrs, first, said = study.attrs, study.calls[0], []
    if attrs.get("logs"):
        said.append("The data are in natural logs.")
    if ends := [f"{key}s with {name(attrs[key])}" for key in ("start", "end") if key in attrs]:
        said.append(f"The sample {joined(ends)}.")
    if study.kind == "windows":
        said.append(
            f"Windows hold {attrs['window']} time steps, move by {attrs['step']}, and are "
            "labelled by their end."
        )
    for text, who in grouped((title(call), _settings(call)) for call in study.calls).items():
        said.append(f"{joined(who)}: {text}.")
    if study.kind == "orders":
        said.append(
            f"Differences are tested downward from order {attrs['max_order']}, at the "
            f"{percent(first['alpha'])} level."
        )
        if first["detrend"] and not first.method.options["detrend"].default:
            said.append("The trend applies to the levels only.")
        if "differences pvalue" in attrs:
            said.append(f"The differences have {attrs['differences pvalue']} p-values.")
    if first["missing"] in MISSING:
        said.append(MISSING[first["missing"]])
    if first["adjust"]:
        said.append(
            "The p-values are adjusted for multiple testing, over the series"
            f"{' and windows' * (study.kind == 'windows')} of each test, "
            f"as in {ADJUSTMENTS[first['adjust']]}."
        )
    return said


def _settings(call: Call) -> str:
    test, season = call.method.name, str(call["season"]).replace(", ", " or ")
    if test == "screen":
        logs = {0: "no logs", 1: "logs of positive series", "auto": "logs where they fit better"}
        seasons = f"seasons of period {season} where found" if call["season"] else "no seasons"
        return (
            f"a union of tests with {logs[call['log']]}, {seasons}, and allowance for outliers, "
            f"changing volatility and a trend; orders are decided at the {percent(call['alpha'])} "
            "level"
        )
    said = []
    if call["detrend"]:
        said.append("a constant and a linear trend")
    elif test != "variance_ratio":
        said.append("no detrending" if "block" in call.method.options else "a constant")
    if call["season"]:
        said.append(
            f"period {season}" if test == "hegy" else f"seasonal means of period {season} removed"
        )
    phrases = {
        "gamma": "block exponent γ = {}",
        "b": "block share b = {}",
        "block": "block length {}",
        "k": "Fourier frequency {:g}",
        "factors": "{} common factors in PANIC",
    }
    said += [text.format(call[key]) for key, text in phrases.items() if call[key] is not None]
    if call["breaks"]:
        said.append(f"one break in {BREAKS[call['breaks']]}, {percent(call['trim'])} trimming")
    said.append(_lags(call))
    said += [texts[not call[key]] for key, texts in SWITCHES.items() if call[key] is not None]
    if call["convention"] in ("r", "paper"):
        said.append(
            f"the convention of the {'R package' if call['convention'] == 'r' else 'paper'}"
        )
    if call["weights"]:
        said.append(f"{call['weights']} weights in the pooled τ")
    return ", ".join([*said, _pvalues(call)])


def _lags(call: Call) -> str:
    lags, most = call["lags"], call["max_lags"]
    if call.method.name == "variance_ratio":
        return f"a horizon of {lags} steps"
    if "max_lags" not in call.method.options:
        rules = {"auto": "lags chosen from the data", "schwert": "lags by Schwert's rule"}
        return f"a long-run variance with {rules.get(lags, _counted(lags))}"
    if lags not in LAG_RULES:
        return _counted(lags)
    limit = "Schwert's limit" if most == "schwert" else most
    return f"lags chosen by {LAG_RULES[lags]} up to {limit}"


def _counted(lags: Any) -> str:
    return f"{lags} lag{'s' * (lags != 1)}"


def _pvalues(call: Call) -> str:
    draws = f" ({call['n_resamples']:,} draws)" if isinstance(call["n_resamples"], int) else ""
    if call.method.name == "panel":
        return f"{call['convention']} moments and p-values{draws}"
    kind = call["pvalue"].replace(", ", " or ")
    return f"{kind} p-values{draws * (kind != 'asymptotic')}"
