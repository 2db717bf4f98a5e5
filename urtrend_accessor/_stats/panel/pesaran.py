"""Pesaran's CD test of dependence between series, and his CIPS test, which allows for it."""

import functools

import numpy as np
import scipy

from ..._base import Floats, Options, Timeline
from ..inference.quantiles import Blend
from ..inference.tails import SCORES, smooth_quantiles
from ..shared import Design, lag_limit, line, load, slabs, steps_of
from .combining import OWN_PARTS
from .evidence import Cannot, Evidence, Look, PanelTest, Seen, Totals, Verdict, seen_in
from .moments import as_null

INDEPENDENT = "the series are independent"
TRUNCATED = {False: (-6.19, 2.61), True: (-6.42, 1.70)}
"""Pesaran's (2007) limits on each CADF statistic, without and with a trend."""
PANELS, MOST_SERIES, LONGEST = 2000, 48, 150
"""The size of the simulation of CIPS, whose null distribution barely moves beyond that length."""


def _regression(seen: Seen, lags: Floats, extra: int = 0) -> Design:
    """The columns that ADF and CADF share, with room for the level, Δy and `extra` more."""
    y, trend = seen.sample.y, seen.options.detrend
    design = Design(y, lags + 1, seen.sample.nobs, int(lags.max()) + trend + 2 + extra)
    if trend:
        design.add(line(y))
    design.add_lags(steps_of(y), lags)
    return design


def _correlations(seen: Seen, name: str) -> Totals:
    """Σ √n·r over all pairs is the square of a sum over the series, less its diagonal."""
    y, nobs = seen.sample.y, seen.sample.nobs
    if name == "cd":
        design = _regression(seen, seen.adf["lags"])
        design.add(y, 1)
    else:
        design = Design(y, np.ones_like(nobs), nobs, 1)
    design.add(steps_of(y))
    rows = np.maximum(nobs - design.first, 1)
    u = seen.placed(design.columns[:, -y.shape[1] :], design.first) * rows**0.25
    present = ~np.isnan(u) / np.sqrt(rows)
    return Totals(
        sums={name: np.array([np.nansum(part, axis=1) for part in (u, u * u, present, present**2)])}
    )


def _cd(found: Evidence, name: str) -> Verdict:
    total, squares, weight, weights2 = found.sums[name]
    if (variance := (weight**2 - weights2).sum() / 2) < 1e-9:
        raise Cannot("the series share no dates")
    z = (total**2 - squares).sum() / 2 / np.sqrt(variance)
    return Verdict(z, float(2 * scipy.special.ndtr(-abs(z))))


def _steps(seen: Seen) -> Floats:
    """By default no series weighs more in the mean for its unit."""
    steps = seen.placed(steps_of(seen.sample.y), 1) / seen.sample.scale
    if seen.options["convention"] == "published":
        return steps
    return steps / np.sqrt(np.nansum(steps**2, axis=0) / (seen.sample.nobs - 1))


def _mean_steps(seen: Seen) -> Totals:
    """The mean level would jump where a series joins; the sum of the mean steps does not."""
    steps = _steps(seen)
    assert seen.sample.time_points is not None
    sums = np.array([np.nansum(steps, axis=1), (~np.isnan(steps)).sum(axis=1)])
    return Totals({"start": seen.sample.time_points[:, 0].ravel()}, {"steps": sums})


