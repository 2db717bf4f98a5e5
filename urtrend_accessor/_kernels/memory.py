"""Working memory for kernels, which each thread uses again from slab to slab.

Memory that goes back to the system must be faulted in anew, which can double the time of a test.
"""

import ctypes
import math
import threading
import weakref
from typing import Any

import numpy as np
from numpy.typing import NDArray

SMALL = 2**13
"""Fewer values than this come from numpy, whose allocator keeps such pieces by itself."""
MOST_KEPT = 2**22
"""A thread holds on to buffers for at most this many values, which is 32 MB."""


class _Buffers(threading.local):
    """Each buffer of this thread, smallest first, with a weak reference to the array on it."""

    def __init__(self) -> None:
        self.kept: list[list[Any]] = []


_buffers = _Buffers()


def allocate(*shape: int) -> NDArray[np.float64]:
    """An uninitialised array of float64 that starts on a cache line."""
    size = math.prod(shape)
    memory = np.empty(size + 8) if not SMALL <= size < MOST_KEPT else _borrow(size + 8)
    start = -ctypes.addressof(ctypes.c_char.from_buffer(memory.data)) % 64 // 8
    return memory[start : start + size].reshape(shape)


def _borrow(size: int) -> NDArray[np.float64]:
    """An array on the smallest free buffer that suits it.

    Every view of the array refers to it, so the buffer is free again once the array is gone.
    """
    kept = _buffers.kept
    entry = next((e for e in kept if size <= len(e[0]) <= 2 * size and e[1]() is None), None)
    if entry is None:
        entry = [np.empty(size).data, None]
        if size + sum(len(buffer) for buffer, _ in kept) > MOST_KEPT:
            kept[:] = [e for e in kept if e[1]() is not None]
        if size + sum(len(buffer) for buffer, _ in kept) <= MOST_KEPT:
            kept[:] = sorted([*kept, entry], key=lambda e: len(e[0]))
    entry[1] = weakref.ref(array := np.frombuffer(entry[0]))
    return array
