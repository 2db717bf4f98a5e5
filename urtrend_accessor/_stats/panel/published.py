"""The figures of the papers, which `convention="published"` uses as Stata and plm do."""

import functools
from pathlib import Path
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from ..._base import Floats
from .evidence import Cannot

MACKINNON = {
    "none": (-1.04, (0.6344, 1.2378, 0.032496), (0.4797, 0.93557, -0.06999, 0.033066)),
    "constant": (-1.61, (2.1659, 1.4412, 0.038269), (1.7339, 0.93202, -0.12745, -0.010368)),
    "trend": (-2.89, (3.2512, 1.6047, 0.049588), (2.5261, 0.61654, -0.37956, -0.060285)),
}
"""MacKinnon (1994), tables 3 and 4: where two polynomials for the normal score meet, and each."""
HADRI = {"constant": (1 / 6, 1 / 45), "trend": (1 / 15, 11 / 6300)}


def terms(detrend: bool) -> str:
    return "trend" if detrend else "constant"


def mackinnon(t: Floats, case: str) -> Floats:
    meet, left, right = MACKINNON[case]
    # Far to the left the parabola turns round, and would call the strongest evidence none.
    return np.where(
        t <= meet, polyval(np.maximum(t, -left[1] / (2 * left[2])), left), polyval(t, right)
    )


@functools.cache
def _rows() -> dict[str, Floats]:
    lines = Path(__file__).with_name("published.csv").read_text(encoding="utf-8").splitlines()
    cells = (line.split(",") for line in lines if not line.startswith("#"))
    return {name: np.array(values, float) for name, *values in cells}


def _at(name: str, table: str, length: Floats | float) -> Any:
    """Linear between the lengths that the table has, and flat beyond them."""
    values = _rows()[f"{table} {name}"]
    return np.interp(length, _rows()[f"{table} T"][-len(values) :], values)


def llc(length: float, case: str) -> tuple[Floats, Floats]:
    return _at(f"mean {case}", "llc", length), _at(f"deviation {case}", "llc", length)


def ips(rows: Floats, lags: Floats, case: str) -> Floats:
    """The mean and the variance of each series' t-ratio."""
    if lags.max() > 8:
        raise Cannot("the published table ends at 8 lags")
    moments = np.empty((2, len(rows)))
    for p in np.unique(lags):
        moments[:, lags == p] = [
            _at(f"{m} {case} {p:.0f}", "ips", rows[lags == p]) for m in ("mean", "variance")
        ]
    return moments
