"""The steps of a test on one slab of series: kernels for what is O(T), numpy for the rest.

Lanes that are not tested carry NaN through the arithmetic, so callers silence numpy's warnings.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._fields import Status
from .._options import Options
from . import classic, pooled
from .lengths import long_enough
from .sample import Estimate, Sample

ESTIMATORS: dict[str, Callable[[Sample, Options], Estimate]] = {
    "tau_sb": pooled.tau_sb,
    "tau_fb": pooled.tau_fb,
    "adf": classic.adf,
    "dfgls": classic.dfgls,
    "enders_lee": classic.enders_lee,
    "kpss": classic.kpss,
}


def estimate(
    sample: Sample, options: Options, last_use: bool = False
) -> tuple[Estimate, NDArray[np.int8]]:
    """One test of a cleaned sample, and each series' status. A `last_use` may overwrite it."""
    enough = long_enough(sample.count, options)
    nobs = sample.nobs * enough
    if nobs.any():
        result = ESTIMATORS[options.test](replace(sample, nobs=nobs, expendable=last_use), options)
    else:
        result = Estimate(np.full_like(nobs, np.nan), nobs)
    status = sample.status.copy()
    status[(status == Status.ok) & ~np.isfinite(result.statistic)] = Status.degenerate
    status[((status == Status.ok) | (status == Status.degenerate)) & ~enough] = Status.too_short
    return result, status
