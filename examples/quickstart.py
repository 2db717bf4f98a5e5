"""Test every column of a macro panel and every cell of a climate grid."""

import iris_sample_data
from statsmodels.datasets import interest_inflation, macrodata

import urtrend_accessor as ur

print("The first run ever compiles the tests, which takes some seconds.")

print("\ntau_sb() on Germany's long-term interest rate, 1972 to 1998:\n")
rate = interest_inflation.load_pandas().data["R"]
germany = rate.to_frame("rate").assign(change=rate.diff())
print(germany.urtrend.tau_sb()[["statistic", "pvalue", "decision", "caution"]].round(3))
print('\n"unit root" means only that the data do not reject one.')

print("\nscreen() allows for growth, seasons and outliers. On US data, 1959 to 2009:\n")
us = macrodata.load_pandas().data[["year", "quarter", "realgdp", "realcons", "cpi", "tbilrate"]]
print(us.urtrend.screen()[["finding", "pvalue", "transform"]].round(3))

print("\nscreen() on each cell of modelled air temperature over North America, 1860 to 2099:\n")
with ur.read(f"{iris_sample_data.path}/A1B_north_america.nc") as grid:
    cells = grid["air_temperature"].urtrend.screen(adjust="fdr_bh")
    print(cells.urtrend.summary()[["tested", "finding_shifting_mean"]].to_string())
print('\n"shifting mean" means that shocks die out, around a mean that bends or breaks.')

print("\nThe tutorials docs/macro-panels.md and docs/gridded-data.md go on to a table and a map.")
