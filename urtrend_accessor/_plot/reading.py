"""Any result, or selection from one, as plain arrays."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from .._fields import CAUTIONS, DECISIONS, STATUSES, check_format, order_decisions, prefixes

CODED = ("decision", "status", "caution")
MEASURED = ("statistic", "critical_value", "reject")
STATIONARY = DECISIONS.index("stationary")


@dataclass(frozen=True)
class Result:
    fields: Mapping[str, NDArray[np.float64]]
    """As (series,) or (row, column), behind an axis of calls if there are several."""
    attrs: Mapping[Any, Any]
    calls: list[str]
    """The labels along `test` or `setting`; none if there is no such axis, or it was dropped."""
    labels: "pd.Index[Any]"
    """Of a table's series."""
    grid: xr.DataArray | None = None
    """Carries the dimensions and coordinates of a map."""
    variable: str = ""

    def __getitem__(self, field: str) -> NDArray[np.float64]:
        return self.fields[field]

    @property
    def several(self) -> bool:
        return len(self.calls) > 1

    @property
    def of_orders(self) -> bool:
        return "max_order" in self.attrs

    @property
    def decisions(self) -> list[str]:
        return _decisions(self.attrs)

    @property
    def tested(self) -> NDArray[np.bool_]:
        return ~np.isnan(self["decision"])

    @property
    def null(self) -> str:
        """Read from the fields, since a selection may no longer say which test it is."""
        agree = ((self["reject"] == 1) == (self["decision"] == STATIONARY))[self.tested]
        if agree.any() and not agree.all():
            raise ValueError("these rows mix tests of opposite nulls; select one test")
        if not agree.size:
            return self.option("null") or "unit root"
        return "unit root" if agree.all() else "stationary"

    def option(self, name: str) -> Any:
        """None if the calls differ in it, or if it is not known which call this is."""
        if name in self.attrs:
            return self.attrs[name]
        values = {self.attrs.get(f"{call} {name}") for call in self.calls}
        return values.pop() if len(values) == 1 else None


def read(result: Any, variable: Hashable | None) -> Result:
    if isinstance(result, xr.Dataset):
        return _read_dataset(result, variable)
    if isinstance(result, pd.Series) and "decision" in result.index:
        row, result = result, result.to_frame("" if result.name is None else result.name).T
        result.attrs = row.attrs
    if not set(CODED) <= set(getattr(result, "columns", ())):
        raise _not_a_result()
    if variable is not None:
        raise TypeError("variable= applies to a Dataset; select the rows of a table with .loc")
    return _read_table(result.compute() if hasattr(result, "dask") else result)


def _not_a_result() -> ValueError:
    return ValueError(
        "plot() takes a whole result, as in data.urtrend.tau_sb().urtrend.plot(); "
        "to look at one input series, use series.urtrend.diagnose()"
    )


def _needed(attrs: Mapping[Any, Any], present: Any, prefix: str = "") -> tuple[str, ...]:
    """The fields to draw from, once it is sure that they can be understood."""
    if "urtrend_format" not in attrs:
        raise ValueError(
            "this result has lost its attrs, which say what was tested; plot it as it was "
            "returned, or store it as Parquet, NetCDF or Zarr"
        )
    check_format(attrs)
    names = CODED if "max_order" in attrs else CODED + MEASURED
    if any(prefix + name not in present for name in names):
        raise _not_a_result()
    return names


def _decisions(attrs: Mapping[Any, Any]) -> list[str]:
    return list(order_decisions(attrs["max_order"]) if "max_order" in attrs else DECISIONS)


def _read_table(table: pd.DataFrame) -> Result:
    attrs, index = table.attrs, table.index
    meanings = {
        "decision": _decisions(attrs),
        "status": list(STATUSES),
        "caution": list(CAUTIONS),
    }
    fields = {name: _numbers(table[name], meanings.get(name)) for name in _needed(attrs, table)}
    axis = attrs.get("axis")
    if axis in table.columns:
        raise ValueError(f"plot() needs the series and {axis!r} in the index; use .set_index()")
    if axis is None or axis not in index.names:
        return Result(fields, attrs, [], index)

    call, calls = pd.factorize(index.get_level_values(axis))
    labels = index.droplevel(axis) if index.nlevels > 1 else pd.Index([""] * len(index))
    if len(calls) > 1:
        series, first = _number_series(labels, call)
        labels = labels[first]
        for name, values in fields.items():
            fields[name] = np.full((len(calls), len(labels)), np.nan)
            fields[name][call, series] = values
    return Result(fields, attrs, list(map(str, calls)), labels)


