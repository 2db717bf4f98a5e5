"""The tests of a whole panel. docs/panel.md has the method."""

from dataclasses import replace

import numpy as np

from ..._base import Arrays, Option, Options, Plan, Rule, whole
from ..adf import ADF
from ..shared import LAGGED, Regression, Sample, line
from .verdicts import TESTS


def _estimate(sample: Sample, plan: Plan, options: Options) -> Arrays:
    """ADF, with the residual variance and the precision of ρ, which LLC pools."""
    model = Regression(sample, sample.y, plan.most, line(sample.y) if options.detrend else None)
    lags = model.choose(plan.rule)
    rss, phi, inverse = model.fit(lags)[:3]
    variance = np.where(rss > 0, rss, np.nan) / (
        sample.nobs - 1 - lags - model.coefficients(lags, None)
    )
    found = {"statistic": phi / np.sqrt(variance * inverse), "lags": lags, "rho": 1 + phi}
    return found | {"variance": variance, "precision": 1 / (variance * inverse)}


OPTIONS = {name: option for name, option in LAGGED.items() if name not in ("pvalue", "adjust")} | {
    "convention": Option(
        "simulated",
        Rule(("simulated", "published")),
        'For the panel tests, "published" takes moments and p-values from the papers\' tables.',
    ),
    "factors": Option(None, whole(0, None, most=100), "The number of common factors in PANIC."),
}
PANEL = replace(
    ADF, name="panel", title="Panel tests", options=OPTIONS, estimate=_estimate, shortest=10
)
