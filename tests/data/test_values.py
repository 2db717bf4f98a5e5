"""Stored values are decoded as netCDF4 decodes them, and codes for missing values are named."""

import warnings

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import series, untested_is_fine

import urtrend_accessor as ur

pytestmark = untested_is_fine

WALK = np.round(10 * series(100, 1)[:, 0])
WILD = np.where(np.arange(100) % 30 == 7, 30000, np.where(np.arange(100) == 50, -30000, WALK))
PACKED = {"scale_factor": np.float32(0.01), "add_offset": np.float32(288)}
STORED = {
    "unwritten floats": ("f4", WALK, {}),
    "unwritten integers": ("i4", WALK, {}),
    "unwritten and packed": ("i2", WALK, PACKED),
    "a range": ("f8", WILD, {"valid_range": [-500.0, 500.0]}),
    "limits that are reached": (
        "f4",
        WILD / 10,
        {"valid_min": np.float32(WALK.min() / 10), "valid_max": np.float32(WALK.max() / 10)},
    ),
    "a packed range": ("i2", WILD, PACKED | {"valid_range": np.int16([WALK.min(), WALK.max()])}),
    "a negative scale": ("i2", WILD, {"scale_factor": -0.5, "valid_max": np.int16(500)}),
    "a missing value": ("i2", WILD, {"missing_value": np.int16(30000)}),
    "unsigned": (
        "i1",
        np.r_[WALK - WALK.min() + 20, [255] * 20].astype("u1").view("i1"),
        {"_Unsigned": "true", "valid_range": np.int8([0, -6])},
    ),
}


def write(path, dtype, values, attrs):
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("time", 120)
        variable = file.createVariable("v", dtype, ("time",))
        variable.set_auto_maskandscale(False)
        variable.setncatts(attrs)
        variable[: len(values)] = values
    return path


@pytest.mark.parametrize("kind", STORED)
@pytest.mark.parametrize("opening", [{}, {"mask_and_scale": False}, {"chunks": 50}], ids=str)
def test_every_way_of_opening_gives_the_values_of_netcdf4(tmp_path, kind, opening):
    with netCDF4.Dataset(write(tmp_path / "a.nc", *STORED[kind])) as file:
        values = file["v"][:].astype(float)
    assert 90 < values.count() <= 100
    with xr.open_dataarray(tmp_path / "a.nc", **opening) as data:
        result = ur.adf(data, missing="drop", lags=0).compute()
        made = ur.make_stationary(data, missing="drop").compute()
    expected = ur.adf(values.compressed(), lags=0)
    assert result.nobs == expected.nobs
    np.testing.assert_allclose(result.statistic, expected.statistic, rtol=1e-3)
    np.testing.assert_allclose(made, ur.make_stationary(values, missing="drop"), atol=1e-3)
    assert not made.attrs


def test_a_range_of_floats_on_packed_data_is_in_unpacked_units(tmp_path):
    path = write(tmp_path / "a.nc", "i2", WILD, PACKED | {"valid_range": np.float32([200, 350])})
    assert ur.tau_sb(xr.load_dataarray(path), missing="drop").nobs == (WILD == WALK).sum()


def test_a_range_that_arithmetic_may_have_outdated_is_named_and_not_applied():
    data = xr.DataArray(WALK, dims="time", attrs={"valid_range": [270.0, 310.0]})
    for form in (data, data.chunk()):
        with pytest.warns(UserWarning, match="valid_range .* not applied"):
            assert ur.tau_sb(form).nobs == 100
    with warnings.catch_warnings(action="error"):
        ur.tau_sb(data.assign_attrs(valid_range=[-1e3, 1e3]))


def test_flags_are_not_series_and_an_extended_grid_mapping_is_kept():
    flags = xr.DataArray(WALK % 3, dims="time", attrs={"flag_values": [0, 1, 2]})
    v = xr.DataArray(WALK, dims="time", attrs={"grid_mapping": "a: x y b: lat lon"})
    result = ur.tau_sb(xr.Dataset({"v": v, "quality": flags, "a": 0, "b": 0}))
    assert all(name.startswith("v_") for name in result) and {"a", "b"} <= set(result.coords)
    assert result.v_pvalue.grid_mapping == v.grid_mapping
    with pytest.warns(UserWarning, match="flags"):
        ur.tau_sb(flags)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("code", [-99.99, -9999, 999.9, 1e20, -1])
def test_a_code_is_never_tested_without_a_word(code, dtype):
    clean = 2 + (WALK - WALK.min()) / 7
    frame = pd.DataFrame(
        {"clean": clean, "coded": np.where(np.arange(100) % 9, clean, code)}, dtype=dtype
    )
    for test in (ur.tau_sb, ur.screen):
        with pytest.warns(UserWarning, match="1 series, the first being 'coded'.*missing value"):
            assert list(test(frame)["caution"] == "missing_code") == [False, True]


def test_ordinary_values_that_look_like_codes_are_left_alone():
    counts = np.round(series(200, 500, rho=0.5))
    values = np.c_[
        counts - counts.min(axis=0) - 1, counts - counts.max(axis=0) + 99, np.sign(counts)
    ]
    assert not (ur.tau_sb(values).caution == 8).any()


def test_mauna_loa(public_data):
    table = pd.read_csv(public_data / "mauna_loa_co2.csv", comment="#").iloc[:, 3:]
    with pytest.warns(UserWarning, match="3 series"):
        assert list(ur.tau_sb(table)["caution"] == "missing_code") == [False] * 2 + [True] * 3
