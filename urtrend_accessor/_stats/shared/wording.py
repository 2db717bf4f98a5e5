"""Phrases from which methods word their options for the methods paragraph."""

from ..._base import Settings

LAG_RULES = {"bic": "BIC", "aic": "AIC", "maic": "the modified AIC", "t-stat": "sequential t-tests"}


def period(used: Settings) -> str:
    """The seasonal period, or the periods if the series differed in it."""
    return "period " + str(used["season"]).replace(", ", " or ")


def terms(used: Settings, plain: str = "a constant") -> list[str]:
    """The deterministic terms; `plain` describes a call without a trend."""
    trend = "a constant and a linear trend" if used["detrend"] else plain
    seasons = f"seasonal means of {period(used)} removed" if used["season"] else ""
    return [text for text in (trend, seasons) if text]


def counted_lags(lags: int) -> str:
    return f"{lags} lag{'s' * (lags != 1)}"


def lagged_differences(used: Settings, where: str = "") -> str:
    """The number of lagged differences, or the rule that chose it and `where` that was applied."""
    if used["lags"] not in LAG_RULES:
        return counted_lags(used["lags"])
    limit = "Schwert's limit" if used["max_lags"] == "schwert" else used["max_lags"]
    return f"lags chosen by {LAG_RULES[used['lags']]} up to {limit} {where}".strip()


def robustness(used: Settings) -> str:
    return f"{'a' if used['robust'] else 'no'} correction for heteroskedasticity"


def draws(used: Settings) -> str:
    """The number of resamples in brackets, where one number served every series."""
    return f" ({used['n_resamples']:,} draws)" if isinstance(used["n_resamples"], int) else ""


def pvalues(used: Settings) -> str:
    kind = used["pvalue"].replace(", ", " or ")
    return f"{kind} p-values{draws(used) * (kind != 'asymptotic')}"


def lag_regression(used: Settings) -> list[str]:
    """All the options of a test that is a regression on lagged differences."""
    return [*terms(used), lagged_differences(used), pvalues(used)]


def long_run_test(used: Settings) -> list[str]:
    """All the options of a test that allows for serial correlation by a long-run variance."""
    rules = {"auto": "lags chosen from the data", "schwert": "lags by Schwert's rule"}
    lags = rules.get(used["lags"], counted_lags(used["lags"]))
    return [*terms(used), f"a long-run variance with {lags}", pvalues(used)]


def seasons_where_found(used: Settings) -> str:
    """The seasons of a method that removes them as the screen does."""
    where = "removed" if used.get("season_given") else "removed where found"
    return f"seasons of {period(used)} {where}" if used["season"] else "no seasons"
