"""A result, or a selection from one, as the arrays that a picture needs."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from ..._base import DATED, DECISIONS
from ..._data.reading import CODED, Result, read

MEASURED = ("statistic", "critical_value", "reject")
SCREENED = ("order", "around", "transform")
STATIONARY = DECISIONS.index("stationary")


@dataclass(frozen=True)
class Arranged:
    fields: Mapping[str, NDArray[np.float64]]
    """As (series,) or (row, column), behind an axis of calls if there are several."""
    source: Result
    calls: list[str]
    """The labels along `test` or `setting`; none if there is no such axis, or it was dropped."""
    labels: "pd.Index[Any]"
    """Of a table's series."""
    grid: xr.DataArray | None = None
    """Carries the dimensions and coordinates of a map."""

    def __getitem__(self, field: str) -> NDArray[np.float64]:
        return self.fields[field]

    @property
    def several(self) -> bool:
        return len(self.calls) > 1

    @property
    def of_orders(self) -> bool:
        return "max_order" in self.source.attrs

    @property
    def decisions(self) -> list[str]:
        return self.source.meanings("decision")

    @property
    def tested(self) -> NDArray[np.bool_]:
        return ~np.isnan(self["decision"])

    @property
    def null(self) -> str:
        """Read from the fields, since a selection may no longer say which test it is."""
        if self.option("null") == "random walk":
            return "random walk"
        agree = ((self["reject"] == 1) == (self["decision"] == STATIONARY))[self.tested]
        if agree.any() and not agree.all():
            raise ValueError("these rows mix tests of opposite nulls; select one test")
        if not agree.size:
            return self.option("null") or "unit root"
        return "unit root" if agree.all() else "stationary"

    def option(self, name: str) -> Any:
        return self.source.option(name, self.calls)


def arrange(result: Any, variable: Hashable | None) -> Arranged:
    parts = read(result)
    part = chosen(parts, variable) if parts else None
    if part and "urtrend_format" not in part.attrs:
        raise ValueError(
            "this result has lost its attrs, which say what was tested; plot it as it was "
            "returned, or store it as Parquet, NetCDF or Zarr"
        )
    names: tuple[str, ...] = CODED if part and "max_order" in part.attrs else CODED + MEASURED
    if part is None or not all(name in part for name in names):
        raise ValueError(
            "plot() takes a whole result, as in data.urtrend.tau_sb().urtrend.plot(); "
            "to look at one input series, use series.urtrend.diagnose()"
        )
    names += SCREENED if all(name in part for name in SCREENED) else ()
    names += tuple(filter(part.__contains__, order_pvalues(part)))
    return (_of_grid if part.gridded else _of_table)(part, names)


def order_pvalues(part: Result) -> list[str]:
    """The fields that decide an order of integration; none for other results."""
    return [f"pvalue_{d}" for d in range(part.attrs.get("max_order", -1) + 1)]


def chosen(parts: list[Result], variable: Hashable | None) -> Result:
    known = {part.variable: part for part in parts}
    if variable is None and len(parts) == 1:
        return parts[0]
    if not parts[0].gridded:
        raise TypeError("variable= applies to a Dataset; select the rows of a table with .loc")
    if list(known) == [""]:
        raise ValueError("this is the result of a single array; leave out variable=")
    if variable is not None and str(variable) in known:
        return known[str(variable)]
    cause = "this result has several variables" if variable is None else f"no variable {variable!r}"
    raise ValueError(f"{cause}; choose with variable= from {list(known)}")


def _of_table(part: Result, names: tuple[str, ...]) -> Arranged:
    index, axis = part.data.index, part.axis
    fields = {name: part.numbers(name) for name in names}
    if axis in part.data.columns:
        raise ValueError(f"plot() needs the series and {axis!r} in the index; use .set_index()")
    if axis is None or axis not in index.names:
        return Arranged(fields, part, [], index)

    call, calls = pd.factorize(index.get_level_values(axis))
    labels = index.droplevel(axis) if index.nlevels > 1 else pd.Index([""] * len(index))
    if len(calls) > 1:
        series, first = _number_series(labels, call)
        labels = labels[first]
        for name, values in fields.items():
            fields[name] = np.full((len(calls), len(labels)), np.nan)
            fields[name][call, series] = values
    return Arranged(fields, part, list(map(str, calls)), labels)


def _number_series(labels: "pd.Index[Any]", call: NDArray[Any]) -> tuple[Any, Any]:
    """The series of each row, and the first row of each series. Two series may share a label."""
    label = labels.factorize(use_na_sentinel=False)[0]
    repeat = pd.Series(label).groupby([label, call]).cumcount().to_numpy()
    _, first, series = np.unique(label * len(label) + repeat, True, True)
    return series, first


def _of_grid(part: Result, names: tuple[str, ...]) -> Arranged:
    kept = [part.prefix + name for name in (*names, DATED) if name in part]
    chosen, axis = part.data[kept], part.axis
    if axis in chosen.dims and axis not in chosen.coords:
        raise ValueError(f"plot() needs the coordinate {axis!r}, which says what was tested")
    calls = list(map(str, np.atleast_1d(chosen[axis]))) if axis in chosen.coords else []
    chosen = chosen.squeeze()
    space = [dim for dim in chosen[part.prefix + "decision"].dims if dim != axis]
    if len(space) > 2:
        raise ValueError(
            f"a map has two dimensions, and this result has {space}; "
            f"select first, as in result.isel({{{space[0]!r}: 0}})"
        )
    part = replace(part, data=chosen.compute().transpose(..., *space))
    fields = {name: part.numbers(name) for name in names}
    cells = part["decision"].isel({axis: 0}, drop=True, missing_dims="ignore")
    if len(space) == 2 and cells.size:
        return Arranged(fields, part, calls, pd.Index([]), cells)
    shape = (len(calls), cells.size) if len(calls) > 1 else (cells.size,)
    fields = {name: values.reshape(shape) for name, values in fields.items()}
    return Arranged(fields, part, calls, _labels(cells, axis))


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
