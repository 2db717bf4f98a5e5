"""The augmented Dickey-Fuller test."""

from collections.abc import Hashable
from typing import Any

from .._calls.preparing import single
from .._calls.public import public
from .._inference import asymptotic
from .._options import Adjust, Missing, Names, Options, PValue, Season
from .._record import Estimate, Floats, LagRule, Method, Plan
from .._rules import Rng
from .._steps.lengths import lag_plan
from .._steps.regression import Regression, line
from .._steps.sample import Sample
from .shared.lags import EXACT_CUT, LAGGED, Lags, MaxLags


def _plan(nobs: Floats, options: Options) -> Plan:
    rule = LagRule(options["lags"], EXACT_CUT)
    return lag_plan(nobs, rule, options["max_lags"], terms=int(options.detrend))


def _estimate(sample: Sample, plan: Plan, options: Options) -> Estimate:
    model = Regression(sample, sample.y, plan.most, line(sample.y) if options.detrend else None)
    return model.t_ratio(model.choose(plan.rule))


ADF = Method(
    name="adf",
    title="ADF",
    reference="Dickey and Fuller (1979); Said and Dickey (1984).",
    options=LAGGED,
    plan=_plan,
    estimate=_estimate,
    limit=asymptotic.Tabulated("adf"),
    limit_detrends=True,
)


@public(ADF)
def adf(
    data: Any, /, *, lags: Lags = "bic", max_lags: MaxLags = 5,
    alpha: float = 0.05, missing: Missing = "trim", season: Season = None, detrend: bool = False,
    pvalue: PValue = "auto", adjust: Adjust = None, n_resamples: int | None = None, rng: Rng = 0,
    dim: Hashable = None, axis: int | None = None, time: Names = None, by: Names = None,
    window: int | None = None, step: int | None = None, progress: bool | None = None,
) -> Any:  # fmt: skip
    """The augmented Dickey-Fuller test on every series of `data`.

    The null hypothesis is a unit root; the alternative is stationarity around a constant, or
    around a line with `detrend=True`.
    """
    return single(ADF, locals())
