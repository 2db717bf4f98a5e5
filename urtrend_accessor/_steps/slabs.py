"""Memory for kernels: how series are laid out in slabs, and how large a slab is."""

import ctypes
import math
from collections.abc import Iterable, Sequence

import numpy as np

from .._options import Options
from .._record import Floats
from .lengths import lag_limit

WIDTH = 8
"""Series in a tile: one cache line of float64."""
SLAB_VALUES = 2**20
"""Large enough that Python's share of the time is small, small enough to stay in cache."""
LONG = 2**16
"""From this length on, a tile would be megabytes: series are tested one by one."""

# glibc keeps free memory up to twice the largest block, under 32 MB, that it has seen freed (see
# mallopt(3)). Without one, a test that needs several slabs gives them back to the system and faults
# them in again for every slab, which can double its time. The block is never touched.
np.empty(30 * 2**20, np.uint8)


def allocate(*shape: int) -> Floats:
    """Uninitialised float64 that starts on a cache line."""
    size = math.prod(shape)
    memory = np.empty(size + 8)
    start = -ctypes.addressof(ctypes.c_char.from_buffer(memory.data)) % 64 // 8
    return memory[start : start + size].reshape(shape)


def room(slab: Floats, rows: int) -> Floats:
    """Scratch for one tile of `slab`."""
    return allocate(rows * slab.shape[2])


def beside(slab: Floats, rows: int) -> Floats:
    """Another slab for the same series."""
    return allocate(len(slab), rows, slab.shape[2])


def per_series(slab: Floats, count: int) -> Floats:
    """`count` arrays with a value for each lane of `slab`."""
    return np.empty((count, len(slab) * slab.shape[2]))


def by_row(slab: Floats) -> Floats:
    """A copy of a slab as (rows, series)."""
    return slab.transpose(1, 0, 2).reshape(slab.shape[1], -1)


def across(slab: Floats, values: np.ndarray) -> np.ndarray:
    """A value for each series, shaped to broadcast against `slab`."""
    return values.reshape(len(slab), 1, -1)


def padded_length(length: int, calls: Iterable[Options]) -> int:
    """Rows in a tile: loading and the lag filter go past the end. Odd, or tiles alias in cache."""
    return (length + max(lag_limit(length, options) for options in calls) + 7) | 1


def capacity(length: int, calls: Sequence[Options], width: int = WIDTH) -> int:
    """How many series of this length go in one slab, or in its cross-product matrices."""
    rows, copies = (
        padded_length(length, calls),
        max(options.method.cost for options in calls) * min(len(calls), 2),
    )
    return max(1, SLAB_VALUES // copies // (max(rows, (rows - length) ** 2) * width)) * width
