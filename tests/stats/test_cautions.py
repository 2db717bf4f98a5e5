"""Cautions mark what misleads a single test, and leave plain series alone."""

import numpy as np
import pytest
from helpers import monthly, series

t = np.arange(300)[:, None]
WALKS, STEPS = series(300, 500), series(300, 500, rho=0)
RISING = np.cumsum(STEPS * (1 + 4 * (t > 240)), axis=0)
MISLEADING = {
    "spike": (WALKS + 20 * (t == 100), "stationary", "outliers"),
    "rising variance": (RISING, "stationary", "variance"),
    "moving average": (series(300, 500, ma=-0.8), "stationary", "moving_average"),
    "gentle trend": (series(300, 500, rho=0.9) + t / 10, "unit root", "trend"),
    "bent trend": (STEPS + 20 * (t / 300 - 0.5).clip(0), "unit root", "trend"),
}


@pytest.mark.parametrize("kind", MISLEADING)
def test_wrong_verdicts_carry_their_caution(kind):
    values, wrong, caution = MISLEADING[kind]
    result = monthly(values).urtrend.tau_sb()
    marks = result["caution"][result["decision"] == wrong]
    assert len(marks) > 100 and (marks == caution).mean() > 0.8


@pytest.mark.parametrize("length", [30, 100, 1000])
@pytest.mark.parametrize("rho", [1, 0.5, 0])
def test_plain_series_carry_none_even_with_ragged_ends(length, rho):
    values = np.pad(series(length, 1000, rho=rho), [(40, 9), (0, 0)], constant_values=np.nan)
    padded, bare = (monthly(v, "1900").urtrend.tau_sb()["caution"] for v in (values, values[40:-9]))
    assert (padded == bare).mean() > 0.995 and (bare != "none").mean() < 0.05


def test_rising_variance_does_not_mislead_tau_fb():
    assert not (monthly(RISING).urtrend.tau_fb()["caution"] == "variance").any()


def test_a_faint_cycle_is_no_caution():
    long = series(2400, 100) + 0.6 * np.sin(np.arange(2400) * np.pi / 6)[:, None]
    assert not (monthly(long, "1800").urtrend.tau_sb()["caution"] == "seasonal").any()
