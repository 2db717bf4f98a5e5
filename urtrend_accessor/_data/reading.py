"""Any result, stored or fresh, whole or a selection, as plain columns."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._base import CAUTIONS, COUNTS, DECISIONS, FORMAT, STATUSES
from .._stats import order_fields

CODED = ("decision", "status", "caution")


@dataclass(frozen=True)
class Result:
    """A table, or what a Dataset says of one variable."""

    data: Any
    attrs: Mapping[Any, Any]
    prefix: str = ""
    group: str = ""
    """The path to the Dataset in a DataTree, with its last slash."""

    def __contains__(self, field: str) -> bool:
        return self.prefix + field in self.data

    def __getitem__(self, field: str) -> Any:
        return self.data[self.prefix + field]

    @property
    def gridded(self) -> bool:
        return isinstance(self.data, xr.Dataset)

    @property
    def variable(self) -> str:
        return self.group + self.prefix[:-1]

    @property
    def axis(self) -> Any:
        """The name of the axis along several tests or settings; None if there was none."""
        return self.attrs.get("axis")

    @property
    def along(self) -> bool:
        """Whether it still has that axis."""
        names = self["decision"].dims if self.gridded else self.data.index.names
        return self.axis is not None and self.axis in names

    def option(self, name: str, calls: Iterable[Any] = ()) -> Any:
        """None if those calls differ in it, or if it is not known which call this is."""
        values = {self.attrs.get(f"{call} {name}") for call in calls}
        return self.attrs.get(name, values.pop() if len(values) == 1 else None)

    def meanings(self, field: str) -> list[str]:
        """What the codes of a field stand for; nothing for a field of numbers."""
        if self.gridded:
            return [spelled_out(w) for w in self[field].attrs.get("flag_meanings", "").split()]
        if field not in CODED and isinstance(self[field].dtype, pd.CategoricalDtype):
            return list(self[field].cat.categories)
        highest = self.attrs.get("max_order")
        decisions = order_fields(highest)["decision"].words if highest else DECISIONS
        return list(dict(zip(CODED, (decisions, STATUSES, CAUTIONS), strict=True)).get(field, ()))

    def numbers(self, field: str) -> Any:
        """A field as floats, with codes in the place of words."""
        if self.gridded:
            return self[field].to_numpy().astype(float)
        if not (meanings := self.meanings(field)):
            return self[field].to_numpy(float, na_value=np.nan)
        codes = pd.Index(meanings, dtype=object).get_indexer(pd.Index(self[field], dtype=object))
        return np.where(codes < 0, np.nan, codes)

    def flat(self, array: xr.DataArray) -> Any:
        """A value for each row of `table`."""
        sizes = self["decision"].sizes
        dims = sorted(sizes, key=lambda dim: dim == self.axis)
        return array.variable.set_dims({dim: sizes[dim] for dim in dims}).to_numpy().ravel()

    def table(self, fields: Iterable[str]) -> pd.DataFrame:
        """Those of the fields that it has. A grid's rows are labelled only by their call."""
        present = [field for field in fields if field in self]
        if not self.gridded:
            return self.data[present]
        columns = {field: self.flat(self[field]) for field in present}
        for field, values in columns.items():
            if values.dtype == object:  # dates of a model's calendar, which no table format has
                columns[field] = pd.Series(values).map(str, na_action="ignore").to_numpy()
            if meanings := self.meanings(field):
                codes = np.nan_to_num(values, nan=-1).astype(np.int8)
                columns[field] = pd.Categorical.from_codes(codes, pd.Index(meanings))
            elif field in COUNTS:
                columns[field] = pd.array(values, "Int64")
        index = pd.Index(self.flat(self.data[self.axis]), name=self.axis) if self.along else None
        return pd.DataFrame(columns, index)


def read(result: Any) -> list[Result]:
    """A part for each variable; none if this is not a result. A lazy table is computed."""
    if is_tree(result):
        paths = {f"{node.relative_to(result)}/".removeprefix("./"): node for node in result.subtree}
        return [
            replace(part, group=path)
            for path, node in paths.items()
            for part in read(node.to_dataset())
        ]
    if isinstance(result, pd.Series) and "decision" in result.index:
        row, result = result, result.to_frame("" if result.name is None else result.name).T
        result.attrs = row.attrs
    if isinstance(result, xr.Dataset):
        names = [str(name) for name in result.data_vars if str(name).endswith("decision")]
        parts = [Result(result, result.attrs, name.removesuffix("decision")) for name in names]
    elif hasattr(result, "columns"):
        result = result.compute() if hasattr(result, "dask") else result
        parts = [Result(result, result.attrs)]
    else:
        return []
    if (stored := result.attrs.get("urtrend_format", FORMAT)) > FORMAT:
        raise ValueError(f"this result has format {stored}; upgrade urtrend-accessor to read it")
    return [part for part in parts if all(field in part for field in CODED)]


def is_panel(result: Any) -> bool:
    return isinstance(result, pd.DataFrame) and result.attrs.get("test") == "panel"


def is_tree(result: Any) -> bool:
    return isinstance(result, getattr(xr, "DataTree", ()))


def is_lazy(result: Any) -> bool:
    if is_tree(result):
        return any(node.to_dataset().chunks for node in result.subtree)
    return bool(result.chunks) if isinstance(result, xr.Dataset) else hasattr(result, "dask")


def spelled_out(word: str) -> str:
    """A flag meaning as a table has it."""
    if word in STATUSES or word in CAUTIONS:
        return word
    return re.sub(r"I(\d)$", r"I(\1)", word.replace("+", ", ").replace("_", " "))


def as_table(result: Any) -> pd.DataFrame:
    """A row for each series; a grid's rows are labelled by variable and coordinates."""
    if isinstance(result, pd.DataFrame):
        return result
    parts = read(result)
    fields = [str(name).removeprefix(parts[0].prefix) for name in result.data_vars]
    fields = [field for field in dict.fromkeys(fields) if all(field in part for part in parts)]
    table = pd.concat([_labelled(part, fields) for part in parts], ignore_index=True)
    table = table.set_index([name for name in table.columns if name not in fields])
    table.attrs = dict(result.attrs)
    return table


def _labelled(part: Result, fields: list[str]) -> pd.DataFrame:
    like = part["decision"]
    dims = sorted(like.dims, key=lambda dim: dim == part.axis)
    columns: dict[str, Any] = {"variable": np.full(like.size, part.variable, object)}
    for name in dict.fromkeys([*dims, *(n for n, c in like.coords.items() if c.ndim)]):
        labels = part.flat(like[name])
        key = f"{name}_" if name in ("variable", *fields) else str(name)
        columns[key] = labels.astype(str) if labels.dtype.kind in "OS" else labels
    return pd.DataFrame(columns).join(part.table(fields).reset_index(drop=True))
