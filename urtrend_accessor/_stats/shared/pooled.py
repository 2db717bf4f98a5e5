"""What τ-SB and τ-FB share: their options, and pre-whitening."""

import functools
from typing import Any, Literal

import numpy as np

from ..._base import (
    FLAG,
    Field,
    Floats,
    LagRule,
    Option,
    Options,
    Plan,
    Rule,
    Settings,
    either,
    flag,
    whole,
)
from ..._kernels import regression
from . import wording
from .lags import LAGGED
from .lengths import exact_floor, lag_plan
from .regression import Regression
from .sample import Sample
from .slabs import empty_slab_like, empty_tile

Convention = Literal["invariant", "r", "paper"]

REFERENCE = (
    "Otto, S. (2021). Unit root testing with slowly varying trends. Journal of Time Series "
    "Analysis 42, 85–106. doi:10.1111/jtsa.12557."
)
OPTIONS = LAGGED | {
    "robust": Option(True, FLAG, "Allow for a variance that changes over time."),
    "convention": Option(
        "invariant",
        Rule(("invariant", "r", "paper")),
        '"invariant", or "r" or "paper" to follow the R package or the printed formula.',
    ),
}
FIELDS = {
    "rho": Field("pooled estimate, which tends to (1 + root)/2; see persistence() for the root")
}
BLOCK = Option(None, whole(2, None), "The block length itself, the same for every series.")


def settle(rule: str, default: float, values: dict[str, Any]) -> dict[str, Any]:
    """The option named `rule` sets the block length, unless the option `block` does."""
    if values[rule] and values["block"]:
        both = either(f"{rule} and block", f"{flag(rule)} and --block")
        raise ValueError(f"{both} both set the block length; give only one")
    return values if values["block"] else values | {rule: values[rule] or default}


def describe(used: Settings) -> list[str]:
    """Word the options of τ-SB or τ-FB."""
    blocks = {"gamma": "block exponent γ =", "b": "block share b =", "block": "block length"}
    sources = {"r": ["the convention of the R package"], "paper": ["the convention of the paper"]}
    return [
        *wording.terms(used, plain="no detrending"),
        *(f"{words} {used[name]}" for name, words in blocks.items() if used.get(name)),
        wording.lagged_differences(used),
        wording.robustness(used),
        *sources.get(used["convention"], []),
        wording.pvalues(used),
    ]


def plan(nobs: Floats, by_rule: Floats, options: Options) -> Plan:
    """Plan the lags and the block length, which is ⌊`by_rule`⌋ unless the option `block` is set."""
    fixed, lags = options["block"], options["lags"]
    block = np.full_like(nobs, min(fixed, 2**53)) if fixed else exact_floor(by_rule)
    made = lag_plan(nobs, LagRule(lags), options["max_lags"], block=block)
    fits = (block >= 2) & (block < nobs - (lags if isinstance(lags, int) else 0))
    return made._replace(enough=made.enough & fits)


def prewhiten(sample: Sample, plan: Plan, convention: str) -> tuple[Sample, Floats]:
    """The sample without its serial correlation, and the lags; once for all calls that are alike.

    `nobs` becomes 0 where the regression was singular or left no variance.
    """
    compute = functools.partial(_prewhiten, sample, plan, convention)
    return sample.once(compute, (plan.rule, convention), plan.most)


def _prewhiten(sample: Sample, plan: Plan, convention: str) -> tuple[Sample, Floats]:
    y, origin, nobs, most = sample.y, sample.origin, sample.nobs, plan.most
    if not np.count_nonzero(most):
        return sample.but(shared={}), most
    model = Regression(sample, y, most)
    offset = None if convention == "invariant" else origin
    fit = model.best(plan.rule, offset, own_rows=convention == "r")
    out, left = y if sample.expendable else empty_slab_like(y), np.empty_like(nobs)
    regression.autoregressive_filter(
        y, nobs, most, fit.lags, fit.rss, fit.beta, empty_tile(y, model.top + 1),
        sample.expendable, out, left,
    )  # fmt: skip
    if convention == "r":
        origin = origin * (1 - sum(model.changes(fit)))
    return sample.but(y=out, nobs=left, origin=origin, shared={}), fit.lags
