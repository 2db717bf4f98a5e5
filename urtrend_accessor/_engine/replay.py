"""Run the kernels of one slab again on the next, without the Python between them.

That Python costs a sixth of the time, more if slabs are small enough to stay in cache, and threads
queue for it. It can be skipped where it only hands memory from kernel to kernel: `applies` says
where.
"""

import threading
from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import NDArray

from .._kernels.compiling import recording
from .._options import Options
from .._procedures import Outcome
from .._procedures.lengths import TABULATED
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


def run(
    test: Callable[[], list[Outcome]],
    source: NDArray[Any],
    timeline: Timeline,
    calls: Sequence[Options],
    itemsize: int,
) -> list[Outcome]:
    """What `test` would give. Its first kernel must be the only one that reads `source`.

    The outcome is overwritten by this thread's next call.
    """
    if getattr(_latest, "timeline", None) is not timeline or _latest.calls is not calls:
        _latest.timeline, _latest.calls, _latest.recorded = timeline, calls, {}
    form = source.shape, source.strides, source.dtype, itemsize
    if form not in _latest.recorded:
        with recording() as steps:
            outcome = test()
        (load, (slab, _, *arguments)), *rest = steps
        # Rows of a grid end in a narrower slab; more than two forms would only hold memory.
        _latest.recorded = dict(list(_latest.recorded.items())[:1])
        _latest.recorded[form] = load, slab, arguments, rest, outcome
        return outcome
    load, slab, arguments, rest, outcome = _latest.recorded[form]
    load(slab, source, *arguments)
    for compiled, arguments in rest:
        compiled(*arguments)
    return outcome
