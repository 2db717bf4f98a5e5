"""The verdict on a whole panel."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._fields import as_word, check_format, prefixes
from .untested import warn

READ = ("decision", "status", "caution", "pvalue", "nobs")
SHORT = 100
"""Below this length, asymptotic p-values are far too small in the tail that Simes relies on."""


def summarise(result: Any, weights: Any = None) -> Any:
    if hasattr(result, "dask") and not isinstance(result, xr.DataArray | xr.Dataset):
        result = result.compute()
    check_format(result.attrs)
    rows: dict[Any, dict[str, Any]] = {}
    gridded, axis, doubtful = isinstance(result, xr.Dataset), result.attrs.get("axis"), False
    for variable, table in (_grid_tables if gridded else _tables)(result, weights):
        parts: Any
        if along := axis is not None and axis in table.index.names:
            parts = table.groupby(level=axis, sort=False)
        else:  # one test, perhaps selected from several
            parts = [(result[axis].item() if gridded and axis in result.coords else None, table)]
        for label, part in parts:
            null, method = (
                result.attrs.get(f"{label} {k}", result.attrs.get(k)) for k in ("null", "pvalue")
            )
            rows[(*variable, (axis, label)) if along else variable] = verdict = _verdict(part, null)
            doubtful |= method == "asymptotic" and _rests_on_short_series(part, verdict)
    if doubtful:
        warn(
            f"simes_pvalue is too small: it rests on asymptotic p-values of series of under "
            f'{SHORT} values. Test them again with pvalue="simulated".'
        )
    if () in rows:
        return pd.Series(rows[()], dtype=object, name="summary")
    names = [name for name, _ in next(iter(rows))]
    index = pd.MultiIndex.from_tuples(
        [tuple(label for _, label in key) for key in rows], names=names
    )
    return pd.DataFrame(rows.values(), index if len(names) > 1 else index.get_level_values(0))


def _rests_on_short_series(table: pd.DataFrame, verdict: dict[str, Any]) -> bool:
    if verdict["tested"] < 2 or "nobs" not in table or not verdict.get("simes_pvalue", 1) < 0.1:
        return False
    return bool(table["nobs"].iloc[np.nanargmin(table["pvalue"].to_numpy(float))] < SHORT)


def _not_a_result() -> ValueError:
    return ValueError("summary() takes a whole result, as in df.urtrend.tau_sb().urtrend.summary()")


Tables = Iterator[tuple[tuple[tuple[str, Hashable], ...], pd.DataFrame]]


def _tables(result: Any, weights: Any) -> Tables:
    if isinstance(result, pd.Series):
        result = result.to_frame().T
    if not isinstance(result, pd.DataFrame) or not set(READ[:3]) <= set(result.columns):
        raise _not_a_result()
    table = result[result.columns.intersection(list(READ))]
    labels, axis = table.index, result.attrs.get("axis")
    if labels.nlevels > 1 and axis is not None and axis in labels.names:
        labels = labels.droplevel(axis)
    if isinstance(weights, pd.Series | dict):
        weights = pd.Series(weights)
        if weights.index.nlevels == 1 < labels.nlevels and weights.index.name in labels.names:
            labels = labels.get_level_values(weights.index.name)  # type: ignore[arg-type]
        weights = (weights if weights.index.equals(labels) else weights.reindex(labels)).to_numpy()
    elif weights is not None and np.shape(weights) != (len(table),):
        raise ValueError(
            f"weights must be a Series with the result's labels, or {len(table)} numbers"
        )
    yield (), table.assign(weight=1.0 if weights is None else np.asarray(weights, float))


def _grid_tables(result: xr.Dataset, weights: Any) -> Tables:
    if not (found := prefixes(result)):
        raise _not_a_result()
    if weights is not None and not isinstance(weights, xr.DataArray):
        raise TypeError("weights must be a DataArray, such as numpy.cos(numpy.deg2rad(result.lat))")
    loaded = result[[p + field for p in found for field in READ if p + field in result]].compute()
    for prefix in found:
        like, axis = loaded[prefix + "decision"], result.attrs.get("axis")
        columns = {f: _decoded(loaded[prefix + f]) for f in READ if prefix + f in loaded}
        columns["weight"] = np.ones(like.size)
        if weights is not None:
            if not set(weights.dims) <= set(like.dims):
                raise ValueError(
                    f"weights may have only the result's dimensions, {list(like.dims)}"
                )
            columns["weight"] = _flat(weights.reindex_like(like), like)
        index = pd.Index(_flat(like[axis], like), name=axis) if axis in like.dims else None
        yield (("variable", prefix[:-1]),) if prefix else (), pd.DataFrame(columns, index)


def _flat(array: xr.DataArray, like: xr.DataArray) -> Any:
    return array.variable.set_dims(dict(like.sizes)).to_numpy().ravel()


def _decoded(array: xr.DataArray) -> Any:
    values = array.to_numpy().ravel()
    if "flag_meanings" not in array.attrs:
        return values
    codes = np.nan_to_num(values, nan=-1).astype(np.int8)
    return pd.Categorical.from_codes(codes, array.attrs["flag_meanings"].split())


def _verdict(table: pd.DataFrame, null: str | None) -> dict[str, Any]:
    from .._inference.multiple import simes

    table = table[table["status"].notna().to_numpy()]  # cells that the user has masked
    tested = table["decision"].notna().to_numpy()
    weight = table["weight"].to_numpy(float)[tested]
    if not (np.isfinite(weight) & (weight >= 0)).all():
        raise ValueError("weights must give every tested series a finite number of at least 0")
    verdict: dict[str, Any] = {"series": len(table), "tested": int(tested.sum())}
    decisions = _counts(table["decision"][tested], np.ones(len(weight)))
    verdict |= {name: int(count) for name, count in decisions.items()}
    weighed = _counts(table["decision"][tested], weight)
    for name, share in weighed.items():
        verdict[f"share_{name}"] = share / sum(weighed.values()) if weight.any() else np.nan
    for field, rows in (("status", table), ("caution", table[tested])):
        verdict |= {
            f"{field}_{k}": int(n) for k, n in _counts(rows[field], np.ones(len(rows))).items()
        }
    if "pvalue" in table:
        verdict["simes_pvalue"] = simes(table["pvalue"].to_numpy(float))
        wording = {
            "unit root": "every series has a unit root",
            "stationary": "every series is stationary",
        }
        verdict["simes_null"] = wording.get(
            null or "", "the null hypothesis holds for every series"
        )
    return verdict


def _counts(column: "pd.Series[Any]", weight: Any) -> dict[str, float]:
    values = pd.Categorical(column)
    totals = np.bincount(values.codes + 1, weight, len(values.categories) + 1)[1:]
    return {
        as_word(name): float(total) for name, total in zip(values.categories, totals, strict=True)
    }
