"""Compile kernels on first use, from their annotations, and cache them on disk."""

import contextlib
import functools
import hashlib
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FunctionType
from typing import Annotated, Any, TypeAlias, get_args, get_type_hints

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_name
from numba import types
from numpy.typing import NDArray

from .vector_types import SlabType, TileType

Slab: TypeAlias = Annotated[NDArray[Any], "slab"]
"""Series in tiles: float64 of shape (tiles, rows, lanes). Every kernel takes one first."""
Tile: TypeAlias = Annotated[NDArray[Any], "tile"]
"""Room to work in for one tile: flat float64, rows * lanes long."""
PerSeries: TypeAlias = Annotated[NDArray[Any], "tile"]
"""A float64 for each series, so that `[k]` gives the Lanes that go with tile k."""
Source: TypeAlias = Annotated[NDArray[Any], "source"]
"""float32 or float64 of shape (time, series), in any layout."""
Indices: TypeAlias = Annotated[NDArray[Any], "indices"]
"""A 2-D contiguous array of int64."""
Lanes: TypeAlias = Any

NEWEST_TESTED_NUMBA = (0, 68)
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
_PRECISIONS = {np.dtype(name): name for name in ("float32", "float64")}
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_compiling = threading.Lock()
_recorder = threading.local()


def helper(function: Callable[..., Any]) -> Any:
    """A function that kernels call."""
    return numba.njit(function, no_cpython_wrapper=True, **_OPTIONS)


class kernel:
    """A loop over a slab: serial, without the GIL, and writing into arrays that it is given."""

    def __init__(self, function: Callable[..., None]) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        hints = get_type_hints(function, include_extras=True)
        del hints["return"]
        self.kinds = [_SCALARS.get(hint) or get_args(hint)[1] for hint in hints.values()]
        self.compiled: dict[tuple[int, str], Callable[..., None]] = {}
        self.source = self.kinds.index("source") if "source" in self.kinds else 0
        self.arrays = [
            (i, np.dtype(np.int64 if kind == "indices" else float))
            for i, kind in enumerate(self.kinds)
            if kind in ("slab", "tile", "indices")
        ]

    def __call__(self, *args: Any) -> None:
        # The compiled code takes raw memory on trust, so this is the one check of it.
        for i, dtype in self.arrays:
            if args[i].dtype != dtype or not args[i].flags.c_contiguous:
                raise TypeError(f"{self.function.__name__}: argument {i} has the wrong layout")
        variant = args[0].shape[2], _PRECISIONS[args[self.source].dtype]
        if variant not in self.compiled:
            with _compiling:
                if variant not in self.compiled:
                    self.compiled[variant] = self._compile(*variant)
        self.compiled[variant](*args)
        if (calls := getattr(_recorder, "calls", None)) is not None:
            calls.append((self.compiled[variant], args))

    def _compile(self, width: int, precision: str) -> Any:
        """A cache that is damaged or unwritable must not stop a test; any other fault recurs."""
        with contextlib.suppress(Exception):
            return _entry_point(*self.dispatcher(width, precision))
        with contextlib.suppress(OSError, RuntimeError):  # a full disk; no folder to write to
            dispatcher, signature = self.dispatcher(width, precision)
            dispatcher.recompile()  # with nothing compiled yet, this only empties its cache
            return _entry_point(dispatcher, signature)
        return _entry_point(*self.dispatcher(width, precision, cache=False))

    def dispatcher(self, width: int, precision: str, cache: bool = True) -> tuple[Any, Any]:
        """A numba dispatcher for one variant of the kernel, and the signature to compile."""
        arrays = {
            "slab": SlabType(width),
            "tile": TileType(width),
            "source": types.Array(getattr(types, precision), 2, "A", readonly=True),
            "indices": types.Array(types.int64, 2, "C", readonly=True),
        }
        signature = tuple(arrays.get(kind, kind) for kind in self.kinds)
        # numba names cache files after the function. With a name for each variant and machine,
        # processes that compile at once never put different code in one file.
        copy = FunctionType(self.function.__code__, self.function.__globals__)
        copy.__qualname__ = f"{copy.__name__}_{width}_{precision}_{_fingerprint()}"
        return numba.njit(copy, nogil=True, cache=cache, **_OPTIONS), signature


@contextlib.contextmanager
def recording() -> Iterator[list[tuple[Callable[..., None], tuple[Any, ...]]]]:
    """Collect the compiled code and the arguments of each kernel that this thread runs."""
    _recorder.calls = []
    try:
        yield _recorder.calls
    finally:
        del _recorder.calls


_keep_alive: list[Any] = []  # the owners of the machine code


def _entry_point(dispatcher: Any, signature: Any) -> Any:
    """The compiled function, from the cache if it is there.

    Before numba looks in its cache it imports all that its compiler knows, which takes longer than
    importing numba. Kernels need only its runtime. That shortcut uses private names, so a numba
    that it was not tested with takes the long way.
    """
    _keep_alive.append(dispatcher)
    if numba.version_info.short <= NEWEST_TESTED_NUMBA:
        from numba.core.compiler_lock import global_compiler_lock
        from numba.core.runtime import rtsys

        with global_compiler_lock, contextlib.suppress(AttributeError, OSError):  # no cache
            rtsys.initialize(dispatcher.targetctx)
            if cached := dispatcher._cache._load_overload(signature, dispatcher.targetctx):
                _keep_alive.append(cached)
                return cached.entry_point
    return dispatcher.compile(signature)


@functools.cache
def _fingerprint() -> str:
    """Changes with any kernel file: numba itself watches only the file that defines a kernel."""
    digest = hashlib.sha256(f"{get_host_cpu_name()} {numba.config.BOUNDSCHECK}".encode())
    for path in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:10]
