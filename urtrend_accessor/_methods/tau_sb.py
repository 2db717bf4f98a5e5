"""τ-SB: the pooled block test with small blocks."""

import functools
from collections.abc import Hashable
from math import nan, sqrt
from typing import Any

from .._calls.preparing import single
from .._calls.public import public
from .._inference import asymptotic
from .._kernels.compiling import Lanes, PerSeries, Slab, Tile, helper, kernel
from .._kernels.lanes import anywhere, fma, highest, minimum, next_end, where
from .._kernels.pooled import first_window, pooled_sums, residuals
from .._options import Adjust, Missing, Names, Options, PValue, Season
from .._record import Estimate, Floats, Method, Option, Plan
from .._rules import Rng, fraction
from .._steps.sample import Sample
from .._steps.slabs import per_series, room
from .shared import pooled
from .shared.lags import Lags, MaxLags


@helper
def _window_variances(
    u: Tile, weights: Tile, mean: Lanes, blocks: Lanes, b: Lanes
) -> tuple[Lanes, Lanes]:
    """Σ S_j and Σ (weights_j − mean)²·S_j. S_j is taken over the b values from u_j on.

    Welford's recurrence would be shorter, but loses digits on long series that drift.
    """
    widest = highest(b)
    alike = not anywhere((b > 0) & (b < widest))
    s1, s2 = first_window(u, b)
    s, half = (b * s2 - s1 * s1) / 2, (b - 1) / 2  # s = S_j·B/2
    sum_s, sum_weighted, total, weighted, start = 0.0, 0.0, 0.0, 0.0, 0
    while start < highest(blocks):
        stop, ahead = next_end(blocks, start), where(blocks > start, b, 0.0)
        for j in range(start, stop):
            weight = weights[j] - mean
            sum_weighted, sum_s = fma(weight * weight, s, sum_weighted), sum_s + s
            rise, leave = (u[j + widest] if alike else (u + j)[ahead]) - u[j], u[j + 1] - u[j]
            s, s1 = fma(rise, fma(rise, half, -s1), s), s1 + fma(-b, leave, rise)
        weighted = where(blocks == stop, sum_weighted, weighted)
        total = where(blocks == stop, sum_s, total)
        start = stop
    return 2 * total / b, 2 * weighted / b


@kernel
def _small_b(
    slab: Slab,
    nobs: PerSeries,
    block: PerSeries,
    origin: PerSeries,
    noise: PerSeries,
    robust: bool,
    centred: bool,
    lead: int,
    u: Tile,
    statistic: PerSeries,
    rho: PerSeries,
) -> None:
    """τ-SB, or NaN where no variance is left. κ̂² weights block j by û_{j+lead}."""
    for k in range(len(slab)):
        n, b = nobs[k], minimum(block[k], nobs[k])
        numerator, denominator = pooled_sums(slab[k], n, b)
        mean_u = residuals(slab[k], n, numerator / denominator, origin[k], centred, u)

        blocks = n - b
        total, weighted = _window_variances(u + 1, u + lead, mean_u, blocks, b)
        plain = total / (blocks * (b - 1))
        kappa2 = weighted / total if robust else plain
        v2 = (blocks * (2 * b - 1) - 2 * (b - 2)) / (3 * b * blocks)
        sound = minimum(minimum(plain, kappa2), denominator / (blocks * b)) > noise[k] * noise[k]
        statistic[k] = where(sound, numerator / sqrt(kappa2 * v2 * b * denominator), nan)
        rho[k] = 1 + numerator / denominator


def _estimate(sample: Sample, plan: Plan, options: Options) -> Estimate:
    convention = options["convention"]
    white, lags = pooled.prewhiten(sample, plan, convention)
    y, (statistic, rho) = white.y, per_series(white.y, 2)
    _small_b(
        y, white.nobs, plan.block, white.origin, white.noise, options["robust"], convention != "r",
        int(convention == "paper"), room(y, y.shape[1]), statistic, rho,
    )  # fmt: skip
    return Estimate(statistic, lags, rho, plan.block)


def _plan(nobs: Floats, options: Options) -> Plan:
    return pooled.plan(nobs, nobs ** (options["gamma"] or 0), options)


GAMMA = Option(
    None,
    fraction(None),
    "The block length is ⌊T^gamma⌋; 0.7 unless `block` is given. Good from 0.5 to 0.8.",
)
TAU_SB = Method(
    name="tau_sb",
    title="τ-SB",
    reference=pooled.REFERENCE,
    options=pooled.OPTIONS | {"gamma": GAMMA, "block": pooled.BLOCK},
    settle=functools.partial(pooled.settle, "gamma", 0.7),
    plan=_plan,
    estimate=_estimate,
    limit=asymptotic.normal,
)


@public(TAU_SB)
def tau_sb(
    data: Any, /, *, gamma: float | None = None, block: int | None = None, lags: Lags = "bic",
    max_lags: MaxLags = 5, robust: bool = True, convention: pooled.Convention = "invariant",
    alpha: float = 0.05, missing: Missing = "trim", season: Season = None, detrend: bool = False,
    pvalue: PValue = "auto", adjust: Adjust = None, n_resamples: int | None = None, rng: Rng = 0,
    dim: Hashable = None, axis: int | None = None, time: Names = None, by: Names = None,
    window: int | None = None, step: int | None = None, progress: bool | None = None,
) -> Any:  # fmt: skip
    """Otto's small-b test, τ-SB, on every series of `data`.

    The null hypothesis is a unit root. Rejecting it says "stationary around a slowly varying
    trend"; the trend may bend and jump, and needs no model. The decision "unit root" means only
    that the null was not rejected.

    Examples
    --------
    >>> import numpy as np, pandas as pd, urtrend_accessor
    >>> noise = np.random.default_rng(1).standard_normal(300)
    >>> df = pd.DataFrame({"walk": noise.cumsum(), "noise": noise})
    >>> df.urtrend.tau_sb().decision.to_dict()
    {'walk': 'unit root', 'noise': 'stationary'}
    """
    return single(TAU_SB, locals())
