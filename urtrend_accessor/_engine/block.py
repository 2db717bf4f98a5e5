"""Test one block of series in the calling thread."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._codes import Status
from .._inference import sequential, simulated
from .._options import Options
from .._steps import slabs
from .._steps.estimating import estimate
from .._steps.sample import Sample, clean, load, read
from .._time.timeline import Timeline
from .outcomes import untested
from .values import Converted, as_columns, as_floats


def pieces(shape: tuple[int, ...], most: int) -> Iterator[tuple[slice, ...]]:
    """Cut an array of series into boxes of at most `most`, which follow each other in C order."""
    if math.prod(shape) <= most:
        yield ()
        return
    axis = next(i for i in range(len(shape)) if math.prod(shape[i + 1 :]) <= most)
    step = most // math.prod(shape[axis + 1 :])
    for outer in itertools.product(*map(range, shape[:axis])):
        for start in range(0, shape[axis], step):
            yield (*(slice(i, i + 1) for i in outer), slice(start, start + step))


def cut(
    values: NDArray[Any], timeline: Timeline, calls: Sequence[Options]
) -> Iterator[tuple[slice, Converted, int]]:
    """The series of each slab, their values as (time, series), and the width of its tiles."""
    length, start = len(timeline.rows), 0
    if not length or not values.size:
        return
    values, width = (
        as_columns(values),
        slabs.WIDTH if timeline.shared and length < slabs.LONG else 1,
    )
    for piece in pieces(values.shape[1:], slabs.capacity(length, calls, width)):
        part = values[(slice(None), *piece)].reshape(len(values), -1)
        yield slice(start, start := start + part.shape[1]), as_floats(part), width


@np.errstate(all="ignore")
def statistics(values: NDArray[Any], timeline: Timeline, calls: Sequence[Options]) -> np.ndarray:
    """Outcomes of (call, series), whole but for the p-values that `add_simulated` gives."""
    outcomes = untested(calls, math.prod(values.shape[1:]))
    for series, (source, itemsize, not_numeric), width in cut(values, timeline, calls):
        _test_slab(source, timeline.of(series), calls, itemsize, width, outcomes[:, series])
        if not_numeric is not None:
            outcomes["status"][:, series][:, not_numeric] = Status.not_numeric
    for options, out in zip(calls, outcomes, strict=True):
        if options.pvalue_method in ("asymptotic", "table"):
            _complete(out, _from_limit, options)
    return outcomes


def _from_limit(found: dict[str, Any], options: Options) -> dict[str, Any]:
    assert options.method.limit is not None
    return dict(
        zip(("pvalue", "critical_value"), options.method.limit(found, options), strict=True)
    )


def _test_slab(
    source: NDArray[Any],
    timeline: Timeline,
    calls: Sequence[Options],
    itemsize: int,
    width: int,
    outcomes: np.ndarray,
) -> None:
    """Fill in `outcomes`, with the p-values that come from a series' own resamples."""
    rows = slabs.padded_length(len(timeline.rows), calls)
    locate = any(options.pvalue == "bootstrap" or options.method.locates for options in calls)
    raw = read(source, timeline, calls[0], rows, width, itemsize)
    samples: dict[tuple[int, bool, int], Sample] = {}
    steps = [(options.removed_period, options.detrend, options.difference) for options in calls]
    for options, step, out in zip(calls, steps, outcomes, strict=True):
        if step not in samples:
            samples[step] = clean(raw, options, locate, keep=len(samples) + 1 < len(set(steps)))
        sample = samples[step]
        found = estimate(sample, options, steps.count(step) == 1 and not locate)
        for name, values in found.items():
            out[name] = values[: len(out)]
        own = out["status"] == Status.ok
        if options.pvalue_method == "simulated" and np.ndim(sample.gaps):
            if (own := own & (out["gaps"] > simulated.noisiest(options.period))).any():
                sample = load(source, timeline, options, rows, width, itemsize, locate=True)
        elif options.pvalue != "bootstrap":
            continue
        if len(which := np.flatnonzero(own)):
            sample = replace(sample, nobs=sample.nobs * (found["status"] == Status.ok))
            inferred = sequential.infer(sample, timeline, options, found["statistic"], which)
            out["pvalue"][which], out["critical_value"][which] = inferred


def add_simulated(
    outcomes: np.ndarray, calls: Sequence[Options], run: simulated.Runner = simulated.in_turn
) -> np.ndarray:
    """Complete the outcomes of `statistics`, in place."""
    for options, out in zip(calls, outcomes, strict=True):
        if options.pvalue_method == "simulated":
            _complete(out, simulated.infer, options, run)
    return outcomes


def _complete(out: np.ndarray, infer: Any, options: Options, *arguments: Any) -> None:
    pending = (out["status"] == Status.ok) & np.isnan(out["pvalue"])
    if pending.any():
        which = slice(None) if pending.all() else np.flatnonzero(pending)
        needed = ("statistic", "nobs", "lags", "block", "gaps", *options.method.further)
        for name, values in infer({n: out[n][which] for n in needed}, options, *arguments).items():
            out[name][which] = values
