"""Clean a slab: gaps, scale, seasons and trend, and a status for each series."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._fields import Caution, Status
from .._kernels import cleaning, terms
from .._options import MIN_LENGTH, Options
from .._timeline import Timeline
from .slabs import Floats, beside, by_row, per_series, room

NOISE = {2: 2e-3, 4: 2.4e-7, 8: 1e-13}
"""Movement below this share of a series' size is rounding, by the bytes in each of its values."""
DRIFT_T = 3.0
SEASON_Z = 3.1
"""`caution` thresholds: a plain random walk passes them 0.3% and 0.1% of the time."""


@dataclass
class Sample:
    """Series that start at row 0 with the value 0, have no gaps and are of order one."""

    y: Floats
    nobs: Floats
    """0 for a series that cannot be tested."""
    count: Floats
    """The number of values, for those too."""
    status: NDArray[np.int8]
    caution: NDArray[np.int8]
    noise: Floats
    """The size of the rounding errors in y."""
    scale: Floats
    origin: Floats
    """The data are (y + origin) / scale."""
    observed: NDArray[np.bool_] | None = None
    """Which slots, as (slots, series), the values came from; kept if resampling needs it."""
    shared: dict[Any, Any] = field(default_factory=dict)
    """Work that several tests of this sample would repeat."""


class Estimate(NamedTuple):
    statistic: Floats
    """NaN for a series that is degenerate, or was not to be tested."""
    lags: Floats
    rho: Floats | float = np.nan
    block: Floats | float = np.nan


class _Survey(NamedTuple):
    values: Floats
    first: Floats
    last: Floats
    low: Floats
    high: Floats

    @property
    def gapped(self) -> NDArray[np.bool_]:
        return (self.values > 0) & (self.last - self.first >= self.values)


class _Steps(NamedTuple):
    """The moments that `rescale_and_measure` takes of a series' increments."""

    slope: Floats
    n: Floats
    squares: Floats
    peak: Floats
    within: Floats
    products: Floats


def clean(
    slab: Floats, timeline: Timeline, options: Options, itemsize: int = 8, locate: bool = False
) -> Sample:
    """Turn a slab of raw values into a Sample, in place."""
    length = len(timeline.rows)
    seen = _apply_gap_policy(slab, length, options.missing)
    status = _status(seen, NOISE[itemsize], options)

    # A power of two changes no digit, and keeps fourth powers of 1e±150 in range.
    _, exponent = np.frexp(np.where(status == Status.ok, np.maximum(-seen.low, seen.high), 1.0))
    scale = np.ldexp(1.0, -np.maximum(exponent, -1000))
    noise = np.full_like(scale, NOISE[itemsize] * 2**options.difference)
    origin, steps = _measure(slab, timeline, seen, scale)

    if options.difference:
        for _ in range(options.difference):
            slab[:, 1:length] = slab[:, 1:length] - slab[:, : length - 1]
            slab[:, 0] = np.nan
        seen = _survey(slab, length)
    if options.season or options.detrend:
        period = options.period
        terms.remove_terms(
            slab, length, seen.first, timeline.season, period, options.detrend,
            room(slab, 3 * period + 3),
        )  # fmt: skip
        noise = np.maximum(noise, 1e-15 * seen.values)  # the rounding of a mean grows with T
    if options.difference or options.season or options.detrend:
        origin, steps = _measure(slab, timeline, seen, np.ones_like(scale))
    degenerate, caution = _motionless(steps, noise), _caution(steps, timeline)
    observed = ~np.isnan(by_row(slab[:, :length])) if locate else None

    nobs = np.where((status == Status.ok) & ~degenerate, seen.values, 0.0)
    cleaning.align(slab, nobs, seen.last, slab.shape[1] - length)
    if options.missing == "drop" and (dropped := seen.gapped & (nobs > 0)).any():
        degenerate |= dropped & _motionless(_closed_up_steps(slab, length, nobs), noise)
        nobs[degenerate] = 0
    status[degenerate & (status == Status.ok)] = Status.degenerate
    return Sample(slab, nobs, seen.values, status, caution, noise, scale, origin, observed)


