"""The Zivot-Andrews test, which allows for one break at an unknown date."""

from math import inf, nan, sqrt

import numpy as np

from .._base import (
    ABOVE_0,
    BREAK_TIME,
    Arrays,
    Floats,
    HypothesisTest,
    LagRule,
    Option,
    Options,
    Plan,
    Rule,
    Settings,
    Sign,
    percent,
)
from .._kernels import PerSeries, Slab, Tile, highest, kernel, maximum, where, zeros
from .shared import (
    EXACT_CUT,
    TRENDED,
    Design,
    Regression,
    Sample,
    across,
    always_detrended,
    empty_tile,
    lag_plan,
    line,
    per_series,
    steps_of,
    wording,
)

ALIKE = 1e-9
"""A dummy with less than this share of its squares left is in the span of the other columns."""


@kernel
def _least_ratio(
    columns: Slab,
    count: int,
    nobs: PerSeries,
    lags: PerSeries,
    trimmed: PerSeries,
    ratio: PerSeries,
    freedom: PerSeries,
    level: bool,
    slope: bool,
    sums: Tile,
    statistic: PerSeries,
    start: PerSeries,
) -> None:
    """The least t-ratio of the lagged level over the dates, and the first row after that break.

    `columns` are orthonormal and end with the level and the residuals, with their `ratio` in Δy.
    A step dummy's products with them are sums from the end, and a ramp's are sums of those sums.
    """
    steps, ramps = sums, sums + count
    for k in range(len(columns)):
        q, n, rows = columns[k], nobs[k], len(columns[k]) // count
        for j in range(2 * count):
            sums[j] = 0.0
        used, least, best = n - lags[k] - 1, zeros(q) + inf, zeros(q) + nan
        # Without a step the ramp starts a row sooner, as in statsmodels and arch.
        low, high = trimmed[k] + int(level), n - trimmed[k] - 1 + int(level)
        for t in range(highest(n) - 1, 0, -1):
            m = maximum(n - t, 0.0)
            ss, sr, rr = m, m * (m + 1) / 2, m * (m + 1) * (2 * m + 1) / 6
            ss, sr, rr, floor = ss - ss * ss / used, sr - ss * sr / used, rr - sr * sr / used, rr
            for j in range(count):
                steps[j] = s = steps[j] + q[j * rows + t]
                ramps[j] = r = ramps[j] + s
                if j < count - 2:
                    ss, sr, rr = ss - s * s, sr - s * r, rr - r * r
            # The products of the level (x) and the residuals (e), as each dummy is taken out.
            xx, xe, ee, sound = zeros(q) + 1, zeros(q), zeros(q) + 1, (low <= t) & (high >= t)
            sx, se, rx, re = steps[count - 2], steps[count - 1], ramps[count - 2], ramps[count - 1]
            if level:
                xx, xe, ee = xx - sx * sx / ss, xe - sx * se / ss, ee - se * se / ss
                rx, re, rr = rx - sr * sx / ss, re - sr * se / ss, rr - sr * sr / ss
                sound = sound & (ss > ALIKE * m)
            if slope:
                xx, xe, ee = xx - rx * rx / rr, xe - rx * re / rr, ee - re * re / rr
                sound = sound & (rr > 1e-13 * floor)
            left = ee - xe * xe / xx
            tau = (ratio[k] * xx + xe) * sqrt(freedom[k] / (xx * left))
            better = sound & (xx > ALIKE) & (left > ALIKE) & (tau <= least)
            least, best = where(better, tau, least), where(better, t, best)
        statistic[k], start[k] = where(least < inf, least, nan), best


def _plan(nobs: Floats, options: Options) -> Plan:
    rule = LagRule(options["lags"], EXACT_CUT)
    return lag_plan(nobs, rule, options["max_lags"], terms=1 + (options["breaks"] == "both"))


def _estimate(sample: Sample, plan: Plan, options: Options) -> Arrays:
    """Fit the ADF regression once without a break, then update it for every break date."""
    y, nobs, time, lags = sample.y, sample.nobs, line(sample.y), plan.most
    if not isinstance(options["lags"], int):
        lags = Regression(sample, y, lags, time).choose(plan.rule)
    steps, design = steps_of(y), Design(y, lags + 1, nobs, int(lags.max()) + 3)
    design.add(time)
    design.add_lags(steps, lags)
    design.add(y, 1)
    design.add(steps)
    level, slope = options["breaks"] != "trend", options["breaks"] != "level"
    statistic, start = per_series(y, 2)
    _least_ratio(
        design.columns, design.count, nobs, lags, np.floor(nobs * options["trim"]),
        design.t_ratio() / np.sqrt(design.freedom), design.freedom - level - slope, level, slope,
        empty_tile(y, 2 * design.count), statistic, start,
    )  # fmt: skip
    before = np.fmax(start - 1, 0)
    if sample.time_points is not None:
        before = np.take_along_axis(
            sample.time_points, across(y, before.astype(np.intp)), 1
        ).ravel()
    signs = sample.signs & ~(Sign.drift | Sign.line)
    return {"statistic": statistic, "lags": lags, "break_time": before, "signs": signs}


BREAKS = Option(
    "level",
    Rule(("level", "trend", "both")),
    'What breaks in Zivot-Andrews: "level", "trend" or "both".',
)
TRIM = Option(
    0.15,
    Rule((), float, "a number above 0 and at most 1/3", ABOVE_0, 1 / 3),
    "The share of the sample at each end in which no break is sought.",
)


def _describe(used: Settings) -> list[str]:
    what = {"level": "the level", "trend": "the slope", "both": "the level and the slope"}
    return [
        *wording.terms(used),
        f"one break in {what[used['breaks']]}, {percent(used['trim'])} trimming",
        wording.lagged_differences(used, "once, without the break"),
        wording.pvalues(used),
    ]


ZIVOT_ANDREWS = HypothesisTest(
    name="zivot_andrews",
    title="Zivot-Andrews",
    about="The Zivot-Andrews test takes the least Dickey-Fuller t-ratio over all dates at which "
    "the trend might break.",
    references=(
        "Zivot, E. and Andrews, D. W. K. (1992). Further evidence on the great crash, the "
        "oil-price shock, and the unit-root hypothesis. Journal of Business and Economic "
        "Statistics 10, 251–270.",
    ),
    describe=_describe,
    options=TRENDED | {"breaks": BREAKS, "trim": TRIM},
    settle=always_detrended,
    plan=_plan,
    estimate=_estimate,
    fields={"break_time": BREAK_TIME},
    cost=4,
    locates=True,
)
