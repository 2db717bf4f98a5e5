"""Work survives a lost worker, and a temporary folder on another file system."""

import os
import tempfile

import dask
import distributed
import numpy as np
import pytest
import xarray as xr
from helpers import series

import urtrend_accessor as ur
from urtrend_accessor._run import eager


def test_the_blocks_of_a_lost_worker_are_sent_again(tmp_path):
    def task(number):
        if number == 3 and not (tmp_path / "lost").exists():
            (tmp_path / "lost").touch()
            os._exit(1)
        return number

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.Client(**options):
        assert eager.run_tasks([lambda i=i: task(i) for i in range(8)], False) == list(range(8))
        with pytest.raises(ZeroDivisionError):
            eager.run_tasks([lambda: 1 / 0], False)
    assert (tmp_path / "lost").exists()


def test_processes_spill_to_another_file_system():
    if (
        not os.access("/dev/shm", os.W_OK)
        or os.stat("/dev/shm").st_dev == os.stat(tempfile.gettempdir()).st_dev
    ):
        pytest.skip("this machine has no second file system to write to")
    data = xr.DataArray(series(60, 40), dims=("time", "cell"))
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        settings = {"temporary-directory": folder, "array.chunk-size": "4KiB", "num_workers": 1}
        with dask.config.set(settings, scheduler="processes"):
            result = ur.tau_sb(data.chunk(time=20)).compute()
    np.testing.assert_array_equal(result.statistic, ur.tau_sb(data).statistic)
