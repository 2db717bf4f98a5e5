"""The steps of a test on one slab of series: kernels for what is O(T), numpy for the rest.

Lanes that are not tested carry NaN through the arithmetic, so callers silence numpy's warnings.
For the options that `_engine/replay.py` lists, only kernels may read what depends on the data.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._kernels import status
from .._options import Options
from . import classic, pooled
from .sample import Admitted, Estimate, Sample, admit
from .slabs import Floats, per_series

OUTCOME = ("statistic", "lags", "rho", "block", "nobs", "status", "caution")
STATISTIC, RHO, STATUS = map(OUTCOME.index, ("statistic", "rho", "status"))
Outcome = Floats
"""A row for each name in OUTCOME, and a column for each lane of a slab."""

ESTIMATORS: dict[str, Callable[[Sample, Admitted, Options], Estimate]] = {
    "tau_sb": pooled.tau_sb,
    "tau_fb": pooled.tau_fb,
    "adf": classic.adf,
    "dfgls": classic.dfgls,
    "enders_lee": classic.enders_lee,
    "kpss": classic.kpss,
}


def estimate(sample: Sample, options: Options, last_use: bool = False) -> Outcome:
    """One test of a cleaned sample. A `last_use` may overwrite the sample."""
    admitted, absent = admit(sample, options), np.full_like(sample.nobs, np.nan)
    tested = replace(sample, nobs=admitted.nobs, expendable=last_use)
    result = ESTIMATORS[options.test](tested, admitted, options)
    outcome = per_series(sample.y, len(OUTCOME))
    status.conclude(
        sample.y, *(absent if values is None else values for values in result),
        sample.count, sample.status, sample.caution, admitted.enough, outcome.ravel(),
    )  # fmt: skip
    return outcome
