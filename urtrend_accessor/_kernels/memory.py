"""Working memory for kernels, which each thread uses again from slab to slab.

Memory that is returned to the operating system costs a page fault for each page when it is next
used, which can double the time of a test.
"""

import ctypes
import math
import threading
import weakref
from typing import Any

import numpy as np
from numpy.typing import NDArray

SMALL = 2**13
"""Arrays of fewer values than this come from numpy, since malloc reuses small pieces by itself."""
MOST_KEPT = 2**22
"""A thread holds on to buffers for at most this many values, which is 32 MB."""


class _Buffers(threading.local):
    """`kept` lists this thread's buffers by size, each with a weak reference to its last array."""

    def __init__(self) -> None:
        self.kept: list[list[Any]] = []
        self.scratch = np.empty(0)


_buffers = _Buffers()


def allocate(*shape: int) -> NDArray[np.float64]:
    """Return an uninitialised array of float64 that starts on a cache line."""
    size = math.prod(shape)
    return (_borrow(size) if SMALL <= size < MOST_KEPT else _aligned(size)).reshape(shape)


def scratch(size: int) -> NDArray[np.float64]:
    """Return memory that a kernel may use while it runs. The next kernel gets the same."""
    if size > MOST_KEPT // 16:
        return allocate(size)
    if size > len(_buffers.scratch):
        _buffers.scratch = _aligned(size)
    return _buffers.scratch[:size]


def _aligned(size: int) -> NDArray[np.float64]:
    memory = np.empty(size + 8)
    start = -ctypes.addressof(ctypes.c_char.from_buffer(memory.data)) % 64 // 8
    return memory[start : start + size]


def _borrow(size: int) -> NDArray[np.float64]:
    """Return an array on the smallest free buffer of `size` to 2·`size` values, or on a new one.

    Every view of the array refers to it, so the buffer is free again once the array is gone.
    """
    kept = _buffers.kept
    for entry in kept:
        if size <= len(entry[0]) <= 2 * size and entry[1]() is None:
            break
    else:
        entry = [_aligned(size).data, None]
        if size + sum(len(buffer) for buffer, _ in kept) > MOST_KEPT:
            kept[:] = [e for e in kept if e[1]() is not None]
        if size + sum(len(buffer) for buffer, _ in kept) <= MOST_KEPT:
            kept[:] = sorted([*kept, entry], key=lambda e: len(e[0]))
    entry[1] = weakref.ref(array := np.frombuffer(entry[0], float, size))
    return array
