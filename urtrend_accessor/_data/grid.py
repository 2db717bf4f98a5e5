"""The containers of xarray objects and arrays: a series for each cell of each variable."""

import itertools
import json
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from pandas.api.extensions import ExtensionArray

from .._base import DATED, Field, either, listed, phrase, spell, warn
from .._run.request import Request, as_numpy
from .._time import Gridded, find_dim, read_axis
from . import cf, provenance
from .changing import RECORD, Change
from .drivers import timeline_of
from .logs import for_variable, refuse_unknown_logs
from .panel import Panel
from .ragged import refuse_ragged
from .results import describe
from .untested import report, tally


class Grid:
    """The container of a DataArray or Dataset. All its series share one time axis."""

    def __init__(self, data: Gridded, dim: Hashable | None) -> None:
        refuse_ragged(data)
        self.data, self.dim = data, find_dim(data, dim)
        self.axis = read_axis(data, self.dim)
        self.names = [data.name] if isinstance(data, xr.DataArray) else list(data)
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
        """The label of each time step: its date, if any coordinate holds dates."""
        along = [c for c in self.data.coords.values() if c.dims == (self.dim,)]
        dated = [c for c in along if c.dtype.kind == "M"]
        own = self.dim in self.data.indexes and self.data[self.dim].dtype.kind in "MO"
        return dated[0].to_index() if dated and not own else self.data.get_index(self.dim)

    def _name(self, variable: Hashable, field: str) -> str:
        """Name a field of the result. In a Dataset, the variable's name goes before it."""
        return field if isinstance(self.data, xr.DataArray) else f"{variable}_{field}"

    def _attrs(self, variable: xr.Variable) -> dict[Any, Any]:
        """Give a variable's attributes. A Dataset's only variable may have its units from it."""
        shared = self.data.attrs if len(self.variables) == 1 else {}
        return {
            key: shared[key] for key in ("units", "long_name") if key in shared
        } | variable.attrs

    def about(self) -> dict[str, str]:
        about = {
            self._name(name, key): text
            for name, variable in self.variables.items()
            for key, text in provenance.of_variable(name, self._attrs(variable)).items()
        }
        period = provenance.of_period(self.axis.stamps, self.axis.calendar)
        first, *others = self.variables.values()
        source = self.data.attrs if others else first.attrs | self.data.attrs
        return about | period | provenance.of_source(source)

    def _labelled_dims(self) -> dict[str, str]:
        """Record the dimensions by whose loss a result is known to have been reduced."""
        along = {  # a stacked dimension counts as its levels
            str(key): self.data[key].dims[0]
            for key, index in self.data.indexes.items()
            if len(index) > 1 and key in index.names
        }
        return {
            self._name(name, "data_dims"): json.dumps(sorted(keys))
            for name, variable in self.variables.items()
            if (keys := [key for key, dim in along.items() if dim in {*variable.dims} - {self.dim}])
        }

    def test(self, request: Request) -> xr.Dataset:
        refuse_unknown_logs(request, self.names)
        request = request.on(self.axis.calendar).noting(self.about() | self._labelled_dims())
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
            outcomes = self._outcomes(series, for_variable(request, name, variable.attrs), counts)
            units = request.calls[0].resolved() | {"units": self._attrs(variable).get("units", "")}
            mapping = _grid_mapping(self.data, variable)
            for field, values in request.fields(outcomes).items():
                if (key := self._name(name, field)) in fields:
                    raise ValueError(f"two results would be named {key!r}; rename {name!r}")
                values = as_numpy(values) if isinstance(values, ExtensionArray) else values
                attrs = describe(request.described[field], values.dtype, units) | mapping
                fields[key] = xr.Variable(dims, values, attrs)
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
        """Test one variable. Unless it is lazy, add its untested series to `counts`."""

        def label(i: int) -> str:
            place = map(int, np.unravel_index(i, series.shape[1:]))
            return f"at {dict(zip(series.dims[1:], place, strict=True))}"

        values, timeline = self._values(series), self.axis.timeline(request.period)
        if request.drivers:
            one = Panel(None, values, self.axis, pd.Index([]), self.labels)
            timeline = timeline_of(one, request, self._driver)
        outcomes = request.run_array(values, timeline)
        if series.chunks is None:
            runs = request.labels if request.windows else request.calls
            counts += tally(outcomes.reshape(len(runs), -1), request, label)
        return outcomes

    def _driver(self, name: Hashable) -> Any:
        """Give the values of the variable or coordinate that `on` names, as one column."""
        arrays = {**self.data.coords, **getattr(self.data, "data_vars", {})}
        known = [
            key
            for key, array in arrays.items()
            if self.dim in array.dims and array.size == array.sizes[self.dim] and key != self.dim
        ]
        if name not in known:
            raise ValueError(
                f"{spell('on', name)} names no variable that varies in time alone; "
                + f"choose from {listed(known)}, or " * bool(known)
                + either("give the driver as a DataArray", "add one to the file")
            )
        return cf.decoded(arrays[name].variable).to_numpy().reshape(-1, 1)

    def _values(self, series: xr.Variable) -> Any:
        """Give the decoded values of a variable whose first dimension is time."""
        return cf.decoded_by_block(series) if series.chunks is None else cf.decoded(series).data

    def panels(self) -> Iterator[Panel]:
        for name, variable in self.variables.items():
            series = variable.transpose(self.dim, ...)
            coords = {
                k: c.variable
                for k, c in self.data.coords.items()
                if set(c.dims) <= set(series.dims[1:])
            }
            like = xr.DataArray(np.broadcast_to(0, series.shape[1:]), coords, series.dims[1:])
            yield Panel(
                name if isinstance(self.data, xr.Dataset) else None,
                self._values(series),
                self.axis,
                like,
                self.labels,
            )

    def _coordinates(self) -> xr.Coordinates:
        """Copy the coordinates that do not vary in time, and the variables that they refer to."""
        kept = self.data.coords.to_dataset().drop_dims([self.dim], errors="ignore")
        if isinstance(self.data, xr.Dataset):
            sources = [*kept.variables.values(), *self.variables.values()]
            named = [[v.attrs.get("bounds"), *cf.grid_mapping(v)[1]] for v in sources]
            for name in dict.fromkeys(itertools.chain(*named)):
                if name in self.data.data_vars and self.dim not in self.data[name].dims:
                    kept = kept.assign_coords({name: self.data[name].variable})
        return kept.copy().coords

    def rewrite(self, function: Callable[[Panel], Any]) -> Gridded:
        panels = dict(zip(self.variables, self.panels(), strict=True))

        def rewritten(name: Hashable, series: xr.Variable) -> Any:
            floats = series.astype(np.result_type(series.dtype, np.float32), copy=False)
            return function(panels[name]._replace(values=floats.data))

        return self._with(rewritten, same_units=False)

    def change(self, result: xr.Dataset, change: Change) -> Gridded:
        field = Field("what was done to make the series stationary", "code", tuple(change.words))
        records = {}

        def changed(name: Hashable, series: xr.Variable) -> Any:
            codes = result[self._name(name, change.field)]
            flags = describe(field, codes.dtype)
            records[self._name(name, RECORD)] = xr.Variable(codes.dims, codes.data, flags)
            stored = series.to_numpy() if series.chunks is None else series.data
            return change.apply(stored, codes.data, self.axis)

        # After logs in some cells and not in others, a variable has no one unit.
        return self._with(changed, same_units=change.field != "transform").assign_coords(records)

    def _with(self, new: Callable[[Hashable, xr.Variable], Any], same_units: bool) -> Gridded:
        """Copy the data, with the values that `new` makes of each variable of (time, series…)."""
        stale = "valid_|_range" + ("" if same_units else "|^units$|^standard_name$")
        changed = {}
        for name, variable in self.variables.items():
            if variable.dtype.kind in "fiub":
                series = cf.decoded(variable).transpose(self.dim, ...)
                attrs = {k: v for k, v in series.attrs.items() if not re.search(stale, k)}
                made = xr.Variable(series.dims, new(name, series), attrs)
                changed[name] = made.transpose(*variable.dims)
        if isinstance(self.data, xr.Dataset):
            return self.data.assign(changed)
        variable = changed.get(self.data.name, self.data.variable)
        return xr.DataArray(variable, self.data.coords, name=self.data.name)


