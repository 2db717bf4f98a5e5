"""The options of a test that allows for serial correlation by lagged differences."""

from typing import Any, Literal

from ..._base import GENERAL, Option, whole

Lags = int | Literal["bic", "aic", "maic", "t-stat"]
MaxLags = int | Literal["schwert"]

MAX_LAGS = 500
"""The lag regression takes memory and time that grow with the square and the cube of this."""
EXACT_CUT = 1.6448536269514722
"""The normal quantile with which statsmodels and arch apply the rule "t-stat"."""

LAGGED = GENERAL | {
    "lags": Option(
        "bic",
        whole(0, "bic", "aic", "maic", "t-stat", most=MAX_LAGS),
        'Lagged differences: a number, or the rule "bic", "aic", "maic" or "t-stat".',
    ),
    "max_lags": Option(
        5,
        whole(0, "schwert", most=MAX_LAGS),
        'Where a lag search ends: a number, or "schwert" for ⌊12·(T/100)^¼⌋.',
    ),
}
TRENDED = LAGGED | {"detrend": GENERAL["detrend"]._replace(default=True)}
"""For a test that always has a line; it settles its options with `always_detrended`."""


def always_detrended(values: dict[str, Any]) -> dict[str, Any]:
    return values | {"detrend": True}
