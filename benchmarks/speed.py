"""Speed and memory, as ratios to peers in the same run.

python benchmarks/speed.py [--cells N] [--fred FRED-MD.csv] [section ...]
"""

from timing import best, heading, machine, ratio, row, walks  # isort: skip

import argparse
import functools
import os
import subprocess
import sys
import tempfile
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import dask
import numpy as np
import pandas as pd
import xarray as xr
from arch.unitroot import ADF
from statsmodels.tsa import stattools

import urtrend_accessor  # noqa: F401

MONTHS = pd.date_range("1970", periods=600, freq="MS")
SAMPLE = 200
"""Slow peers are timed on this many series, and scaled up."""
adfuller = functools.partial(stattools.adfuller, maxlag=5, autolag="BIC")


def loop(function: Callable[[Any], Any], values: np.ndarray) -> Callable[[], Any]:
    return lambda: [function(column) for column in values[:, :SAMPLE].T]


def as_grid(values: np.ndarray) -> xr.DataArray:
    return xr.DataArray(values, {"time": MONTHS}, ("time", "cell"))


def forms(cells: int) -> Iterator[tuple[str, Any]]:
    values, rng = walks(600, cells), np.random.default_rng(1)
    yield "float64", as_grid(values)
    yield "float32", as_grid(values.astype("f4"))
    yield "30% empty cells", as_grid(np.where(rng.random(cells) < 0.3, np.nan, values))
    yield "DataFrame", pd.DataFrame(np.asfortranarray(values), MONTHS, copy=False)
    late = np.arange(600)[:, None] < rng.integers(300, size=cells)
    yield "ragged", as_grid(np.where(late, np.nan, values))


