"""Forecast FRED-MD a year ahead, in levels, after three ways of making it stationary.

    python benchmarks/forecast.py fred_md.csv

At each origin a transformer and an autoregression are fitted to the data known until then.
"""

import argparse
import warnings

import numpy as np
import pandas as pd

import urtrend_accessor as ur

HORIZON, LAGS = 12, 6
ORIGINS = range(1999, 2019, 2)
"""Forecasts start from the December of these years."""


def autoregression(series: pd.Series) -> np.ndarray:
    """Fit an AR(LAGS) with a constant by least squares, and iterate it HORIZON steps."""
    rows = np.lib.stride_tricks.sliding_window_view(series.to_numpy(), LAGS + 1)
    rows = rows[np.isfinite(rows).all(axis=1)]
    design = np.c_[np.ones(len(rows)), rows[:, :-1]]
    constant, *slopes = np.linalg.lstsq(design, rows[:, -1], rcond=None)[0]
    path = list(series.iloc[-LAGS:])
    for _ in range(HORIZON):
        path.append(constant + np.dot(slopes, path[-LAGS:]))
    return np.array(path[LAGS:])


def errors(data: pd.DataFrame, year: int, transforms: object) -> pd.Series:
    """Give each series' absolute error in levels, HORIZON months after December of `year`."""
    past, future = data.loc[: str(year)], data.loc[str(year + 1) :].iloc[:HORIZON]
    fitted = ur.StationaryTransformer(transforms=transforms, missing="longest")
    stationary = fitted.fit_transform(past)
    forecast = pd.DataFrame({name: autoregression(stationary[name]) for name in past}, future.index)
    return (fitted.inverse_transform(forecast) - future).iloc[-1].abs()


def main(path: str) -> None:
    data = ur.read(path)
    ways = {
        "chosen by the screen": None,
        "FRED's own codes": data.attrs["urtrend_codes"],
        "difference everything": dict.fromkeys(data, "difference"),
    }
    found = pd.concat(
        {(way, year): errors(data, year, given) for way, given in ways.items() for year in ORIGINS},
        axis=1,
    ).dropna()
    mean = found.T.groupby(level=0, sort=False).mean().T
    ratio = mean.div(mean["difference everything"], axis=0)
    print(f"{len(ratio)} of {data.shape[1]} series have a forecast by every way at every origin\n")
    print("| transforms | geometric mean | median | best tenth | worst tenth | worst |")
    print("|---|---|---|---|---|---|")
    for way, own in ratio.items():
        figures = [np.exp(np.log(own).mean()), *own.quantile([0.5, 0.1, 0.9, 1])]
        print(f"| {way} | " + " | ".join(f"{figure:.2f}" for figure in figures) + " |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", help="FRED-MD, as the St. Louis Fed publishes it")
    warnings.simplefilter("ignore", UserWarning)
    main(parser.parse_args().path)
