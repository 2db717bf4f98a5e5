"""A result as a table or as a Dataset, whichever it began as."""

import re
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._accessors.tables import COUNTS
from .._fields import DECISIONS, as_word


def variables(result: xr.Dataset) -> list[str]:
    names = map(str, result.data_vars)
    return [name.removesuffix("_decision") for name in names if name.endswith("_decision")]


def as_table(result: Any) -> pd.DataFrame:
    """A row for each series; a grid's rows are labelled by variable and coordinates."""
    if isinstance(result, pd.DataFrame):
        return result
    parts = [_rows(result, name) for name in variables(result)]
    table = pd.concat(parts, ignore_index=True)
    fields = _fields(result)
    table = table.set_index([name for name in table.columns if name not in fields])
    table.attrs = dict(result.attrs)
    return table


def _fields(result: xr.Dataset) -> list[str]:
    """The fields of the first variable come first, and every variable has the same."""
    names, each = list(map(str, result.data_vars)), variables(result)
    return [name.removeprefix(f"{each[0]}_") for name in names[: len(names) // len(each)]]


def _rows(result: xr.Dataset, variable: str) -> pd.DataFrame:
    like = result[f"{variable}_decision"]
    sizes = {
        d: like.sizes[d] for d in sorted(like.dims, key=lambda d: d == result.attrs.get("axis"))
    }

    def flat(array: xr.DataArray) -> Any:
        return array.variable.set_dims(sizes).to_numpy().ravel()

    columns: dict[str, Any] = {"variable": np.full(like.size, variable, object)}
    for name in dict.fromkeys([*sizes, *(n for n, c in like.coords.items() if c.ndim)]):
        labels = flat(like[name])
        key = f"{name}_" if name in ("variable", *_fields(result)) else str(name)
        columns[key] = labels.astype(str) if labels.dtype.kind in "OS" else labels
    for field in _fields(result):
        array = result[f"{variable}_{field}"]
        columns[field] = flat(array)
        if meanings := array.attrs.get("flag_meanings"):
            codes = np.nan_to_num(columns[field], nan=-1).astype(np.int8)
            words = pd.Index([spelled_out(word) for word in meanings.split()])
            columns[field] = pd.Categorical.from_codes(codes, words)
        elif field in COUNTS:
            columns[field] = pd.array(columns[field], "Int64")
    return pd.DataFrame(columns)


def spelled_out(word: str) -> str:
    """A flag meaning as a table has it."""
    decisions = {as_word(decision): decision for decision in DECISIONS}
    return decisions.get(word, re.sub(r"I(\d)$", r"I(\1)", word.replace("above_", "above ")))


def as_dataset(result: Any) -> xr.Dataset:
    """A table's series lie along `series`, with their keys as coordinates."""
    if isinstance(result, xr.Dataset):
        # How the input was packed and chunked need not suit the output's format.
        return result.drop_encoding()
    keys, axis = result.index.to_frame(index=False), result.attrs.get("axis")
    labels = keys.pop(axis).unique().tolist() if axis else [None]
    coords: dict[str, Any] = {
        re.sub(r"\W", "_", str(name)): ("series", column.to_numpy(object)[:: len(labels)])
        for name, column in keys.items()
    }
    fields = {name: _variable(column, axis, len(labels)) for name, column in result.items()}
    if axis:
        coords[axis] = np.array(labels, object)
    return xr.Dataset(fields, coords, result.attrs)


def _variable(column: "pd.Series[Any]", axis: str | None, count: int) -> xr.Variable:
    attrs: dict[str, Any] = {}
    if isinstance(column.dtype, pd.CategoricalDtype):
        values = column.cat.codes.to_numpy()
        if column.name == "decision":
            values = np.where(values < 0, np.nan, values)
        attrs["flag_values"] = np.arange(len(column.cat.categories), dtype=values.dtype)
        attrs["flag_meanings"] = " ".join(map(as_word, column.cat.categories))
    elif column.name in COUNTS:
        values = column.to_numpy(float, na_value=np.nan)
    else:
        values = column.to_numpy()
    if axis:
        return xr.Variable((axis, "series"), values.reshape(-1, count).T, attrs)
    return xr.Variable("series", values, attrs)
