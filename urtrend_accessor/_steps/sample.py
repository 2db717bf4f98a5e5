"""Clean a slab: gaps, scale, seasons and trend, and a status for each series."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._codes import Status
from .._kernels import cleaning, terms
from .._kernels.lanes import STRIPE
from .._options import MIN_LENGTH, Options
from .._time.timeline import Timeline
from .slabs import Floats, allocate, beside, by_row, per_series, room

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
    caution: Floats
    noise: Floats
    """The size of the rounding errors in y."""
    scale: Floats
    origin: Floats
    """The data are (y + origin) / scale."""
    observed: NDArray[np.bool_] | None = None
    """Which slots, as (slots, series), the values came from; kept if resampling needs it."""
    expendable: bool = False
    """Whether a test may overwrite y."""
    shared: dict[Any, Any] = field(default_factory=dict)
    """Work that several tests of this sample would repeat."""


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
    return clean(slab, timeline, options, itemsize, locate, tally)


def clean(
    slab: Floats,
    timeline: Timeline,
    options: Options,
    itemsize: int = 8,
    locate: bool = False,
    tally: Floats | None = None,
) -> Sample:
    """Turn a slab of raw values into a Sample, in place. `locate` asks for `observed`."""
    length = len(timeline.rows)
    raw = seen = _apply_gap_policy(slab, length, _survey(slab, length, tally), options.missing)
    scale = raw.scale
    noise = np.full(len(scale), NOISE[itemsize] * 2**options.difference)
    origin, motionless, caution = _inspect(slab, timeline, seen, scale, noise)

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
        origin, motionless, caution = _inspect(slab, timeline, seen, np.ones_like(scale), noise)
    observed = ~np.isnan(by_row(slab[:, :length])) if locate else None

    codes = _judge(raw, motionless, NOISE[itemsize], options.missing)
    nobs = seen.values * (codes == Status.ok)
    cleaning.align(slab, nobs, seen.first, seen.last, slab.shape[1] - length)
    if options.missing == "drop" and (closed_up := seen.gapped & (nobs > 0)).any():
        closed_up &= _motionless_closed_up(slab, length, nobs, noise) > 0
        codes[closed_up], nobs[closed_up] = Status.degenerate, 0
    return Sample(slab, nobs, seen.values, codes, caution, noise, scale, origin, observed)


def _judge(raw: _Survey, motionless: Floats, noise: float, missing: str) -> NDArray[np.int8]:
    """Why each series cannot be tested. Of several reasons, the later one stands."""
    gapped, short = raw.gapped & (missing != "drop"), raw.values < MIN_LENGTH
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


def _apply_gap_policy(slab: Floats, length: int, seen: _Survey, policy: str) -> _Survey:
    if policy == "longest" and seen.gapped.any():
        cleaning.keep_longest(slab, length)
        return _survey(slab, length)
    if policy == "interpolate" and seen.gapped.any():
        cleaning.interpolate(slab, length, room(slab, length))
        # Filled values are not evidence enough to lift a series over the minimum length.
        filled = seen.gapped & (seen.values >= MIN_LENGTH)
        return seen._replace(values=np.where(filled, seen.last - seen.first + 1, seen.values))
    return seen


def _inspect(
    slab: Floats, timeline: Timeline, seen: _Survey, scale: Floats, noise: Floats
) -> Floats:
    """Rescale; gives the origin, whether the series is motionless, and its caution."""
    findings, seasons = per_series(slab, 3), timeline.cycle_length
    terms.rescale_and_inspect(
        slab, len(timeline.rows), seen.values, seen.first, seen.last, scale, noise, timeline.cycle,
        seasons, timeline.coarse, room(slab, 3 * seasons), *findings,
    )  # fmt: skip
    return findings


def _motionless_closed_up(slab: Floats, length: int, nobs: Floats, noise: Floats) -> Floats:
    """Judge aligned series again, now with the increments across their dropped gaps."""
    inside = np.arange(length)[:, None] < nobs.reshape(len(slab), 1, -1)
    copy = np.ascontiguousarray(np.where(inside, slab[:, :length], np.nan))
    seen = _survey(copy, length)
    return _inspect(copy, Timeline.plain(length), seen, np.ones_like(nobs), noise)[1]
