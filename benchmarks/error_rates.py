"""How often the tests reject when they should not, and when they should. Seeded throughout.

python benchmarks/error_rates.py [--scale 0.1] [section ...]
"""

from timing import heading, row  # isort: skip

import argparse
import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import urtrend_accessor as ur
from urtrend_accessor import simulate

POOLED = ["tau_sb", "tau_fb"]
MAIC = {"lags": "maic", "max_lags": "schwert"}


def sample(
    length: int,
    count: int,
    rho: float = 1,
    ar: float = 0,
    ma: float = 0,
    df: int = 0,
    after: float = 1,
    at: float = 2 / 3,
) -> np.ndarray:
    """ARMA(1, 1) shocks, normal or t(df), whose variance may break `at` a share of the way."""
    rng, shape = np.random.default_rng([2020, length]), (length + 50, count)
    shocks = rng.standard_t(df, shape) if df else rng.standard_normal(shape)
    shocks[50 + int(at * length) :] *= after**0.5
    return lfilter([1], [1, -rho], lfilter([1, ma], [1, -ar], shocks, axis=0)[50:], axis=0)


def percent(share: Any, digits: int = 1) -> str:
    return f"{100 * float(share):.{digits}f}"


def simulated(scaled: Callable[[int], int]) -> None:
    count, levels = scaled(4_000_000), {0.05: 2, 0.01: 2, 0.0001: 4}
    heading(f"{count:,} walks", "T", *(f"at {100 * a:g}%: simulated (asymptotic)" for a in levels))
    tests = {
        f"{t} {p}": {"test": t, "pvalue": p} for t in POOLED for p in ("simulated", "asymptotic")
    }
    for length in (30, 100, 300):
        pvalues = (
            simulate.series(length, count, rng=7, lazy=True).urtrend.compare(tests).pvalue.compute()
        )
        for test in POOLED:
            ours, paper = (pvalues.sel(test=f"{test} {p}") for p in ("simulated", "asymptotic"))
            cells = [
                f"{percent((ours <= a).mean(), d)} ({percent((paper <= a).mean(), d)})"
                for a, d in levels.items()
            ]
            row(f"`{test}`", str(length), *cells)


def bootstrap(scaled: Callable[[int], int]) -> None:
    designs: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
        "normal": ({}, {}),
        "AR(0.5)": ({"ar": 0.5}, {}),
        "AR(−0.5)": ({"ar": -0.5}, {}),
        "t(3)": ({"df": 3}, {}),
        "variance × 4": ({"after": 4}, {}),
        "variance ÷ 4": ({"after": 0.25}, {}),
        "variance × 25, in the last fifth": ({"after": 25, "at": 0.8}, {}),
        "MA(−0.5), BIC": ({"ma": -0.5}, {}),
        "MA(−0.5), MAIC": ({"ma": -0.5}, MAIC),
        "MA(−0.8), MAIC": ({"ma": -0.8}, MAIC),
    }
    counts = {1: scaled(5000), 0.9: scaled(1000)}
    names = [f"`{test}` {what}" for test in POOLED for what in ("size", "power")]
    heading("shocks; bootstrap (asymptotic)", "T", *names)
    for name, (shocks, options) in designs.items():
        for length in (100, 300):
            cells = []
            for test in POOLED:
                for rho, count in counts.items():
                    run = functools.partial(
                        getattr(ur, test), sample(length, count, rho, **shocks), **options
                    )
                    ours, paper = run(pvalue="bootstrap").reject.mean(), run().reject.mean()
                    cells.append(f"{percent(ours)} ({percent(paper)})")
            row(name, str(length), *cells)


def tails(scaled: Callable[[int], int]) -> None:
    """The bootstrap's fitted tail, judged by a run so large that it needs none."""
    large, levels = max(scaled(500_000), 100_000), (1e-3, 1e-4)
    heading(
        f"critical values from 1,999 resamples ({large:,})", *(f"at {100 * a:g}%" for a in levels)
    )
    for length in (100, 300):
        values = sample(length, 12, rho=0.3 if length == 100 else 0.6)  # so that none stops early
        for test in POOLED:
            run = functools.partial(getattr(ur, test), values, pvalue="bootstrap", lags=0)
            means = [
                [run(alpha=a, n_resamples=n).critical_value.mean() for n in (1999, large)]
                for a in levels
            ]
            row(
                f"`{test}`, T = {length}, mean of 12 series",
                *(f"{a:.2f} ({b:.2f})" for a, b in means),
            )


def discoveries(scaled: Callable[[int], int]) -> None:
    panels, stationary = scaled(400), np.arange(2000) < 400
    heading(f"{panels} panels", "`adjust`", "false discovery rate ± s.e.", "power")
    for name, loading in (("independent", 0.0), ("one common factor", 0.5**0.5)):
        outcomes: dict[str | None, list[tuple[float, float]]] = {None: [], "fdr_bh": []}
        for seed in range(panels):
            shocks = np.random.default_rng([2021, seed]).standard_normal((300, 2001))
            shocks = loading * shocks[:, :1] + (1 - loading**2) ** 0.5 * shocks[:, 1:]
            values = np.where(stationary, lfilter([1], [1, -0.9], shocks, axis=0), shocks.cumsum(0))
            for adjust, found in outcomes.items():
                reject = ur.tau_sb(values, adjust=adjust).reject.values
                found.append(
                    (reject[~stationary].sum() / max(reject.sum(), 1), reject[stationary].mean())
                )
        for adjust, found in outcomes.items():
            false, power = np.array(found).T
            row(
                name,
                f"`{adjust!r}`",
                f"{percent(false.mean())} ± {percent(false.std() / panels**0.5)}",
                percent(power.mean()),
            )


