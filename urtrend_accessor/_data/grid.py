"""An xarray object: a series for each cell of each variable."""

import itertools
import re
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from pandas.api.extensions import ExtensionArray

from .._base import DATED, Field, Timeline, spell, warn
from .._run.request import Request, as_numpy
from .._time import Gridded, find_dim, read_axis
from . import cf
from .changing import RECORD, Change
from .panel import Panel
from .results import describe
from .untested import report, tally


class Grid:
    def __init__(self, data: Gridded, dim: Hashable | None) -> None:
        self.data, self.dim = data, find_dim(data, dim)
        self.axis = read_axis(data, self.dim)
        if isinstance(data, xr.DataArray):
            if cf.is_flag(data.variable):
                warn("these are flags, codes for categories, so a test of them means little")
            self.variables = {data.name: data.variable}
            return
        self.variables = {
            name: array.variable
            for name, array in data.data_vars.items()
            if self.dim in array.dims
            and not _describes_time(data, name, array)
            and not cf.is_flag(array.variable)
        }
        if not self.variables:
            raise ValueError(
                f"no data variable but flags has the dimension {self.dim!r}; "
                f"choose another {spell('dim')}"
            )

    @property
    def labels(self) -> "pd.Index[Any]":
        """Of the time steps: their dates, if any coordinate has those."""
        along = [c for c in self.data.coords.values() if c.dims == (self.dim,)]
        dated = [c for c in along if c.dtype.kind == "M"]
        own = self.dim in self.data.indexes and self.data[self.dim].dtype.kind in "MO"
        return dated[0].to_index() if dated and not own else self.data.get_index(self.dim)

    def _name(self, variable: Hashable, field: str) -> str:
        return field if isinstance(self.data, xr.DataArray) else f"{variable}_{field}"

    def test(self, request: Request) -> xr.Dataset:
        request = request.on(self.axis.calendar)
        if request.windows:
            request = request.over_windows(self.axis, self.labels, self.dim)
        elif any(DATED in call.method.fields for call in request.calls):
            request = replace(request, times=self.labels[self.axis.rows])
        if self.axis.notice:
            warn(self.axis.notice)
        counts: Counter[int] = Counter()
        fields: dict[Hashable, xr.Variable] = {}
        for name, variable in self.variables.items():
            series = variable.transpose(self.dim, ...)
            for doubt in cf.doubtful_range(name, variable):
                warn(doubt)
            dims = (*filter(None, [request.axis]), *series.dims[1:])
            outcomes = self._outcomes(series, request, counts)
            mapping = _grid_mapping(self.data, variable)
            for field, values in request.fields(outcomes).items():
                if (key := self._name(name, field)) in fields:
                    raise ValueError(f"two results would be named {key!r}; rename {name!r}")
                values = as_numpy(values) if isinstance(values, ExtensionArray) else values
                attrs = describe(request.described[field], values.dtype) | mapping
                fields[key] = xr.Variable(dims, _as_leaf(values), attrs)
        coords = self._coordinates()
        if clash := {*fields, request.axis} & {*coords, *self.data.sizes.keys() - {self.dim}}:
            raise ValueError(f"the result needs the name {clash.pop()!r}; rename it in the input")
        if request.windows:
            coords = coords.assign(
                {self.dim: xr.Variable([self.dim], request.labels.to_flat_index())}
            )
        elif request.axis:
            coords = coords.assign({request.axis: np.array(request.labels, object)})
        report(request, counts)
        return xr.Dataset(fields, coords, request.attrs())

    def _outcomes(self, series: xr.Variable, request: Request, counts: Counter[int]) -> Any:
        timeline = self.axis.timeline(request.period)
        if series.chunks is not None:
            from .._run import lazy

            later = lazy.run(cf.decoded(series).data, timeline, request.calls, request.windows)
            return request.of_windows(later, timeline) if request.windows else later

        def label(i: int) -> str:
            place = map(int, np.unravel_index(i, series.shape[1:]))
            return f"at {dict(zip(series.dims[1:], place, strict=True))}"

        if request.windows:
            outcomes = request.run_windows(self._in_memory(series), timeline)
            counts += tally(outcomes.reshape(len(request.labels), -1), request, label)
            return outcomes
        outcomes = request.run([(self._in_memory(series), timeline)])
        counts += tally(outcomes, request, label)
        return outcomes.reshape(len(request.calls), *series.shape[1:])

    def _in_memory(self, series: xr.Variable) -> Any:
        return cf.decoded_by_block(series)

    def panels(self) -> Iterator[Panel]:
        for name, variable in self.variables.items():
            series = variable.transpose(self.dim, ...)
            values = self._in_memory(series) if series.chunks is None else cf.decoded(series).data
            coords = {
                k: c.variable
                for k, c in self.data.coords.items()
                if set(c.dims) <= set(series.dims[1:])
            }
            like = xr.DataArray(np.broadcast_to(0, series.shape[1:]), coords, series.dims[1:])
            yield Panel(
                name if isinstance(self.data, xr.Dataset) else None,
                values,
                self.axis,
                like,
                self.labels,
            )

    def _coordinates(self) -> xr.Coordinates:
        """Every coordinate that does not vary in time, and the variables that they refer to."""
        kept = self.data.coords.to_dataset().drop_dims([self.dim], errors="ignore")
        if isinstance(self.data, xr.Dataset):
            sources = [*kept.variables.values(), *self.variables.values()]
            named = [[v.attrs.get("bounds"), *cf.grid_mapping(v)[1]] for v in sources]
            for name in dict.fromkeys(itertools.chain(*named)):
                if name in self.data.data_vars and self.dim not in self.data[name].dims:
                    kept = kept.assign_coords({name: self.data[name].variable})
        return kept.copy().coords

    def change(self, result: xr.Dataset, change: Change) -> Gridded:
        # After logs in some cells and not in others, a variable has no one unit.
        stale = "valid_|_range" + "|^units$|^standard_name$" * (change.field == "transform")
        change = change.on(self.axis.calendar)
        timeline, changed, records = self.axis.timeline(change.request.period), {}, {}
        for name, variable in self.variables.items():
            if variable.dtype.kind in "fiub":
                series, codes = (
                    cf.decoded(variable).transpose(self.dim, ...),
                    result[self._name(name, change.field)],
                )
                values = _changed(series, codes.data, timeline, change)
                attrs = {k: v for k, v in series.attrs.items() if not re.search(stale, k)}
                changed[name] = xr.Variable(series.dims, values, attrs).transpose(*variable.dims)
                label = "what was done to make the series stationary"
                flags = describe(Field(label, "code", tuple(change.words)), codes.dtype)
                records[self._name(name, RECORD)] = xr.Variable(codes.dims, codes.data, flags)
        if isinstance(self.data, xr.Dataset):
            return self.data.assign(changed).assign_coords(records)
        variable = changed.get(self.data.name, self.data.variable)
        return xr.DataArray(variable, self.data.coords, name=self.data.name).assign_coords(records)