class MaskedGrid(Grid):
    """The container of a numpy masked array, which xarray would copy whole to fill with NaN."""

    def __init__(self, array: Any, dim: Hashable) -> None:
        super().__init__(xr.DataArray(array.data), dim)
        self.array = array

    def _values(self, series: xr.Variable) -> Any:
        return self.array.transpose([list(self.data.dims).index(dim) for dim in series.dims])

    def change(self, result: xr.Dataset, change: Change) -> Gridded:
        return Grid(xr.DataArray(self.array), self.dim).change(result, change)


def _describes_time(data: xr.Dataset, name: Hashable, array: xr.DataArray) -> bool:
    """Whether a variable holds the bounds of the time steps, and not a series."""
    bounds = {c.attrs.get(key) for c in data.coords.values() for key in ("bounds", "climatology")}
    return name in bounds or str(name).endswith(("_bnds", "_bounds")) or array.dtype.kind == "M"


def _grid_mapping(data: Gridded, variable: xr.Variable) -> dict[str, str]:
    """Give a variable's `grid_mapping` attribute, if the variables that it names exist."""
    text, names = cf.grid_mapping(variable)
    known = data.variables if isinstance(data, xr.Dataset) else data.coords
    return {"grid_mapping": text} if names and all(name in known for name in names) else {}


