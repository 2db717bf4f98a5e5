"""ADF and KPSS against statsmodels, two more against arch, Enders-Lee against least squares."""

import literal
import numpy as np
import pandas as pd
import pytest
from arch.unitroot import DFGLS, PhillipsPerron
from helpers import FEW, mixed, ragged, series
from numpy.testing import assert_allclose
from statsmodels.datasets import macrodata
from statsmodels.tsa.stattools import adfuller, kpss

import urtrend_accessor as ur

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore:The test statistic")


@pytest.fixture(scope="module", params=["macrodata", "ragged", "fred"])
def frame(request):
    if request.param == "fred":
        return request.getfixturevalue("fred").dropna(axis=1)
    if request.param == "ragged":
        return pd.DataFrame(ragged(200, 15))
    return macrodata.load_pandas().data.iloc[:, 2:]


def rows(frame, result):
    assert (result.status == "ok").all()
    return zip(
        (frame[name].dropna().to_numpy() for name in frame), result.itertuples(), strict=True
    )


@pytest.mark.parametrize("detrend", [False, True])
@pytest.mark.parametrize(
    ("lags", "most"), [("bic", 5), ("aic", 12), ("t-stat", 12), (0, 0), (3, 3)]
)
def test_adf(frame, detrend, lags, most):
    for y, row in rows(frame, frame.urtrend.adf(lags=lags, max_lags=most, detrend=detrend)):
        rule = None if isinstance(lags, int) else lags
        statistic, pvalue, used, *_ = adfuller(y, most, "ct" if detrend else "c", rule)
        assert row.lags == used
        assert_allclose(row.statistic, statistic, 0, 1e-7)
        if 0 < pvalue < 1:
            assert_allclose(row.pvalue, pvalue, 0, 0.005)


@pytest.mark.parametrize("detrend", [False, True])
@pytest.mark.parametrize(
    ("lags", "most"), [("bic", 5), ("aic", 12), ("t-stat", 12), (0, 0), (3, 3)]
)
def test_dfgls(frame, detrend, lags, most):
    for y, row in rows(frame, frame.urtrend.dfgls(lags=lags, max_lags=most, detrend=detrend)):
        search = {"lags": lags} if isinstance(lags, int) else {"method": lags, "max_lags": most}
        theirs = DFGLS(y, trend="ct" if detrend else "c", **search)
        assert row.lags == theirs.lags
        assert_allclose(row.statistic, theirs.stat, 0, 1e-7)
        if 0 < theirs.pvalue < 1:
            assert_allclose(row.pvalue, theirs.pvalue, 0, 0.005)


@pytest.mark.parametrize("detrend", [False, True])
@pytest.mark.parametrize("lags", ["auto", 0, 11])
def test_kpss(frame, detrend, lags):
    for y, row in rows(frame, frame.urtrend.kpss(lags=lags, detrend=detrend)):
        statistic, pvalue, used, _ = kpss(y, "ct" if detrend else "c", lags)
        assert row.lags == used
        assert_allclose(row.statistic, statistic, 0, 1e-7)
        if 0.01 < pvalue < 0.1:
            assert_allclose(row.pvalue, pvalue, 0, 0.005)


@pytest.mark.parametrize("detrend", [False, True])
@pytest.mark.parametrize("lags", ["auto", "schwert", 0, 11])
def test_phillips_perron(frame, detrend, lags):
    for y, row in rows(frame, frame.urtrend.phillips_perron(lags=lags, detrend=detrend)):
        theirs = PhillipsPerron(y, lags=row.lags, trend="ct" if detrend else "c")
        assert_allclose(row.statistic, theirs.stat, 0, 1e-8)
        assert_allclose(row.pvalue, theirs.pvalue, 0, 0.005)


def test_phillips_perron_joins_the_others_only_by_name():
    frame = pd.DataFrame(mixed(200, 3))
    assert "phillips_perron" not in ur.compare(frame, **FEW).index.unique("test")
    both = ur.compare(frame, ["adf", "phillips_perron"], lags=2)
    assert_allclose(both.statistic[1::2], ur.phillips_perron(frame).statistic)
    assert list(ur.integration_order(frame, test="phillips_perron").order) == [1, 1, 0]
    assert list(ur.phillips_perron(frame, pvalue="bootstrap").reject) == [False, False, True]


@pytest.mark.parametrize("k", [1, 2, 1.5])
@pytest.mark.parametrize("lags", [0, 2, "bic", "t-stat"])
def test_enders_lee(k, lags):
    frame = pd.DataFrame(ragged(200, 10) + np.arange(200)[:, None])
    for y, row in rows(frame, frame.urtrend.enders_lee(k=k, lags=lags, **FEW)):
        assert_allclose([row.statistic, row.lags], literal.enders_lee(y, k, lags), 0, 1e-8)


def test_published_critical_values():
    y = series(300, 1)
    for test, detrend, expected in [
        ("adf", False, -2.86),
        ("adf", True, -3.41),
        ("dfgls", False, -1.94),
        ("kpss", False, 0.463),
    ]:
        assert_allclose(getattr(ur, test)(y, detrend=detrend).critical_value, expected, 0, 0.01)
    assert_allclose(ur.enders_lee(y, lags=0, n_resamples=50_000).critical_value, -4.03, 0, 0.05)


def test_kpss_rejects_the_other_way_round():
    result = pd.DataFrame(mixed(500, 3)).urtrend.kpss()
    assert list(result.reject) == [True, True, False]
    assert list(result.decision) == ["unit root", "unit root", "stationary"]
    summary = result.urtrend.summary()
    assert (summary.stationary, summary.simes_null) == (1, "every series is stationary")


def test_pvalues_that_a_test_lacks():
    with pytest.raises(ValueError, match="use 'simulated' or 'bootstrap'"):
        ur.enders_lee(series(50, 1), pvalue="asymptotic")
    with pytest.raises(ValueError, match='kpss has no pvalue="bootstrap"'):
        ur.kpss(series(50, 1), pvalue="bootstrap")


@pytest.mark.parametrize("test", [ur.adf, ur.dfgls, ur.tau_sb])
@pytest.mark.parametrize("options", [{"max_lags": 12}, {"lags": 6}, {"lags": 8}])
def test_a_cycle_that_the_lags_fit_exactly_is_degenerate(test, options):
    assert (
        test(pd.Series(np.tile([3.0, 1, 4, 1, 5, 9, 2], 30)), **options)["status"] == "degenerate"
    )
