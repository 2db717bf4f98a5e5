"""The HEGY test, for unit roots at frequency zero and at the seasonal frequencies."""

from collections.abc import Hashable
from typing import Any, Literal

import numpy as np

from .._calls.preparing import single
from .._calls.public import public
from .._codes import DECISIONS, Sign
from .._kernels.compiling import PerSeries, Slab, Source, kernel
from .._kernels.lanes import highest
from .._options import GENERAL, Adjust, Names, Options, Season
from .._record import Estimate, Floats, Method, Option, Plan
from .._result.request import adjusted
from .._rules import FLAG, Rng, Rule, whole
from .._steps.design import Design
from .._steps.lengths import schwert
from .._steps.regression import line
from .._steps.sample import Sample
from .._steps.slabs import beside
from .shared.lags import LAGGED, MAX_LAGS, MaxLags

PERIODS = (4, 12)
PAIRS = tuple(f"f_{k}" for k in range(1, 6))
"""The F statistics of the cycles that come 1 … 5 times in a period."""


@kernel
def _filter(slab: Slab, nobs: PerSeries, weights: Source, out: Slab) -> None:
    """Σ_j weights_j·y_{t−j}, from the first row that has all of them."""
    for k in range(len(slab)):
        for t in range(len(weights) - 1, highest(nobs[k])):
            total = 0.0
            for j in range(len(weights)):
                total += weights[j, 0] * slab[k][t - j]
            out[k][t] = total


def _filtered(sample: Sample, weights: Any) -> Floats:
    out = beside(sample.y, sample.y.shape[1])
    _filter(sample.y, sample.nobs, np.array(weights, float)[:, None], out)
    return out


