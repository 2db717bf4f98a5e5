"""Test one block of series in the calling thread."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._fields import Status, untested
from .._inference import asymptotic, sequential, simulated
from .._options import Options
from .._procedures import estimate, slabs
from .._procedures.sample import Sample, load
from .._timeline import Timeline
from .values import as_floats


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


@np.errstate(all="ignore")
def statistics(values: NDArray[Any], timeline: Timeline, calls: Sequence[Options]) -> np.ndarray:
    """Records of (call, series), whole but for the p-values that `add_simulated` gives."""
    count, length = math.prod(values.shape[1:]), len(timeline.rows)
    records = untested((len(calls), count))
    if not count or not length:
        return records
    if values.ndim == 1 or values.flags.c_contiguous:
        values = values.reshape(len(values), count)
    width = slabs.WIDTH if timeline.shared and length < slabs.LONG else 1
    start = 0
    for piece in pieces(values.shape[1:], slabs.capacity(length, calls, width)):
        part = values[(slice(None), *piece)].reshape(len(values), -1)
        series = slice(start, start + part.shape[1])
        _test_slab(part, timeline.of(series), calls, width, records[:, series])
        start = series.stop
    return _complete(records, calls, "asymptotic", asymptotic.infer)


def _test_slab(
    values: NDArray[Any],
    timeline: Timeline,
    calls: Sequence[Options],
    width: int,
    records: np.ndarray,
) -> None:
    source, itemsize, not_numeric = as_floats(values)
    rows = slabs.padded_length(len(timeline.rows), calls)
    samples: dict[tuple[Any, ...], Sample] = {}
    locate = any(_may_resample(options, timeline) for options in calls)
    for options, out in zip(calls, records, strict=True):
        steps = (options.missing, options.season, options.detrend, options.difference)
        if steps not in samples:
            samples[steps] = load(source, timeline, options, rows, width, itemsize, locate)
        _test_sample(samples[steps], timeline, options, out, len(calls) == 1 and not locate)
    if not_numeric is not None:
        records["status"][:, not_numeric] = Status.not_numeric


def _may_resample(options: Options, timeline: Timeline) -> bool:
    if options.pvalue_method != "simulated":
        return options.pvalue == "bootstrap"
    return bool(options.season) and (
        options.missing == "drop" or bool(sequential.skips(timeline, options.period).any())
    )


def _test_sample(
    sample: Sample, timeline: Timeline, options: Options, out: np.ndarray, last_use: bool
) -> None:
    result, status = estimate(sample, options, last_use)
    n, tested = len(out), status == Status.ok
    blank = np.where(tested, 0.0, np.nan)
    for name, value in zip(result._fields, result, strict=True):
        out[name] = (value + blank)[:n]
    out["nobs"], out["status"] = sample.count[:n], status[:n]
    out["caution"] = (sample.caution * tested)[:n]
    if _may_resample(options, timeline):
        sample = replace(sample, nobs=sample.nobs * tested)
        if options.pvalue != "bootstrap":
            tested &= sequential.needs_own_simulation(sample, timeline, options.period)
        if len(which := np.flatnonzero(tested[:n])):
            inferred = sequential.infer(sample, timeline, options, result.statistic, which)
            out["pvalue"][which], out["critical_value"][which] = inferred


def add_simulated(
    records: np.ndarray, calls: Sequence[Options], run: simulated.Runner = simulated.in_turn
) -> np.ndarray:
    """Complete the records of `statistics`, in place."""
    return _complete(records, calls, "simulated", functools.partial(simulated.infer, run=run))


def _complete(
    records: np.ndarray, calls: Sequence[Options], method: str, infer: Callable[..., Any]
) -> np.ndarray:
    for options, out in zip(calls, records, strict=True):
        if options.pvalue_method != method:
            continue
        pending = (out["status"] == Status.ok) & np.isnan(out["pvalue"])
        if pending.any():
            which = slice(None) if pending.all() else np.flatnonzero(pending)
            needed = {name: out[name][which] for name in ("statistic", "nobs", "lags", "block")}
            out["pvalue"][which], out["critical_value"][which] = infer(needed, options)
    return records
