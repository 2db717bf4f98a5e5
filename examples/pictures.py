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
    file = xr.load_dataset(Path(iris_sample_data.path) / "A1B_north_america.nc")
    return file.air_temperature.assign_attrs(long_name="Air temperature in scenario A1B")


def figure(width, height):
    return Figure((width, height), layout="constrained")


def pictures():
    macro, air = load_macro(), load_air()
    warming = air.sel(time=slice("2000", None)).urtrend.trend(per="decade")
    for name, result, height in [
        ("table", macro.urtrend.tau_sb(), 4),
        ("half-lives", macro.urtrend.persistence(), 4.2),
        ("compare", macro.urtrend.compare(), 4.2),
        ("map", warming, 6),
    ]:
        yield name, result.urtrend.plot(figure(6.6, height).add_subplot()).figure

    panels = figure(8, 6.4).subplot_mosaic("AA;BC", height_ratios=[1, 1.25])
    yield "diagnose", macro["inflation"].urtrend.diagnose(list(panels.values()))[0].figure

    levels = macro.assign(**{name: np.exp(macro[name]) for name in LOGGED.values()})
    levels["GDP growth"] = 400 * macro["GDP"].diff()
    left, right = figure(12.4, 5.8).subplots(
        1, 2, width_ratios=[1, 1.45], gridspec_kw={"wspace": 0.06}
    )
    findings = levels.urtrend.screen()
    findings.attrs["data_long_name"] = "US economy"
    findings.urtrend.plot(left)
    yield "readme", warming.urtrend.plot(right).figure


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=Path("output"), metavar="FOLDER")
    folder = parser.parse_args(arguments).output
    folder.mkdir(parents=True, exist_ok=True)
    for name, picture in pictures():
        path = folder / f"{name}.png"
        picture.savefig(path, dpi=130, bbox_inches="tight")
        # A palette makes the file a third of the size.
        Image.open(path).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(path)
        print(path)


if __name__ == "__main__":
    main()
