"""Recompute Tables 1 and 3 to 7 of Otto's paper and draw its Figures 1 and 2.

    python examples/reproduce_paper.py --repetitions 100000

Each figure is printed as "ours (published)".
"""

import argparse
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from tqdm import tqdm

from urtrend_accessor import simulate

PAPER = Path(__file__).parent / "paper"
DESIGN = ["ar", "variance_after", "x0_variance", "trend", "trend_size"]
OTHER_TESTS: dict[str, tuple[dict[str, Any], float]] = {
    "adf": ({"test": "adf"}, -2.86),
    "dfgls": ({"test": "dfgls"}, -1.94),
    "dfgls_trend": ({"test": "dfgls", "detrend": True}, -2.89),
    "enders_lee": ({"test": "enders_lee"}, -4.03),
}
"""Their options, and the 5% points that the paper uses."""


def published_cells() -> pd.DataFrame:
    cells = pd.read_csv(PAPER / "rejection_rates.csv", dtype={"lags": str})
    setting = cells.gamma.fillna(cells.b).map(lambda value: "" if pd.isna(value) else f" {value}")
    return cells.assign(label=cells.test + setting).rename(columns={"rejection_rate": "published"})


def recompute(cells: pd.DataFrame, repetitions: int, progress: bool = True) -> pd.DataFrame:
    """`cells` with the columns `ours` (τ by the R package's convention) and `default`."""
    table1 = pd.read_csv(PAPER / "critical_values.csv").query("alpha == 0.05")
    fixed_b = table1.set_index("b").critical_value
    cells = cells.assign(ours=np.nan, default=np.nan)
    groups = cells.groupby(["T", "rho", "lags", *DESIGN])
    for _, group in tqdm(groups, desc="Tables 3 to 7", disable=not progress):
        tests, limits = {}, {}
        for cell in group.itertuples():
            options, limit = OTHER_TESTS.get(cell.test) or (
                ({"test": "tau_sb", "gamma": cell.gamma}, -1.645)
                if cell.test == "tau_sb"
                else ({"test": "tau_fb", "b": cell.b}, fixed_b[cell.b])
            )
            tests[cell.label], limits[cell.label] = options, limit
            if cell.test not in OTHER_TESTS:
                tests[f"{cell.label} r"] = options | {"convention": "r"}
                limits[f"{cell.label} r"] = limit
        design = group.iloc[0][["T", "rho", "lags", *DESIGN]].to_dict()
        design["lags"] = "bic" if design["lags"] == "bic" else int(design["lags"])
        rates = simulate.rejection_rates(
            tests,
            critical_values=limits,
            max_lags=4,
            repetitions=repetitions,
            progress=False,
            **design,
        ).to_series()
        cells.loc[group.index, "default"] = rates[group.label].to_numpy()
        cells.loc[group.index, "ours"] = [rates.get(f"{k} r", rates[k]) for k in group.label]
    return cells


def table_one(repetitions: int, length: int = 5000) -> pd.DataFrame:
    """Quantiles of τ-FB on long Gaussian walks."""
    table = pd.read_csv(PAPER / "critical_values.csv").rename(
        columns={"critical_value": "published"}
    )
    settings = {str(b): {"test": "tau_fb", "b": b} for b in table.b.unique()}
    walks = simulate.series(length, repetitions, lazy=True)
    statistic = walks.urtrend.compare(settings, lags=0, robust=False).statistic.compute()
    ours = [float(statistic.sel(test=str(row.b)).quantile(row.alpha)) for row in table.itertuples()]
    return table.assign(ours=ours)


def side_by_side(table: pd.DataFrame, rows: list[str], columns: list[str]) -> str:
    text = [f"{row.ours:.3f} ({row.published:.3f})" for row in table.itertuples()]
    return table.assign(text=text).pivot(index=rows, columns=columns, values="text").to_string()


def figure_one() -> Figure:
    figure = Figure(figsize=(10, 4.5), layout="constrained")
    for name, ax in zip(simulate.TRENDS, figure.subplots(2, 4, sharex=True).flat, strict=True):
        ax.plot(np.arange(1, 601) / 600, simulate.trend(name, 600, size=3), color="#0072B2")
        ax.set_title(name.replace("_", " "))
    figure.supxlabel("t / T")
    figure.suptitle("Figure 1: the trends at λ = 3")
    return figure


def figure_two(repetitions: int) -> Figure:
    tests = {
        "τ-SB, γ = 0.8": {"test": "tau_sb", "gamma": 0.8},
        "τ-FB, b = 0.6": {"test": "tau_fb", "b": 0.6},
        "ADF": {"test": "adf"},
        "DF-GLS": {"test": "dfgls"},
    }
    spread = np.linspace(0, 6, 13)
    power = simulate.rejection_rates(
        tests,
        T=100,
        rho=0.9,
        x0_variance=spread**2,
        lags=0,
        size_adjusted=True,
        repetitions=repetitions,
    )
    figure = Figure(figsize=(6.5, 4.2), layout="constrained")
    ax = figure.subplots()
    colours, styles = ["#0072B2", "#009E73", "#D55E00", "#000000"], ["-", "-.", "--", ":"]
    for label, colour, style in zip(tests, colours, styles, strict=True):
        ax.plot(spread, power.sel(test=label), style, color=colour, label=label)
    ax.set(xlabel="standard deviation of $x_0$", ylabel="size-adjusted power", ylim=(0, 0.8))
    ax.set_title("Figure 2: T = 100, ρ = 0.9, no trend")
    ax.legend(ncols=2)
    return figure


def largest_differences(cells: pd.DataFrame) -> pd.DataFrame:
    kind = cells.test.where(~cells.test.str.startswith("tau"), "tau")
    differences = cells[["ours", "default"]].sub(cells.published, axis=0).abs()
    grouped = differences.groupby([kind, cells.lags])
    return grouped.max().assign(cells=grouped.size()).round(4)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repetitions", type=int, default=10_000, help="the paper used 100000")
    parser.add_argument("--output", type=Path, default=Path("output"), help="folder for the files")
    arguments, start = parser.parse_args(), time.perf_counter()
    arguments.output.mkdir(parents=True, exist_ok=True)

    cells = recompute(published_cells(), arguments.repetitions)
    quantiles = table_one(arguments.repetitions)
    print("Table 1", side_by_side(quantiles, ["alpha"], ["b"]), sep="\n")
    for number, table in cells.groupby("table"):
        varying = [name for name in [*DESIGN, "lags"] if table[name].nunique() > 1]
        print(f"\nTable {number}", side_by_side(table, [*varying, "label"], ["T", "rho"]), sep="\n")
    print('\nLargest differences: "ours" has τ by convention="r", "default" by "invariant"')
    print(largest_differences(cells).to_string())

    cells.to_csv(arguments.output / "rejection_rates.csv", index=False)
    figure_one().savefig(arguments.output / "figure1.png", dpi=120)
    figure_two(arguments.repetitions).savefig(arguments.output / "figure2.png", dpi=120)
    print(f"\nFigures and cells are in {arguments.output}; {time.perf_counter() - start:.0f} s")


if __name__ == "__main__":
    main()
