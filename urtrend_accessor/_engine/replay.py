"""Run the kernels of one slab again on the next, without the Python between them.

With that Python a slab must be too large for the cache, or it takes much of the time; and threads
queue for it. It can be skipped where it only hands memory from kernel to kernel: see `applies`.
"""

import threading
from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from .._kernels.compiling import recording
from .._options import Options
from .._procedures import Outcome, estimate, slabs
from .._procedures.lengths import TABULATED
from .._procedures.sample import load
from .._timeline import Timeline

SLAB_VALUES = 2**18

_latest = threading.local()


def applies(timeline: Timeline, calls: Sequence[Options]) -> bool:
    """Whether no step looks at the data, or computes from them, outside a kernel."""
    options, *others = calls
    return (
        not others
        and timeline.shared
        and len(timeline.rows) <= TABULATED
        and options.test in ("tau_sb", "tau_fb")
        and options.missing in ("trim", "raise")
        and (isinstance(options.lags, int) or options.lags in ("aic", "bic"))
        and options.convention != "r"
        and options.pvalue != "bootstrap"
        and not (options.season or options.detrend or options.difference)
    )


def capacity(timeline: Timeline, options: Options) -> int:
    return slabs.capacity(len(timeline.rows), [options], values=SLAB_VALUES)


class _Recording:
    """The kernels that tested one slab, with their memory but without the user's data."""

    def __init__(
        self, source: NDArray[Any], timeline: Timeline, options: Options, itemsize: int
    ) -> None:
        rows = slabs.padded_length(len(timeline.rows), [options])
        with recording() as steps:
            sample = load(source, timeline, options, rows, slabs.WIDTH, itemsize)
            self.outcome = estimate(sample, options, last_use=True)
        self.timeline = timeline  # its id is in the key, so no other may get that id
        (self.load, (self.slab, _, *self.arguments)), *self.steps = steps

    def play(self, source: NDArray[Any]) -> None:
        self.load(self.slab, source, *self.arguments)
        for compiled, arguments in self.steps:
            compiled(*arguments)


def test(
    source: NDArray[Any], timeline: Timeline, options: Options, itemsize: int, out: Outcome
) -> None:
    """Test any number of columns. Each thread keeps its latest recording for the next block."""
    count = source.shape[1]
    tiles = -(-count // (-(-count // capacity(timeline, options)) * slabs.WIDTH))
    size = tiles * slabs.WIDTH  # even slabs, since a narrower one costs as much as a full one
    key = id(timeline), options, size, source.dtype, source.strides, itemsize
    for start in range(0, count, size):
        some = source[:, start : start + size]
        if start or getattr(_latest, "key", None) == key:
            _latest.recording.play(some)
        else:
            _latest.recording, _latest.key = _Recording(some, timeline, options, itemsize), key
        out[:, start : start + size] = _latest.recording.outcome[:, : some.shape[1]]
