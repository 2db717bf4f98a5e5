"""The study of `trend()`. Seeded throughout.

python benchmarks/trend.py [--count 10000] [--data FOLDER] [section ...]

FOLDER holds HadISST_sst_5x5.nc (Met Office Hadley Centre), CMO-Historical-Data-Monthly.xlsx (the
World Bank's "Pink Sheet") and fred_md.csv (FRED-MD, St. Louis Fed).
"""

from timing import heading, row  # isort: skip

import argparse
import warnings
from pathlib import Path

import numpy as np
from kinds import UNIT_ROOT, Kind
from screen import draw, percent

import urtrend_accessor as ur

LENGTHS = (50, 100, 300)
WALKS = ("walk", "MA(−0.5) shocks", "AR(0.5) shocks", "t(3) shocks", "GARCH shocks")
AR = Kind(False, ar={1: 0.5})


def rates(args: argparse.Namespace) -> None:
    def years(kind: Kind, noise: float = 0) -> list[str]:
        rng, cells = np.random.default_rng(21), []
        for length in LENGTHS:
            y = draw(kind, length, args.count, "YS")
            result = ur.trend(y + noise * rng.standard_normal(y.shape))
            cells.append(
                f"{percent(result.pvalue <= 0.05, 0)} / **{percent(result.robust_pvalue <= 0.05)}**"
            )
        return cells

    heading("rejections at 5%: AR(1) / robust", *(f"{n} years" for n in LENGTHS))
    row("white noise", *years(Kind(False)))
    row("AR(0.9)", *years(Kind(False, ar={1: 0.9})))
    row("AR(0.9) plus white noise", *years(Kind(False, ar={1: 0.9}), noise=2))
    for name in WALKS:
        row(name if name == "walk" else f"walk with {name}", *years(UNIT_ROOT[name]))
    row(
        "power: AR(0.5) that rises by 2", *years(Kind(False, ar={1: 0.5}, trend=lambda t, r: 2 * r))
    )
    row("power: walk with drift 0.5", *years(UNIT_ROOT["drift 0.5"]))


def tail(args: argparse.Namespace) -> None:
    count, levels = 20 * args.count, {0.01: 2, 0.001: 3, 0.0001: 3}
    heading(f"robust test on {count:,} walks", *(f"at {100 * level:g}%" for level in levels))
    for length in (60, 300):
        pvalue = ur.trend(
            ur.simulate.series(length, count, rng=21, lazy=True)
        ).robust_pvalue.compute()
        row(f"{length} values", *(percent(pvalue <= a, digits) for a, digits in levels.items()))


def coverage(args: argparse.Namespace) -> None:
    heading(
        "AR(0.5) around a line, 100 months", "first interval", "robust interval", "with a caution"
    )
    for seasons in (False, True):
        for lost in (0, 0.1):
            kind = Kind(
                False,
                ar={1: 0.5},
                trend=lambda t, r, s=seasons: t / 12 + 5 * s * np.cos(t * np.pi / 6),
            )
            y = draw(kind, 100, args.count)
            found = ur.trend(
                y.where(np.random.default_rng(21).random(y.shape) >= lost), missing="drop"
            )
            covered = (
                percent((found[f"{kind}_low"] <= 1) & (found[f"{kind}_high"] >= 1))
                for kind in ("slope", "robust")
            )
            name = f"{'with' if seasons else 'without'} seasons, {lost:.0%} missing"
            row(name, *covered, percent(found.caution > 0))


def real(args: argparse.Namespace) -> None:
    if not args.data:
        return
    sea = ur.read(args.data / "HadISST_sst_5x5.nc").sst.assign_attrs(units="K")
    result = sea.urtrend.trend(per="decade", adjust="fdr_bh").compute()
    result.urtrend.plot().figure.savefig(args.pictures / "hadisst.png", dpi=110)
    print(result.urtrend.summary(weights="area").filter(regex="tested|finding|median|bend"))
    unadjusted = sea.urtrend.trend(per="decade").compute().urtrend.summary()
    print("Without adjustment:", unadjusted.filter(regex="^finding"), sep="\n")

    workbook = args.data / "CMO-Historical-Data-Monthly.xlsx"
    prices = ur.read(workbook, sheet="Monthly Prices", end=2018).dropna(axis=1)
    cpi = ur.read(args.data / "fred_md.csv", start=1960, end=2018)["CPIAUCSL"]
    found = (100 * np.log(prices.div(cpi, axis=0).resample("YS").mean())).urtrend.trend()
    heading(f"{len(found)} real commodity prices, 1960 to 2018", "series", "% a year")
    for finding, some in found.groupby("finding", observed=True):
        names = "; ".join(some.index) if len(some) < 15 else f"{len(some)} series"
        row(finding, names, f"{some['slope'].min():.1f} to {some['slope'].max():.1f}")
    print(f"\n{(found['caution'] == 'bend').sum()} of them have the caution `bend`.")


SECTIONS = {section.__name__: section for section in (rates, tail, coverage, real)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", default=list(SECTIONS))
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--data", type=Path)
    parser.add_argument("--pictures", type=Path, default=Path("docs/images"))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    for section in arguments.sections:
        SECTIONS[section](arguments)
