"""The package works when it is installed, away from the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAIN_JOB = """
import numpy as np, pandas as pd, xarray as xr, urtrend_accessor
noise = np.random.default_rng(0).standard_normal((200, 2))
print(urtrend_accessor.__file__)
print(pd.DataFrame(noise).urtrend.tau_fb(lags=0).reject.all())
print(xr.DataArray(noise, dims=("time", "x")).chunk().urtrend.tau_fb(lags=0).reject.values.all())
"""


def pip(*arguments):
    offline = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([sys.executable, "-m", "pip", *arguments, *offline], check=True)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_main_job_after_installing_from(source, tmp_path):
    if source == "wheel":
        pip("wheel", ROOT, "--wheel-dir", tmp_path)
        (requirement,) = tmp_path.glob("*.whl")
    elif shutil.which("git") and (ROOT / ".git").exists():
        requirement = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    target = tmp_path / "site"
    pip("install", requirement, "--target", target)
    # The installed copy has no cached kernels, and compiles them sooner without the optimiser.
    environment = os.environ | {"PYTHONPATH": str(target), "NUMBA_OPT": "0"}
    output = subprocess.check_output(
        [sys.executable, "-c", MAIN_JOB], cwd=tmp_path, env=environment, text=True
    )
    location, *rejected = output.splitlines()
    assert Path(location).is_relative_to(target)
    assert rejected == ["True", "True"]
    assert (target / "urtrend_accessor" / "py.typed").exists()


def test_importing_it_loads_no_heavy_library():
    code = "import sys, urtrend_accessor; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"numba", "dask.array", "dask.dataframe", "scipy.special"}
    assert not loaded & {"matplotlib", "jinja2", "docx"}
