"""What τ-SB and τ-FB share: their options, and pre-whitening."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ..._kernels import regression
from ..._options import Options
from ..._record import Floats, LagRule, Option, Plan
from ..._rules import FLAG, Rule, whole
from ..._steps.lengths import exact_floor, lag_plan
from ..._steps.regression import Regression
from ..._steps.sample import Sample
from ..._steps.slabs import beside, by_row, room
from .lags import LAGGED

Convention = Literal["invariant", "r", "paper"]

REFERENCE = (
    'S. Otto, "Unit Root Testing with Slowly Varying Trends", Journal of Time Series Analysis, '
    "doi:10.1111/jtsa.12557."
)
OPTIONS = LAGGED | {
    "robust": Option(True, FLAG, "Allow for a variance that changes over time."),
    "convention": Option(
        "invariant",
        Rule(("invariant", "r", "paper")),
        '"invariant", or "r" or "paper" to follow the R package or the printed formula.',
    ),
}
BLOCK = Option(None, whole(2, None), "The block length itself, the same for every series.")


def settle(rule: str, default: float, values: dict[str, Any]) -> dict[str, Any]:
    """The option `rule` sets the block length, unless `block` does."""
    if values[rule] and values["block"]:
        raise ValueError(f"{rule} and block both set the block length; give only one")
    return values if values["block"] else values | {rule: values[rule] or default}


def plan(nobs: Floats, by_rule: Floats, options: Options) -> Plan:
    fixed, lags = options["block"], options["lags"]
    block = np.full_like(nobs, min(fixed, 2**53)) if fixed else exact_floor(by_rule)
    made = lag_plan(nobs, LagRule(lags), options["max_lags"], block=block)
    fits = (block >= 2) & (block < nobs - (lags if isinstance(lags, int) else 0))
    return made._replace(enough=made.enough & fits)


def prewhiten(sample: Sample, plan: Plan, convention: str) -> tuple[Sample, Floats]:
    """The sample without its serial correlation, and the lags; once for all calls that are alike.

    `nobs` becomes 0 where the regression was singular or left no variance.
    """
    key = (plan.rule, convention, sample.nobs.tobytes(), plan.most.tobytes())
    if key not in sample.shared:
        sample.shared[key] = _prewhiten(sample, plan, convention)
    return sample.shared[key]


def _prewhiten(sample: Sample, plan: Plan, convention: str) -> tuple[Sample, Floats]:
    y, origin, nobs, most = sample.y, sample.origin, sample.nobs, plan.most
    if not most.any():
        return replace(sample, shared={}), most
    model = Regression(sample, y, most)
    offset = None if convention == "invariant" else origin
    lags = model.choose(plan.rule, offset, own_rows=convention == "r")
    fits = model.fit(lags, offset)
    out, left = y if sample.expendable else beside(y, y.shape[1]), np.empty_like(nobs)
    regression.autoregressive_filter(
        y, nobs, most, lags, fits.rss, fits.beta, room(y, model.top + 1),
        sample.expendable, out, left,
    )  # fmt: skip
    if convention == "r":
        used = np.arange(1, model.top + 1)[:, None] <= lags
        origin = origin * (1 - sum(np.where(used, by_row(fits.beta)[2:-1], 0.0)))
    return replace(sample, y=out, nobs=left, origin=origin, shared={}), lags