def _in_group(path: str, one: Panel) -> Panel:
    """Put the path of its group before the name of a panel's variable."""
    return one._replace(variable=f"{path}/{one.variable}".removeprefix("./"))


class Tree:
    """The container of a DataTree. Each group with a time dimension is a `Grid` of its own."""

    def __init__(self, tree: Any, dim: Hashable | None) -> None:
        self.groups = {node.relative_to(tree): node.to_dataset() for node in tree.subtree}
        self.grids: dict[str, Grid] = {}
        skipped = []
        for path, data in self.groups.items():
            try:
                time = find_dim(data, dim)
            except ValueError:
                skipped += [path] * bool(data.data_vars and dim is None)
                continue
            if any(time in array.dims for array in data.data_vars.values()):
                self.grids[path] = Grid(data, time)
        names = [name for grid in self.grids.values() for name in grid.names]
        for grid in self.grids.values():
            grid.names = names  # an option may name a variable of any group
        if not self.grids:
            raise ValueError(
                phrase("no group of this tree has data along time; name its dimension with {dim}")
            )
        if skipped:
            warn(
                f"the groups {skipped} have no clear time dimension and were left out; "
                f"see {spell('dim')}"
            )

    def about(self) -> dict[str, str]:
        """Give what the root says of the source, and what all groups have in common."""
        first, *others = (grid.about() for grid in self.grids.values())
        shared = {k: text for k, text in first.items() if all(o.get(k) == text for o in others)}
        return provenance.of_source(self.groups["."].attrs) | shared

    def test(self, request: Request) -> Any:
        request = request.noting(self.about())
        return xr.DataTree.from_dict(
            {path: grid.test(request) for path, grid in self.grids.items()}
        )

    def panels(self) -> Iterator[Panel]:
        for path, grid in self.grids.items():
            for one in grid.panels():
                yield _in_group(path, one)

    def rewrite(self, function: Callable[[Panel], Any]) -> Any:
        changed = {
            path: grid.rewrite(lambda one, path=path: function(_in_group(path, one)))  # type: ignore[misc]
            for path, grid in self.grids.items()
        }
        return xr.DataTree.from_dict(self.groups | changed)

    def change(self, result: Any, change: Change) -> Any:
        changed = {
            path: grid.change(result[path].to_dataset(), change)
            for path, grid in self.grids.items()
        }
        return xr.DataTree.from_dict(self.groups | changed)
