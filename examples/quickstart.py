"""Test every column of a macro panel and every cell of a climate grid."""

import iris_sample_data
import xarray as xr
from statsmodels.datasets import macrodata

import urtrend_accessor  # noqa: F401  (registers .urtrend)

print("US macro panel, 1959 to 2009. The first run ever compiles for a few seconds.\n")
panel = macrodata.load_pandas().data
result = panel.urtrend.tau_sb()
print(result[["statistic", "pvalue", "decision", "lags", "caution"]].round(3))
print('\n"unit root" means only "not rejected". A caution asks for detrend=True or season="auto".')

print("\nModelled air temperature over North America, 1860 to 2099, lazily through dask.\n")
with xr.open_dataset(f"{iris_sample_data.path}/A1B_north_america.nc") as ds:
    cells = ds.air_temperature.chunk(latitude=10).urtrend.tau_sb()
    print(cells.urtrend.summary()[["tested", "stationary", "unit_root"]].to_string())
