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
from .._procedures import OUTCOME, STATISTIC, STATUS, Outcome, estimate, slabs
from .._procedures.sample import Sample, load
from .._timeline import Timeline
from . import replay
from .values import as_columns, as_floats, is_native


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
    values, replayed = as_columns(values), replay.applies(timeline, calls)
    width = slabs.WIDTH if timeline.shared and length < slabs.LONG else 1
    most = count if replayed and is_native(values) else slabs.capacity(length, calls, width)
    outcomes, start = np.empty((len(calls), len(OUTCOME), count)), 0
    for piece in pieces(values.shape[1:], most):
        part = values[(slice(None), *piece)].reshape(len(values), -1)
        source, itemsize, not_numeric = as_floats(part)
        series = slice(start, start + part.shape[1])
        out, start = outcomes[:, :, series], series.stop
        if replayed:
            replay.test(source, timeline, calls[0], itemsize, out[0])
        else:
            out[:] = _test_slab(
                source, timeline.of(series), calls, itemsize, width, records[:, series]
            )
        if not_numeric is not None:
            out[:, STATUS, not_numeric] = Status.not_numeric
    for row, name in enumerate(OUTCOME):
        records[name] = outcomes[:, row]
    return _complete(records, calls, "asymptotic", asymptotic.infer)


def _test_slab(
    source: NDArray[Any],
    timeline: Timeline,
    calls: Sequence[Options],
    itemsize: int,
    width: int,
    records: np.ndarray,
) -> list[Outcome]:
    """An outcome for each call. P-values from a series' own resamples go into `records`."""
    rows = slabs.padded_length(len(timeline.rows), calls)
    resampled = [_may_resample(options, timeline) for options in calls]
    samples: dict[tuple[Any, ...], Sample] = {}
    locate, outcomes = any(resampled), []
    for options, resample, out in zip(calls, resampled, records, strict=True):
        steps = (options.missing, options.season, options.detrend, options.difference)
        if steps not in samples:
            samples[steps] = load(source, timeline, options, rows, width, itemsize, locate)
        outcome = estimate(samples[steps], options, len(calls) == 1 and not locate)
        outcomes.append(outcome[:, : len(out)])
        if resample:
            _resample(samples[steps], timeline, options, outcome, out)
    return outcomes


def _may_resample(options: Options, timeline: Timeline) -> bool:
    if options.pvalue_method != "simulated":
        return options.pvalue == "bootstrap"
    return bool(options.season) and (
        options.missing == "drop" or bool(sequential.skips(timeline, options.period).any())
    )


def _resample(
    sample: Sample, timeline: Timeline, options: Options, outcome: Outcome, out: np.ndarray
) -> None:
    tested = outcome[STATUS] == Status.ok
    sample = replace(sample, nobs=sample.nobs * tested)
    if options.pvalue != "bootstrap":
        tested &= sequential.needs_own_simulation(sample, timeline, options.period)
    if len(which := np.flatnonzero(tested[: len(out)])):
        inferred = sequential.infer(sample, timeline, options, outcome[STATISTIC], which)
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
