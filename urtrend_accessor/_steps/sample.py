"""Clean a slab: gaps, scale, seasons and trend, and a status for each series."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._codes import Sign, Status
from .._kernels import cleaning, terms
from .._kernels.lanes import STRIPE
from .._options import Options
from .._time.timeline import Timeline
from .sentinels import has_code
from .slabs import Floats, across, allocate, beside, by_row, per_series, room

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
    signs: NDArray[np.int8]
    """The bits of `Sign`."""
    noise: Floats
    """The size of the rounding errors in y."""
    scale: Floats
    origin: Floats
    """The data are (y + origin) / scale."""
    timeline: Timeline
    slots: Floats | None = None
    """A slab of the slot that each value came from; kept if a test or resampling needs it."""
    expendable: bool = False
    """Whether a test may overwrite y."""
    shared: dict[Any, Any] = field(default_factory=dict)
    """Work that several tests of this sample would repeat."""

    def at_slots(self, table: NDArray[Any]) -> Floats:
        """A slab of each value's entry in a table like `Timeline.season`."""
        assert self.slots is not None
        slots = np.fmin(np.fmax(self.slots, 0), table.shape[1] - 1).astype(np.intp)
        return table.astype(float).take(
            slots + np.arange(len(table))[:, None, None] * table.shape[1]
        )

    def in_slots(self, slab: Floats) -> Floats:
        """Values put back where they came from, as (slots, series); NaN elsewhere."""
        assert self.slots is not None
        out = np.full((len(self.timeline.rows), len(self.nobs)), np.nan)
        row, series = np.nonzero(np.arange(len(out))[:, None] < self.nobs)
        out[by_row(self.slots)[row, series].astype(np.intp), series] = by_row(slab)[row, series]
        return out

    @property
    def observed(self) -> NDArray[np.bool_]:
        """Which slots, as (slots, series), the values came from."""
        return ~np.isnan(self.in_slots(self.y))


class _Survey(NamedTuple):
    values: Floats
    first: Floats
    last: Floats
    scale: Floats
    spread: Floats

    @property
    def gapped(self) -> NDArray[np.bool_]:
        return self.last - self.first >= np.maximum(self.values, 1)


def load(
    source: NDArray[Any],
    timeline: Timeline,
    options: Options,
    rows: int,
    width: int,
    itemsize: int = 8,
    locate: bool = False,
) -> Sample:
    """Copy the columns of `source` into tiles of `rows`, in their memory order, and clean them."""
    slab = allocate(-(-source.shape[1] // width), rows, width)
    stripes = np.concatenate([timeline.rows, np.full(-len(timeline.rows) % STRIPE, -1)])
    cleaning.load(slab, source, stripes.reshape(-1, STRIPE), width, tally := beside(slab, 3))
    sample = clean(slab, timeline, options, itemsize, locate, tally)
    sample.signs[has_code(source, tally[:, 1].ravel(), tally[:, 2].ravel())] |= Sign.code
    return sample


def clean(
    slab: Floats,
    timeline: Timeline,
    options: Options,
    itemsize: int = 8,
    locate: bool = False,
    tally: Floats | None = None,
) -> Sample:
    """Turn a slab of raw values into a Sample, in place. `locate` asks for `slots`."""
    length = len(timeline.rows)
    raw = seen = _apply_gap_policy(slab, length, _survey(slab, length, tally), options)
    scale = raw.scale
    noise = np.full(len(scale), NOISE[itemsize] * 2**options.difference)
    origin, motionless, signs = _inspect(slab, timeline, seen, scale, noise)

    if options.difference:
        for _ in range(options.difference):
            slab[:, 1:length] = slab[:, 1:length] - slab[:, : length - 1]
            slab[:, 0] = np.nan
        seen = _survey(slab, length)
    period = options.removed_period
    if period > 1 or options.detrend:
        season = timeline.seasons(period)
        scratch = room(slab, 3 * period + 3)
        terms.remove_terms(slab, length, seen.first, season, period, options.detrend, scratch)
        noise = np.maximum(noise, 1e-15 * seen.values)  # the rounding of a mean grows with T
    if options.difference or period > 1 or options.detrend:
        origin, motionless, signs = _inspect(slab, timeline, seen, np.ones_like(scale), noise)
    slots = np.where(np.isnan(slab), np.nan, np.arange(slab.shape[1])[:, None]) if locate else None

    codes = _judge(raw, motionless, NOISE[itemsize], options)
    nobs = seen.values * (codes == Status.ok)
    for values in (slab,) if slots is None else (slab, slots):
        cleaning.align(values, nobs, seen.first, seen.last, slab.shape[1] - length)
    if options.missing == "drop" and (closed_up := seen.gapped & (nobs > 0)).any():
        closed_up &= _motionless_closed_up(slab, length, nobs, noise) > 0
        codes[closed_up], nobs[closed_up] = Status.degenerate, 0
    return Sample(
        slab, nobs, seen.values, codes, signs.astype(np.int8), noise, scale, origin, timeline, slots
    )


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
        slab, length, beside(slab, 3) if tally is None else tally, tally is not None, *seen
    )
    return seen


def _apply_gap_policy(slab: Floats, length: int, seen: _Survey, options: Options) -> _Survey:
    if options.missing == "longest" and seen.gapped.any():
        cleaning.keep_longest(slab, length)
        return _survey(slab, length)
    if options.missing == "interpolate" and seen.gapped.any():
        cleaning.interpolate(slab, length, room(slab, length))
        # Filled values are not evidence enough to lift a series over the minimum length.
        filled = seen.gapped & (seen.values >= options.method.shortest)
        return seen._replace(values=np.where(filled, seen.last - seen.first + 1, seen.values))
    return seen


def _inspect(
    slab: Floats, timeline: Timeline, seen: _Survey, scale: Floats, noise: Floats
) -> Floats:
    """Rescale; gives the origin, whether the series is motionless, and its signs."""
    findings, seasons = per_series(slab, 3), timeline.cycle_length
    terms.rescale_and_inspect(
        slab, len(timeline.rows), seen.values, seen.first, seen.last, scale, noise, timeline.cycle,
        seasons, timeline.coarse, room(slab, 3 * seasons), *findings,
    )  # fmt: skip
    return findings


def _motionless_closed_up(slab: Floats, length: int, nobs: Floats, noise: Floats) -> Floats:
    """Judge aligned series again, now with the increments across their dropped gaps."""
    inside = np.arange(length)[:, None] < across(slab, nobs)
    copy = np.ascontiguousarray(np.where(inside, slab[:, :length], np.nan))
    seen = _survey(copy, length)
    return _inspect(copy, Timeline.plain(length), seen, np.ones_like(nobs), noise)[1]
