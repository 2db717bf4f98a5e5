"""Test data that are in memory: at once if they are small, else in blocks on dask's scheduler."""

import contextlib
import functools
import itertools
import math
import operator
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import Any

import numpy as np

from .._base import Options, Timeline
from .._stats import Runner, add_simulated, in_turn, untested
from .blocks import BLOCK_WORK, boxes, statistics, work

QUIET_SECONDS = 2.0
"""Work that ends sooner than this shows no progress bar, unless the user asks for one."""
SENT_AT_MOST = 4
"""How often a task is sent to a cluster that keeps losing its workers."""


Part = tuple[Any, Timeline]
"""An array of (time, series…) and its timeline.

In place of the array, any object with `shape`, slicing and `__array__` will do.
"""


def run(
    parts: Sequence[Part], calls: Sequence[Options], scheduled: Runner, always: bool
) -> np.ndarray:
    """Compute outcomes of (call, series), with the series of the parts one after another.

    Work of more than one block goes to the runner `scheduled`. Less work runs here and now, unless
    `always` is set.
    """
    total = sum(math.prod(values.shape[1:]) * work(len(t.rows), calls) for values, t in parts)
    runner = scheduled if total > BLOCK_WORK or always else in_turn
    tasks = list(_tasks(parts, calls))
    if len(tasks) == 1:
        return add_simulated(runner([tasks[0][1]])[0], calls, scheduled)
    ends = np.cumsum([0, *(count for count, _ in tasks)])
    outcomes = np.empty((len(calls), ends[-1]), untested(calls, 0).dtype)
    shares = [_Share(outcomes[:, start:stop]) for start, stop in itertools.pairwise(ends)]
    fills = [functools.partial(_fill, s, task) for s, (_, task) in zip(shares, tasks, strict=True)]
    for share, sent_back in zip(shares, runner(fills), strict=True):
        if sent_back is not None:
            share.write(sent_back)
    return add_simulated(outcomes, calls, scheduled)


class _Share:
    """A block's part of the outcomes. Writing there at once saves holding all outcomes twice."""

    def __init__(self, part: np.ndarray) -> None:
        self.part = part

    def write(self, found: np.ndarray) -> None:
        """Copy as raw bytes, since numpy would copy member by member."""
        self.part.view(np.uint8)[...] = found.view(np.uint8)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process cannot write here, so it gets None."""
        return type(None), ()


def _fill(share: _Share | None, task: Callable[[], np.ndarray]) -> np.ndarray | None:
    """Run a task, and write its outcomes to the share, or return them if there is none."""
    if share is None:
        return task()
    share.write(task())
    return None


def _tasks(parts: Sequence[Part], calls: Sequence[Options]) -> Iterator[tuple[int, Any]]:
    """Cut the parts into blocks, and give each one's size and a function that tests it."""
    for values, timeline in parts:
        # Each call adds to the fixed cost of a block, so several calls make no more blocks.
        each = work(len(timeline.rows), calls) // len(calls)
        if not isinstance(values, np.ndarray):
            each *= 2  # its blocks are copies, so keep them smaller
        start, most = 0, _block_size(math.prod(values.shape[1:]), each)
        for piece in boxes(values.shape[1:], most):
            some = values[(slice(None), *piece)] if piece else values
            count = math.prod(some.shape[1:])
            own = timeline.of(slice(start, start := start + count))
            yield count, functools.partial(statistics, some, own, calls)


def _block_size(count: int, each: int) -> int:
    """Choose the number of series in a block, for `count` series of `each` units of work.

    The blocks are equal and a power of two in number, so that the threads end together.
    """
    if count * each <= BLOCK_WORK:
        return max(count, 1)
    return math.ceil(count / 2 ** max(1, round(math.log2(count * each / BLOCK_WORK))))


def active_client() -> Any:
    """Find the dask.distributed client that would run a graph now, if there is one."""
    if "distributed" not in sys.modules:
        return None
    from dask.base import get_scheduler

    client = getattr(get_scheduler(), "__self__", None)
    return client if isinstance(client, sys.modules["distributed"].Client) else None


def run_tasks(tasks: Sequence[Callable[[], Any]], progress: bool | None) -> list[Any]:
    """Run functions on the user's scheduler."""
    import dask.base
    import dask.system
    import dask.threaded

    if (shown := progress) is None:  # shown in a notebook or a terminal
        shown = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    if client := active_client():
        return _run_on_cluster(client, tasks, shown)
    # A plain graph: `dask.delayed` would take a millisecond for each task to build and optimise.
    graph = {("urtrend", i): (task,) for i, task in enumerate(tasks)}
    get = dask.base.get_scheduler() or dask.threaded.get
    with progress_bar(shown, at_once=bool(progress)), contextlib.ExitStack() as stack:
        if get is dask.threaded.get and dask.config.get("pool", None) is None:
            # Threads of our own end with the call. A forked child would inherit dask's lasting
            # pool without its threads, and wait for them for ever.
            threads = dask.config.get("num_workers", None) or dask.system.CPU_COUNT
            get = functools.partial(get, pool=stack.enter_context(ThreadPoolExecutor(threads)))
        return list(get(graph, list(graph)))


def progress_bar(shown: bool, at_once: bool) -> contextlib.AbstractContextManager[Any]:
    """Make a bar for dask's local schedulers. Unless `at_once`, it shows only for long work."""
    if not shown:
        return contextlib.nullcontext()
    from dask.diagnostics import ProgressBar

    return ProgressBar(minimum=0 if at_once else QUIET_SECONDS, out=sys.stderr)


def _run_on_cluster(client: Any, tasks: Sequence[Callable[[], Any]], shown: bool) -> list[Any]:
    """Run functions on a cluster, scattering them so that their data stay out of the graph.

    The scheduler cannot replace scattered data that a lost worker held, so those tasks are sent
    again.
    """
    import distributed

    results: dict[int, Any] = {}
    for retries in reversed(range(SENT_AT_MOST)):
        waiting = [i for i in range(len(tasks)) if i not in results]
        try:
            sent = client.scatter([tasks[i] for i in waiting], hash=False)
            futures = dict(zip(client.map(operator.call, sent, pure=False), waiting, strict=True))
            if shown:
                try:
                    distributed.wait(list(futures), timeout=QUIET_SECONDS)
                except TimeoutError:
                    distributed.progress(list(futures), notebook=False)
            for future in distributed.as_completed(futures, loop=client.loop):
                results[futures[future]] = future.result()
            break
        except (CancelledError, distributed.comm.CommClosedError):
            if not retries:
                raise
    return [results[i] for i in range(len(tasks))]
