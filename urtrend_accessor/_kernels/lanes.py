"""What a kernel can call, beside the operators, `abs`, and `sqrt`, `exp` and `log` of `math`.

The Python bodies say what the compiled forms, in `vectors/`, do to each lane.
"""

import math
from typing import Any

STRIPE = 8
"""Rows read together from an array that has time outermost."""


def zeros(tile: Any) -> Any:
    """Lanes of 0, for a variable that is compared or used as an index before it is added to."""
    return 0.0


def where(mask: Any, a: Any, b: Any) -> Any:
    return a if mask else b


def minimum(a: Any, b: Any) -> Any:
    """Gives `b` if either is NaN."""
    return a if a < b else b


def maximum(a: Any, b: Any) -> Any:
    """Gives `b` if either is NaN."""
    return a if a > b else b


def clip(a: Any, limit: Any) -> Any:
    return minimum(maximum(a, -limit), limit)


def floor(a: Any) -> Any:
    return a // 1


def power_of_two(a: Any) -> Any:
    """The largest that does not exceed a, which must be positive and not subnormal."""
    return 2.0 ** (math.frexp(a)[1] - 1)


def fma(a: Any, b: Any, c: Any) -> Any:
    """In one instruction, where the processor has it."""
    return a * b + c


def highest(lanes: Any) -> int:
    """The largest of some whole numbers."""
    return int(max(lanes))


def next_end(ends: Any, t: int) -> int:
    """The first of the lanes' ends that lies after t; t if none does.

    A loop that runs from each end to the next, and keeps the sums of the lanes that end there,
    needs no masks inside.
    """
    return int(min((end for end in ends if end > t), default=t))


def anywhere(mask: Any) -> bool:
    return any(mask)


def read(source: Any, row: int, k: int, like: Any) -> Any:
    """One row of the columns that make up tile `k`. Lanes past the last column repeat it."""
    width = like.shape[-1]
    return [source[row, min(k * width + lane, source.shape[1] - 1)] for lane in range(width)]


def read_adjacent(source: Any, row: int, k: int, like: Any) -> Any:
    """`read`, for a full tile whose columns follow each other in memory."""
    return read(source, row, k, like)
