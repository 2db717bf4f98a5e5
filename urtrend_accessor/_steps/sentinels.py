"""Numbers such as −99.99, which publishers write where a value is missing."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._record import Floats

_NINES = [float("9" * whole + "." + "9" * part) for whole in range(2, 10) for part in range(5)]
_LARGE = [
    *_NINES,
    32767,
    1e20,
    1e30,
    1e35,
    1e36,
    1e38,
    9.969209968386869e36,
    9.999e20,
    9.99e8,
    9.99e33,
]
_ALL = np.array(
    [*_LARGE, 65535, *(-x for x in (*_LARGE, 32768, 1, 0.99, 9, 9.9, 9.99, 9.999, 1e34))]
)
CODES = np.unique(np.r_[_ALL, _ALL.astype(np.float32)])


def has_code(values: NDArray[Any], low: Floats, high: Floats) -> NDArray[np.bool_]:
    """Which columns end in a usual code that does not belong with their other values.

    It lies further from them than they span. Or it is the only negative value, and is common.
    """
    found, ends = np.zeros(len(low), bool), np.array([low, high])[:, : values.shape[1]]
    usual = CODES.take(CODES.searchsorted(ends), mode="clip") == ends
    for side, sign in enumerate((1, -1)) if usual.any() else ():
        which = np.flatnonzero(usual[side])
        some, code = sign * values[:, which].astype(float), sign * ends[side, which]
        rest = np.where(some == code, np.nan, some)
        nearest, furthest = np.fmin.reduce(rest), np.fmax.reduce(rest)
        count = (some == code).sum(axis=0)
        common = (
            (side == 0)
            & (code < 0)
            & (nearest >= 0)
            & (count > 2 + 2 * (rest == nearest).sum(axis=0))
        )
        varied = ((rest > nearest) & (rest < furthest)).any(axis=0)
        found[which] |= varied & ((nearest - code > furthest - nearest) | common)
    return found
