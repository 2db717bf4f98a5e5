"""Tell the user about series that were left untested for a reason they can cure."""

import sys
import warnings
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from .._fields import STATUSES, Status
from .._options import MIN_LENGTH
from .request import Request

CURES = {
    Status.gaps: 'with gaps (choose missing="longest", "interpolate" or "drop")',
    Status.infinite: "with infinite values (replace them with NaN)",
    Status.not_numeric: "not numeric (convert with pandas.to_numeric, or leave out)",
    Status.too_short: "too short for these options (change the block, lags or season)",
}


class UntestedWarning(UserWarning):
    """Some series were left untested, and an option or a change to the data would cure that."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the first line outside this package."""
    package, frame, level = str(Path(__file__).parents[1]), sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def tally(records: np.ndarray, request: Request, label: Callable[[int], object]) -> Counter[int]:
    """Count curable series among records of (call, series); raise for missing="raise"."""
    status = records["status"].copy()
    status[(status == Status.too_short) & (records["nobs"] < MIN_LENGTH)] = Status.ok
    counts = Counter({reason: int((status == reason).any(axis=0).sum()) for reason in CURES})
    if counts[Status.gaps] and request.calls[0].missing == "raise":
        first = label(int((status[0] == Status.gaps).argmax()))
        raise ValueError(
            f'missing="raise", and {counts[Status.gaps]} series have gaps, the first being '
            f'{first}; missing="trim" tests the others'
        )
    return +counts


def report(request: Request, counts: Counter[int], *notes: str) -> None:
    reasons = [f"{counts[reason]} {cure}" for reason, cure in CURES.items() if counts[reason]]
    sentences = [f"{counts.total()} series left untested: {'; '.join(reasons)}."] if reasons else []
    if (sentences or notes) and not request.quiet:
        warn(" ".join([*sentences, *notes]), UntestedWarning)


def report_without_order(summary: Any, max_order: int) -> None:
    """Warn of the series that `make_stationary` blanks, from the summary of their orders."""
    reasons = {f"above_I{max_order}": f"above I({max_order}) (raise max_order)"}
    for code, name in enumerate(STATUSES):
        if code not in (Status.ok, Status.empty, Status.not_numeric):
            reasons[f"status_{name}"] = CURES.get(code, name)
    reasons["status_too_short"] = "too short once differenced (lower max_order, the block or lags)"
    counts = {reason: int(np.sum(summary.get(key, 0))) for key, reason in reasons.items()}
    if total := sum(counts.values()):
        listed = "; ".join(f"{count} {reason}" for reason, count in counts.items() if count)
        warn(f"{total} series made NaN for want of an order: {listed}.", UntestedWarning)
