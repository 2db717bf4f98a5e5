"""Tell the user about series that were left untested for a reason they can cure."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from .._base import CAUTIONS, STATUSES, CodeWarning, Sign, Status, UntestedWarning, phrase, warn
from .._run.request import Request
from .reading import Result

CURES = {
    Status.gaps: 'with gaps (choose missing="longest", "interpolate" or "drop")',
    Status.infinite: "with infinite values (replace them with NaN)",
    Status.not_numeric: "not numeric (convert with pandas.to_numeric, or leave out)",
    Status.too_short: "too short for these options (change the lags, season or block)",
}


def tally(outcomes: np.ndarray, request: Request, label: Callable[[int], object]) -> Counter[int]:
    """Count curable series among outcomes of (call, series); raise for missing="raise"."""
    status = outcomes["status"].copy()
    status[(status == Status.too_short) & (outcomes["nobs"] < request.calls[0].method.shortest)] = (
        Status.ok
    )
    counts = Counter({reason: int((status == reason).any(axis=0).sum()) for reason in CURES})
    if counts[Status.gaps] and request.calls[0].missing == "raise":
        first = label(int((status[0] == Status.gaps).argmax()))
        raise ValueError(
            f'missing="raise", and {counts[Status.gaps]} series have gaps, the first being '
            f'{first}; missing="trim" tests the others'
        )
    if (coded := (outcomes["signs"] & Sign.code).any(axis=0)).any() and not request.in_task:
        _, cause, cure = CAUTIONS["missing_code"]
        warn(
            f"{coded.sum()} series, the first being {label(int(coded.argmax()))}, were tested "
            f"with {cause}; {phrase(cure)}",
            CodeWarning,
        )
    return +counts


def report(request: Request, counts: Counter[int], *notes: str) -> None:
    reasons = [f"{counts[reason]} {cure}" for reason, cure in CURES.items() if counts[reason]]
    sentences = [f"{counts.total()} series left untested: {'; '.join(reasons)}."] if reasons else []
    if (sentences or notes) and not request.quiet:
        warn(" ".join([*sentences, *notes]), UntestedWarning)


def report_without_order(parts: Sequence[Result], max_order: int) -> None:
    """Warn of the series that `make_stationary` blanks."""
    table = pd.concat([part.table(["decision", "status"]) for part in parts])
    above = f"above I({max_order})"
    counts = {f"{above} (raise max_order)": (table["decision"] == above).sum()}
    shorter = "too short once differenced (lower max_order, the block or lags)"
    cures = CURES | {Status.too_short: shorter}
    for code, name in enumerate(STATUSES):
        if code not in (Status.ok, Status.empty, Status.not_numeric):
            counts[cures.get(code, name)] = (table["status"] == name).sum()
    if total := sum(counts.values()):
        listed = "; ".join(f"{count} {reason}" for reason, count in counts.items() if count)
        warn(f"{total} series made NaN for want of an order: {listed}.", UntestedWarning)
