"""The KPSS test, whose null hypothesis is stationarity."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from .._calls.preparing import single
from .._calls.public import public
from .._inference import asymptotic
from .._options import GENERAL, Adjust, Missing, Names, Options, PValue, Season
from .._record import Estimate, Floats, Method, Plan
from .._rules import Rng
from .._steps.sample import Sample
from .shared import long_run


def _plan(nobs: Floats, options: Options) -> Plan:
    lags = long_run.fixed(nobs, options["lags"])
    return Plan(lags < nobs, lags)


def _estimate(sample: Sample, plan: Plan, options: Options) -> Estimate:
    variance, lags, squares = long_run.variance(sample.y, sample.nobs, options["lags"])
    return Estimate(squares / (sample.nobs**2 * variance), lags)


def _leftward(statistic: Floats) -> Floats:
    return -np.sqrt(statistic)


PVALUE = GENERAL["pvalue"]._replace(
    doc='"asymptotic" or "simulated". "auto" simulates once `season` or `adjust` is set.'
)
KPSS = Method(
    name="kpss",
    title="KPSS",
    reference="Kwiatkowski, Phillips, Schmidt and Shin (1992).",
    options=GENERAL | {"pvalue": PVALUE, "lags": long_run.LAGS},
    plan=_plan,
    estimate=_estimate,
    limit=asymptotic.Tabulated("kpss"),
    limit_detrends=True,
    null="stationary",
    leftward=_leftward,
    from_leftward=np.square,
)


@public(KPSS)
def kpss(
    data: Any, /, *, lags: long_run.Lags = "auto",
    alpha: float = 0.05, missing: Missing = "trim", season: Season = None, detrend: bool = False,
    pvalue: PValue = "auto", adjust: Adjust = None, n_resamples: int | None = None, rng: Rng = 0,
    dim: Hashable = None, axis: int | None = None, time: Names = None, by: Names = None,
    window: int | None = None, step: int | None = None, progress: bool | None = None,
) -> Any:  # fmt: skip
    """The KPSS test on every series of `data`.

    Its null hypothesis is stationarity, and large statistics reject. So here `reject` goes with
    the decision "unit root", and "stationary" means only that the null was not rejected.
    """
    return single(KPSS, locals())
