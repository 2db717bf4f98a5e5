"""`screen()`: a union of tests that needs no options. docs/screen.md gives the reasons."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import scipy

from ..._calls.preparing import single
from ..._calls.public import public
from ..._codes import Sign
from ..._inference import asymptotic
from ..._options import GENERAL, Adjust, Missing, Names, Options, Season
from ..._record import Estimate, Floats, LagRule, Method, Option, Plan
from ..._rules import Rng, Rule
from ..._steps.lengths import exact_floor
from ..._steps.regression import Regression
from ..._steps.sample import Sample
from . import members, sizes, transforming, trends, union
from .treating import Treated

LEFT = 1e-9
"""A series is all cycle and spikes if under this share of its steps' variance is left."""


def _plan(nobs: Floats, options: Options) -> Plan:
    return Plan(nobs > 0, np.zeros_like(nobs))


def _score_of_steps(sample: Sample, treated: Treated) -> Floats:
    """The Dickey-Fuller test of the differences, as a normal score."""
    steps, nobs = np.diff(treated.y, axis=1, append=0), np.maximum(treated.nobs - 1, 0)
    model = Regression(replace(sample, nobs=nobs), steps, exact_floor(4 * (nobs / 100) ** 0.25))
    statistic = model.t_ratio(model.choose(LagRule("bic"))).statistic
    return asymptotic.classic("adf_constant").score(statistic)


def _estimate(sample: Sample, plan: Plan, options: Options) -> Estimate:
    treated = transforming.treated_as_asked(sample, options)
    short = members.shortened(treated)
    found, twice = members.members(short), _score_of_steps(sample, short)
    # Downward, as Dickey and Pantula (1987) advise: the differences must be stationary too.
    statistic = np.maximum(union.score(found, short.nobs), twice)
    left, whole = (
        sizes.changes(treated.y, treated.nobs, 1),
        sizes.changes(treated.levels, sample.nobs, 1),
    )
    moves = (left > LEFT * whole + sample.noise**2) & (sample.nobs > 0)
    trend = trends.simplest(treated.y, treated.nobs)
    extra = {
        "around": trend.kind,
        "twice": twice,
        "log": treated.log,
        "season": treated.season,
        "wandering": treated.wandering,
        "outliers": treated.outliers,
        "volatility": found.volatile,
    }
    # Of what misleads the single tests, it is left with codes, and cycles that it cannot remove.
    kept = (sample.nobs < 2 * options.period) | (options.period == 1)
    signs = sample.signs & np.where(kept, Sign.seasonal | Sign.code, Sign.code)
    return Estimate(np.where(moves, statistic, np.nan), np.nan, trend.rho, extra=extra, signs=signs)


def _report(extra: dict[str, Any], usual: dict[str, Any], options: Options) -> dict[str, Any]:
    twice = extra["twice"] > scipy.special.ndtri(options.alpha)
    order = (1 - usual["decision"]) * (1 + twice)
    seasons = (extra["season"] > 0) + extra["wandering"]
    return {
        "order": order,
        "around": np.where(order == 0, extra["around"], np.nan),
        "log": extra["log"] == 1,
        "season": np.where(extra["season"] > 0, extra["season"], np.nan),
        "outliers": extra["outliers"],
        "volatility": extra["volatility"] == 1,
        "transform": transforming.code(extra["log"], seasons, extra["around"], order),
    }


def _settle(values: dict[str, Any]) -> dict[str, Any]:
    return values | {"season_given": values["season"] != "auto"}


SEASON = GENERAL["season"]._replace(
    default="auto",
    doc='The period of the seasons; "auto" takes it from the time axis, if that has one, and '
    "None allows for no seasons.",
)
LOG = Option(
    "auto",
    Rule(("auto",), bool, "True, False"),
    'Whether `screen` takes logs of a positive series; "auto" does where logs fit clearly better.',
)
SCREEN = Method(
    name="screen",
    title="Screen",
    reference="A union of rejections (Harvey, Leybourne and Taylor 2012) of the tests of Nielsen "
    "(2009) and of Sargan and Bhargava (1983). This union is the package's own.",
    options={name: GENERAL[name] for name in ("alpha", "missing", "adjust", "rng")}
    | {"season": SEASON, "log": LOG},
    settle=_settle,
    plan=_plan,
    estimate=_estimate,
    limit=asymptotic.normal,
    extras=("around", "twice", "log", "season", "wandering", "outliers", "volatility"),
    report=_report,
    flags={"around": trends.AROUND, "transform": transforming.TRANSFORMS},
    own_seasons=True,
    locates=True,
    cost=4,
)


@public(SCREEN)
def screen(
    data: Any, /, *, season: Season = "auto", log: bool | Literal["auto"] = "auto",
    alpha: float = 0.05, missing: Missing = "trim", adjust: Adjust = None, rng: Rng = 0,
    dim: Hashable = None, axis: int | None = None, time: Names = None, by: Names = None,
    window: int | None = None, step: int | None = None, progress: bool | None = None,
) -> Any:  # fmt: skip
    """A verdict on every series of `data` that needs no options.

    It allows for growth, seasons, outliers, changing volatility and a trend that may bend or
    break. The null hypothesis is a unit root, and `statistic` is a standard normal score.

    Beside the usual fields, the result has `order` (0, 1 or 2), what a stationary series lies
    `around`, what was allowed for (`log`, `season`, `outliers`, `volatility`), and the
    `transform` that makes the series stationary.

    Examples
    --------
    >>> import numpy as np, pandas as pd, urtrend_accessor
    >>> noise, t = np.random.default_rng(1).standard_normal(300), np.arange(300)
    >>> growth, warming = np.exp(t / 99 + noise.cumsum() / 50), t / 9 + noise
    >>> df = pd.DataFrame({"growth": growth, "warming": warming})
    >>> df.urtrend.screen()["transform"].to_dict()
    {'growth': 'log, difference', 'warming': 'remove line'}
    """
    return single(SCREEN, locals())
