"""Draw the pictures of the documentation: `python examples/pictures.py --output docs/images`.

The data are statsmodels' US macroeconomic series, and the Met Office's air temperatures over
North America under the A1B scenario, from iris-sample-data.
"""

import argparse
from pathlib import Path

import iris_sample_data
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from PIL import Image
from statsmodels.datasets import macrodata

import urtrend_accessor  # noqa: F401

LOGGED = {
    "realgdp": "GDP",
    "realcons": "consumption",
    "realinv": "investment",
    "realgovt": "government",
    "realdpi": "income",
    "cpi": "prices",
    "m1": "money",
}
RATES = {
    "tbilrate": "T-bill rate",
    "unemp": "unemployment",
    "infl": "inflation",
    "realint": "real interest",
}


def load_macro():
    table = macrodata.load_pandas().data
    table.index = pd.period_range("1959Q1", periods=len(table), freq="Q")
    return np.log(table[list(LOGGED)]).join(table[list(RATES)]).rename(columns=LOGGED | RATES)


def load_air():
    return xr.load_dataset(Path(iris_sample_data.path) / "A1B_north_america.nc").air_temperature


def figure(width, height):
    return Figure((width, height), layout="constrained")


def pictures():
    macro, air = load_macro(), load_air()
    table, cells = macro.urtrend.tau_sb(), air.urtrend.screen(adjust="fdr_bh")
    for name, result, height in [
        ("table", table, 4),
        ("compare", macro.urtrend.compare(), 4.2),
        ("orders", macro.urtrend.integration_order(), 3.8),
    ]:
        yield name, result.urtrend.plot(figure(6.6, height).add_subplot()).figure

    yield "map", cells.urtrend.plot(figure(6.6, 5.2).add_subplot(), weights="area").figure

    stations = air.stack(place=["latitude", "longitude"]).to_pandas().iloc[:, ::7]
    stations.columns = [f"{lat:.0f}°N {360 - lon:.0f}°W" for lat, lon in stations.columns]
    yield "many", stations.urtrend.screen().urtrend.plot(figure(7.2, 5).add_subplot()).figure

    panels = figure(8, 6.4).subplot_mosaic("AA;BC", height_ratios=[1, 1.25])
    yield "diagnose", macro["inflation"].urtrend.diagnose(list(panels.values()))[0].figure

    levels = macro.assign(**{name: np.exp(macro[name]) for name in LOGGED.values()})
    levels["GDP growth"] = 400 * macro["GDP"].diff()
    left, right = figure(12, 4.9).subplots(1, 2, width_ratios=[1, 1.45])
    for ax, result, title in [
        (left, levels.urtrend.screen(), "US economy, 1959–2009"),
        (right, air.urtrend.screen(), "Simulated North American air temperature, 1860–2099"),
    ]:
        result.urtrend.plot(ax)
        lines = ax.texts[-1].get_text().count("\n") + 1  # of the counts under the title
        ax.set_title(title, loc="left", pad=10 + 11 * lines, fontsize=11, fontweight="bold")
    yield "readme", left.figure


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=Path("output"), metavar="FOLDER")
    folder = parser.parse_args(arguments).output
    folder.mkdir(parents=True, exist_ok=True)
    for name, picture in pictures():
        path = folder / f"{name}.png"
        picture.savefig(path, dpi=130)
        # A palette makes the file a third of the size.
        Image.open(path).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(path)
        print(path)


if __name__ == "__main__":
    main()
