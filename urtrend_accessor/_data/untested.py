"""Tell the user about series that were left untested for a reason they can cure."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from .._base import (
    CAUTIONS,
    STATUSES,
    CodeWarning,
    Sign,
    Status,
    UntestedWarning,
    either,
    phrase,
    spell,
    warn,
)
from .._run.request import Request


def cures() -> dict[int, str]:
    """Describe the series of each curable status, with advice for Python or for the command."""
    rules = either(
        'missing="longest", "interpolate" or "drop"', "--missing longest, interpolate or drop"
    )
    options = either("the lags, season or block", "--lags, --season or --block")
    return {
        Status.gaps: f"with gaps (choose {rules})",
        Status.infinite: "with infinite values (replace them with NaN)",
        Status.not_numeric: "not numeric (convert with pandas.to_numeric, or leave out)",
        Status.too_short: f"too short for these options (change {options})",
    }


CURES = cures()
"""The curable statuses, with the advice as Python words it."""


def tally(outcomes: np.ndarray, request: Request, label: Callable[[int], object]) -> Counter[int]:
    """Count the series of each curable status among outcomes of (call, series).

    Also raise for `missing="raise"`, and warn of numbers that look like codes for missing values.
    `label` names a series, given its position.
    """
    status = outcomes["status"].copy()
    counts: Counter[int] = Counter()
    if np.count_nonzero(status):  # only "ok" is 0
        # No option helps a series that is shorter than the method allows at all.
        hopeless = outcomes["nobs"] < request.calls[0].method.shortest
        status[(status == Status.too_short) & hopeless] = Status.ok
        counts += Counter({reason: int((status == reason).any(axis=0).sum()) for reason in CURES})
    if Status.gaps in counts and request.calls[0].missing == "raise":
        first = label(int((status[0] == Status.gaps).argmax()))
        raise ValueError(
            f"{spell('missing', 'raise')}, and {counts[Status.gaps]} series have gaps, the first "
            f"being {first}; {spell('missing', 'trim')} tests the others"
        )
    if np.count_nonzero(signs := outcomes["signs"] & Sign.code) and not request.in_task:
        coded = signs.any(axis=0)
        _, cause, cure = CAUTIONS["missing_code"]
        warn(
            f"{coded.sum()} series, the first being {label(int(coded.argmax()))}, were tested "
            f"with {cause}; {phrase(cure)}",
            CodeWarning,
        )
    return counts


def report(request: Request, counts: Counter[int], *notes: str) -> None:
    """Warn once with the counts from `tally` and any `notes`, unless the request is quiet."""
    reasons = [f"{counts[reason]} {cures()[reason]}" for reason in CURES if counts.get(reason)]
    sentences = [f"{counts.total()} series left untested: {'; '.join(reasons)}."] if reasons else []
    if (sentences or notes) and not request.quiet:
        warn(" ".join([*sentences, *notes]), UntestedWarning)


def report_without_order(result: Any, request: Request) -> None:
    """Warn of the series that `make_stationary` fills with NaN. A lazy result is not computed."""
    if any(hasattr(values, "dask") for values in _field(result, "status")):
        return
    decision, status, nobs = (
        np.concatenate([np.ravel(np.asarray(values, object)) for values in _field(result, name)])
        for name in ("decision", "status", "nobs")
    )

    def where(values: np.ndarray, code: int, word: str) -> Any:
        """A grid holds codes where a table holds words."""
        return (values == code) | (values == word)

    # The screen has one call, since it tests the differences by itself.
    max_order, shortest = len(request.calls) - 1, request.calls[0].method.shortest
    above = f"above I({max_order})"
    beyond = where(decision, max_order + 1, above).sum() if max_order else 0
    counts = Counter({f"{above} (raise max_order)": beyond})
    for length in nobs[where(status, Status.too_short, "too_short")]:
        counts[_too_short(int(length) - shortest, max_order, shortest)] += 1
    for code, name in enumerate(STATUSES):
        if code not in (Status.ok, Status.empty, Status.not_numeric, Status.too_short):
            counts[cures().get(code, name)] = where(status, code, name).sum()
    if total := counts.total():
        listed = "; ".join(f"{number} {reason}" for reason, number in counts.items() if number)
        warn(f"{total} series made NaN for want of an order: {listed}.", UntestedWarning)


def _too_short(spare: int, max_order: int, shortest: int) -> str:
    """Advise on a series with `spare` values more than the `shortest` that the test takes."""
    if spare >= max_order:
        return cures()[Status.too_short]
    if spare > 0:
        return f"too short once differenced (lower max_order to {spare})"
    return (
        f"with fewer than {shortest + bool(max_order)} values, too few to test (choose their "
        "transform yourself, with transforms= in StationaryTransformer)"
    )


def _field(result: Any, name: str) -> list[Any]:
    """Collect one field of a fresh result: a table's column, or an array for each variable."""
    if hasattr(type(result), "subtree"):  # a DataTree, which older versions of xarray lack
        return [values for node in result.subtree for values in _field(node.to_dataset(), name)]
    if isinstance(result, xr.Dataset):
        return [array.data for key, array in result.items() if str(key).endswith(name)]
    return [result[name]]
