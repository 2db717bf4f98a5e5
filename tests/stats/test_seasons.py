"""season=, detrend= and caution."""

import literal
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import FEW, monthly, series
from numpy.testing import assert_allclose

import urtrend_accessor as ur


def cycle(length):
    return 5 * np.sin(2 * np.pi * np.arange(length) / 12)[:, None]


def line(length, slope):
    return slope * np.arange(length)[:, None]


@pytest.mark.parametrize("test", ["tau_sb", "tau_fb"])
@pytest.mark.parametrize(("season", "detrend"), [(12, False), (None, True), ("auto", True)])
def test_it_tests_the_least_squares_residuals_by_calendar_position(test, season, detrend):
    y = monthly(series(130, 1) + cycle(130) + line(130, 0.3), "1990-05").s00
    kept = np.delete(np.arange(130), [0, 40, 41, 77])
    y = y.iloc[kept]
    result = getattr(ur, test)(y, season=season, detrend=detrend, missing="drop", **FEW)
    residuals = literal.residuals(
        y.to_numpy(), y.index.month if season else None, kept if detrend else None
    )
    assert_allclose(result.statistic, literal.pooled(residuals, test, result.block, "bic")[0], 1e-9)


def _date(index):
    return np.asarray(index.month) * 31 + np.asarray(index.day)


@pytest.mark.parametrize(
    ("index", "period", "position"),
    [
        (pd.date_range("1990-03", periods=60, freq="QS-MAR"), 4, lambda i: i.month),
        (pd.date_range("1999-07-09", periods=3000), 365, _date),
        (
            xr.date_range("1999-07-09", periods=1500, calendar="360_day", use_cftime=True),
            360,
            _date,
        ),
        (xr.date_range("0099-07-09", periods=1500, calendar="noleap", use_cftime=True), 365, _date),
        (pd.bdate_range("2020", periods=300).delete([7, 100]), 5, lambda i: i.day_of_week),
        (pd.date_range("2020", periods=300, freq="3h").delete(50), 8, lambda i: i.hour),
        (pd.date_range("2000", periods=700, freq="W"), 52, lambda i: (i.day_of_year - 1) // 7),
        (pd.date_range("2000", periods=200, freq="SMS"), 24, _date),
    ],
)
def test_auto_removes_any_cycle_of_the_calendar(index, period, position):
    y = xr.DataArray(series(len(index), 1)[:, 0], {"time": index})
    effects = 30 * np.random.default_rng(1).standard_normal(500)[np.asarray(position(index))]
    plain, seasonal = (ur.tau_sb(data, season="auto", n_resamples=200) for data in (y, y + effects))
    assert seasonal.attrs["season"] == period
    assert_allclose(seasonal.statistic, plain.statistic, 0, 1e-8)
    assert plain.status == 0


def test_auto_needs_a_calendar():
    with pytest.raises(ValueError, match="give the period"):
        ur.tau_sb(series(50, 1), season="auto")
    annual = pd.DataFrame(series(50, 1), range(1950, 2000))
    assert ur.tau_sb(annual, season="auto").attrs["season"] == "none"


def test_asymptotic_pvalues_after_detrending_come_with_a_warning():
    with pytest.warns(UserWarning, match="moved the null"):
        ur.tau_sb(series(50, 1), detrend=True, pvalue="asymptotic")


@pytest.mark.parametrize("length", [100, 300])
def test_size_with_seasons_and_drift(length):
    walks = series(length, 20_000, seed=length)
    assert 0.044 <= ur.tau_sb(walks + cycle(length), season=12).reject.mean() <= 0.056
    assert 0.044 <= ur.tau_sb(walks + line(length, 0.5), detrend=True).reject.mean() <= 0.056


def test_power_around_a_line():
    assert (
        ur.tau_sb(series(300, 20_000, rho=0.9) + line(300, 0.1), detrend=True).reject.mean() >= 0.85
    )


def test_size_with_seasons_and_dropped_values():
    values = series(200, 3000) + cycle(200)
    values[np.random.default_rng(1).random(values.shape) < 0.15] = np.nan
    result = ur.tau_sb(values, season=12, missing="drop", n_resamples=199)
    assert 0.038 <= result.reject.mean() <= 0.062


def test_size_on_daily_data_with_leap_days():
    frame = pd.DataFrame(series(3653, 4000), pd.date_range("2001", periods=3653))
    assert 0.038 <= ur.tau_sb(frame, season="auto", n_resamples=10_000).reject.mean() <= 0.062


def test_caution():
    def marked(values, *kinds, **options):
        return monthly(values).urtrend.tau_sb(**options).caution.isin(kinds).mean()

    walks = series(300, 4000)
    assert marked(walks, "none") >= 0.98
    assert marked(series(300, 4000, ar=0.5), "none") >= 0.95
    assert marked(walks + cycle(300), "seasonal", "both") >= 0.95
    assert marked(walks + line(300, 0.5), "drift") >= 0.95
    assert marked(series(300, 4000, rho=0.5) + line(300, 0.5), "drift") >= 0.95
    both = walks + cycle(300) + line(300, 0.5)
    assert marked(both, "both") >= 0.95
    assert marked(both, "seasonal", detrend=True, **FEW) >= 0.95
    assert marked(both, "none", detrend=True, season=12, **FEW) >= 0.98


def test_caution_sees_an_annual_cycle_in_daily_data():
    frame = pd.DataFrame(series(3650, 300), pd.date_range("2001", periods=3650))
    assert (~frame.urtrend.tau_sb().caution.isin(["seasonal", "drift", "both"])).mean() >= 0.98
    wave = 30 * np.sin(2 * np.pi * np.arange(3650) / 365.25)
    assert (frame.add(wave, axis=0).urtrend.tau_sb().caution == "seasonal").mean() >= 0.95