def seasons(scaled: Callable[[int], int]) -> None:
    heading(
        "series",
        "cure",
        *(f"T = {n}: {what}" for n in (100, 300) for what in ("plain", "cured")),
    )
    designs: list[tuple[str, float, float, float, dict[str, Any]]] = [
        ("random walk", 1, 0, 0, {"pvalue": "simulated"}),
        ("walk + 5·sin(2πt/12)", 1, 5, 0, {"season": 12}),
        ("walk with drift 0.5", 1, 0, 0.5, {"detrend": True}),
        ("AR(0.5) around slope 0.5", 0.5, 0, 0.5, {"detrend": True}),
        ("AR(0.9) around slope 0.1", 0.9, 0, 0.1, {"detrend": True}),
    ]
    for name, rho, amplitude, slope, cure in designs:
        cells = []
        for length in (100, 300):
            t = np.arange(length)[:, None]
            values = (
                sample(length, scaled(20_000), rho) + amplitude * np.sin(np.pi * t / 6) + slope * t
            )
            frame = pd.DataFrame(values, pd.date_range("1990", periods=length, freq="MS"))
            plain, cured = frame.urtrend.tau_sb(), frame.urtrend.tau_sb(**cure)
            cells += [percent(x.mean()) for x in (plain.reject, cured.reject)]
        row(name, ", ".join(f"`{key}={value!r}`" for key, value in cure.items()), *cells)


def gaps(scaled: Callable[[int], int]) -> None:
    lengths, rng = (120, 600), np.random.default_rng(15)
    heading(
        'monthly walks, `season=12, missing="drop"`',
        *(f"{n} months: at 5%, at 0.1%" for n in lengths),
    )
    designs: dict[str, Callable[[Any, Any], Any]] = {
        "5% of values at random": lambda t, u: u < 0.05,
        "40% at random": lambda t, u: u < 0.4,
        "70% of winter months": lambda t, u: (t % 12 < 3) & (u < 0.7),
        "every winter month": lambda t, u: t % 12 < 3,
        "one hole, an eighth of the span": lambda t, u: abs(t / len(t) - 0.45) < 1 / 16,
    }
    for name, absent in designs.items():
        cells = []
        for length in lengths:
            values = sample(length, scaled(50_000))
            values = np.where(
                absent(np.arange(length)[:, None], rng.random(values.shape)), np.nan, values
            )
            pvalue = ur.tau_sb(values, season=12, missing="drop").pvalue
            cells.append(
                f"{percent((pvalue <= 0.05).mean())}, {percent((pvalue <= 0.001).mean(), 2)}"
            )
        row(name, *cells)


def rivals(scaled: Callable[[int], int]) -> None:
    tests = ["tau_sb", "tau_fb", "adf", "dfgls", "enders_lee"]
    heading("trend of size 6; size / power at ρ = 0.9", "T", *(f"`{test}`" for test in tests))
    trends = ["none", "sharp", "u_shaped", "lstar", "fourier"]
    rates = simulate.rejection_rates(
        tests,
        trend=trends,
        T=[100, 300],
        rho=[1, 0.9],
        trend_size=6,
        x0_variance=5,
        repetitions=scaled(20_000),
    )
    for trend in trends:
        for length in (100, 300):
            pairs = rates.sel(trend=trend, T=length).transpose("test", "rho").values
            row(
                trend,
                str(length),
                *(f"{percent(size)} / {percent(power)}" for size, power in pairs),
            )


def noise(scaled: Callable[[int], int]) -> None:
    tests = ("tau_sb", "tau_fb", "adf", "phillips_perron", "screen")
    heading("walks with shocks", "T", *(f"`{name}`" for name in tests), "`shifting mean`")
    for ma in (-0.5, -0.8, -0.95):
        for length in (200, 1000, 5000):
            walks = pd.DataFrame(sample(length, scaled(2000), ma=ma))
            results = {name: getattr(ur, name)(walks) for name in tests}
            shares = [result["reject"].mean() for result in results.values()]
            shares.append((results["screen"]["finding"] == "shifting mean").mean())
            row(f"MA({ma})", f"{length:,}", *(percent(share, 0) for share in shares))


def main() -> None:
    studies = (rivals, seasons, gaps, noise, simulated, discoveries, tails, bootstrap)
    sections = {f.__name__: f for f in studies}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", help=f"some of {', '.join(sections)}; default: all")
    parser.add_argument("--scale", type=float, default=1, help="a factor on the numbers of series")
    arguments = parser.parse_args()
    for name in arguments.sections or sections:
        sections[name](lambda count: max(int(count * arguments.scale), 2))


if __name__ == "__main__":
    main()
