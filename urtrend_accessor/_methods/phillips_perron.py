"""The Phillips-Perron test."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from .._calls.preparing import single
from .._calls.public import public
from .._inference import asymptotic
from .._kernels.compiling import PerSeries, Slab, kernel
from .._kernels.lanes import highest, maximum
from .._options import GENERAL, Adjust, Missing, Names, Options, PValue, Season
from .._record import Estimate, Floats, LagRule, Method, Plan
from .._rules import Rng
from .._steps.lengths import lag_plan
from .._steps.regression import Regression, line
from .._steps.sample import Sample
from .._steps.slabs import beside
from .shared import long_run


@kernel
def _residuals(slab: Slab, nobs: PerSeries, beta: Slab, trend: bool, out: Slab) -> None:
    """Those of the regression without lags, from row 0 on and but for a constant."""
    for k in range(len(slab)):
        y, b = slab[k], beta[k]
        slope = y[maximum(nobs[k] - 1, 0.0)] / (nobs[k] - 1)
        for t in range(1, highest(nobs[k])):
            fitted = b[1] * t + b[2] * y[t - 1] if trend else b[1] * y[t - 1]
            out[k][t - 1] = y[t] - y[t - 1] - slope - fitted


def _plan(nobs: Floats, options: Options) -> Plan:
    sieve = lag_plan(nobs, LagRule("bic"), 5)  # only the bootstrap has lagged differences
    return sieve._replace(enough=long_run.fixed(nobs, options["lags"]) < nobs - 1)


def _estimate(sample: Sample, plan: Plan, options: Options) -> Estimate:
    y, n, none = sample.y, np.maximum(sample.nobs - 1, 0), np.zeros_like(sample.nobs)
    fit = Regression(sample, y, none, line(y) if options.detrend else None).fit(none)
    _residuals(y, sample.nobs, fit.beta, options.detrend, residuals := beside(y, y.shape[1]))
    variance, lags, _ = long_run.variance(residuals, n, options["lags"])
    short_run, error = fit.rss / n, np.sqrt(fit.inverse * fit.rss / (n - 2 - options.detrend))
    correction = (variance - short_run) * n * np.sqrt(fit.inverse) / 2
    statistic = (np.sqrt(short_run) * fit.phi / error - correction) / np.sqrt(variance)
    return Estimate(np.where(fit.rss > 0, statistic, np.nan), lags, 1 + fit.phi)


PHILLIPS_PERRON = Method(
    name="phillips_perron",
    title="Phillips-Perron",
    reference="Phillips and Perron (1988).",
    options=GENERAL | {"lags": long_run.LAGS},
    plan=_plan,
    estimate=_estimate,
    limit=asymptotic.Tabulated("adf"),
    limit_detrends=True,
)


@public(PHILLIPS_PERRON)
def phillips_perron(
    data: Any, /, *, lags: long_run.Lags = "auto",
    alpha: float = 0.05, missing: Missing = "trim", season: Season = None, detrend: bool = False,
    pvalue: PValue = "auto", adjust: Adjust = None, n_resamples: int | None = None, rng: Rng = 0,
    dim: Hashable = None, axis: int | None = None, time: Names = None, by: Names = None,
    window: int | None = None, step: int | None = None, progress: bool | None = None,
) -> Any:  # fmt: skip
    """The Phillips-Perron test, Z-τ, on every series of `data`.

    The hypotheses are those of `adf`. It allows for serial correlation by a long-run variance.
    """
    return single(PHILLIPS_PERRON, locals())