def _survey(slab: Floats, length: int) -> _Survey:
    seen = _Survey(*per_series(slab, 5))
    cleaning.survey(slab, length, *seen)
    return seen


def _apply_gap_policy(slab: Floats, length: int, policy: str) -> _Survey:
    seen = _survey(slab, length)
    if policy == "longest" and seen.gapped.any():
        cleaning.keep_longest(slab, length)
        return _survey(slab, length)
    if policy == "interpolate" and seen.gapped.any():
        cleaning.interpolate(slab, length, room(slab, length))
        # Filled values are not evidence enough to lift a series over the minimum length.
        filled = seen.gapped & (seen.values >= MIN_LENGTH)
        return seen._replace(values=np.where(filled, seen.last - seen.first + 1, seen.values))
    return seen


def _status(seen: _Survey, noise: float, options: Options) -> NDArray[np.int8]:
    size = np.maximum(-seen.low, seen.high)
    status = np.zeros(len(size), np.int8)
    status[seen.high - seen.low <= noise * size] = Status.constant
    status[size == np.inf] = Status.infinite
    if options.missing != "drop":
        status[seen.gapped] = Status.gaps
    if options.missing != "raise":
        status[seen.values < MIN_LENGTH] = Status.too_short
    else:
        status[(seen.values < MIN_LENGTH) & ~seen.gapped] = Status.too_short
    status[seen.values == 0] = Status.empty
    return status


def _measure(
    slab: Floats, timeline: Timeline, seen: _Survey, scale: Floats
) -> tuple[Floats, _Steps]:
    origin, moments = np.empty_like(scale), beside(slab, len(_Steps._fields))
    seasons = timeline.cycle_length
    terms.rescale_and_measure(
        slab, len(timeline.rows), seen.first, seen.last, scale, timeline.cycle, seasons,
        room(slab, 2 * seasons), origin, moments,
    )  # fmt: skip
    return origin, _Steps(*by_row(moments))


def _closed_up_steps(slab: Floats, length: int, nobs: Floats) -> _Steps:
    """The increments of aligned series, those across dropped gaps among them."""
    inside = np.arange(length)[:, None] < nobs.reshape(len(slab), 1, -1)
    copy = np.ascontiguousarray(np.where(inside, slab[:, :length], np.nan))
    return _measure(copy, Timeline.plain(length), _survey(copy, length), np.ones_like(nobs))[1]


def _motionless(steps: _Steps, noise: Floats) -> NDArray[np.bool_]:
    """A line, or a line with a single step: either way there is no variance to estimate.

    Σd² ≥ max d² · n/(n−1) (Samuelson's inequality), with equality if all other d are alike.
    """
    rest = np.abs(steps.squares - steps.peak * steps.n / (steps.n - 1))
    flat = np.minimum(rest, steps.squares) <= steps.n * (noise**2 + 1e-15 * steps.squares)
    return flat & (steps.n >= MIN_LENGTH / 2)


def _caution(steps: _Steps, timeline: Timeline) -> NDArray[np.int8]:
    """Look for a mean, and for seasonal means, in the increments."""
    # Positively correlated increments make means look more significant than they are.
    correlation = np.clip(steps.products / steps.within, 0, 0.95)
    inflation = (1 + correlation) / (1 - correlation)
    drift = (steps.slope * steps.n) ** 2 > DRIFT_T**2 * steps.within * inflation
    caution = drift * np.int8(Caution.drift)
    if df := timeline.cycle_length - 1:
        chi2 = df * (1 - 2 / (9 * df) + SEASON_Z * (2 / (9 * df)) ** 0.5) ** 3  # Wilson-Hilferty
        likelihood_ratio = (steps.n - 1 - df / 2) * np.log(steps.squares / np.abs(steps.within))
        seasonal = likelihood_ratio > chi2 * (inflation if timeline.coarse else 1)
        caution += seasonal & (steps.n >= 2 * df)
    return caution
