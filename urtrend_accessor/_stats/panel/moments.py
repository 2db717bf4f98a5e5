"""Null distributions of one series' statistics, simulated for the lengths and options in hand."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..._base import Floats, Options
from ..inference.quantiles import Blend
from ..inference.simulated import null_samples
from ..inference.tails import SCORES, smooth_quantiles
from .evidence import Arrays, Look, seen_in

MOST_LENGTHS = 8
VALUES = 10**7


def walks(length: float) -> int:
    return int(np.clip(VALUES // length, 5000, 100_000))


def as_null(options: Options) -> Options:
    """Without what does not move a null distribution, so that calls share their simulations."""
    own = tuple(item for item in options.own if item[0] not in ("tests", "factors"))
    return replace(options, own=own, alpha=0.05, missing="trim", n_resamples=None)


@functools.lru_cache(256)
@np.errstate(all="ignore")
def _simulated(options: Options, length: int, look: Look, summary: Callable[[Arrays], Any]) -> Any:
    parts = []
    for sample, count in null_samples(options, length, walks(length), 0):
        seen = seen_in(sample, options, np.arange(count))
        each = look(seen).each
        parts.append({name: values[seen.sample.nobs > 0] for name, values in each.items()})
    return summary({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})


class Null(NamedTuple):
    table: Floats
    """A summary for each simulated length."""
    below: Any
    above: Any
    weight: Floats
    doubt: float
    """The variance of a sum over the panel, over what it would be if the simulation were exact."""

    @property
    def moments(self) -> Floats:
        """As (moment, series)."""
        return self.table[self.below].T * (1 - self.weight) + self.table[self.above].T * self.weight

    def score(self, statistic: Floats) -> Floats:
        """For a table of `quantiles`."""
        return Blend(SCORES, self.table, self.below, self.above, self.weight).score(statistic)


def null(options: Options, nobs: Floats, look: Look, summary: Callable[[Arrays], Any]) -> Null:
    """With many lengths, each series lies between two that are simulated."""
    lengths = np.unique(nobs)
    if len(lengths) > MOST_LENGTHS:
        lengths = np.unique(np.geomspace(lengths[0], lengths[-1], MOST_LENGTHS).round())
    table = np.array(
        [_simulated(as_null(options), int(length), look, summary) for length in lengths]
    )
    place = np.interp(-1 / nobs, -1 / lengths, np.arange(len(lengths)))
    doubt = 1 + len(nobs) / walks(nobs.mean())
    return Null(
        table, np.floor(place).astype(np.intp), np.ceil(place).astype(np.intp), place % 1, doubt
    )


def quantiles(draws: Arrays) -> Floats:
    (values,) = draws.values()
    return smooth_quantiles(np.sort(values[np.isfinite(values)]))


def three_moments(draws: Arrays) -> Floats:
    (values,) = draws.values()
    away = values[np.isfinite(values)] - np.nanmean(values)
    return np.array([np.nanmean(values), np.mean(away**2), np.mean(away**3)])


def standardised_sum(values: Floats, found: Null, side: int) -> tuple[float, float]:
    """Its p-value on that side is from a gamma distribution with the sum's own skewness."""
    mean, variance, third = found.moments.sum(axis=1)
    z = (values.sum() - mean) / np.sqrt(variance * found.doubt)
    skewness = side * third / variance**1.5
    if skewness < 1e-3:  # the normal tail is then the longer one
        return z, float(scipy.special.ndtr(-side * z))
    shape = 4 / skewness**2
    return z, float(scipy.special.gammaincc(shape, max(shape + side * z * np.sqrt(shape), 0)))
