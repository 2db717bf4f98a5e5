"""Run one test on a cleaned sample, and give each series its final status."""

import functools
from dataclasses import replace

import numpy as np

from ..._base import Arrays, HypothesisTest, Options, Plan, Sign, Status
from .lengths import plan_for
from .sample import Sample


@functools.lru_cache(256)
def _common_plan(length: float, options: Options) -> Plan:
    """The plan of one series, which serves all of that length."""
    return plan_for(np.array([length]), options)


def admit(sample: Sample, options: Options) -> tuple[Sample, Plan]:
    """Plan each series' lags and block, and give those that are too short the length 0."""
    alike = (longest := sample.count.max()) == sample.count.min()
    plan = _common_plan(longest, options) if alike else plan_for(sample.count, options)
    nobs = sample.nobs * plan.enough
    most, block = (np.where(nobs > 0, values, 0.0) for values in (plan.most, plan.block))
    return replace(sample, nobs=nobs), plan._replace(most=most, block=block)


def estimate(sample: Sample, options: Options, last_use: bool = False) -> Arrays:
    """Compute each series' numbers, except p-values. A `last_use` may overwrite the sample."""
    admitted, plan = admit(sample, options)
    admitted.expendable = last_use
    found = options.method.estimate(admitted, plan, options)
    is_test = isinstance(options.method, HypothesisTest)
    usual = sample.signs if is_test else sample.signs & (Sign.code | Sign.frozen)
    signs, status = found.pop("signs", usual), sample.status.copy()
    readable = (status == Status.ok) | (status == Status.degenerate)
    status[readable & ~np.isfinite(found[options.method.numbers[0]])] = Status.degenerate
    status[readable & ~plan.enough] = Status.too_short
    tested = status == Status.ok
    return {name: np.where(tested, values, np.nan) for name, values in found.items()} | {
        "nobs": sample.count,
        "status": status,
        "gaps": sample.gaps * tested,
        "signs": signs * tested,
    }
