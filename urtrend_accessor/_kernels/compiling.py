"""Compile kernels on first use, from their annotations, and cache them on disk.

Until then a kernel is a plain function: importing numba would double the package's import time.
"""

import contextlib
import functools
import gc
import hashlib
import multiprocessing
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FunctionType
from typing import Annotated, Any, TypeAlias, get_args, get_type_hints

import numpy as np
from numpy.typing import NDArray

Slab: TypeAlias = Annotated[NDArray[Any], "slab"]
"""A slab holds series as float64 of shape (tiles, rows, lanes). Every kernel takes one first."""
Tiles: TypeAlias = Annotated[NDArray[Any], "tiles"]
"""Tiles are laid out like a Slab, but need not be as many as in the kernel's first argument."""
Tile: TypeAlias = Annotated[NDArray[Any], "tile"]
"""A Tile argument is scratch memory for one tile: flat float64, rows * lanes long.

A kernel has one at most, since all scratch of a thread is the same memory."""
PerSeries: TypeAlias = Annotated[NDArray[Any], "per series"]
"""A PerSeries array has a float64 for each series. In a kernel, `[k]` gives those of tile k."""
Source: TypeAlias = Annotated[NDArray[Any], "source"]
"""A Source is float32 or float64 of shape (time, series), in any memory layout."""
Indices: TypeAlias = Annotated[NDArray[Any], "indices"]
"""Indices are a 2-D contiguous array of int64."""
Lanes: TypeAlias = Any
"""Lanes are one number from each series of a tile."""

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
"""Kernels allocate nothing, so they do without numba's runtime (NRT) and its reference counts."""
_INT, _FLOAT = np.dtype(np.int64), np.dtype(float)
_DIMENSIONS = {"slab": 3, "tiles": 3, "indices": 2, "tile": 1, "per series": 1}
_PRECISIONS = {"f": "float32", "d": "float64"}
_compiling = threading.Lock()
_new_helpers: list[Callable[..., Any]] = []


def helper(function: Callable[..., Any]) -> Any:
    """Let kernels call `function`.

    A helper that serves several files belongs in this folder, where a change renews the cache.
    Pass it no mask: unoptimised, LLVM can abort on one.
    """
    _new_helpers.append(function)
    return function


class kernel:
    """Compile a loop over a slab. It is serial, releases the GIL and writes into its arguments.

    It may also return a bool, which spares its caller a search through the arrays.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        hints = get_type_hints(function, include_extras=True)
        del hints["return"]
        self.kinds = [(get_args(hint) or [hint])[-1] for hint in hints.values()]
        self.compiled: dict[tuple[int, str], Any] = {}
        self.source = self.kinds.index("source") if "source" in self.kinds else 0
        assert self.kinds.count("tile") <= 1
        self.arrays = [
            (i, kind, _INT if kind == "indices" else _FLOAT, _DIMENSIONS[kind])
            for i, kind in enumerate(self.kinds)
            if kind in _DIMENSIONS
        ]

    def __call__(self, *args: Any) -> Any:
        # The compiled code checks no dtype, layout or shape, so they are checked here.
        tiles, _, width = args[0].shape
        for i, kind, dtype, ndim in self.arrays:
            array = args[i]
            fits = array.ndim == ndim and array.dtype == dtype and array.flags.c_contiguous
            if kind == "per series":
                fits = fits and len(array) == tiles * width
            elif ndim == 3:
                fits = fits and array.shape[2] == width and (len(array) == tiles or kind == "tiles")
            if not fits:
                raise TypeError(f"{self.function.__name__}: argument {i} is not a fitting {kind}")
        variant = width, _PRECISIONS[args[self.source].dtype.char]
        if variant not in self.compiled:
            with _compiling, _collector_paused(), _announced():
                if variant not in self.compiled:
                    self.compiled[variant] = self._compile(*variant)
        return self.compiled[variant][0](*args)

    def _compile(self, width: int, precision: str) -> tuple[Any, Any]:
        """Return the compiled function, and the dispatcher that owns its machine code.

        A cache that cannot be written costs only time. Any other fault is raised as it is.
        """
        dispatcher, signature = self.dispatcher(width, precision)
        with contextlib.suppress(RuntimeError):  # numba has found no folder that it may write to
            dispatcher.enable_caching()
        try:
            return _load_or_compile(dispatcher, signature), dispatcher
        except OSError:  # the disk is full, for example
            dispatcher, signature = self.dispatcher(width, precision)
            return dispatcher.compile(signature), dispatcher

    def dispatcher(self, width: int, precision: str) -> tuple[Any, Any]:
        """Return a numba dispatcher for one variant of the kernel, and the signature to compile."""
        import numba.extending

        from .vectors.types import SlabType, TileType

        if numba.config.DISABLE_JIT:
            raise RuntimeError("the tests run only as compiled code; unset NUMBA_DISABLE_JIT")
        while _new_helpers:
            numba.extending.register_jitable(**_OPTIONS)(_new_helpers.pop())
        types = numba.types
        of_kind: dict[Any, Any] = {
            int: types.int64,
            float: types.float64,
            bool: types.boolean,
            **dict.fromkeys(["slab", "tiles"], SlabType(width)),
            **dict.fromkeys(["tile", "per series"], TileType(width)),
            "source": types.Array(getattr(types, precision), 2, "A", readonly=True),
            "indices": types.Array(types.int64, 2, "C", readonly=True),
        }
        # numba names cache files after the function. With a name for each variant and machine,
        # processes that compile at once never put different code in one file.
        copy = FunctionType(self.function.__code__, self.function.__globals__)
        copy.__qualname__ = f"{copy.__name__}_{width}_{precision}_{_fingerprint()}"
        signature = tuple(of_kind[kind] for kind in self.kinds)
        return numba.njit(copy, nogil=True, **_OPTIONS), signature


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause the garbage collector, which the compiler's many small objects would keep busy."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _announced() -> Any:
    """Make a context in which `_announce` is called if numba finds no cached code."""
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, event: Any) -> None:
            _announce()

        def on_end(self, event: Any) -> None:
            pass

    return event.install_listener("numba:compile", Listener())


@functools.cache
def _announce() -> None:
    """Explain the wait, once, and only on a terminal. Worker processes stay silent."""
    if sys.stderr and sys.stderr.isatty() and not multiprocessing.parent_process():
        print("urtrend: compiling for this first use, which takes some seconds", file=sys.stderr)


def _load_or_compile(dispatcher: Any, signature: Any) -> Any:
    """Load a kernel from its cache or else compile it, replacing a cache that is damaged."""
    try:
        return dispatcher.compile(signature)
    except Exception:  # unpickling a damaged file can raise anything
        if dispatcher.stats.cache_misses:  # the cache was read, so the fault is the compiler's
            raise
        dispatcher.recompile()  # with nothing compiled yet, this only empties the cache
        return dispatcher.compile(signature)


@functools.cache
def _fingerprint() -> str:
    """Hash the compiler, the processor and every file of this folder, to name cache files.

    By itself numba notices a change only in the file that defines a kernel, not in its helpers'.
    """
    from llvmlite.binding import get_host_cpu_name
    from numba import __version__, config

    digest = hashlib.sha256(f"{__version__} {get_host_cpu_name()} {config.BOUNDSCHECK}".encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:10]
