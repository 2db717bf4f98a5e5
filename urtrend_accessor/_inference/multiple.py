"""Many tests at once."""

from typing import Literal

import numpy as np

from .quantiles import Floats


def adjust(pvalues: Floats, method: str) -> Floats:
    """Adjusted p-values over the tested series; NaN stays NaN."""
    tested = ~np.isnan(pvalues)
    adjusted = np.full(pvalues.shape, np.nan)
    if method == "holm":
        adjusted[tested] = _holm(pvalues[tested])
    elif tested.any():
        from scipy.stats import false_discovery_control  # slow to import

        kind: Literal["bh", "by"] = "bh" if method == "fdr_bh" else "by"
        adjusted[tested] = false_discovery_control(pvalues[tested], method=kind)
    return adjusted


def _holm(pvalues: Floats) -> Floats:
    order = np.argsort(pvalues)
    adjusted = np.empty_like(pvalues)
    adjusted[order] = np.maximum.accumulate(pvalues[order] * np.arange(len(pvalues), 0, -1))
    return np.minimum(adjusted, 1)


def simes(pvalues: Floats) -> float:
    """The p-value of "every null is true": the least of n·p_(i)/i."""
    ordered = np.sort(pvalues[~np.isnan(pvalues)])
    n = len(ordered)
    return float(np.min(ordered * n / np.arange(1, n + 1))) if n else np.nan
