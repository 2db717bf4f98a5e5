import os
import sys
from pathlib import Path

import pytest

os.environ["URTREND_CACHE_DIR"] = ""  # a test must not depend on what an earlier run simulated
# The tests already run on every core, where the idle threads of a BLAS would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

PUBLIC_DATA = Path(__file__).parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def public_data():
    """Real files, whose licences keep them out of the repository."""
    if not PUBLIC_DATA.is_dir():
        pytest.skip("the public data files (../shared/data) are not here")
    return PUBLIC_DATA


@pytest.fixture(scope="session")
def fred(public_data):
    import pandas as pd

    table = pd.read_csv(public_data / "fred_md.csv", skiprows=[1]).dropna(how="all")
    return table.set_index(pd.to_datetime(table.pop("sasdate"), format="%m/%d/%Y"))


@pytest.fixture(scope="session")
def client():
    import distributed

    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(autouse=True)
def close_figures():
    """pyplot warns once 20 figures are open, which would fail whichever test came next."""
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
