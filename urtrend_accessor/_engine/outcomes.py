"""What the calls of a request say about each series, as one structured array."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._codes import Status
from .._options import Options

NUMBERS = ("statistic", "pvalue", "critical_value", "rho", "lags", "block", "gaps")


@functools.cache
def _blank(extras: tuple[str, ...], status: int) -> np.ndarray:
    floats: list[Any] = [(name, "f8") for name in (*NUMBERS, *extras)]
    dtype = np.dtype([*floats, ("nobs", "i8"), ("status", "i1"), ("signs", "i1")], align=True)
    return np.array((*[np.nan] * len(floats), 0, status, 0), dtype)


def untested(calls: Sequence[Options], count: int, status: int = Status.empty) -> np.ndarray:
    """Outcomes of (call, series) with nothing in them but a status."""
    extras = dict.fromkeys(name for options in calls for name in options.method.extras)
    blank = _blank(tuple(extras), status)
    outcomes, raw = np.empty((len(calls), count), blank.dtype), f"V{blank.itemsize}"
    outcomes.view(raw)[...] = blank.view(raw)
    return outcomes


def joined(parts: Sequence[np.ndarray]) -> np.ndarray:
    """Along the series, and as raw bytes: numpy would copy outcomes field by field."""
    if len(parts) == 1:
        return parts[0]
    return np.concatenate([part.view(np.uint8) for part in parts], axis=1).view(parts[0].dtype)
