"""What the benchmarks share. Import it before numpy: it pins BLAS to one thread."""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")

import platform
import time
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import numpy as np
from scipy.signal import lfilter


def best(*functions: Callable[[], Any], repeats: int = 5) -> list[float]:
    """The least time of each, in seconds.

    They take turns, so that a busy moment slows them alike, and run twice in each turn: the
    first run of `numpy.std` after a pause spends most of its time waiting for fresh memory.
    """
    seconds = np.empty((repeats, len(functions), 2))
    for turn, i, run in np.ndindex(seconds.shape):
        start = time.perf_counter()
        functions[i]()
        seconds[turn, i, run] = time.perf_counter() - start
    return seconds.min(axis=(0, 2)).tolist()


def walks(length: int, count: int, seed: int = 0) -> np.ndarray:
    """Random walks as (time, series); every other one has AR(0.5) shocks."""
    shocks = np.random.default_rng(seed).standard_normal((length, count))
    shocks[:, 1::2] = lfilter([1], [1, -0.5], shocks[:, 1::2], axis=0)
    return np.cumsum(shocks, axis=0, out=shocks)


def heading(*columns: str) -> None:
    print("\n| " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|", flush=True)


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def ratio(value: float, target: float, at_least: bool = False) -> str:
    """A measured ratio, marked if it misses its target."""
    met = value >= target if at_least else value <= target
    return (f"{value:,.0f}×" if value >= 100 else f"{value:.2f}×") + ("" if met else " **missed**")


def machine() -> str:
    from llvmlite.binding import get_host_cpu_name

    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "pandas", "dask"))
    cores = f"{os.cpu_count()} cores of {get_host_cpu_name()}"
    return f"{cores}, Python {platform.python_version()}, {packages}"
