"""The mean of the series' τ-SB statistics, against a bootstrap of all of them together."""

import functools
from dataclasses import replace

import numpy as np

from ..._base import Floats, Integers, Options, make_options
from ..inference import sequential
from ..inference.tails import resampled_inference
from ..shared import WIDTH, Sample, across, estimate, line, steps_of
from ..tau_sb import TAU_SB
from .combining import UNIT_ROOTS
from .evidence import Cannot, Evidence, Look, PanelTest, Seen, Totals, Verdict

RESAMPLES, MOST_RESAMPLED = 999, 1000
"""The mean over a random part of a larger panel varies more than the whole, which is safe."""
TAU = replace(TAU_SB, name="pooled_tau", shortest=10)
SHARED = ("lags", "max_lags", "missing", "season", "detrend", "rng")


def _for_tau(options: Options) -> Options:
    return make_options(TAU, {name: options[name] for name in SHARED} | {"pvalue": "bootstrap"})


def _statistics(seen: Seen) -> Totals:
    return Totals({"tau": estimate(seen.sample, _for_tau(seen.options))["statistic"]})


def _signs(options: Options, length: int) -> Floats:
    """Tiles of random signs by date. They change every few dates, which keeps leads and lags."""
    tiles, run = -(-(options.n_resamples or RESAMPLES) // WIDTH), int(np.cbrt(length))
    rng = np.random.default_rng([options.rng, 5])
    signs = rng.choice([-1.0, 1.0], (tiles, length // run + 1, WIDTH))
    return np.ascontiguousarray(signs.repeat(run, axis=1)[:, :length])


def _with_chance_drift(seen: Seen, normals: Floats) -> Sample:
    """Steps without their mean are negatively correlated, which runs of one sign would keep.

    So each series gets a drift such as chance gives a walk.
    """
    sample, steps = seen.sample, seen.placed(steps_of(seen.sample.y), 1)
    count = np.maximum(sample.nobs - 1, 2)
    mean = np.nansum(steps, axis=0) / count
    error = np.sqrt(np.nansum((steps - mean) ** 2, axis=0) / (count * (count - 1)))
    return replace(
        sample, y=sample.y + across(sample.y, normals * error - mean) * line(sample.y), shared={}
    )


def _resamples(chosen: Integers, weights: Floats, seen: Seen) -> Totals:
    place = chosen.searchsorted(seen.index).clip(max=len(chosen) - 1)
    which = np.flatnonzero((chosen[place] == seen.index) & (seen.sample.nobs > 0))
    if not len(which):
        return Totals()
    options, timeline = _for_tau(seen.options), seen.sample.timeline
    signs = _signs(seen.options, len(timeline.rows))
    normals = np.random.default_rng([options.rng, 7]).standard_normal(len(chosen))[place]
    model = sequential.own_steps(
        _with_chance_drift(seen, normals) if options.detrend else seen.sample
    )
    draws = sequential.resampled(model, options, which, signs, by_date=True)
    weight = weights[place[which]]
    return Totals(
        sums={"draws": np.array([weight @ np.nan_to_num(draws), weight @ np.isfinite(draws)])}
    )


def _weights(found: Evidence) -> Floats:
    weights = np.where(np.isnan(found.each["tau"]), 0, found.weights)
    if not weights.any():
        raise Cannot("no series with a weight is long enough for these lags")
    return weights / weights.sum()


def _second(found: Evidence) -> Look:
    weights = _weights(found)
    chosen = np.flatnonzero(weights)
    if len(chosen) > MOST_RESAMPLED:
        drawn = np.random.default_rng([found.options.rng, 6]).choice(
            found.count, MOST_RESAMPLED, p=weights
        )
        chosen, weights = (
            np.unique(drawn),
            np.bincount(drawn, minlength=found.count) / MOST_RESAMPLED,
        )
    return functools.partial(_resamples, found.each["index"][chosen], weights[chosen])


def _pooled_tau(found: Evidence) -> Verdict:
    weights, (totals, weight) = _weights(found), found.sums["draws"]
    statistic = weights @ np.nan_to_num(found.each["tau"])
    draws = (totals / weight)[None, : found.options.n_resamples or RESAMPLES]
    nobs = np.array([int(found.each["nobs"].mean())])
    pvalue = resampled_inference(
        draws, np.array([statistic]), nobs, draws.size + 1, found.options.alpha
    )[0]
    some = int(np.count_nonzero(weights)) > MOST_RESAMPLED
    return Verdict(statistic, pvalue[0], f"{MOST_RESAMPLED:,} series were resampled" * some)


TESTS = {
    "pooled_tau": PanelTest(
        "Pooled τ",
        f"This package's own bootstrap of the mean τ-SB statistic of {TAU_SB.references[0]}",
        UNIT_ROOTS,
        _pooled_tau,
        _statistics,
        _second,
        dated=True,
    )
}
