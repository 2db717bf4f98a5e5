"""Transforms that use only the past and can be undone, on arrays of (time point, series).

A transform has three parts, applied in turn: one of SCALES, one of SEASONS and one of ENDINGS.
"""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._base import Floats, Integers, Timeline, make_options
from .screen import SCREEN, finding, transforming
from .shared import pretreatment, step_scale
from .shared.sample import load

SCALES = ("", "log", "growth rate")
SEASONS = ("", "remove seasons", "seasonal difference")
DIFFERENCES = ("difference", "difference twice", *(f"difference {d} times" for d in (3, 4, 5)))
ENDINGS = ("", "remove line", *DIFFERENCES[:2])
PARTS = (*itertools.product(SCALES, SEASONS, ENDINGS), *(("", "", d) for d in DIFFERENCES[2:]))
TRANSFORMS = tuple(", ".join(filter(None, parts)) or "none" for parts in PARTS)
"""The name of each transform, by code."""
FRED_CODES = {
    1: "none",
    2: "difference",
    3: "difference twice",
    4: "log",
    5: "log, difference",
    6: "log, difference twice",
    7: "growth rate, difference",
}
"""The transformation codes of McCracken and Ng (2016)."""


def code_of_order(order: Any) -> Integers:
    """Give the code of the transform that differences each series `order` times."""
    return np.array([TRANSFORMS.index(name) for name in ("none", *DIFFERENCES)])[order.astype(int)]


def code_of_screen(screened: Floats, found: Floats) -> Integers:
    """Give the code of the transform that stands in for the screen's, given its finding.

    A curve or a break cannot be extrapolated, nor a moving average undone, so such series are
    differenced. So are the undecided ones, and those that were not tested.
    """
    shape = len(transforming.LOGS), len(transforming.SEASONS), len(transforming.ENDINGS)
    codes = np.nan_to_num(screened, nan=transforming.DIFFERENCE).astype(np.int64)
    log, seasons, ending = np.unravel_index(codes, shape)
    order = np.maximum(ending - transforming.DIFFERENCE + 1, 0)
    bends = ending > ENDINGS.index("remove line")
    order = np.maximum(order, bends | (found == finding.UNDECIDED))
    wandering = seasons == SEASONS.index("seasonal difference")  # which is the first difference
    order = np.maximum(order, wandering)
    ending = np.where(order > 0, code_of_order(order - wandering), ending)
    return (log * len(SEASONS) + seasons) * len(ENDINGS) + ending


class Transform(NamedTuple):
    """What is done to a group of series."""

    code: int
    period: int
    """The time points in the longest seasonal cycle."""
    stride: int
    """The time points from one value to the next: 3 for a quarterly series in a monthly table."""

    def has(self, part: str) -> bool:
        """Whether `part` is one of the three parts."""
        return part in PARTS[self.code]

    @property
    def has_terms(self) -> bool:
        """Whether it subtracts deterministic terms, which must be estimated."""
        return self.has("remove seasons") or self.has("remove line")

    @property
    def lags(self) -> list[int]:
        """The lag of each difference, in the order in which they are taken."""
        order = sum(d * self.has(name) for d, name in enumerate(DIFFERENCES, 1))
        return [self.period] * self.has("seasonal difference") + [self.stride] * order

    @property
    def memory(self) -> int:
        """The number of earlier time points on which a transformed value depends."""
        return sum(self.lags) + self.stride * self.has("growth rate")

    def rescaled(self, y: Floats) -> Floats:
        """Take logs or growth rates, with NaN for a value that has none."""
        if self.has("log"):
            logs = np.log(y)
            logs[y == 0] = np.nan
            return logs
        if self.has("growth rate"):
            return y / transforming.lagged(np.where(y == 0, np.nan, y), self.stride) - 1
        return y

    def stages(self, y: Floats, terms: Floats | None) -> list[Floats]:
        """Give the rescaled series less their deterministic `terms`, and then each difference."""
        stages = [self.rescaled(y) if terms is None else self.rescaled(y) - terms]
        for lag in self.lags:
            last, change = stages[-1], np.empty_like(stages[-1])
            change[:lag] = np.nan
            np.subtract(last[lag:], last[:-lag], out=change[lag:])
            stages.append(change)
        return stages

    def forward(self, y: Floats, known: Floats, terms: Floats | None) -> tuple[Floats, Any]:
        """Transform `y`, whose missing lags come from the `known` levels.

        Also flag the series with a value that has no log.
        """
        absent = np.isnan(y)
        z = self.stages(np.where(absent, known, y), terms)[-1]
        z[absent] = np.nan
        return z, (y <= 0).any(axis=0) if self.has("log") else np.zeros(y.shape[1], bool)

    def inverse(
        self, z: Floats, known: Floats, terms: Floats | None, later: np.ndarray
    ) -> tuple[Floats, Any]:
        """Turn `z` back into levels, starting from the `known` ones.

        After a hole in `z`, a sum starts again from the known level, but not in the rows that
        are `later` than the training sample: that would hand a forecast its own outcome.
        Also flag the series with a value for which there is nothing to start from.
        """
        y, stages, absent = z, self.stages(known, terms), np.isnan(z)
        lost = absent & np.isnan(stages.pop())
        outcome = np.logical_or.accumulate(~absent) & ~lost & later[:, None]
        for lag in reversed(self.lags):
            y = _accumulated(np.add, y, np.where(outcome, np.nan, stages.pop()), lag)
        y = y if terms is None else y + terms
        if self.has("growth rate"):
            y = _accumulated(np.multiply, 1 + y, np.where(outcome, np.nan, known), self.stride)
        y = np.exp(y) if self.has("log") else y
        # The levels that the transform itself loses, at the start and after a gap, are put back.
        return np.where(lost, known, y), (np.isnan(y) > absent).any(axis=0)