def extra_memory(function: Callable[[], Any]) -> int:
    """Peak bytes allocated, result included. Kernels allocate nothing that numpy does not see."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def products(threads: int) -> Callable[[], Any]:
    """Work that needs neither the GIL nor main memory: what threads can gain on this machine."""
    matrix = np.ones((400, 400))

    def job(_: int) -> None:
        np.dot(matrix, matrix)

    def run() -> None:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(job, range(60)))

    return run


def grid(arguments: argparse.Namespace) -> None:
    heading(
        f"600 × {arguments.cells:,}",
        "`numpy.std`",
        "`tau_sb(lags=0)` ≤ 1.2×",
        "`tau_sb()` ≤ 3×",
        "`tau_fb()` ≤ 8×",
        "`adfuller` loop† ≥ 600× `tau_sb()`",
        "two threads ≥ 1.7×",
        "two threads of `numpy.dot`",
        "memory ≤ 0.15×",
    )
    sample = walks(600, SAMPLE)
    for name, data in forms(arguments.cells):
        values, tests = np.asarray(data), data.urtrend

        def two_threads(tests: Any = tests) -> None:
            with dask.config.set(scheduler="threads", num_workers=2):
                tests.tau_sb()

        std, plain, bic, fixed_b, peer, both, dot, two_dots = best(
            functools.partial(np.std, values, axis=0),
            functools.partial(tests.tau_sb, lags=0),
            tests.tau_sb,
            tests.tau_fb,
            loop(adfuller, sample),
            two_threads,
            products(1),
            products(2),
            repeats=7,
        )
        row(
            name,
            f"{std * 1e3:.0f} ms",
            ratio(plain / std, 1.2),
            ratio(bic / std, 3),
            ratio(fixed_b / std, 8),
            ratio(peer * arguments.cells / SAMPLE / bic, 600, at_least=True),
            ratio(bic / both, 1.7, at_least=True),
            ratio(dot / two_dots, np.inf),
            ratio(extra_memory(tests.tau_sb) / values.nbytes, 0.15),
        )


def peers(arguments: argparse.Namespace) -> None:
    values = walks(500, 20_000)
    data = xr.DataArray(values, dims=("time", "cell"))
    slow = {
        "loop of statsmodels' `adfuller`†": loop(adfuller, values),
        "loop of arch's `ADF`†": loop(lambda y: ADF(y, max_lags=5, method="bic").pvalue, values),
        "`xarray.apply_ufunc(adfuller, vectorize=True)`†": lambda: xr.apply_ufunc(
            lambda y: adfuller(y)[1], data[:, :SAMPLE], input_core_dims=[["time"]], vectorize=True
        ),
    }
    ours = {"tau_sb": 250, "adf": 300, "tau_fb": 0, "dfgls": 0, "kpss": 0}
    seconds = best(*slow.values(), *(getattr(data.urtrend, test) for test in ours))
    heading("20,000 series of 500, lags by BIC up to 5", "seconds", "against `adfuller`", "target")
    scale = values.shape[1] / SAMPLE
    for name, time in zip(slow, seconds, strict=False):
        row(name, f"{time * scale:.1f}", ratio(seconds[0] / time, 0, at_least=True), "")
    for (test, target), time in zip(ours.items(), seconds[len(slow) :], strict=True):
        speed_up = ratio(seconds[0] * scale / time, target, at_least=True)
        row(f"`{test}()`", f"{time:.3f}", speed_up, f"≥ {target}×" if target else "")


def single(arguments: argparse.Namespace) -> None:
    heading("one series", "ours", "peer", "ratio", "target")
    long = pd.Series(walks(10**7, 1)[:, 0])
    ours, peer = best(long.urtrend.tau_sb, long[: 10**6].urtrend.tau_sb)
    row(
        "T = 10⁷ against 10⁶",
        f"{ours * 1e3:.0f} ms",
        f"{peer * 1e3:.0f} ms",
        ratio(ours / peer, 12),
        "≤ 12×",
    )
    short = pd.Series(walks(200, 1)[:, 0], MONTHS[:200])
    ours, peer = best(short.urtrend.tau_sb, lambda: adfuller(short), repeats=300)
    row(
        "200 values against `adfuller`",
        f"{ours * 1e3:.2f} ms",
        f"{peer * 1e3:.2f} ms",
        ratio(ours / peer, 1),
        "≤ 1×",
    )


def start_up(arguments: argparse.Namespace) -> None:
    first = (
        "import numpy, pandas, urtrend_accessor;"
        "noise = numpy.random.default_rng(0).standard_normal((300, 20));"
        "pandas.DataFrame(noise.cumsum(0) + noise).urtrend.tau_sb()"
    )

    def python(code: str, cache: str | None = None) -> None:
        with tempfile.TemporaryDirectory() as empty:
            # Python's own bytecode is cached for every package alike, as after any install.
            folders = {"NUMBA_CACHE_DIR": cache or empty, "PYTHONPYCACHEPREFIX": bytecode}
            environment = os.environ | folders | {"PYTHONDONTWRITEBYTECODE": ""}
            subprocess.run([sys.executable, "-c", code], check=True, env=environment)

    with tempfile.TemporaryDirectory() as warm, tempfile.TemporaryDirectory() as bytecode:
        base, *times = best(
            lambda: python("import pandas, xarray"),
            lambda: python("import urtrend_accessor"),
            lambda: python(first, warm),
            lambda: python(first),
            repeats=4,
        )
    heading(
        "a new process", "seconds", f"against importing pandas and xarray ({base:.2f} s)", "target"
    )
    names = [
        "`import urtrend_accessor`",
        "first result, cache warm",
        "first result ever, compiling",
    ]
    for name, time, target in zip(names, times, (1.3, 2.5, 15), strict=True):
        row(name, f"{time:.2f}", ratio(time / base, target), f"≤ {target}×")


def panel(arguments: argparse.Namespace) -> tuple[str, pd.DataFrame]:
    if arguments.fred:
        return "FRED-MD", pd.read_csv(arguments.fred, skiprows=[1], index_col=0)
    return "128 walks of 729", pd.DataFrame(walks(729, 128))


def bootstrap(arguments: argparse.Namespace) -> None:
    name, frame = panel(arguments)
    columns = [column.dropna() for _, column in frame.items()]
    ours, plain, same = best(
        lambda: frame.urtrend.tau_sb(pvalue="bootstrap", missing="drop"),
        lambda: [stattools.adfuller(column) for column in columns],
        lambda: [adfuller(column) for column in columns],
        repeats=3,
    )
    heading(name, "seconds", "the bootstrap against it", "target")
    row("`tau_sb` bootstrap, 1,999 resamples", f"{ours:.2f}", "", "")
    row("loop of `adfuller` with its defaults", f"{plain:.2f}", ratio(ours / plain, 2), "≤ 2×")
    row("loop of `adfuller` with our lag search", f"{same:.2f}", ratio(ours / same, np.inf), "")


def screen(arguments: argparse.Namespace) -> None:
    heading("`screen()`", "seconds", "peer", "ratio")
    values = walks(600, arguments.cells)
    for name, data in {"walks": values, "positive walks, tried in logs too": values + 1000}.items():
        std = functools.partial(np.std, data, axis=0)
        ours, peer = best(as_grid(data).urtrend.screen, std, repeats=2)
        row(name, f"{ours:.1f}", "`numpy.std`", ratio(ours / peer, 60))
    name, frame = panel(arguments)
    columns = [column.dropna() for _, column in frame.items()]
    ours, peer = best(
        lambda: frame.urtrend.screen(missing="drop"),
        lambda: [stattools.adfuller(column) for column in columns],
        repeats=3,
    )
    row(name, f"{ours:.3f}", "loop of `adfuller`", ratio(ours / peer, 1))


def main() -> None:
    sections = {f.__name__: f for f in (grid, peers, single, start_up, bootstrap, screen)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", help=f"some of {', '.join(sections)}; default: all")
    parser.add_argument("--cells", type=int, default=100_000)
    parser.add_argument("--fred", help="a FRED-MD file for the bootstrap, in place of walks")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", FutureWarning)
    print(machine())
    with dask.config.set(scheduler="sync"):
        for name in arguments.sections or sections:
            sections[name](arguments)
    print(f"\n† Timed on {SAMPLE} series and scaled up.")


if __name__ == "__main__":
    main()
