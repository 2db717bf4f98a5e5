"""Cut an array of series into blocks, and a block into slabs. All work passes through here."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._base import BOOTSTRAP_RESAMPLES, Options, Timeline
from .._stats import add_asymptotic, fill_in, untested
from .._stats.shared import Raw, read, slabs
from .values import as_columns, as_floats

BLOCK_WORK = 2**22
"""About this many values make one task, for each call that it runs.

Such a task takes tens of milliseconds, against the few that a scheduler spends on it.
"""


def work(length: int, calls: Sequence[Options]) -> int:
    """Estimate how many values pass through the kernels for each series of this length."""
    resamples = [o.n_resamples or BOOTSTRAP_RESAMPLES for o in calls if o.pvalue == "bootstrap"]
    return max(length, 1) * (sum(o.method.cost for o in calls) + sum(resamples) // 40)


def boxes(shape: tuple[int, ...], most: int) -> Iterator[tuple[slice, ...]]:
    """Cut an array of series into boxes of at most `most` series, which follow in C order."""
    if math.prod(shape) <= most:
        yield ()
        return
    axis = next(i for i in range(len(shape)) if math.prod(shape[i + 1 :]) <= most)
    step = most // math.prod(shape[axis + 1 :])
    for outer in itertools.product(*map(range, shape[:axis])):
        for start in range(0, shape[axis], step):
            yield (*(slice(i, i + 1) for i in outer), slice(start, start + step))


def read_slabs(
    values: Any, timeline: Timeline, calls: Sequence[Options]
) -> Iterator[tuple[slice, Raw]]:
    """Copy a block of (time, series…) slab by slab, each with the slice of series that it holds."""
    values, start = np.asanyarray(values), 0
    if not len(timeline.rows) or not values.size:
        return
    values, most = as_columns(values), slabs.capacity(len(timeline.rows), calls, timeline.shared)
    if values.ndim == 2 and (count := values.shape[1]) > most >= slabs.WIDTH:
        # Slabs of one size can use each other's buffers.
        most = math.ceil(count / math.ceil(count / most) / slabs.WIDTH) * slabs.WIDTH
    for box in boxes(values.shape[1:], most):
        part = values[(slice(None), *box)].reshape(len(values), -1)
        series = slice(start, start := start + part.shape[1])
        floats, itemsize, not_numeric = as_floats(part)
        yield series, read(floats, timeline.of(series), calls, itemsize, not_numeric)


@np.errstate(all="ignore")
def statistics(values: np.ndarray, timeline: Timeline, calls: Sequence[Options]) -> np.ndarray:
    """Compute the outcomes of one block, except the p-values that `add_simulated` adds later."""
    outcomes = untested(calls, math.prod(values.shape[1:]))
    for series, raw in read_slabs(values, timeline, calls):
        fill_in(outcomes[:, series], raw, calls)
        del raw  # so that the next slab can have its memory
    return add_asymptotic(outcomes, calls)