def _accumulated(combine: np.ufunc, changes: Floats, starts: Floats, lag: int) -> Floats:
    """Combine each change with the result `lag` rows before, or with its start if there is none.

    This overwrites `starts`.
    """
    out = np.full_like(changes, np.nan)
    for t in range(lag, len(out), lag):
        now = out[t : t + lag]
        combine(starts[t - lag : t - lag + len(now)], changes[t : t + lag], out=now)
        np.copyto(starts[t : t + lag], now, where=~np.isnan(now))
    return out


def groups(keys: Integers, most: int) -> Iterator[tuple[Transform, Integers]]:
    """Gather up to `most` series at a time that share a `Transform`, which is a row of `keys`."""
    number = np.ravel_multi_index(tuple(keys.T), keys.max(axis=0, initial=0) + 1)
    order = np.argsort(number, kind="stable")
    for alike in np.split(order, np.flatnonzero(np.diff(number[order])) + 1):
        for start in range(0, len(alike), most):
            yield Transform(*keys[alike[0]].tolist()), alike[start : start + most]


class Design(NamedTuple):
    """The regressors of the deterministic terms, at each time point.

    Their coefficients are an intercept, a slope, and then the seasonal means of each period.
    """

    time: Floats
    seasons: Mapping[int, Integers]
    """For each period, shortest first, the season of each time point."""

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return 2 + sum(self.seasons)

    def terms(self, coefficients: Floats) -> Floats:
        """Evaluate the line and the seasonal means, from an array of (coefficient, series)."""
        total, first = coefficients[0] + self.time[:, None] * coefficients[1], 2
        for period, season in self.seasons.items():
            total += coefficients[first + season]
            first += period
        return total

    def fit(self, y: Floats, transform: Transform) -> Floats:
        """Estimate the coefficients that a transform needs, and leave the others at 0."""
        y, coefficients, first = transform.rescaled(y), np.zeros((self.size, y.shape[1])), 2
        for period, season in self.seasons.items():
            if transform.has("remove seasons") and period <= transform.period:
                coefficients[first : first + period] = means = _seasonal_means(y, season, period)
                y = y - means[season]
            first += period
        if transform.has("remove line"):
            seen = ~np.isnan(y)
            time = np.where(seen, self.time[:, None], np.nan)
            centre, mean = (np.nansum(a, axis=0) / seen.sum(axis=0) for a in (time, y))
            time -= centre
            slope = np.nansum(time * (y - mean), axis=0) / np.nansum(time**2, axis=0)
            coefficients[:2] = mean - slope * centre, slope
        return coefficients


def _seasonal_means(y: Floats, season: Integers, period: int) -> Floats:
    """Estimate a cycle as the screen does, as (season, series). A season never seen gets 0."""
    timeline = replace(Timeline.plain(len(y), period), season=season[None])
    sample = load(y, timeline, make_options(SCREEN, {"missing": "drop"}), locate=True)
    share = step_scale.moving_share(sample.y, sample.nobs, sample.noise)
    cycle: Any = pretreatment.find_cycles(sample, sample.y, period, True, share).found
    values = sample.on_time_axis(cycle + np.zeros_like(sample.y)) / sample.scale
    means = np.full((period, y.shape[1]), np.nan)
    np.fmax.at(means, season, values[:, : y.shape[1]])
    return np.nan_to_num(means)


def strides(seen: np.ndarray) -> Integers:
    """Find each series' step in time points, or give 0 if its values keep to no step."""
    found = np.ones(seen.shape[1], np.int64)
    for i in np.flatnonzero(~(seen[1:] & seen[:-1]).any(axis=0) & (seen.sum(axis=0) > 2)):
        steps = np.diff(np.flatnonzero(seen[:, i]))
        found[i] = 0 if (steps % steps.min()).any() else steps.min()
    return found
