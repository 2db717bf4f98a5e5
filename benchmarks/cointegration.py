"""The size and power of `cointegration()`.

Run `python benchmarks/cointegration.py`. It prints its table in docs/evidence.md.
"""

import warnings

import numpy as np
import pandas as pd
import scipy.signal

import urtrend_accessor as ur

DRAWS, SERIES = 400, 25
"""Each entry draws the drivers this many times, and this many series for each draw."""
CASES = {
    "independent walks, T = 50, asymptotic": (50, 1, {}),
    "independent walks, T = 50, simulated": (50, 1, {"pvalue": "simulated"}),
    "the same with `detrend=True`": (50, 1, {"pvalue": "simulated", "detrend": True}),
    "the same with quarterly seasons, `season=4`": (50, 1, {"season": 4}),
    "independent walks, T = 300, asymptotic": (300, 1, {}),
    "power: AR(0.5) residuals, T = 50, simulated": (50, 0.5, {"pvalue": "simulated"}),
    "power: AR(0.9) residuals, T = 300, asymptotic": (300, 0.9, {}),
}


def rejected(length, root, options, count):
    """The percentage of rejections at 5%, where the residuals are AR(1) with this root."""
    rng, shares = np.random.default_rng([length, count]), []
    for _ in range(DRAWS):
        drivers = rng.standard_normal((length, count)).cumsum(axis=0)
        y = scipy.signal.lfilter([1], [1, -root], rng.standard_normal((length, SERIES)), axis=0)
        y += drivers.sum(axis=1, keepdims=True) * (root < 1)
        y += 3 * (np.arange(length)[:, None] % options.get("season", 1))
        result = ur.cointegration(pd.DataFrame(y), on=pd.DataFrame(drivers), **options)
        shares.append(result["reject"].mean())
    return 100 * np.mean(shares)


def main():
    warnings.filterwarnings("ignore", "the driver .* shows no trend")
    print("| rejections at 5% | 1 driver | 3 drivers | 5 drivers |\n|---|---|---|---|")
    for name, case in CASES.items():
        print(f"| {name} | {' | '.join(f'{rejected(*case, k):.1f}' for k in (1, 3, 5))} |")


if __name__ == "__main__":
    main()
