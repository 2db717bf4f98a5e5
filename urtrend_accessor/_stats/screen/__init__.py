"""The screen: a union of unit root tests that needs no options. docs/screen.md gives the reasons.

A series is first freed of growth, seasons and spikes (`shared/pretreatment.py`). `members.py`
computes six test statistics, `union.py` combines them into one normal score, and `transforming.py`
carries out the transform that the result calls for.
"""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
import scipy

from ..._base import (
    GENERAL,
    Adjust,
    Adjuster,
    Arrays,
    Field,
    Floats,
    HypothesisTest,
    LagRule,
    Missing,
    Names,
    Option,
    Options,
    Plan,
    Rng,
    Rule,
    Season,
    Settings,
    Sign,
    percent,
)
from ..inference import asymptotic
from ..shared import Regression, Sample, Treated, exact_floor, step_scale, trends, wording
from . import members, transforming, union

LEAST_REMAINDER = 1e-9
"""A series is degenerate if removing its cycles and spikes leaves less than this share of the
variance of its differences."""


def _plan(nobs: Floats, options: Options) -> Plan:
    """Admit every usable series. The screen has no block length and no lags to plan for."""
    return Plan(nobs > 0, np.zeros_like(nobs))


def _score_of_differences(sample: Sample, treated: Treated) -> Floats:
    """Test the first differences for a unit root, and return the result as a normal score.

    The test is ADF with a constant, and with lags chosen by BIC up to 4·(T/100)^¼.
    """
    steps, nobs = np.diff(treated.y, axis=1, append=0), np.maximum(treated.nobs - 1, 0)
    model = Regression(replace(sample, nobs=nobs), steps, exact_floor(4 * (nobs / 100) ** 0.25))
    statistic = model.t_ratio(model.choose(LagRule("bic")))["statistic"]
    return asymptotic.classic("adf_constant").score(statistic)


def _estimate(sample: Sample, plan: Plan, options: Options) -> Arrays:
    """Compute the screen's statistic, and record what the pretreatment found.

    The statistic is the larger of two normal scores, one for the union on the levels and one
    (`twice`) for ADF on the differences, so that both must reject.
    """
    treated = transforming.treated_as_asked(sample, options)
    short = members.shortened(treated)
    union_members, twice = members.members(short), _score_of_differences(sample, short)
    # Downward, as Dickey and Pantula (1987) advise: the differences must be stationary too.
    statistic = np.maximum(union.score(union_members, short.nobs), twice)
    remainder, whole = (
        step_scale.changes(treated.y, treated.nobs, 1),
        step_scale.changes(treated.levels, sample.nobs, 1),
    )
    moves = (remainder > LEAST_REMAINDER * whole + sample.noise**2) & (sample.nobs > 0)
    trend = trends.simplest(treated.y, treated.nobs)
    found = {
        "statistic": np.where(moves, statistic, np.nan),
        "rho": trend.rho,
        "around": trend.kind,
        "twice": twice,
        "log": treated.log,
        "season": treated.season,
        "wandering": treated.wandering,
        "outliers": treated.outliers,
        "volatility": union_members.volatile,
    }
    # Only two cautions apply to the screen: missing-value codes, and a cycle that it cannot remove.
    cycle_stays = (sample.nobs < 2 * options.period) | (options.period == 1)
    signs = sample.signs & np.where(cycle_stays, Sign.seasonal | Sign.code, Sign.code)
    return found | {"signs": signs}


def _conclude(found: Arrays, options: Options, adjust: Adjuster) -> Arrays:
    """Derive the order of integration and the transform from the decision on the levels."""
    twice = found["twice"] > scipy.special.ndtri(options.alpha)
    order = (1 - found["decision"]) * (1 + twice)
    seasons = (found["season"] > 0) + found["wandering"]
    return {
        "order": order,
        "around": np.where(order == 0, found["around"], np.nan),
        "log": found["log"] == 1,
        "season": np.where(found["season"] > 0, found["season"], np.nan),
        "volatility": found["volatility"] == 1,
        "transform": transforming.code(found["log"], seasons, found["around"], order),
    }


def _settle(values: dict[str, Any]) -> dict[str, Any]:
    """Record whether the user chose the period, which then counts as found without a test."""
    return values | {"season_given": values["season"] != "auto"}


SEASON = GENERAL["season"]._replace(
    default="auto",
    doc='The period of the seasons; "auto" takes it from the time axis, if that has one, and '
    "None allows for no seasons.",
)
LOG = Option(
    "auto",
    Rule(("auto",), bool, "True, False"),
    'Whether to take logs of a positive series; "auto" does where logs fit clearly better.',
)


def _describe(used: Settings) -> list[str]:
    """Word the screen's settings for the methods paragraph."""
    logs = {0: "no logs", 1: "logs of positive series", "auto": "logs where they fit better"}
    return [
        f"a union of tests with {logs[used['log']]}",
        f"seasons of {wording.period(used)} where found" if used["season"] else "no seasons",
        "and allowance for outliers, changing volatility and a trend; orders are decided at the "
        f"{percent(used['alpha'])} level",
    ]


FIELDS = {
    "order": Field("order of integration", "count", heading="Order"),
    "around": Field(
        "what the series is stationary around",
        "code",
        trends.AROUND,
        heading="Around",
        note="Around is the simplest trend that fits a stationary series.",
    ),
    "log": Field("logs taken", "flag"),
    "season": Field("seasonal period found", "count"),
    "outliers": Field("number of outliers", "count"),
    "volatility": Field("changing volatility found", "flag"),
    "transform": Field(
        "what makes the series stationary",
        "code",
        transforming.TRANSFORMS,
        heading="Transform",
        note="Transform is what makes the series stationary.",
    ),
}

SCREEN = HypothesisTest(
    name="screen",
    title="Screen",
    about="The screen is a union of rejections of the variance ratio tests of Nielsen and of "
    "Sargan and Bhargava, around a constant, a line, a curve and a break. Its critical "
    "values allow for that search. This union is the package’s own.",
    references=(
        "Harvey, D. I., Leybourne, S. J. and Taylor, A. M. R. (2012). Testing for unit roots "
        "in the presence of uncertainty over both the trend and initial condition. Journal of "
        "Econometrics 169, 188–195.",
        "Nielsen, M. Ø. (2009). A powerful test of the autoregressive unit root hypothesis "
        "based on a tuning parameter free statistic. Econometric Theory 25, 1515–1544.",
        "Sargan, J. D. and Bhargava, A. (1983). Testing residuals from least squares "
        "regression for being generated by the Gaussian random walk. Econometrica 51, "
        "153–174.",
    ),
    describe=_describe,
    options={name: GENERAL[name] for name in ("alpha", "missing", "adjust", "rng")}
    | {"season": SEASON, "log": LOG},
    settle=_settle,
    plan=_plan,
    estimate=_estimate,
    limit=asymptotic.normal,
    fields=FIELDS,
    outputs=("around", "twice", "log", "season", "wandering", "outliers", "volatility"),
    conclude=_conclude,
    own_seasons=True,
    locates=True,
    cost=4,
)
