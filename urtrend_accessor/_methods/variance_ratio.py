"""The variance ratio test of Lo and MacKinlay, whose null hypothesis is a random walk."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import scipy

from .._calls.preparing import single
from .._calls.public import public
from .._codes import Sign
from .._kernels.compiling import PerSeries, Slab, Tile, kernel
from .._kernels.lanes import highest, where
from .._options import GENERAL, Adjust, Missing, Names, Options, PValue, Season
from .._record import Estimate, Floats, Method, Option, Plan
from .._rules import FLAG, Rng, whole
from .._steps.sample import Sample
from .._steps.slabs import across, per_series, room
from .shared import pooled


@kernel
def _sums(
    slab: Slab,
    count: PerSeries,
    drift: PerSeries,
    q: int,
    stride: int,
    robust: bool,
    squares: Tile,
    short: PerSeries,
    long: PerSeries,
    spread: PerSeries,
) -> None:
    """Σ of the squared changes over 1 and q steps, and of weighted products of the first."""
    for k in range(len(slab)):
        y, n, mean, one, many, products = slab[k], count[k], drift[k], 0.0, 0.0, 0.0
        for t in range(1, highest(n) + 1):
            squares[t] = where(n >= t, (y[t] - y[t - 1] - mean) ** 2, 0.0)
            one += squares[t]
        for t in range(q, highest(n) + 1, stride):
            many += where(n >= t, (y[t] - y[t - q] - q * mean) ** 2, 0.0)
        for lag in range(1, min(q, highest(n)) if robust else 0):
            total = 0.0
            for t in range(lag + 1, highest(n) + 1):
                total += squares[t] * squares[t - lag]
            products += 4 * (1 - lag / q) ** 2 * total
        short[k], long[k], spread[k] = one, many, products


def _plan(nobs: Floats, options: Options) -> Plan:
    q = options["lags"]
    return Plan(nobs > (q + 1 if options["overlap"] else 2 * q), np.zeros_like(nobs))


def _estimate(sample: Sample, plan: Plan, options: Options) -> Estimate:
    y, q, overlap, robust = sample.y, options["lags"], options["overlap"], options["robust"]
    n = np.maximum(sample.nobs - 1, 0)
    n -= 0 if overlap else n % q
    drift = np.take_along_axis(y, across(y, n.astype(np.intp)), 1).ravel() / n * options["drift"]
    short, long, spread = per_series(y, 3)
    _sums(y, n, drift, q, 1 if overlap else q, robust, room(y, y.shape[1]), short, long, spread)
    ratio, variance = long / short, 2.0 * (q - 1)
    if overlap:
        ratio *= (n - 1) / (q * (n - q + 1) * (1 - q / n)) if options["debiased"] else 1 / q
        variance = n * spread / short**2 if robust else variance * (2 * q - 1) / (3 * q)
    statistic = np.sqrt(n / variance) * (ratio - 1)
    harmless = (Sign.drift | Sign.line) * options["drift"] + Sign.variance * (robust and overlap)
    signs = sample.signs & ~(harmless | Sign.slow * (statistic > 0))
    return Estimate(statistic, float(q), extra={"ratio": ratio}, signs=signs)


def _leftward(statistic: Floats) -> Floats:
    return -np.abs(statistic)


def _limit(found: Mapping[str, Floats], options: Options) -> tuple[Floats, float]:
    pvalue = 2 * scipy.special.ndtr(_leftward(found["statistic"]))
    return pvalue, scipy.special.ndtri(options.alpha / 2)


OPTIONS = {
    "lags": Option(
        2,
        whole(2, most=10**6),
        "For the variance ratio, the steps in the long change.",
        yields=True,
    ),
    "robust": pooled.OPTIONS["robust"],
    "debiased": Option(True, FLAG, "Correct the variance ratio for the bias of a short sample."),
    "overlap": Option(True, FLAG, "Let the long changes of the variance ratio overlap."),
    "drift": Option(True, FLAG, "Allow for a drift in the variance ratio."),
}
VARIANCE_RATIO = Method(
    name="variance_ratio",
    title="Variance ratio",
    reference="Lo and MacKinlay (1988).",
    options=GENERAL | OPTIONS,
    plan=_plan,
    estimate=_estimate,
    limit=_limit,
    limit_detrends=True,
    null="random walk",
    leftward=_leftward,
    extras=("ratio",),
)


@public(VARIANCE_RATIO)
def variance_ratio(
    data: Any, /, *, lags: int = 2, robust: bool = True, debiased: bool = True,
    overlap: bool = True, drift: bool = True,
    alpha: float = 0.05, missing: Missing = "trim", season: Season = None, detrend: bool = False,
    pvalue: PValue = "auto", adjust: Adjust = None, n_resamples: int | None = None, rng: Rng = 0,
    dim: Hashable = None, axis: int | None = None, time: Names = None, by: Names = None,
    window: int | None = None, step: int | None = None, progress: bool | None = None,
) -> Any:  # fmt: skip
    """The variance ratio test on every series of `data`.

    The null hypothesis is a random walk, whose steps are uncorrelated, and the test is two-sided.
    So `reject` does not rule out a unit root. The decision is "stationary" only where it rejects
    with a `ratio` below 1, which shows mean reversion; a walk measured with noise has that too.
    """
    return single(VARIANCE_RATIO, locals())
