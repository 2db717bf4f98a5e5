"""Finite-sample null distributions: seeded Gaussian series go through the very same steps.

Short series are simulated at their own length. Longer ones interpolate between the two nearest
of a fixed ladder of lengths, so a ragged panel needs a handful of simulations, and a series'
p-value never depends on which other lengths are present.
"""

import functools
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._options import Options
from .._steps import slabs
from .._steps.estimating import estimate
from .._steps.lengths import plan_for
from .._steps.sample import Sample, load
from .._time.timeline import Timeline
from .quantiles import Blend, Floats
from .tails import SCORES, smooth_quantiles

Runner = Callable[[Sequence[Callable[[], Any]]], list[Any]]

OWN_LENGTH_UP_TO = 64
SPARE = 24
"""The ladder starts where a series has this many values beyond its block and lags."""
TASK_VALUES = 2**22
KEPT = 4096

_known: dict[tuple[Options, int], Floats] = {}
_locks: dict[tuple[Options, int], threading.Lock] = {}


def in_turn(tasks: Sequence[Callable[[], Any]]) -> list[Any]:
    return [task() for task in tasks]


def infer(
    outcomes: Mapping[str, Floats], options: Options, run: Runner = in_turn
) -> dict[str, Floats]:
    """P-values and critical values. `run` runs the simulations that this process lacks."""
    null = replace(
        options, alpha=0.05, missing="trim", pvalue="simulated", adjust=None, difference=0
    )
    below, above, weight = rungs(outcomes["nobs"], null)
    lengths, method = np.unique(np.concatenate([below, above])), options.method
    tables = np.stack(_quantiles([(null, int(length)) for length in lengths], run), axis=1)
    main, *others = (
        Blend(SCORES, table, lengths.searchsorted(below), lengths.searchsorted(above), weight)
        for table in tables
    )
    found = {
        f"pvalue_{name}": blend.pvalue(leftward(outcomes[name]))
        for (name, leftward), blend in zip(method.further.items(), others, strict=True)
    }
    critical = method.from_leftward(main.critical_value(options.alpha))
    return found | {
        "pvalue": main.pvalue(method.leftward(outcomes["statistic"])),
        "critical_value": critical,
    }


def rungs(nobs: Any, options: Options) -> tuple[Any, Any, Floats]:
    """The simulated lengths on either side of each length, and the weight of the longer."""
    lengths = np.arange(OWN_LENGTH_UP_TO, min(max(nobs.max(), OWN_LENGTH_UP_TO), 2**22) + 1.0)
    plan = plan_for(lengths, options)
    roomy = lengths[plan.enough & (lengths - plan.block - plan.most >= SPARE)]
    start = roomy[0] if len(roomy) else np.inf
    if start >= nobs.max():
        return nobs, nobs, np.zeros(len(nobs))
    # The null moves fastest just above the shortest testable length, so the rungs crowd there.
    ladder = np.round(SPARE * 2 ** (np.arange(64) / 2))
    place = np.interp(np.log(np.maximum(nobs - start, 0) + SPARE), np.log(ladder), np.arange(64))
    below, above = (
        np.where(nobs > start, start - SPARE + ladder[step(place).astype(int)], nobs)
        for step in (np.floor, np.ceil)
    )
    return below, above, place % 1


def walks(length: int, options: Options) -> int:
    """How many series to simulate: fewer of long ones, whose tails are better behaved."""
    return options.n_resamples or int(
        np.clip(10**8 // (length * options.method.cost), 10_000, 400_000)
    )


def _quantiles(keys: list[tuple[Options, int]], run: Runner) -> list[Floats]:
    if len(_known) > KEPT:
        _known.clear()
    found = {key: known for key in keys if (known := _known.get(key)) is not None}
    missing = [key for key in keys if key not in found]
    if run is in_turn:  # inside a task: of the threads that want one simulation, one runs it
        for key in missing:
            with _locks.setdefault(key, threading.Lock()):
                if (known := _known.get(key)) is None:
                    known = _known[key] = _summarise(in_turn(_tasks(*key)))
                found[key] = known
    elif missing:
        tasks = [_tasks(*key) for key in missing]
        draws = iter(run([task for some in tasks for task in some]))
        for key, some in zip(missing, tasks, strict=True):
            found[key] = _known[key] = _summarise([next(draws) for _ in some])
    return [found[key] for key in keys]


def _summarise(draws: list[Floats]) -> Floats:
    return np.array([smooth_quantiles(np.sort(row[np.isfinite(row)])) for row in np.hstack(draws)])


def _tasks(options: Options, length: int) -> list[Callable[[], Floats]]:
    total, each = (
        walks(length, options),
        max(TASK_VALUES // (length * options.method.cost) // 8, 1) * 8,
    )
    return [
        functools.partial(draw, options, length, min(each, total - start), start)
        for start in range(0, total, each)
    ]


def null_samples(
    options: Options, length: int, count: int, stream: int
) -> Iterator[tuple[Sample, int]]:
    """Slabs of Gaussian series that obey the null hypothesis, each with its number of series."""
    rng = np.random.Generator(np.random.SFC64([options.rng, 1, length, stream]))
    timeline, rows = Timeline.plain(length, options.period), slabs.padded_length(length, [options])
    size, lag = slabs.capacity(length, [options]), options.period if options.method.periods else 1
    for start in range(0, count, size):
        values = rng.standard_normal((min(size, count - start), length))
        for season in range(lag) if options.method.null != "stationary" else ():
            np.cumsum(values[:, season::lag], axis=1, out=values[:, season::lag])
        yield load(values.T, timeline, options, rows, slabs.WIDTH), len(values)


@np.errstate(all="ignore")
def draw(options: Options, length: int, count: int, stream: int) -> Floats:
    """The statistic and any further ones, as (statistic, series), with small ones rejecting."""
    parts, leftward = [], {"statistic": options.method.leftward, **options.method.further}
    for sample, size in null_samples(options, length, count, stream):
        found = estimate(sample, options, last_use=True)
        parts.append([turn(found[name][:size]) for name, turn in leftward.items()])
    return np.hstack(parts).astype(np.float32)
