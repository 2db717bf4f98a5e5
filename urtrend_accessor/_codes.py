"""What a test says about one series, before it gets labels."""

import numpy as np

FORMAT = 1
"""The version of the stored layout of results; docs/results.md describes it."""


class Status:
    """Codes that users' files store: add to the end, never renumber.

    They are plain integers, since numpy takes ten times as long to compare with an Enum.
    """

    ok, empty, too_short, gaps, infinite, constant, degenerate, not_numeric = range(8)


STATUSES = tuple(name for name in vars(Status) if not name.startswith("_"))
CAUTIONS = ("none", "seasonal", "drift", "both")
DECISIONS = ("unit root", "stationary")
"""Each in the order of its codes."""
COUNTS = ("lags", "block", "order")
"""Whole numbers that can be missing."""

OUTCOME = np.dtype(
    [
        ("statistic", "f8"),
        ("pvalue", "f8"),
        ("critical_value", "f8"),
        ("rho", "f8"),
        ("lags", "f8"),
        ("block", "f8"),
        ("nobs", "i8"),
        ("status", "i1"),
        ("caution", "i1"),
    ],
    align=True,
)


def untested(shape: int | tuple[int, ...], status: int = Status.empty) -> np.ndarray:
    """Outcomes with nothing in them but a status."""
    blank = np.array((*[np.nan] * 6, 0, status, 0), OUTCOME)
    outcomes = np.empty(shape, OUTCOME)
    outcomes.view(f"V{OUTCOME.itemsize}")[...] = blank.view(f"V{OUTCOME.itemsize}")
    return outcomes


def as_word(meaning: object) -> str:
    """A category as a word that CF allows in `flag_meanings`."""
    return str(meaning).replace(" ", "_").replace("(", "").replace(")", "")


def order_decisions(max_order: int) -> tuple[str, ...]:
    """What `decision` can be in a result of `integration_order`."""
    return (*(f"I({d})" for d in range(max_order + 1)), f"above I({max_order})")
