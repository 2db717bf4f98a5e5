"""Functions for kernels, besides the operators, `abs`, and `math`'s `sqrt`, `exp` and `log`.

The Python bodies say what the compiled forms, in `vectors/`, do to each lane.
"""

import math
from typing import Any

STRIPE = 8
"""A stripe is this many rows, which are read together from an array that has time outermost."""


def zeros(tile: Any) -> Any:
    """Return a 0 for each lane, to start a variable that is compared or used as an index."""
    return 0.0


def where(mask: Any, a: Any, b: Any) -> Any:
    """Choose `a` in the lanes where `mask` is true, and `b` in the others."""
    return a if mask else b


def minimum(a: Any, b: Any) -> Any:
    """Return the smaller of `a` and `b`, or `b` if either is NaN."""
    return a if a < b else b


def maximum(a: Any, b: Any) -> Any:
    """Return the larger of `a` and `b`, or `b` if either is NaN."""
    return a if a > b else b


def clip(a: Any, limit: Any) -> Any:
    """Limit `a` to the range from −`limit` to `limit`."""
    return minimum(maximum(a, -limit), limit)


def floor(a: Any) -> Any:
    """Round `a` down to a whole number."""
    return a // 1


def power_of_two(a: Any) -> Any:
    """Round `a`, which must be positive and not subnormal, down to a power of two."""
    return 2.0 ** (math.frexp(a)[1] - 1)


def fma(a: Any, b: Any, c: Any) -> Any:
    """Return a·b + c, by one fused multiply-add instruction where the processor has it."""
    return a * b + c


def highest(lanes: Any) -> int:
    """Return the largest of the lanes, which hold whole numbers, as one int."""
    return int(max(lanes))


def next_end(ends: Any, t: int) -> int:
    """Return the smallest of the lanes' `ends` that lies after row t, or t if none does.

    A loop that runs from each end to the next, and keeps the sums of the lanes that end there,
    needs no masks inside.
    """
    return int(min((end for end in ends if end > t), default=t))


def anywhere(mask: Any) -> bool:
    """Say whether `mask` is true in any lane."""
    return any(mask)


def read(source: Any, row: int, k: int, like: Any) -> Any:
    """Read one row of the columns that make up tile `k` of the slab `like`.

    Lanes past the last column of `source` repeat that column.
    """
    width = like.shape[-1]
    return [source[row, min(k * width + lane, source.shape[1] - 1)] for lane in range(width)]


def read_adjacent(source: Any, row: int, k: int, like: Any) -> Any:
    """Read as `read` does, but faster, for a full tile whose columns are adjacent in memory."""
    return read(source, row, k, like)