class MaskedGrid(Grid):
    """A numpy masked array, which xarray would copy whole to fill it with NaN."""

    def __init__(self, array: Any, dim: Hashable) -> None:
        super().__init__(xr.DataArray(array.data), dim)
        self.array = array

    def _in_memory(self, series: xr.Variable) -> Any:
        return self.array.transpose([list(self.data.dims).index(dim) for dim in series.dims])

    def change(self, result: xr.Dataset, change: Change) -> Gridded:
        return Grid(xr.DataArray(self.array), self.dim).change(result, change)


def _as_leaf(values: Any) -> Any:
    """`dask.compute(dataset)` fuses away a variable that another is made from, and then fails."""
    return values.map_blocks(np.asarray, meta=values._meta) if hasattr(values, "dask") else values


def _changed(series: xr.Variable, codes: Any, timeline: Timeline, change: Change) -> Any:
    if series.chunks is None:
        return change(series.to_numpy(), codes, timeline)
    from .._run import lazy

    return lazy.map_series(change.function, series.data, codes, timeline, change.request.calls[0])


def _describes_time(data: xr.Dataset, name: Hashable, array: xr.DataArray) -> bool:
    """Whether a variable holds the bounds of the time steps, and not a series."""
    bounds = {c.attrs.get(key) for c in data.coords.values() for key in ("bounds", "climatology")}
    return name in bounds or str(name).endswith(("_bnds", "_bounds")) or array.dtype.kind == "M"


def _grid_mapping(data: Gridded, variable: xr.Variable) -> dict[str, str]:
    text, names = cf.grid_mapping(variable)
    known = data.variables if isinstance(data, xr.Dataset) else data.coords
    return {"grid_mapping": text} if names and all(name in known for name in names) else {}
