"""Which series the screen takes logs of: by its rule, by their units, and by name."""

import json

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import urtrend_accessor as ur

T = 300
TIME = np.arange(T)[:, None]
NOISE = np.random.default_rng(3).standard_normal((T, 200))
WALKS = NOISE.cumsum(axis=0)
GROWTH = np.exp(3 * TIME / T + 0.02 * WALKS)


@pytest.mark.parametrize(
    ("values", "least", "most"),
    [
        pytest.param(GROWTH, 0.99, 1, id="compound growth"),
        pytest.param(np.exp(TIME / T + 0.05 * NOISE), 0.99, 1, id="noise around growth"),
        pytest.param(280 + 0.02 * TIME + NOISE, 0, 0, id="kelvin"),
        pytest.param(5 * np.exp(0.5 * NOISE), 0, 0, id="skewed, without growth"),
        pytest.param(20 + 0.2 * TIME + NOISE, 0, 0, id="noise around a line"),
        pytest.param(10 + TIME + WALKS, 0, 0.01, id="a steep drift"),
        pytest.param(GROWTH - 2, 0, 0, id="negative at first"),
        pytest.param(np.where(TIME == 200, 0, GROWTH), 0, 0, id="one zero"),
    ],
)
def test_the_rule(values, least, most):
    assert least <= ur.screen(values).log.mean() <= most


def test_the_rule_against_its_literal_form():
    values = np.exp(0.001 * TIME + 0.02 * WALKS)
    correlation = [np.corrcoef(TIME[:, 0], np.log(y))[0, 1] for y in values.T]
    grows = (np.array(correlation) > 0.8) & (values.max(axis=0) > 1.5 * values.min(axis=0))
    logged = ur.screen(values).log.to_numpy()
    assert logged.sum() > 40 and not (logged & ~grows).any() and (grows & ~logged).sum() <= 2


@pytest.mark.parametrize("units", ["K", "degC", "deg_C", "°F", "degrees Celsius"])
def test_a_temperature_is_logged_only_on_request(units):
    cells = xr.DataArray(GROWTH[:, :4], dims=["time", "x"])
    both = xr.Dataset({"t": cells.assign_attrs(units=units), "m": cells.assign_attrs(units="kg")})
    result = both.chunk(x=2).urtrend.screen()
    assert result.m_log.all() and not result.t_log.any()
    assert both.urtrend.screen(log=True).t_log.all()
    changed = both.urtrend.make_stationary(test="screen")
    plain = both.urtrend.make_stationary(test="screen", log=False)
    np.testing.assert_array_equal(changed.t, plain.t)


FRAME = pd.DataFrame({"a": GROWTH[:, 0], "b": 100 + WALKS[:, 1], 3: 100 + NOISE[:, 2]})
FRAME = FRAME.rename_axis(index="time", columns="id")
LONG = FRAME.rename(columns=str).stack().rename("y").reset_index()
BY_NAME = {
    "wide": lambda **k: ur.screen(FRAME, **k)["statistic"],
    "long": lambda **k: ur.screen(LONG, by="id", **k)["statistic"][["a", "b", "3"]],
    "dask": lambda **k: ur.screen(dd.from_pandas(LONG, 2), by="id", time="time", **k).compute()[
        "statistic"
    ][["a", "b", "3"]],
    "windows": lambda **k: ur.screen(FRAME, window=T, **k)["statistic"],
    "compare": lambda **k: ur.compare(FRAME, ["screen", "adf"], **k)["statistic"][::2],
    "grid": lambda **k: [
        ur.screen(FRAME.rename(columns=str).to_xarray(), **k)[f"{name}_statistic"] for name in FRAME
    ],
}


@pytest.mark.parametrize("container", BY_NAME)
def test_a_list_names_the_series(container):
    by_hand = FRAME.assign(b=np.log(FRAME["b"]))
    expected = ur.screen(by_hand, log=False)["statistic"]
    np.testing.assert_allclose(BY_NAME[container](log=["b"]), expected, rtol=1e-9)
    with pytest.raises(ValueError, match="log= names 'c', which the data lack"):
        BY_NAME[container](log=["b", "c"])


def test_named_series_keep_their_places_among_columns_of_several_types():
    frame = pd.DataFrame(GROWTH[:, :5], columns=list("abcde")).astype({"b": "f4", "e": "f4"})
    found = ur.screen(frame, log=["a", "e"])["statistic"]
    for name, column in frame.items():
        assert found[name] == pytest.approx(ur.screen(column, log=name in "ae")["statistic"])


def test_named_logs_are_carried_out_and_reported(tmp_path):
    changed = ur.make_stationary(FRAME, test="screen", log=["b", 3])
    np.testing.assert_allclose(changed["b"], np.log(FRAME["b"]).diff(), atol=1e-12)
    assert not json.loads(changed.attrs["urtrend_transform"])["a"].startswith("log")
    ur.report(ur.screen(FRAME, log=["b"]), page := tmp_path / "report.html")
    assert "log=[&#39;b&#39;]" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize("rows", ["Transform:,5,2\n", "factors,0,1\ntransform,5.0,2\n"])
def test_read_keeps_freds_codes(tmp_path, rows):
    data = "".join(f"{month}/1/1959,{month}.5,3.{month}\n" for month in range(1, 13))
    (path := tmp_path / "fred.csv").write_text(f"sasdate,RPI,UNRATE\n{rows}{data}")
    assert json.loads(ur.read(path, end="1959-06").attrs["urtrend_codes"]) == {
        "RPI": 5,
        "UNRATE": 2,
    }
    assert json.loads(ur.read(path, columns=["RPI"]).attrs["urtrend_codes"]) == {"RPI": 5}


@pytest.mark.parametrize("name", ["fred_md.csv", "fred_qd.csv"])
def test_logs_agree_with_freds_codes(public_data, name):
    data = ur.read(public_data / name)
    codes = pd.Series(json.loads(data.attrs["urtrend_codes"]))
    logged = data.urtrend.screen(missing="longest")["log"]
    assert (logged == codes.isin([4, 5, 6])).mean() >= 0.77
    assert logged[["INDPRO", "PAYEMS"]].all() and not logged["FEDFUNDS"]


@pytest.mark.filterwarnings("ignore::urtrend_accessor.UntestedWarning")
def test_no_sea_temperature_is_logged_even_without_units(public_data):
    with ur.read(public_data / "HadISST_sst_5x5.nc") as data:
        assert not ur.screen(data["sst"].compute().assign_attrs(units="")).log.any()
