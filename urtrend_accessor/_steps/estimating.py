"""Run one test on a cleaned sample, and give each series its final status."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._codes import Status
from .._options import Options
from .._record import Plan
from .lengths import plan_for
from .sample import Sample


def admit(sample: Sample, options: Options) -> tuple[Sample, Plan]:
    """The sample and its plan, in which a series that is not to be tested has only zeros."""
    alike = sample.count.min() == sample.count.max()  # then one series' plan serves all
    plan = plan_for(sample.count[:1] if alike else sample.count, options)
    nobs = sample.nobs * plan.enough
    most, block = (np.where(nobs > 0, values, 0.0) for values in (plan.most, plan.block))
    return replace(sample, nobs=nobs), plan._replace(most=most, block=block)


def estimate(sample: Sample, options: Options, last_use: bool = False) -> dict[str, Any]:
    """The fields of an outcome, but for the p-values. A `last_use` may overwrite the sample."""
    admitted, plan = admit(sample, options)
    admitted.expendable = last_use
    found = options.method.estimate(admitted, plan, options)
    status = sample.status.copy()
    status[(status == Status.ok) & ~np.isfinite(found.statistic)] = Status.degenerate
    status[((status == Status.ok) | (status == Status.degenerate)) & ~plan.enough] = (
        Status.too_short
    )
    tested = status == Status.ok
    numbers = found._asdict()
    numbers |= numbers.pop("extra")
    signs = sample.signs if numbers.pop("signs") is None else found.signs
    fields = {name: np.where(tested, values, np.nan) for name, values in numbers.items()}
    return fields | {
        "nobs": sample.count,
        "status": status,
        "gaps": sample.gaps * tested,
        "signs": signs * tested,
    }
