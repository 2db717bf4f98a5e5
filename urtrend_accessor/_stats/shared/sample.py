"""Clean a slab: gaps, scale, seasons and trend, and a status for each series."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base import Floats, Options, Sign, Status, Timeline
from ..._kernels import STRIPE, cleaning, terms
from .sentinels import has_code
from .slabs import (
    across,
    allocate,
    by_row,
    empty_slab_like,
    empty_tile,
    padded_length,
    per_series,
    width_for,
)

NOISE = {2: 1e-3, 4: 2e-7, 8: 1e-13}
"""Movement below this share of a series' size is rounding, by the bytes in each of its values."""


@dataclass
class Sample:
    """Series that start at row 0 with the value 0, have no gaps and are of order one."""

    y: Floats
    nobs: Floats
    """0 for a series that cannot be tested."""
    count: Floats
    """The number of values, for those too."""
    status: NDArray[np.int8]
    signs: NDArray[np.int16]
    """The bits of `Sign`."""
    noise: Floats
    """The size of the rounding errors in y."""
    scale: Floats
    origin: Floats
    """The data are (y + origin) / scale."""
    timeline: Timeline
    time_points: Floats | None = None
    """A slab of the slot that each value came from; kept if a test or resampling needs it."""
    gaps: Floats | float = 0.0
    """Where values are dropped, each seasonal mean comes from other years, and removing it leaves
    noise in a walk: this is its variance, in those of a step. It is 0 for an unbroken series."""
    expendable: bool = False
    """Whether a test may overwrite y."""
    shared: dict[Any, Any] = field(default_factory=dict)
    """Work that several tests of this sample would repeat."""

    def look_up(self, table: NDArray[Any]) -> Floats:
        """A slab of each value's entry in a table like `Timeline.season`."""
        assert self.time_points is not None
        slots = np.fmin(np.fmax(self.time_points, 0), table.shape[1] - 1).astype(np.intp)
        return table.astype(float).take(
            slots + np.arange(len(table))[:, None, None] * table.shape[1]
        )

    def on_time_axis(self, slab: Floats) -> Floats:
        """Values put back where they came from, as (slots, series); NaN elsewhere."""
        assert self.time_points is not None
        out = np.full((len(self.timeline.rows), len(self.nobs)), np.nan)
        row, series = np.nonzero(np.arange(len(out))[:, None] < self.nobs)
        out[by_row(self.time_points)[row, series].astype(np.intp), series] = by_row(slab)[
            row, series
        ]
        return out

    @property
    def observed(self) -> NDArray[np.bool_]:
        """Which slots, as (slots, series), the values came from."""
        return ~np.isnan(self.on_time_axis(self.y))


class _Survey(NamedTuple):
    values: Floats
    first: Floats
    last: Floats
    scale: Floats
    spread: Floats

    @property
    def gapped(self) -> NDArray[np.bool_]:
        return self.last - self.first >= np.maximum(self.values, 1)


class Raw(NamedTuple):
    """A slab of values as they were read, with the policy on gaps applied."""

    slab: Floats
    timeline: Timeline
    seen: _Survey
    itemsize: int = 8
    """The bytes of precision that the values had."""
    signs: Any = None
    """The signs of trouble that the values themselves show; None if no caution is wanted."""
    not_numeric: NDArray[np.bool_] | None = None
    again: Any = None
    """A function that reads the same values anew, since cleaning overwrites them."""