def _numbers(column: "pd.Series[Any]", meanings: list[str] | None) -> NDArray[np.float64]:
    if meanings is None:
        return column.to_numpy(float, na_value=np.nan)
    codes = pd.Index(meanings, dtype=object).get_indexer(pd.Index(column, dtype=object))
    return np.where(codes < 0, np.nan, codes)


def _number_series(labels: "pd.Index[Any]", call: NDArray[Any]) -> tuple[Any, Any]:
    """The series of each row, and the first row of each series. Two series may share a label."""
    label = labels.factorize(use_na_sentinel=False)[0]
    repeat = pd.Series(label).groupby([label, call]).cumcount().to_numpy()
    _, first, series = np.unique(label * len(label) + repeat, True, True)
    return series, first


def _read_dataset(result: xr.Dataset, variable: Hashable | None) -> Result:
    prefix = _prefix(result, variable)
    names = _needed(result.attrs, result, prefix)
    chosen, axis = result[[prefix + name for name in names]], result.attrs.get("axis")
    if axis in chosen.dims and axis not in chosen.coords:
        raise ValueError(f"plot() needs the coordinate {axis!r}, which says what was tested")
    calls = list(map(str, np.atleast_1d(chosen[axis]))) if axis in chosen.coords else []
    chosen = chosen.squeeze()
    space = [dim for dim in chosen[prefix + "decision"].dims if dim != axis]
    if len(space) > 2:
        raise ValueError(
            f"a map has two dimensions, and this result has {space}; "
            f"select first, as in result.isel({{{space[0]!r}: 0}})"
        )
    chosen = chosen.compute().transpose(..., *space)
    fields = {name: chosen[prefix + name].to_numpy().astype(float) for name in names}
    cells = chosen[prefix + "decision"].isel({axis: 0}, drop=True, missing_dims="ignore")
    if len(space) == 2 and cells.size:
        return Result(fields, result.attrs, calls, pd.Index([]), cells, prefix[:-1])
    shape = (len(calls), cells.size) if len(calls) > 1 else (cells.size,)
    fields = {name: values.reshape(shape) for name, values in fields.items()}
    return Result(fields, result.attrs, calls, _labels(cells, axis), None, prefix[:-1])


def _prefix(result: xr.Dataset, variable: Hashable | None) -> str:
    if not (found := prefixes(result)):
        raise _not_a_result()
    if variable is None and len(found) == 1:
        return found[0]
    if variable is not None and f"{variable}_" in found:
        return f"{variable}_"
    if found == [""]:
        raise ValueError("this is the result of a single array; leave out variable=")
    known = [prefix[:-1] for prefix in found]
    cause = "this result has several variables" if variable is None else f"no variable {variable!r}"
    raise ValueError(f"{cause}; choose with variable= from {known}")


def _labels(cells: xr.DataArray, axis: Hashable) -> "pd.Index[Any]":
    if cells.ndim == 0:
        return pd.Index([place(cells.drop_vars([axis], errors="ignore"))])
    dim = cells.dims[0]
    if dim not in cells.indexes:
        for coordinate in cells.coords.values():
            if coordinate.dims == (dim,) and coordinate.dtype.kind in "OSUT":
                return pd.Index(coordinate.to_numpy(), name=coordinate.name)
    return cells.get_index(dim)[: cells.size]


def place(array: xr.DataArray) -> str:
    """Where a selected cell lies, as "lat = 5, lon = 20"."""
    scalars = {name: c.to_numpy()[()] for name, c in array.coords.items() if c.ndim == 0}
    return ", ".join(
        f"{name} = {value:g}" if isinstance(value, np.floating) else f"{name} = {value}"
        for name, value in scalars.items()
    )
