"""The paper's process, and a sample of its tables."""

import numpy as np
import pytest
import reproduce_paper
import xarray as xr
from helpers import Tasks
from numpy.testing import assert_allclose

from urtrend_accessor import simulate


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("sharp", [1, 1, 1, 1, 1, 0, 0, 0]),
        ("u_shaped", [1, 1, 0, 0, 0, 0, 1, 1]),
        ("continuous", [0, 0, 0, 0, 0, 1 / 3, 5 / 6, 4 / 3]),
        ("u_shaped_intercept", np.array([1, 2, -5, -4, -3, -2, 7, 8]) / 8),
        ("lstar", [1, 1, 0.9994, 0.9933, 0.9241, 0.5, 0.0759, 0.0067]),
        ("offsetting_lstar", [0.3176, -0.2310, -0.4704, -0.4942, -0.4619, -0.25, -0.0379, -0.0033]),
        ("triangular", np.array([1, 2, 3, 4, 3, 2, 1, 0]) / 4),
        ("fourier", [0.3536, 0, -0.3536, -0.5, -0.3536, 0, 0.3536, 0.5]),
        (np.square, (np.arange(1, 9) / 8) ** 2),
    ],
)
def test_trends(name, expected):
    assert_allclose(simulate.trend(name, 8, size=3) / 3, expected, 0, 1e-4)
    added = simulate.series(8, 2, trend=name) - simulate.series(8, 2)
    assert_allclose(added.isel(series=1), expected, 0, 1e-4)


def test_the_moments_of_the_process():
    y = simulate.series(30, 200_000, rho=0.9, ar=0.5, variance_after=4, x0_variance=5).values
    u = y[1:] - 0.9 * y[:-1]
    assert_allclose(y[0].var(), 0.81 * 5 + 4 / 3, 0.01)
    assert_allclose(u[0].var(), 4 / 3, 0.01)
    assert_allclose((u[1:] - 0.5 * u[:-1]).var(axis=1), [1] * 18 + [4] * 10, 0.015)


def test_large_samples_are_lazy_and_the_same():
    with Tasks() as tasks:
        assert simulate.series(1000, 10**6).urtrend.tau_sb().reject.chunks
    assert tasks.keys == []
    lazy = [simulate.series(3000, 1500, lazy=True, trend=f) for f in (np.sin, np.cos)]
    eager = [simulate.series(3000, 1500, trend=f) for f in (np.sin, np.cos)]
    xr.testing.assert_identical((lazy[0] - 2 * lazy[1]).compute(), eager[0] - 2 * eager[1])
    assert len(np.unique(eager[0][-1])) == 1500


def test_rates_are_those_of_the_accessors():
    rates = simulate.rejection_rates(
        ["tau_fb", "kpss"],
        T=[50, 80],
        rho=[1, 0.8],
        trend=["sharp", np.sin],
        ar=0.3,
        alpha=0.1,
        repetitions=500,
    )
    assert rates.dims == ("T", "rho", "trend", "test")
    data = simulate.series(80, 500, rho=0.8, trend=np.sin, ar=0.3)
    expected = data.urtrend.compare(["tau_fb", "kpss"], alpha=0.1).reject.mean("series")
    assert_allclose(rates.sel(T=80, rho=0.8, trend="sin"), expected)


def test_size_adjusted_rates_have_the_level():
    design = {"T": 60, "rho": [1, 0.7, 0], "variance_after": 9, "repetitions": 2000}
    rates = simulate.rejection_rates(["adf", "kpss"], size_adjusted=True, **design)
    assert_allclose([rates.sel(test="adf", rho=1), rates.sel(test="kpss", rho=0)], 0.05, 0, 1e-3)
    assert rates.sel(test="adf", rho=0.7) > 0.4
    assert simulate.rejection_rates("kpss", **design).sel(rho=0) > 0.06


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"trend": "linear"}, "trend must be a function"),
        ({"trend": lambda r: r[:3]}, "trend must map"),
        ({"ar": 1}, "ar must"),
        ({"repetitions": 0}, "repetitions"),
        ({"critical_values": {"adf": -3}}, "critical_values"),
        ({"adjust": "holm"}, "adjust"),
        ({"rh0": 1}, "rh0"),
    ],
)
def test_bad_designs(options, named):
    with pytest.raises((TypeError, ValueError), match=named):
        simulate.rejection_rates(T=50, **options)


def test_a_seeded_sample_of_the_papers_cells():
    cells = reproduce_paper.published_cells()
    is_tau = cells.test.str.startswith("tau")
    tau = cells[is_tau].groupby("table").sample(2, random_state=0)
    others = cells[~is_tau & (cells.lags == "0")].groupby("test").sample(1, random_state=0)
    for sample, tolerance in ((tau, 0.01), (others, 0.015)):
        result = reproduce_paper.recompute(sample, 100_000, progress=False)
        assert_allclose(result.ours, result.published, 0, tolerance)
