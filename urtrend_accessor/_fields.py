"""What a test says about one series, before it gets labels."""

from enum import IntEnum

import numpy as np

FORMAT = 1
"""The version of the stored layout of results; docs/results.md describes it."""


class Status(IntEnum):
    """The codes are stored in users' files: add to the end, never renumber."""

    ok = 0
    empty = 1
    too_short = 2
    gaps = 3
    infinite = 4
    constant = 5
    degenerate = 6
    not_numeric = 7


class Caution(IntEnum):
    none = 0
    seasonal = 1
    drift = 2
    both = 3


DECISIONS = ("unit root", "stationary")
"""In the order of their codes in a Dataset."""

RECORD = np.dtype(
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


def untested(shape: int | tuple[int, ...], status: Status = Status.empty) -> np.ndarray:
    """Records with nothing in them but a status."""
    blank = np.array((*[np.nan] * 6, 0, status, Caution.none), RECORD)
    records = np.empty(shape, RECORD)
    records.view(f"V{RECORD.itemsize}")[...] = blank.view(f"V{RECORD.itemsize}")
    return records


def as_word(meaning: object) -> str:
    """A category as a word that CF allows in `flag_meanings`."""
    return str(meaning).replace(" ", "_").replace("(", "").replace(")", "")