def read(
    source: NDArray[Any],
    timeline: Timeline,
    calls: Sequence[Options],
    itemsize: int = 8,
    not_numeric: NDArray[np.bool_] | None = None,
) -> Raw:
    """Copy the columns of `source`, an array of (time, series), into a slab that suits `calls`."""
    length = len(timeline.rows)
    width = width_for(length, timeline.shared)
    slab = allocate(-(-source.shape[1] // width), padded_length(length, calls), width)
    stripes = np.concatenate([timeline.rows, np.full(-length % STRIPE, -1)])
    tally = empty_slab_like(slab, 3)
    cleaning.load(slab, source, stripes.reshape(-1, STRIPE), width, tally)
    signs = Sign.code * has_code(source, tally[:, 1].ravel(), tally[:, 2].ravel())
    seen = _apply_gap_policy(slab, length, _survey(slab, length, tally), calls[0])
    again = functools.partial(read, source, timeline, calls, itemsize, not_numeric)
    return Raw(slab, timeline, seen, itemsize, signs, not_numeric, again)


def as_raw(slab: Floats, timeline: Timeline) -> Raw:
    """Take a slab that a kernel has filled as if it had been read."""
    return Raw(slab, timeline, _survey(slab, len(timeline.rows)))


def load(
    source: NDArray[Any], timeline: Timeline, options: Options, locate: bool = False
) -> Sample:
    """Read and clean an array of (time, series) that is small enough to be one slab."""
    return clean(read(source, timeline, [options]), options, locate)


def clean(raw: Raw, options: Options, locate: bool = False, keep: bool = False) -> Sample:
    """Make a Sample, in place unless told to `keep` the raw values. `locate` adds time points."""
    (slab, timeline, seen), period = raw[:3], options.removed_period
    length, scale, y = len(timeline.rows), seen.scale, empty_slab_like(slab) if keep else slab
    noise = np.full(len(scale), NOISE[raw.itemsize] * 2**options.difference)
    if altered := options.difference or period > 1 or options.detrend:
        cleaning.rescale(slab, length, seen.first, scale, options.difference, y)
        seen = _survey(y, length) if options.difference else seen
    if period > 1 or options.detrend:
        season, scratch = timeline.seasons(period), empty_tile(y, 3 * period + 3)
        terms.remove_terms(y, length, seen.first, season, period, options.detrend, scratch)
        noise = np.maximum(noise, 1e-15 * seen.values)  # the rounding of a mean grows with T
    source, factor = (y, np.ones_like(scale)) if altered else (slab, scale)
    origin, motionless, signs = _inspect(
        source, y, timeline, seen, factor, noise, raw.signs is not None and not options.difference
    )
    slots = np.where(np.isnan(y), np.nan, np.arange(y.shape[1])[:, None]) if locate else None

    codes = _judge(raw.seen, motionless, NOISE[raw.itemsize], options)
    if raw.not_numeric is not None:
        codes[np.flatnonzero(raw.not_numeric)] = Status.not_numeric
    nobs = seen.values * (codes == Status.ok)
    gaps = _gaps(y, timeline, seen, nobs, period)
    for values in (y,) if slots is None else (y, slots):
        cleaning.align(values, nobs, seen.first, seen.last, y.shape[1] - length)
    # A series with enough steps between neighbours has been judged by those.
    if (
        options.missing == "drop"
        and (
            few := (2 * nobs - (seen.last - seen.first + 2) < terms.FEWEST_STEPS) & (nobs > 0)
        ).any()
    ):
        few &= _motionless_closed_up(y, length, nobs, noise) > 0
        codes[few], nobs[few] = Status.degenerate, 0
    signs = (signs if raw.signs is None else signs + raw.signs).astype(np.int16)
    return Sample(y, nobs, seen.values, codes, signs, noise, scale, origin, timeline, slots, gaps)


def seasonal_noise(slab: Floats, timeline: Timeline, period: int) -> Floats:
    out, scratch = per_series(slab, 1)[0], empty_tile(slab, 4 * period + 4)
    terms.seasonal_noise(slab, len(timeline.rows), timeline.seasons(period), period, scratch, out)
    return out


def _gaps(
    y: Floats, timeline: Timeline, seen: _Survey, nobs: Floats, period: int
) -> Floats | float:
    if period == 1:
        return 0.0
    # A step from one slot to the next may pass over a season too, as over a holiday.
    before, after = timeline.season[:, :-1], timeline.season[:, 1:]
    skips = ((after - before) % period > 1) & (before < period) & (after < period)
    so_far = np.pad(skips.cumsum(axis=1), [(0, 0), (1, 0)])
    row, first, last = (
        np.arange(len(nobs)) % len(so_far),
        seen.first.astype(int),
        seen.last.astype(int),
    )
    broken = (nobs > 0) & (seen.gapped | (so_far[row, last] > so_far[row, first]))
    if not broken.any():
        return 0.0
    return np.where(broken, seasonal_noise(y, timeline, period) * nobs / (last - first + 1), 0.0)


def _judge(raw: _Survey, motionless: Floats, noise: float, options: Options) -> NDArray[np.int8]:
    """Why each series cannot be tested. Of several reasons, the later one stands."""
    missing, short = options.missing, raw.values < options.method.shortest
    gapped = raw.gapped & (missing != "drop")
    status = np.zeros(len(motionless), np.int8)
    status[motionless > 0] = Status.degenerate
    status[raw.spread <= noise] = Status.constant
    status[raw.scale == 0] = Status.infinite
    status[short] = Status.too_short
    status[gapped if missing == "raise" else gapped & ~short] = Status.gaps
    status[raw.values == 0] = Status.empty
    return status


def _survey(slab: Floats, length: int, tally: Floats | None = None) -> _Survey:
    seen = _Survey(*per_series(slab, 5))
    cleaning.survey(
        slab, length, empty_slab_like(slab, 3) if tally is None else tally, tally is not None, *seen
    )
    return seen


def _apply_gap_policy(slab: Floats, length: int, seen: _Survey, options: Options) -> _Survey:
    if options.missing == "longest" and seen.gapped.any():
        cleaning.keep_longest(slab, length)
        return _survey(slab, length)
    if options.missing == "interpolate" and seen.gapped.any():
        cleaning.interpolate(slab, length, empty_tile(slab, length))
        # Filled values are not evidence enough to lift a series over the minimum length.
        filled = seen.gapped & (seen.values >= options.method.shortest)
        return seen._replace(values=np.where(filled, seen.last - seen.first + 1, seen.values))
    return seen


def _inspect(
    slab: Floats,
    out: Floats,
    timeline: Timeline,
    seen: _Survey,
    scale: Floats,
    noise: Floats,
    signed: bool = False,
) -> Floats:
    """Rescale; gives the origin, whether the series is motionless, and its signs."""
    findings, seasons = per_series(slab, 3), timeline.cycle_length
    terms.rescale_and_inspect(
        slab, len(timeline.rows), seen.values, seen.first, seen.last, scale, noise, timeline.cycle,
        seasons, timeline.coarse, signed, empty_tile(slab, 3 * seasons), out, *findings,
    )  # fmt: skip
    return findings


def _motionless_closed_up(slab: Floats, length: int, nobs: Floats, noise: Floats) -> Floats:
    """Judge aligned series again, now with the increments across their dropped gaps."""
    inside = np.arange(length)[:, None] < across(slab, nobs)
    copy = np.ascontiguousarray(np.where(inside, slab[:, :length], np.nan))
    seen = _survey(copy, length)
    return _inspect(copy, copy, Timeline.plain(length), seen, np.ones_like(nobs), noise)[1]
