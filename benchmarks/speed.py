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
from collections.abc import Callable
from typing import Any

import dask
import numpy as np
import pandas as pd
import tsecon
import xarray as xr
from statsmodels.tsa import stattools

import urtrend_accessor as ur

MONTHS = pd.date_range("1970", periods=600, freq="MS")
SAMPLE = 200
"""Slow peers are timed on this many series, and scaled up."""
adfuller = functools.partial(stattools.adfuller, maxlag=5, autolag="BIC")


def loop(function: Callable[[Any], Any], values: np.ndarray) -> Callable[[], Any]:
    return lambda: [function(column) for column in values[:, :SAMPLE].T]


def as_grid(values: np.ndarray) -> xr.DataArray:
    return xr.DataArray(values, {"time": MONTHS}, ("time", "cell"))


def extra_memory(function: Callable[[], Any]) -> int:
    """Peak bytes allocated, result included. Kernels allocate nothing that numpy does not see."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def grid(arguments: argparse.Namespace) -> None:
    values, rng = walks(600, arguments.cells), np.random.default_rng(1)
    plain, std = as_grid(values).urtrend, functools.partial(np.std, values, axis=0)
    holed = as_grid(np.where(rng.random(values.shape) < 0.05, np.nan, values)).urtrend
    late = np.arange(600)[:, None] < rng.integers(300, size=arguments.cells)
    ragged = as_grid(np.where(late, np.nan, values)).urtrend
    calls: dict[str, tuple[Callable[[], Any], float]] = {
        "`tau_sb()`": (plain.tau_sb, 1.2),
        "`tau_fb()`": (plain.tau_fb, 2.5),
        '`tau_sb(missing="drop", season="auto")`, each cell missing 5%': (
            lambda: holed.tau_sb(missing="drop", season="auto"),
            6,
        ),
        '`tau_sb(season="auto", detrend=True, adjust="fdr_bh")`, 300 starting dates': (
            lambda: ragged.tau_sb(season="auto", detrend=True, adjust="fdr_bh"),
            4,
        ),
        "`compare()`": (plain.compare, 9),
        "`integration_order()`": (plain.integration_order, 4),
        "`screen()`": (plain.screen, 60),
    }
    heading(f"600 × {arguments.cells:,}", "seconds", "against `numpy.std`")
    for name, (call, target) in calls.items():
        ours, peer = best(call, std, repeats=1 if target > 10 else 4)
        row(name, f"{ours:.2f}", ratio(ours / peer, target))

    def two_threads() -> None:
        with dask.config.set(scheduler="threads", num_workers=2):
            plain.tau_sb()

    one, two, peer = best(plain.tau_sb, two_threads, loop(adfuller, values), repeats=3)
    heading("`tau_sb()` on that grid", "")
    row(
        "faster than a loop of `adfuller`†",
        ratio(peer * arguments.cells / SAMPLE / one, 600, at_least=True),
    )
    row("faster on two threads", ratio(one / two, 1.7, at_least=True))
    row(
        "memory beyond the input, over the input",
        ratio(extra_memory(plain.tau_sb) / values.nbytes, 0.15),
    )


def tables(arguments: argparse.Namespace) -> None:
    wide = pd.DataFrame(walks(300, 20_000), MONTHS[:300].rename("date"))
    long = (
        wide.melt(ignore_index=False)
        .reset_index()
        .sample(frac=1, random_state=0)
        .astype({"variable": int})
    )
    y, cells = pd.Series(walks(20_299, 1)[:, 0]), wide.to_numpy()
    name, frame = panel(arguments)
    columns = [column.dropna() for _, column in frame.items()]
    calls: dict[tuple[str, str], tuple[Callable[[], Any], Callable[[], Any], float]] = {
        ("a shuffled long table, 20,000 groups of 300", "`groupby(...).std()`"): (
            lambda: long.urtrend.tau_sb(by="variable"),
            lambda: long.groupby("variable")["value"].std(),
            2.5,
        ),
        ("20,000 windows of 300 of one series", "a grid of that size"): (
            lambda: y.urtrend.tau_sb(window=300),
            lambda: ur.tau_sb(cells),
            2,
        ),
        (f"`screen()` on {name}", "a loop of `adfuller`"): (
            lambda: frame.urtrend.screen(missing="drop"),
            lambda: [stattools.adfuller(c) for c in columns],
            1,
        ),
        (f"the bootstrap of `tau_sb` on {name}", "a loop of `adfuller`"): (
            lambda: frame.urtrend.tau_sb(pvalue="bootstrap", missing="drop"),
            lambda: [stattools.adfuller(c) for c in columns],
            2,
        ),
    }
    heading("call", "seconds", "peer", "against it")
    for (call, against), (ours, theirs, target) in calls.items():
        mine, peer = best(ours, theirs, repeats=2)
        row(call, f"{mine:.3f}", against, ratio(mine / peer, target))


def rival(arguments: argparse.Namespace) -> None:
    values = walks(300, 10_000)
    some = np.ascontiguousarray(values[:, :SAMPLE].T)
    calls: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
        "adf, 4 lags": ({"lags": 4}, {"autolag": None, "maxlag": 4}),
        "adf, AIC up to 15": ({"lags": "aic", "max_lags": 15}, {"autolag": "aic", "maxlag": 15}),
        "dfgls, 4 lags": ({"lags": 4}, {"lags": 4}),
        "kpss, automatic lags": ({}, {}),
        "phillips_perron, 15 lags": ({"lags": 15}, {"lags": 15}),
        "zivot_andrews, 4 lags": ({"lags": 4}, {"lags": 4, "autolag": None}),
    }
    heading("10,000 series of 300", "seconds", "faster than a loop of tsecon†")
    for name, (ours, theirs) in calls.items():
        test = name.partition(",")[0]
        mine, peer = best(
            functools.partial(getattr(ur, test), values, **ours),
            loop(functools.partial(getattr(tsecon, test), **theirs), some.T),
            repeats=2,
        )
        row(name, f"{mine:.3f}", ratio(peer * values.shape[1] / SAMPLE / mine, 5, at_least=True))
    lone = pd.Series(some[0], MONTHS[:300])
    mine, peer, usual = best(
        lambda: lone.urtrend.adf(lags="aic", max_lags="schwert"),
        lambda: tsecon.adf(some[0], autolag="aic", maxlag=15),
        lambda: stattools.adfuller(lone),
        repeats=200,
    )
    heading("one Series of 300", "ms", "against tsecon", "against `adfuller`")
    row("adf, AIC up to 15", f"{1e3 * mine:.2f}", ratio(mine / peer, 1), ratio(mine / usual, 1))


def start_up(arguments: argparse.Namespace) -> None:
    first = (
        "import numpy, pandas, urtrend_accessor;"
        "noise = numpy.random.default_rng(0).standard_normal((600, 20));"
        "months = pandas.date_range('1970', periods=600, freq='MS');"
        "pandas.DataFrame(noise.cumsum(0) + noise, months).urtrend.tau_sb({})"
    )

    def python(code: str, cache: str | None = None) -> None:
        with tempfile.TemporaryDirectory() as empty:
            # Python's own bytecode is cached for every package alike, as after any install.
            folders = {"NUMBA_CACHE_DIR": cache or empty, "PYTHONPYCACHEPREFIX": bytecode}
            environment = (
                os.environ | folders | {"PYTHONDONTWRITEBYTECODE": "", "URTREND_CACHE_DIR": ""}
            )
            subprocess.run([sys.executable, "-c", code], check=True, env=environment)

    options = ["", 'season="auto"', "detrend=True", 'adjust="fdr_bh"']
    with tempfile.TemporaryDirectory() as warm, tempfile.TemporaryDirectory() as bytecode:
        times = best(
            *(functools.partial(python, first.format(o), warm) for o in options), repeats=2
        )
        (cold,) = best(functools.partial(python, first.format("")), repeats=1)
    heading("a new process, to its first result", "seconds", "against the plain call")
    for option, time in zip(options, times, strict=True):
        row(f"`tau_sb({option})`", f"{time:.2f}", ratio(time / times[0], 1.5))
    row("`tau_sb()` the first time ever, compiling", f"{cold:.1f}", ratio(cold / times[0], np.inf))


def panel(arguments: argparse.Namespace) -> tuple[str, pd.DataFrame]:
    if arguments.fred:
        return "FRED-MD", pd.read_csv(arguments.fred, skiprows=[1], index_col=0)
    return "128 walks of 729", pd.DataFrame(walks(729, 128))


def main() -> None:
    sections = {f.__name__: f for f in (grid, tables, rival, start_up)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", help=f"some of {', '.join(sections)}; default: all")
    parser.add_argument("--cells", type=int, default=100_000)
    parser.add_argument("--fred", help="a FRED-MD file in place of walks")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", FutureWarning)
    print(machine())
    with dask.config.set(scheduler="sync"):
        for name in arguments.sections or sections:
            sections[name](arguments)
    print(f"\n† Timed on {SAMPLE} series and scaled up.")


if __name__ == "__main__":
    main()