def _spare(nobs: Floats, options: Options) -> Floats:
    """The most lags that leave the CADF regression three degrees of freedom."""
    return np.maximum((nobs - 8 - options.detrend) // 3, 0)


def _cadf(common: Floats, seen: Seen) -> Totals:
    """`common` has the mean steps by slot, in one row or a row for each tile."""
    y, lags = seen.sample.y, np.minimum(seen.adf["lags"], _spare(seen.sample.nobs, seen.options))
    mean = seen.sample.look_up(np.cumsum(common / np.abs(common).max(), axis=1))
    design = _regression(seen, lags, int(lags.max()) + 2)
    design.add(mean, 1)
    design.add_lags(steps_of(mean), lags, start=0)
    design.add(y, 1)
    design.add(steps_of(y))
    return Totals({"cadf": design.t_ratio()})


def _augmented(found: Evidence) -> Look:
    lags, (total, count) = found.options["lags"], found.sums["steps"]
    if isinstance(lags, int) and lags > _spare(found.each["nobs"].min(), found.options):
        raise Cannot(f"some series are too short for {lags} lags of two series")
    return functools.partial(_cadf, (total / np.maximum(count, 1))[None])


@functools.lru_cache(64)
@np.errstate(all="ignore")
def _simulated(options: Options, spans: tuple[tuple[int, int], ...]) -> Floats:
    """CADF statistics, as (panel, series), of independent walks with these starts and lengths."""
    start, count = np.array([*spans, *[(0, 0)] * (-len(spans) % slabs.WIDTH)]).T
    slot = np.arange((start + count).max())
    inside = (slot >= start[:, None]) & (slot < (start + count)[:, None])
    rng, timeline = (
        np.random.default_rng([options.rng, 3]),
        Timeline.plain(len(slot), options.period),
    )
    batch, parts = max(slabs.capacity(len(slot), [options]) // (4 * len(start)), 1), []
    for _ in range(-(-PANELS // batch)):
        walks = np.where(inside, rng.standard_normal((batch, *inside.shape)).cumsum(axis=2), np.nan)
        source = walks.reshape(-1, len(slot)).T
        sample = load(source, timeline, options, locate=True)
        seen = seen_in(sample, options, np.arange(source.shape[1]))
        steps = _steps(seen).reshape(len(slot), batch, -1)
        common = np.nansum(steps, axis=2) / np.maximum((~np.isnan(steps)).sum(axis=2), 1)
        tiles = np.repeat(common.T, len(start) // slabs.WIDTH, axis=0)
        parts.append(_cadf(tiles, seen).each["cadf"].reshape(batch, -1)[:, : len(spans)])
    return np.vstack(parts)


def _spans(found: Evidence) -> tuple[tuple[int, int], ...]:
    """Those of some of the series, shrunk in proportion if they are long."""
    start, nobs, options = found.each["start"], found.each["nobs"], found.options
    some = np.lexsort([start, nobs])[
        np.linspace(0, found.count - 1, min(found.count, MOST_SERIES)).round().astype(int)
    ]
    lags = (
        options["lags"] if isinstance(options["lags"], int) else lag_limit(int(nobs.max()), options)
    )
    enough = max(LONGEST, 25 * (lags + 1), 10 * options.period)
    factor, least = min(enough / nobs.max(), 1), np.minimum(nobs[some], enough // 3)
    pairs = np.c_[(start[some] - start.min()) * factor, np.maximum(nobs[some] * factor, least)]
    return tuple((first, length) for first, length in pairs.round().astype(int).tolist())


def _cips(found: Evidence, truncated: bool) -> Verdict:
    if np.isnan(found.each["cadf"]).any():
        raise Cannot("some series is the mean of the others, or is fitted exactly by it")
    limits = TRUNCATED[found.options.detrend] if truncated else (-np.inf, np.inf)
    statistic = found.each["cadf"].clip(*limits).mean()
    draws = _simulated(as_null(found.options), _spans(found)).clip(*limits)
    means, own = np.nanmean(draws, axis=1), np.nanvar(draws, axis=1, ddof=1).mean()
    # More series than were simulated average more of their own noise away; the common part stays.
    variance = max(means.var() - own / draws.shape[1], 0) + own / found.count
    shrink = np.sqrt(variance / means.var()) if found.count > draws.shape[1] else 1.0
    null = smooth_quantiles(np.sort(means.mean() + shrink * (means - means.mean())))
    return Verdict(statistic, Blend(SCORES, null[None]).pvalue(np.array([statistic]))[0])


def _cd_test(title: str, name: str) -> PanelTest:
    return PanelTest(
        title,
        "Pesaran, M. H. (2004). General diagnostic tests for cross section dependence in panels. "
        "Cambridge Working Papers in Economics 0435.",
        INDEPENDENT,
        functools.partial(_cd, name=name),
        functools.partial(_correlations, name=name),
        dated=True,
    )


CIPS = PanelTest(
    "CIPS",
    "Pesaran, M. H. (2007). A simple panel unit root test in the presence of cross-section "
    "dependence. Journal of Applied Econometrics 22, 265–312.",
    OWN_PARTS,
    lambda found: _cips(found, False),
    _mean_steps,
    _augmented,
    dated=True,
)
TESTS = {
    "cd": _cd_test("Pesaran CD", "cd"),
    "cd_differences": _cd_test("Pesaran CD of differences", "cd_differences"),
    "cips": CIPS,
    "cips_truncated": CIPS._replace(
        title="Truncated CIPS", verdict=lambda found: _cips(found, True)
    ),
}
