"""Sort the series of a result into groups: by a label that they have, or by a mask of regions.

A grouping is a categorical Series whose index holds positions in `View.table()`. A row that is in
no group is absent from it, and a row that is in several regions is repeated.
"""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._base import either, listed, spell
from .._data.weights import aligned, labels_for
from .view import View


def split(view: View, table: pd.DataFrame, by: Any) -> Iterator[tuple[Any, pd.DataFrame]]:
    """Split one variable's `table` by the groups of `by`, and then by call or window.

    Give each part with its key, which has a pair of a name and a label for each of those.
    """
    groupings = _groupings(view, by)
    if view.axis is not None:
        along = table.index.get_level_values(view.axis)
        groupings.append(_grouping(pd.Categorical(along, along.unique()), view.axis))
    if not groupings:
        yield (), table
        return
    keys = pd.DataFrame(index=range(len(table)))
    for i, grouping in enumerate(groupings):
        keys = keys.join(grouping.rename(i), how="inner")
    if keys.empty and by is not None:
        raise ValueError("there are no series in any group")
    names = [grouping.name for grouping in groupings]
    for labels, some in keys.groupby(list(keys), observed=True):
        yield tuple(zip(names, labels, strict=True)), table.iloc[some.index]


def _groupings(view: View, by: Any) -> list["pd.Series[Any]"]:
    """Make a grouping of one variable's rows for each entry of `by`."""
    found = []
    for each in by if isinstance(by, list) else [] if by is None else [by]:
        if view.is_dataset and isinstance(each, xr.DataArray):
            found.append(_by_mask(view, each))
        elif not view.is_dataset and isinstance(each, pd.Series | Mapping):
            found.append(_by_mapping(view, each))
        elif not isinstance(each, Hashable) or callable(each):
            kind = "a DataArray" if view.is_dataset else "a Series or a dict"
            raise TypeError(f"by takes a name, {kind}, or a list of those, for this result")
        elif view.axis is None or each != view.axis:  # a summary has a row for each call anyway
            found.append(_by_name(view, each))
    return found


def _by_name(view: View, name: Hashable) -> "pd.Series[Any]":
    """Group by a dimension, a coordinate, an index level or a field."""
    data = view.data
    keys = [*data.dims, *data.coords] if view.is_dataset else data.index.names
    known = [key for key in dict.fromkeys(keys) if key is not None]
    if name in view.fields:
        return _grouping(view.table([str(name)]).iloc[:, 0].array, name)
    if name not in known:
        raise ValueError(
            f"{spell(either('by', 'summary_by'), name)} names nothing in this result; choose "
            + f"from {listed(known)}, or " * bool(known)
            + "a field"
        )
    if view.is_dataset:
        return _by_mask(view, data[name])
    return _grouping(data.index.get_level_values(name), name)  # type: ignore[arg-type]


def _by_mapping(view: View, given: Any) -> "pd.Series[Any]":
    """Group a table's series by the value that a Series or a dict gives for their labels."""
    groups = given if isinstance(given, pd.Series) else pd.Series(dict(given))
    labels = labels_for(view.row_labels, groups.index)
    if not groups.index.is_unique or not labels.isin(groups.index).any():
        raise ValueError(f"by must give one group for labels such as {listed(labels[:2])}")
    return _grouping(
        groups.array.take(groups.index.get_indexer(labels), allow_fill=True), groups.name
    )


def _by_mask(view: View, mask: xr.DataArray) -> "pd.Series[Any]":
    """Group a grid's cells by the values of a mask, or by its layers if it has one per region."""
    like = view.data["status"]
    layers = [dim for dim in mask.dims if dim not in like.dims]
    if len(layers) > (mask.dtype == bool):
        raise ValueError(
            f"a mask may have only the result's dimensions, {list(like.dims)}, unless it holds "
            "True and False along one more, of regions"
        )
    if not aligned(xr.ones_like(mask, float), like).notnull().all():
        raise ValueError(
            "the mask lacks some of the result's coordinates; put it on the same grid, or, if the "
            "other cells are in no region, give mask.reindex_like(result)"
        )
    mask = aligned(mask, like)
    if layers:
        names = mask["names" if "names" in mask.coords else layers[0]].to_numpy()
        inside = [np.flatnonzero(view.flat(layer)) for layer in mask.transpose(*layers, ...)]
        regions = pd.Categorical(names, pd.unique(names)).repeat(list(map(len, inside)))
        return pd.Series(regions, np.concatenate(inside), name=layers[0])
    values = view.flat(mask)
    values = values.astype(str) if values.dtype.kind == "S" else values
    groups = _grouping(values, mask.name)
    return _named_by_flags(groups[groups != ""], mask.attrs)


def _named_by_flags(groups: "pd.Series[Any]", attrs: Mapping[str, Any]) -> "pd.Series[Any]":
    """Replace numbers by their CF flag meanings, if there is a different one for each flag."""
    codes, words = np.ravel(attrs.get("flag_values", [])), attrs.get("flag_meanings", "")
    words = words.split() if isinstance(words, str) else list(words)
    if not len(codes) == len(words) == len(set(words)):
        return groups
    return groups.cat.rename_categories(dict(zip(codes.tolist(), words, strict=True)))


def _grouping(values: Any, name: Hashable) -> "pd.Series[Any]":
    """Make a grouping of one label for each row, which is missing for a row in no group."""
    return pd.Series(pd.Categorical(values), name="group" if name is None else name).dropna()
