"""Bai and Ng's PANIC: common factors are taken out of the steps, and the rest is tested."""

import functools
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from ..._base import Floats, Options, Timeline
from ..inference.quantiles import Blend
from ..inference.tails import SCORES
from ..shared import Regression, admit, load, slabs, steps_of
from . import moments, published
from .combining import OWN_PARTS, fisher, is_published, scores
from .evidence import Cannot, Evidence, Look, PanelTest, Seen, Totals, Verdict

FACTOR = "the common factor has a unit root"
MOST_FACTORS, LARGEST = 5, 3000
"""A panel is decomposed along its shorter side, which may be this long."""


class Factors(NamedTuple):
    used: np.ndarray
    """The slots that have steps."""
    directions: Floats
    """Orthonormal, as (step, factor)."""


def _normalised(steps: Floats, options: Options) -> Floats:
    """By default no series weighs more for its unit."""
    present = np.maximum((~np.isnan(steps)).sum(axis=0), 1)
    x = np.nan_to_num(steps - np.nansum(steps, axis=0) / present if options.detrend else steps)
    return (
        x
        if options["convention"] == "published"
        else x / np.maximum(np.linalg.norm(x, axis=0), 1e-300)
    )


def _steps(seen: Seen) -> tuple[Floats, np.ndarray]:
    steps = seen.placed(steps_of(seen.sample.y), 1) / seen.sample.scale
    return _normalised(steps, seen.options), (~np.isnan(steps)).sum(axis=1)


def _products(seen: Seen) -> Totals:
    (x, present), few = _steps(seen), seen.total <= min(len(seen.sample.timeline.rows), LARGEST)
    if few or len(x) > LARGEST:
        return Totals({"x": x} if few else {}, {"present": present})
    return Totals(sums={"present": present, "xx": x @ x.T})


def _factors(found: Evidence) -> Factors:
    used, count = found.sums["present"] > 0, found.count
    if (found.sums["present"][used] < count).any():
        raise Cannot("it needs all series on the same dates")
    if "x" in found.each:
        vectors, roots, _ = np.linalg.svd(found.each["x"][used], full_matrices=False)
        variances = roots**2
    elif "xx" in found.sums:
        variances, vectors = (
            a[..., ::-1] for a in np.linalg.eigh(found.sums["xx"][np.ix_(used, used)])
        )
    else:
        raise Cannot(f"it takes at most {LARGEST:,} series or at most {LARGEST:,} dates")
    n, side = used.sum(), min(count, used.sum())
    # With many factors for few series, their remainders would depend on each other.
    most = min(MOST_FACTORS, side - 1 if is_published(found) else side // 5)
    if (number := found.options["factors"]) is None:
        left, r = variances[::-1].cumsum()[::-1][: most + 1], np.arange(most + 1)
        number = np.argmin(
            np.log(np.maximum(left, 1e-300)) + r * (count + n) / (count * n) * np.log(side)
        )
    if not most or number >= side:
        raise Cannot("there are too few series to tell factors from the rest")
    return Factors(used, vectors[:, :number])


@np.errstate(all="ignore")
def _dickey_fuller(steps: Floats, options: Options, bare: bool) -> Floats:
    """Of the running sums of (step, series), without or with the deterministic terms."""
    plain = replace(
        options,
        method=replace(options.method, name="panic", shortest=5),
        season=None,
        detrend=options.detrend and not bare,
    )
    sample, plan = admit(load(steps.cumsum(axis=0), Timeline.plain(len(steps)), plain), plain)
    if bare:
        model = Regression(sample, sample.y, plan.most)
        found = model.t_ratio(model.choose(plan.rule, sample.origin), sample.origin)
    else:
        found = plain.method.estimate(sample, plan, plain)
    t, n = found["statistic"], len(steps) - 1 - found["lags"]
    if options["convention"] == "published":  # its variance divides by the number of rows
        t = t * np.sqrt(n / (n - found["lags"] - 1 - (not bare) - plain.detrend))
    return t[: steps.shape[1]]


def _own_parts(x: Floats, directions: Floats, options: Options) -> Floats:
    return _dickey_fuller(x - directions @ (directions.T @ x), options, bare=True)


def _remainders(factors: Factors, seen: Seen) -> Totals:
    return Totals(
        {"own": _own_parts(_steps(seen)[0][factors.used], factors.directions, seen.options)}
    )


def _second(found: Evidence) -> Look:
    found.sums["factors"] = factors = _factors(found)
    return functools.partial(_remainders, factors)


def _null(found: Evidence) -> tuple[Floats, float]:
    directions = found.sums["factors"].directions
    count = min(moments.walks(len(directions)), max(50 * found.count, 5000))
    quantiles = _simulated(
        moments.as_null(found.options), directions.tobytes(), directions.shape, count
    )
    return quantiles, 1 + found.count / count


@functools.lru_cache(16)
def _simulated(options: Options, packed: bytes, shape: tuple[int, int], count: int) -> Floats:
    """Walks that lose the same directions, which the limit for many dates would ignore."""
    directions = np.frombuffer(packed).reshape(shape)
    n, period, rng = len(directions), options.period, np.random.default_rng([options.rng, 4])
    size = slabs.capacity(n, [options])
    parts = []
    for start in range(0, count, size):
        walks = rng.standard_normal((n + 1, min(size, count - start))).cumsum(axis=0)
        for season in range(period) if period > 1 else ():
            walks[season::period] -= walks[season::period].mean(axis=0)
        parts.append(_own_parts(_normalised(np.diff(walks, axis=0), options), directions, options))
    return moments.quantiles({"t": np.concatenate(parts)})


def _panic(found: Evidence) -> Verdict:
    t, number = found.each["own"], found.sums["factors"].directions.shape[1]
    if np.isnan(t).any():
        raise Cannot("the factors leave nothing of some series")
    if is_published(found) and not found.options.detrend:
        verdict = fisher(published.mackinnon(t, "none"), 1.0, standardised=True, exact=False)
    else:
        quantiles, doubt = _null(found)
        verdict = fisher(
            Blend(SCORES, quantiles[None]).score(t), doubt, standardised=True, exact=True
        )
    return verdict._replace(note=f"{number} common factor{'s' * (number != 1)}")


def _mean_t(found: Evidence) -> Verdict:
    return _panic(found)._replace(statistic=found.each["own"].mean())


def _factor(found: Evidence) -> Verdict:
    directions = found.sums["factors"].directions
    if directions.shape[1] != 1:
        raise Cannot(f"it needs one factor, and there are {directions.shape[1]}; ask for one")
    t = _dickey_fuller(directions, found.options, bare=False)
    return Verdict(
        t[0], scipy.special.ndtr(scores(found, t, np.array([len(directions)], float))[0][0])
    )


PANIC = PanelTest(
    "PANIC",
    "Bai, J. and Ng, S. (2004). A PANIC attack on unit roots and cointegration. Econometrica 72, "
    "1127–1177.",
    OWN_PARTS,
    _panic,
    _products,
    _second,
    dated=True,
)
TESTS = {
    "panic": PANIC,
    "panic_tbar": PANIC._replace(title="PANIC t-bar", verdict=_mean_t),
    "panic_factor": PANIC._replace(title="PANIC factor", null=FACTOR, verdict=_factor),
}
