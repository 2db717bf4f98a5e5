"""Enders and Lee's Fourier LM test."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from .._calls.preparing import single
from .._calls.public import public
from .._kernels.compiling import PerSeries, Slab, kernel
from .._kernels.lanes import highest, maximum, where
from .._options import Adjust, Missing, Names, Options, PValue, Season
from .._record import Estimate, Floats, LagRule, Method, Option, Plan
from .._rules import ABOVE_0, Rng, Rule
from .._steps.lengths import lag_plan
from .._steps.regression import Regression
from .._steps.sample import Sample
from .._steps.slabs import beside
from .shared.lags import TRENDED, Lags, MaxLags, always_detrended


@kernel
def _fourier_detrend(
    slab: Slab, nobs: PerSeries, sine: PerSeries, cosine: PerSeries, terms: Slab, out: Slab
) -> None:
    """Enders and Lee's S_t, with Δs_t and Δc_t interleaved in `terms`.

    `sine` and `cosine` are those of the angle 2πk/T, by which the wave turns at each step.
    """
    for k in range(len(slab)):
        y, n, z = slab[k], nobs[k], terms[k]
        s, c = sine[k], cosine[k]
        sum_s = sum_c = ss = sc = cc = sy = cy = 0.0
        slope = (y[maximum(n - 1, 0.0)] - y[0]) / (n - 1)
        for t in range(1, highest(n)):
            ds, dc = s * cosine[k] + c * sine[k] - s, c * cosine[k] - s * sine[k] - c
            s, c = s + ds, c + dc
            z[2 * t] = ds = where(n > t, ds, 0.0)
            z[2 * t + 1] = dc = where(n > t, dc, 0.0)
            d = where(n > t, y[t] - y[t - 1] - slope, 0.0)
            sum_s, sum_c, sy, cy = sum_s + ds, sum_c + dc, sy + ds * d, cy + dc * d
            ss, sc, cc = ss + ds * ds, sc + ds * dc, cc + dc * dc
        mean_s, mean_c = sum_s / (n - 1), sum_c / (n - 1)
        ss, sc, cc = ss - sum_s * mean_s, sc - sum_s * mean_c, cc - sum_c * mean_c
        on_s = (cc * sy - sc * cy) / (ss * cc - sc * sc)
        on_c = (ss * cy - sc * sy) / (ss * cc - sc * sc)
        out[k][0] = fitted = 0.0
        for t in range(1, highest(n)):
            fitted += on_s * (z[2 * t] - mean_s) + on_c * (z[2 * t + 1] - mean_c)
            out[k][t] = y[t] - y[0] - slope * t - fitted


def _plan(nobs: Floats, options: Options) -> Plan:
    plan = lag_plan(nobs, LagRule(options["lags"]), options["max_lags"], terms=2)
    return plan._replace(enough=plan.enough & (nobs > 2 * options["k"]))


def _estimate(sample: Sample, plan: Plan, options: Options) -> Estimate:
    y, angle = sample.y, 2 * np.pi * options["k"] / sample.nobs
    detrended, waves = beside(y, y.shape[1]), beside(y, 2 * y.shape[1])
    _fourier_detrend(y, sample.nobs, np.sin(angle), np.cos(angle), waves, detrended)
    # Δy and ΔS differ by terms that are in the regression, so ΔS gives the same t-ratio.
    model = Regression(sample, detrended, plan.most, waves)
    return model.t_ratio(model.choose(plan.rule))


K = Option(
    1.0,
    Rule((), float, "a positive number", ABOVE_0),
    "The frequency: how many cycles the Fourier terms make over the series.",
)
ENDERS_LEE = Method(
    name="enders_lee",
    title="Enders-Lee",
    reference="Enders and Lee (2012).",
    options=TRENDED | {"k": K},
    settle=always_detrended,
    plan=_plan,
    estimate=_estimate,
)


@public(ENDERS_LEE)
def enders_lee(
    data: Any, /, *, k: float = 1.0, lags: Lags = "bic", max_lags: MaxLags = 5,
    alpha: float = 0.05, missing: Missing = "trim", season: Season = None, detrend: bool = True,
    pvalue: PValue = "auto", adjust: Adjust = None, n_resamples: int | None = None, rng: Rng = 0,
    dim: Hashable = None, axis: int | None = None, time: Names = None, by: Names = None,
    window: int | None = None, step: int | None = None, progress: bool | None = None,
) -> Any:  # fmt: skip
    """Enders and Lee's Fourier LM test on every series of `data`.

    The null hypothesis is a unit root; the alternative is stationarity around a line plus one
    sine wave. The line is always there, so `detrend` changes nothing. There is no asymptotic
    p-value.
    """
    return single(ENDERS_LEE, locals())
