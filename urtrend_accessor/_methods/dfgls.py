"""The Dickey-Fuller test after GLS detrending."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from .._calls.preparing import single
from .._calls.public import public
from .._inference import asymptotic
from .._kernels.compiling import PerSeries, Slab, kernel
from .._kernels.lanes import highest, where
from .._options import Adjust, Missing, Names, Options, PValue, Season
from .._record import Estimate, Floats, LagRule, Method, Plan
from .._rules import Rng
from .._steps.lengths import lag_plan
from .._steps.regression import Regression
from .._steps.sample import Sample
from .._steps.slabs import beside
from .shared.lags import EXACT_CUT, LAGGED, Lags, MaxLags


@kernel
def _gls_detrend(slab: Slab, nobs: PerSeries, c: float, trend: bool, out: Slab) -> None:
    """y − β̂′z, with β̂ from the quasi-differences at a = 1 − c/T."""
    for k in range(len(slab)):
        y, n = slab[k], nobs[k]
        share = c / n  # 1 − a, the quasi-difference of the constant
        oy = ty = y[0]
        ot = tt = 1.0
        for t in range(1, highest(n)):
            value = where(n > t, y[t] - y[t - 1] + share * y[t - 1], 0.0)
            time = where(n > t, 1 + share * t, 0.0)
            oy, ty = oy + share * value, ty + time * value
            ot, tt = ot + share * time, tt + time * time
        oo = 1 + (n - 1) * share * share
        slope = (oo * ty - ot * oy) / (oo * tt - ot * ot) if trend else 0.0
        level = (oy - slope * ot) / oo
        for t in range(highest(n)):
            out[k][t] = y[t] - level - slope * (t + 1)


def _plan(nobs: Floats, options: Options) -> Plan:
    as_in_arch = LagRule(options["lags"], EXACT_CUT, corrected=False)
    return lag_plan(nobs, as_in_arch, options["max_lags"])


def _estimate(sample: Sample, plan: Plan, options: Options) -> Estimate:
    y, nobs, lags = sample.y, sample.nobs, plan.most
    if not isinstance(options["lags"], int):  # chosen on OLS-detrended data: Perron and Qu (2007)
        search = Regression(sample, y, lags)
        lags = search.choose(plan.rule, -search.mean)
    detrended = beside(y, y.shape[1])
    _gls_detrend(y, nobs, 13.5 if options.detrend else 7.0, options.detrend, detrended)
    model = Regression(sample, detrended, lags)
    found = model.t_ratio(lags, np.zeros_like(nobs))
    # A series that its lags and a constant fit exactly has no noise, whatever GLS left of its mean.
    return found._replace(statistic=np.where(model.fit(lags).rss > 0, found.statistic, np.nan))


DFGLS = Method(
    name="dfgls",
    title="DF-GLS",
    reference="Elliott, Rothenberg and Stock (1996); lags are chosen as in Perron and Qu (2007).",
    options=LAGGED,
    plan=_plan,
    estimate=_estimate,
    limit=asymptotic.Tabulated("dfgls"),
    limit_detrends=True,
)


@public(DFGLS)
def dfgls(
    data: Any, /, *, lags: Lags = "bic", max_lags: MaxLags = 5,
    alpha: float = 0.05, missing: Missing = "trim", season: Season = None, detrend: bool = False,
    pvalue: PValue = "auto", adjust: Adjust = None, n_resamples: int | None = None, rng: Rng = 0,
    dim: Hashable = None, axis: int | None = None, time: Names = None, by: Names = None,
    window: int | None = None, step: int | None = None, progress: bool | None = None,
) -> Any:  # fmt: skip
    """The Dickey-Fuller test after GLS detrending, on every series of `data`.

    The hypotheses are those of `adf`. It has more power when a series starts near its mean.
    """
    return single(DFGLS, locals())
