"""What follows from a series' length: whether it is tested, and with how many lags."""

import functools
from typing import Any

import numpy as np

from ..._base import Floats, LagRule, Options, Plan


def exact_floor(x: Any) -> Any:
    """⌊x⌋ of a power or product that rounding may have put just under a whole number."""
    return np.floor(x * (1 + 1e-14))


def schwert(nobs: Any) -> Any:
    """Return Schwert's limit on the number of lags, ⌊12·(T/100)^¼⌋."""
    return exact_floor(12 * (nobs / 100) ** 0.25)


def lag_plan(
    nobs: Floats, rule: LagRule, max_lags: int | str, terms: int = 0, block: Floats | float = 0.0
) -> Plan:
    """For a regression on a constant, `terms` more, the level and lagged differences.

    A search keeps two rows for each coefficient: with fewer, every rule runs to its last lag.
    """
    if isinstance(rule.name, int):
        return Plan(
            rule.name <= np.floor(nobs / 2) - 2 - terms, np.full_like(nobs, rule.name), rule, block
        )
    asked = schwert(nobs) if max_lags == "schwert" else max_lags
    most = np.minimum(np.minimum(asked, np.floor((nobs - 5 - 2 * terms) / 3)), nobs - block - 2)
    return Plan(nobs >= 2 * terms + 4, np.maximum(most, 0), rule, block)


def plan_for(nobs: Floats, options: Options) -> Plan:
    """Return the method's plan, and exclude series under its least length or two seasonal
    periods."""
    plan = options.method.plan(nobs, options)
    return plan._replace(
        enough=plan.enough & (nobs >= max(options.method.shortest, 2 * options.removed_period))
    )


@functools.lru_cache(256)
def lag_limit(length: int, options: Options) -> int:
    """Return the most lags that any testable series of up to this length can get."""
    plan = options.method.plan(np.array([length], float), options)
    return min(int(plan.most[0]), length // 2) if plan.rule else 0
