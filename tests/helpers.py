"""Series to test on, and comparisons."""

import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from dask.callbacks import Callback
from scipy.signal import lfilter

REFERENCE = Path(__file__).parent / "reference"
TESTS = ["tau_sb", "tau_fb", "adf", "dfgls", "enders_lee", "kpss"]
FEW = {"n_resamples": 2000}
"""For tests that need a simulated p-value, but not a precise one."""

untested_is_fine = pytest.mark.filterwarnings("ignore::urtrend_accessor.UntestedWarning")


def series(length, count, seed=0, rho=1.0, ar=0.0, ma=0.0):
    shocks = np.random.default_rng(seed).standard_normal((length, count))
    return lfilter([1], [1, -rho], lfilter([1, ma], [1, -ar], shocks, axis=0), axis=0)


def mixed(length, count, seed=0):
    """Series of several kinds, so that neighbours get different lags and decisions."""
    kinds = [{}, {"ar": 0.6}, {"rho": 0.6}, {"ma": -0.6}, {"ar": -0.5, "rho": 0.9}]
    columns = [series(length, 1, [seed, i], **kinds[i % len(kinds)]) for i in range(count)]
    return np.hstack(columns)


def ragged(length, count, seed=0):
    values, rng = mixed(length, count, seed), np.random.default_rng(seed)
    for column in values.T:
        column[: rng.integers(length // 3)] = np.nan
        column[length - rng.integers(length // 3) :] = np.nan
    return values


def monthly(values, start="1990-01"):
    index = pd.date_range(start, periods=len(values), freq="MS", name="date")
    return pd.DataFrame(values, index, [f"s{i:02}" for i in range(values.shape[1])])


def grid(length=60, rows=5, columns=7):
    values = ragged(length, rows * columns).reshape(length, rows, columns)
    values[:, 1, 2] = np.nan
    coords = {
        "time": pd.date_range("1990-01", periods=length, freq="MS"),
        "lat": np.linspace(-60, 60, rows),
        "lon": np.arange(columns) * 10.0,
    }
    return xr.DataArray(values, coords, ("time", "lat", "lon"), name="sst")


def same_table(a, b):
    """Equal to the last bit, but for the labels' names and types."""
    assert list(a.index) == list(b.index)
    pd.testing.assert_frame_equal(
        a.reset_index(drop=True), b.reset_index(drop=True), check_exact=True
    )


def with_peak_memory(job):
    """The result of a second run and its peak bytes: imports and recycled slabs are not counted."""
    job()
    tracemalloc.start()
    result = job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return result, peak


class Tasks(Callback):
    """Records the tasks that dask's local schedulers run."""

    def __init__(self):
        super().__init__()
        self.keys = []

    def _pretask(self, key, graph, state):
        self.keys.append(key)
