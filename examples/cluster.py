"""A grid stored as one file for each decade, tested on a cluster and written to Zarr.

The cluster here is two local processes; give `Client` your scheduler's address to use your own.
"""

import tempfile
from pathlib import Path

import iris_sample_data
import xarray as xr
from distributed import Client, LocalCluster

import urtrend_accessor  # noqa: F401


def split_into_files(folder: Path) -> list[Path]:
    with xr.open_dataset(f"{iris_sample_data.path}/A1B_north_america.nc") as ds:
        for start in range(0, ds.sizes["time"], 10):
            ds[["air_temperature"]].isel(time=slice(start, start + 10)).to_netcdf(
                folder / f"{start:03}.nc"
            )
    return sorted(folder.glob("*.nc"))


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as scratch,
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster),
        xr.open_mfdataset(
            split_into_files(Path(scratch)), coords="minimal", compat="override"
        ) as ds,
    ):
        lazy = ds.air_temperature.urtrend.tau_sb()
        lazy.to_zarr(f"{scratch}/result.zarr", consolidated=False)
        stored = xr.open_zarr(f"{scratch}/result.zarr", consolidated=False)
        print(stored.urtrend.summary()[["tested", "stationary", "unit_root"]].to_string())


if __name__ == "__main__":
    main()
