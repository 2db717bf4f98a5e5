"""Is modelled warming a trend with stationary weather around it, or a random walk?"""

import argparse
from pathlib import Path

import iris_sample_data
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import urtrend_accessor  # noqa: F401

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--output", type=Path, default=Path("output"), help="folder for the files")
output = parser.parse_args().output
output.mkdir(parents=True, exist_ok=True)

with xr.open_dataset(f"{iris_sample_data.path}/A1B_north_america.nc", chunks={}) as ds:
    # Warming accelerates over these 240 years: it is steep, and no straight line fits it.
    tests = ["tau_sb", "tau_fb", "adf"]
    result = ds.air_temperature.urtrend.compare(tests, detrend=True, adjust="fdr_bh").compute()

area = np.cos(np.deg2rad(result.latitude))
print("Share of the area found stationary, at a false discovery rate of 5%:")
print(result.urtrend.summary(weights=area).share_stationary.round(3).to_string())

result.to_netcdf(output / "unit_roots.nc")
figure = Figure(layout="constrained")
result.sel(test="tau_sb").urtrend.plot(ax=figure.subplots())
figure.savefig(output / "unit_roots.png", dpi=120)
print(f"The result and a map are in {output}")
