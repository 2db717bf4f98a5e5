"""From a NetCDF file to a map and a report. docs/gridded-data.md explains the steps."""

from pathlib import Path

import iris_sample_data

import urtrend_accessor as ur

FILE, VARIABLE = Path(iris_sample_data.path) / "A1B_north_america.nc", "air_temperature"
OUTPUT = Path("output")

with ur.read(FILE) as grid:
    result = grid[VARIABLE].urtrend.screen(adjust="fdr_bh").compute()
share = result.urtrend.summary(weights="area")["share_finding_shifting_mean"]
print(f"{share:.0%} of the area has shocks that die out around a shifting mean.")

OUTPUT.mkdir(exist_ok=True)
result.urtrend.plot().figure.savefig(OUTPUT / "map.png")
result.urtrend.report(OUTPUT / "report.html")
result.to_netcdf(OUTPUT / "result.nc")
print(f"A map, a report and the result are in {OUTPUT}")