def _plan(nobs: Floats, options: Options) -> Plan:
    """A search keeps two rows for each coefficient, and fixed lags keep five to spare."""
    period, lags = options.period, options["lags"]
    terms = period + (period if options["dummies"] else 1) + options.detrend
    if period not in PERIODS:  # a yearly series beside quarterly ones
        return Plan(nobs < 0, np.zeros_like(nobs))
    if isinstance(lags, int):
        return Plan(nobs - period - terms - 2 * lags >= 5, np.full_like(nobs, lags))
    asked = schwert(nobs) if options["max_lags"] == "schwert" else options["max_lags"]
    return Plan(nobs - period - terms >= 5, np.clip((nobs - period - 2 * terms) // 3, 0, asked))


def _estimate(sample: Sample, plan: Plan, options: Options) -> Estimate:
    period, nobs, lags = options.period, sample.nobs, plan.most
    if not nobs.any():
        return Estimate(np.full_like(nobs, np.nan), lags)
    angles = 2 * np.pi / period * np.arange(1, period + 1)
    waves = [np.cos(0 * angles), np.cos(period // 2 * angles)]
    waves += [wave(k * angles) for k in range(1, period // 2) for wave in (np.cos, np.sin)]
    levels = [_filtered(sample, [0, *wave]) for wave in waves]
    change = _filtered(sample, [1, *[0] * (period - 1), -1])

    def fit(order: Floats, before: list[Floats], after: list[Floats]) -> Design:
        count = int(order.max()) + period + options.detrend + 1
        design = Design(sample.y, order + period, nobs, count, period if options["dummies"] else 1)
        for column in [line(sample.y)] * options.detrend + before:
            design.add(column)
        design.add_lags(change, order)
        for column in [*after, change]:
            design.add(column)
        return design

    if not isinstance(options["lags"], int):
        n, parts = (
            nobs - period - lags,
            fit(lags, levels, []).factor[-1, period + options.detrend :] ** 2,
        )
        rss, order = np.cumsum(parts[::-1], axis=0)[::-1], np.arange(len(parts))[:, None]
        loss = n * np.log(rss) + order * (np.log(n) if options["lags"] == "bic" else 2)
        lags = np.where(order <= lags, loss, np.inf).argmin(axis=0).astype(float)
    found = _statistics(fit(lags, [], levels), period)
    signs = sample.signs & ~(Sign.seasonal * options["dummies"] | Sign.slow)
    return Estimate(found.pop("t_zero"), lags, extra=found, signs=signs)


def _statistics(design: Design, period: int) -> dict[str, Floats]:
    """Each is a Wald statistic of some coefficients of the levels, which are the last columns."""
    r = design.factor[-period - 1 :, -period - 1 :].T.copy()
    sound = (r.diagonal(axis1=1, axis2=2) > 0).all(axis=1)
    r[~sound] = np.eye(period + 1)
    inverse, scale = np.linalg.inv(r[:, :-1, :-1]), np.where(sound, np.sqrt(design.freedom), np.nan)
    beta = inverse @ r[:, :-1, -1:] * (scale / r[:, -1, -1])[:, None, None]
    covariance = inverse @ inverse.swapaxes(1, 2)

    def wald(first: int, stop: int) -> Floats:
        b, v = beta[:, first:stop], covariance[:, first:stop, first:stop]
        return (b * np.linalg.solve(v, b)).sum(axis=(1, 2)) / (stop - first)

    ratios = beta[:, :2, 0] / np.sqrt(covariance[:, [0, 1], [0, 1]])
    found = {
        "t_zero": ratios[:, 0],
        "t_pi": ratios[:, 1],
        "f_seasonal": wald(1, period),
        "f_all": wald(0, period),
    }
    for k, name in enumerate(PAIRS, 1):
        found[name] = wald(2 * k, 2 * k + 2) if 2 * k < period else np.full(len(beta), np.nan)
    return found


def _leftward(f: Floats) -> Floats:
    return -np.sqrt(f)


def _report(extra: dict[str, Any], usual: dict[str, Any], options: Options) -> dict[str, Any]:
    deciding = extra["pvalue_f_seasonal"]
    deciding = adjusted(deciding, options.adjust) if options.adjust else deciding
    kept = sum(1.0 * (extra[f"pvalue_{name}"] > options.alpha) for name in ("t_pi", *PAIRS))
    return {
        "decision_seasonal": np.where(np.isnan(deciding), np.nan, deciding <= options.alpha),
        "seasonal_roots": np.where(np.isnan(deciding), np.nan, kept),
        **extra,
    }


FURTHER: dict[str, Any] = {
    "f_seasonal": _leftward,
    "t_pi": np.asarray,
    **dict.fromkeys([*PAIRS, "f_all"], _leftward),
}
OPTIONS = {
    "lags": LAGGED["lags"]._replace(
        rule=whole(0, "bic", "aic", most=MAX_LAGS), doc='For HEGY, a number, "bic" or "aic".'
    ),
    "max_lags": LAGGED["max_lags"],
    "season": GENERAL["season"]._replace(
        default="auto", doc='The period, 4 or 12; "auto" takes it from the time axis.'
    ),
    "missing": GENERAL["missing"]._replace(
        rule=Rule(("trim", "longest", "interpolate", "raise")),
        doc='As for the other tests, but "drop" would put values in the wrong season.',
    ),
    "pvalue": GENERAL["pvalue"]._replace(doc="HEGY's p-values are always simulated."),
    "dummies": Option(True, FLAG, "Whether the HEGY regression has a mean for each season."),
}
HEGY = Method(
    name="hegy",
    title="HEGY",
    reference="Hylleberg, Engle, Granger and Yoo (1990); Beaulieu and Miron (1993).",
    options=GENERAL | OPTIONS,
    plan=_plan,
    estimate=_estimate,
    extras=tuple(f"{prefix}{name}" for name in FURTHER for prefix in ("", "pvalue_")),
    further=FURTHER,
    report=_report,
    flags={"decision_seasonal": DECISIONS},
    cost=16,
    own_seasons=True,
    periods=PERIODS,
)


@public(HEGY)
def hegy(
    data: Any, /, *, lags: int | Literal["bic", "aic"] = "bic", max_lags: MaxLags = 5,
    season: Season = "auto", dummies: bool = True, detrend: bool = False, alpha: float = 0.05,
    missing: Literal["trim", "longest", "interpolate", "raise"] = "trim",
    pvalue: Literal["auto", "simulated"] = "auto", adjust: Adjust = None,
    n_resamples: int | None = None, rng: Rng = 0,
    dim: Hashable = None, axis: int | None = None, time: Names = None, by: Names = None,
    window: int | None = None, step: int | None = None, progress: bool | None = None,
) -> Any:  # fmt: skip
    """The HEGY test on every quarterly or monthly series of `data`.

    `decision` is that at frequency zero. `decision_seasonal` is that at all seasonal frequencies
    together: take seasonal differences where it is "unit root". `seasonal_roots` counts the
    frequencies that keep a unit root, and each statistic has a field beside its p-value: `t_pi`
    for the cycle of two steps, and `f_k` for the one that comes k times a year.
    """
    return single(HEGY, locals())
