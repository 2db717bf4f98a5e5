"""Enders and Lee's Fourier LM test."""

import numpy as np

from .._base import (
    ABOVE_0,
    Arrays,
    Floats,
    HypothesisTest,
    LagRule,
    Option,
    Options,
    Plan,
    Rule,
    Settings,
)
from .._kernels import PerSeries, Slab, highest, kernel, maximum, where
from .shared import (
    TRENDED,
    Regression,
    Sample,
    always_detrended,
    empty_slab_like,
    lag_plan,
    wording,
)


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


def _estimate(sample: Sample, plan: Plan, options: Options) -> Arrays:
    y, angle = sample.y, 2 * np.pi * options["k"] / sample.nobs
    detrended, waves = empty_slab_like(y), empty_slab_like(y, 2 * y.shape[1])
    _fourier_detrend(y, sample.nobs, np.sin(angle), np.cos(angle), waves, detrended)
    # Δy and ΔS differ by terms that are in the regression, so ΔS gives the same t-ratio.
    model = Regression(sample, detrended, plan.most, waves)
    return model.t_ratio(model.best(plan.rule))


K = Option(
    1.0,
    Rule((), float, "a positive number", ABOVE_0),
    "The frequency: how many cycles the Fourier terms make over the series.",
)


def _describe(used: Settings) -> list[str]:
    frequency = f"Fourier frequency {used['k']:g}"
    return [
        *wording.terms(used),
        frequency,
        wording.lagged_differences(used),
        wording.pvalues(used),
    ]


ENDERS_LEE = HypothesisTest(
    name="enders_lee",
    title="Enders-Lee",
    about="The Enders-Lee test (Enders and Lee 2012) is a Lagrange multiplier test of a unit "
    "root, in which a line and one sine wave stand for smooth breaks of unknown form.",
    references=(
        "Enders, W. and Lee, J. (2012). A unit root test using a Fourier series to "
        "approximate smooth breaks. Oxford Bulletin of Economics and Statistics 74, 574–599.",
    ),
    describe=_describe,
    options=TRENDED | {"k": K},
    settle=always_detrended,
    plan=_plan,
    estimate=_estimate,
)
