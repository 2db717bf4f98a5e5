"""Many tests at once."""

import numpy as np

from .quantiles import Floats


def adjust(pvalues: Floats, method: str) -> Floats:
    """Adjusted p-values over the tested series; NaN stays NaN."""
    tested = ~np.isnan(pvalues)
    adjusted = np.full(pvalues.shape, np.nan)
    if tested.any():
        adjusted[tested] = (
            _holm(pvalues[tested]) if method == "holm" else _fdr(pvalues[tested], method)
        )
    return adjusted


def _fdr(pvalues: Floats, method: str) -> Floats:
    from scipy.stats import false_discovery_control  # slow to import

    return false_discovery_control(pvalues, method="bh" if method == "fdr_bh" else "by")


def _holm(pvalues: Floats) -> Floats:
    order = np.argsort(pvalues)
    adjusted = np.empty_like(pvalues)
    adjusted[order] = np.maximum.accumulate(pvalues[order] * np.arange(len(pvalues), 0, -1))
    return np.minimum(adjusted, 1)


def simes(pvalues: Floats) -> float:
    """The p-value of "every null is true": the least of n·p_(i)/i."""
    ordered = np.sort(pvalues[~np.isnan(pvalues)])
    return (
        float(np.min(ordered * len(ordered) / np.arange(1, len(ordered) + 1)))
        if len(ordered)
        else np.nan
    )
