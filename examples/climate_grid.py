"""From a NetCDF file to a map and a report. docs/gridded-data.md explains the steps."""

from pathlib import Path

import iris_sample_data

import urtrend_accessor as ur

FILE, VARIABLE = Path(iris_sample_data.path) / "A1B_north_america.nc", "air_temperature"
OUTPUT = Path("output")

with ur.read(FILE) as grid:
    air = grid[VARIABLE].load()
share = air.urtrend.screen(adjust="fdr_bh").urtrend.summary("area")["share_finding_shifting_mean"]
print(f"{share:.0%} of the area has shocks that die out around a shifting mean.")

century = air.sel(time=slice("2000", None))  # one slope would describe the whole run badly
warming = century.urtrend.trend(per="decade")
answers = [century.urtrend.screen(adjust="fdr_bh"), century.urtrend.persistence(), warming]

OUTPUT.mkdir(exist_ok=True)
warming.urtrend.plot().figure.savefig(OUTPUT / "map.png")
ur.report(answers, OUTPUT / "report.html", weights="area")
warming.to_netcdf(OUTPUT / "result.nc")
print(f"A map of the trend, a report and the result are in {OUTPUT}")
