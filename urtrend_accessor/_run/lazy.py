"""Test a dask array without computing anything."""

import itertools
import math
import operator
import sys
from collections.abc import Callable, Sequence
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.utils import parse_bytes

from .._base import Arrays, Options, Status, Timeline, phrase
from .._stats import add_simulated, concatenated, untested
from .blocks import BLOCK_WORK, statistics, work
from .eager import active_client
from .spill import rechunk_through_disk
from .windows import Windows

BLOCK_BYTES = 2**25
"""The size of a block when chunks must be regrouped. Several fit in a worker of 1 GB."""


def run(
    values: Any, timeline: Timeline, calls: Sequence[Options], windows: Windows | None = None
) -> Any:
    """Make lazy outcomes for a dask array of (time, series…).

    They are (call, series…), or (1, window, series…) if there are windows.
    """
    ends = windows.ends(timeline.rows) if windows else timeline.rows
    each = work(len(ends) * windows.length if windows else len(values), calls)
    blocks = whole_series(values, max(16 * BLOCK_WORK // each, 1))
    # Each of these enters the graph once, however many tasks use it.
    shared = [
        dask.delayed(item, pure=True, traverse=False) for item in (timeline, tuple(calls), windows)
    ]
    chunks = ((len(calls),), *[(int((ends >= 0).sum()),)] * bool(windows), *blocks.chunks[1:])
    return da.map_blocks(
        _test_block,
        blocks,
        *shared,
        # Worded here, because a worker does not know whether the command or Python called.
        refusal=phrase("a series has gaps and {missing:raise}; {missing:trim} shows which"),
        name=f"urtrend-{calls[0].method.name}-{tokenize(blocks, *shared)}",
        chunks=chunks,
        new_axis=[1] if windows else None,
        meta=np.empty((0,) * len(chunks), untested(calls, 0).dtype),
    )


def _test_block(
    values: np.ndarray,
    timeline: Timeline,
    calls: Sequence[Options],
    windows: Windows | None,
    refusal: str,
) -> np.ndarray:
    """Test one block in a task. `refusal` is the message for gaps under `missing="raise"`."""
    parts = windows.parts(values, timeline) if windows else [(values, timeline)]
    outcomes = concatenated([statistics(some, own, calls) for some, own in parts])
    if calls[0].missing == "raise" and (outcomes["status"] == Status.gaps).any():
        raise ValueError(refusal)
    outcomes = add_simulated(outcomes, calls)
    if windows:
        return windows.arranged(outcomes, values.shape, timeline)
    return outcomes.reshape(len(calls), *values.shape[1:])


def fields(conclude: Callable[[Any], Arrays], outcomes: Any, calls: Sequence[Options]) -> Arrays:
    """Make lazy fields from lazy outcomes, by the function that would `conclude` in memory.

    Each field ends in a task on which no other field depends, since `dask.compute(dataset)` fuses
    away a variable that another is made from, and then fails.
    """
    if any(call.adjust for call in calls):  # a decision then depends on every block
        return {k: v.map_blocks(np.asarray, meta=v._meta) for k, v in conclude(outcomes).items()}
    # One task makes all fields of a block. A task for each operation would cost more than the test.
    examples = conclude(untested(calls, 1).reshape(-1, *[1] * (outcomes.ndim - 1)))
    axes, shared = range(outcomes.ndim), dask.delayed(conclude, pure=True, traverse=False)
    found = da.blockwise(_conclude, axes[1:], shared, None, outcomes, axes, dtype=object)
    return {
        name: da.blockwise(
            operator.itemgetter(name),
            axes[outcomes.ndim - example.ndim :],
            found,
            axes[1:],
            new_axes={0: len(calls)} if example.ndim == outcomes.ndim else None,
            name=f"{name}-{tokenize(found)}",
            meta=np.empty((0,) * example.ndim, example.dtype),
        )
        for name, example in examples.items()
    }


def _conclude(conclude: Callable[[Any], Arrays], blocks: list[np.ndarray]) -> Arrays:
    """Make the fields of one block. Dask lists the blocks along the calls, and there is one."""
    return conclude(blocks[0])


def whole_series(values: Any, most: int) -> Any:
    """Rechunk into blocks that hold all of time and at most `most` series each.

    The whole array is never in memory at once.
    """
    if not values.size:
        return values.rechunk(-1)
    series_bytes = len(values) * values.dtype.itemsize
    column_bytes = series_bytes * math.prod(values.chunksize[1:])
    roomy = parse_bytes(dask.config.get("array.chunk-size"))
    regroup = values.numblocks[0] > 1 and column_bytes > roomy
    if regroup:
        most = min(most, max(min(BLOCK_BYTES, roomy) // series_bytes, 1))
    chunks = ((len(values),), *_split(values.chunks[1:], most))
    if not regroup:
        return values.rechunk(chunks, method="tasks")
    client = active_client()
    if client and not isinstance(client.cluster, sys.modules["distributed"].LocalCluster):
        # Its workers may be on several machines, which share no disk.
        return values.rechunk(chunks, method="p2p")
    return rechunk_through_disk(values, chunks)


def _split(chunks: tuple[tuple[int, ...], ...], most: int) -> list[tuple[int, ...]]:
    """Cut chunks, outer axes first, until none has more than `most` series."""
    result = []
    for axis, sizes in enumerate(chunks):
        step = max(most // math.prod(map(max, chunks[axis + 1 :])), 1)
        cuts = [[min(step, size - start) for start in range(0, size, step)] for size in sizes]
        result.append(tuple(itertools.chain(*cuts)))
    return result


def map_series(function: Any, values: Any, per_series: Any, *arguments: Any) -> Any:
    """Call `function(block, codes, *arguments)` lazily on blocks of whole series.

    `per_series` has a code for each series, in the chunks that `run` made.
    """
    chunks = ((len(values),), *per_series.chunks)
    blocks = whole_series(values, values.size).rechunk(chunks, method="tasks")
    shared = [dask.delayed(item, pure=True, traverse=False) for item in arguments]
    meta = np.empty((0,) * blocks.ndim, np.result_type(values.dtype, np.float32))
    return da.map_blocks(function, blocks, per_series[None], *shared, meta=meta, chunks=chunks)
