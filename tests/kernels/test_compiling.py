"""The compiled code: its cache, its memory accesses and its instructions."""

import errno
import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import mixed

import urtrend_accessor as ur
from urtrend_accessor._kernels import compiling, regression
from urtrend_accessor._kernels.compiling import Slab
from urtrend_accessor._stats.shared import slabs
from urtrend_accessor._stats.tau_sb import _small_b

PACKAGE = Path(ur.__file__).parent
RUN = """
import sys, numpy as np, urtrend_accessor as ur
y = np.sin(np.arange(80.0) ** 2).cumsum().round(2).astype(sys.argv[1])
print(ur.__file__)
print(float(ur.tau_sb(y, lags=0).statistic))
"""


def start(folder, precision="f8", **environment):
    command = [sys.executable, "-c", RUN, precision]
    environment = os.environ | {key: str(value) for key, value in environment.items()}
    return subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)


def statistic(process):
    output = process.communicate()[0]
    assert process.returncode == 0
    return round(float(output.split()[-1]), 4), output


def expected():
    y = np.sin(np.arange(80.0) ** 2).cumsum().round(2)
    return round(float(ur.tau_sb(y, lags=0).statistic), 4)


def test_processes_compile_at_once_and_later_ones_use_the_cache(tmp_path):
    racing = [
        start(tmp_path, precision, NUMBA_CACHE_DIR=tmp_path) for precision in ("f8", "f4", "f8")
    ]
    assert [statistic(process)[0] for process in racing] == [expected()] * 3
    for precision in ("f4", "f8"):
        value, log = statistic(
            start(tmp_path, precision, NUMBA_CACHE_DIR=tmp_path, NUMBA_DEBUG_CACHE=1)
        )
        assert value == expected()
        assert "data loaded" in log
        assert "data saved" not in log


def test_a_damaged_cache_is_replaced(tmp_path):
    statistic(start(tmp_path, NUMBA_CACHE_DIR=tmp_path))
    damage = {"load_*.nbc": 100, "_small_b_*.nbi": 0, "survey_*.nbi": 30, "align_*.nbc": 0}
    for pattern, size in damage.items():
        (file,) = tmp_path.rglob(f"*.{pattern}")
        os.truncate(file, size)
    for repaired in (False, True):
        value, log = statistic(start(tmp_path, NUMBA_CACHE_DIR=tmp_path, NUMBA_DEBUG_CACHE=1))
        assert value == expected()
        assert log.count("data saved") == (0 if repaired else len(damage))


def test_it_runs_when_the_cache_fills_the_disk(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    @compiling.kernel
    def fill(slab: Slab, value: float) -> None:
        slab[0][0] = value

    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile._open_for_write", full)
    fill(slab := np.zeros((1, 1, 8)), 3.0)
    assert (slab == 3).all()


def test_every_kernel_runs_from_the_cache():
    code = """
import numpy as np, urtrend_accessor as ur
y = np.sin(np.arange(240.0) ** 2).reshape(80, 3).cumsum(0)
y[30, 1] = np.nan
few = {"n_resamples": 99}
print(ur.compare(y, missing="interpolate", season=4, detrend=True, **few).statistic.values.tolist())
print(ur.tau_sb(y, missing="longest", pvalue="bootstrap", **few).pvalue.values.tolist())
"""
    first, second = (subprocess.check_output([sys.executable, "-c", code]) for _ in range(2))
    assert first == second
    assert b"nan" not in second


def test_it_runs_where_no_cache_can_be_written(tmp_path):
    """Files in the place of the cache folders stop even root, whom permissions do not."""
    copy = shutil.copytree(
        PACKAGE, tmp_path / PACKAGE.name, ignore=shutil.ignore_patterns("__pycache__")
    )
    blocked = copy / "_kernels" / "__pycache__"
    blocked.touch()
    (copy / "_stats" / "__pycache__").touch()
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], blocked / "below")
    value, log = statistic(start(tmp_path, **nowhere))
    assert value == expected()
    assert str(copy) in log
    assert not list(tmp_path.rglob("*.nbi"))


def test_importing_loads_no_compiler_and_no_extra():
    slow = {"numba", "matplotlib", "dask.dataframe"}
    code = f"import sys, urtrend_accessor; print({slow} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.filterwarnings("ignore::urtrend_accessor.UntestedWarning")
def test_no_result_depends_on_uninitialised_memory(monkeypatch):
    values = mixed(70, 21)
    values[:30, 2], values[50:, 5], values[:, 8:16], values[33, 17] = np.nan, np.nan, np.nan, np.nan
    results, real = [], slabs.allocate
    for junk in (np.nan, 1e300, 0.0):

        def allocate(*shape, junk=junk):
            memory = real(*shape)
            memory.fill(junk)
            return memory

        monkeypatch.setattr(slabs, "allocate", allocate)
        results.append(ur.compare(values, missing="drop", season=4, lags="maic", n_resamples=99))
    assert results[0].identical(results[1])
    assert results[0].identical(results[2])


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 assembly")
@pytest.mark.parametrize("kernel", [_small_b, regression.cross_products])
def test_the_sums_use_the_vector_units(kernel):
    dispatcher, signature = kernel.dispatcher(slabs.WIDTH, "float64")
    dispatcher.compile(signature)
    kinds = re.findall(
        r"\b(?:v?(?:add|sub|mul)|vfn?m(?:add|sub)\d+)([ps])d\b", dispatcher.inspect_asm(signature)
    )
    assert kinds.count("p") > 20 * kinds.count("s")


def test_disabling_the_compiler_is_refused_clearly():
    done = subprocess.run(
        [sys.executable, "-c", RUN, "f8"],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert "unset NUMBA_DISABLE_JIT" in done.stderr.splitlines()[-1]
