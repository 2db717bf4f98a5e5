"""Several results on the same data, which share a table, a report or a file."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .datasets import as_dataset
from .view import HELD, View


def views_of(results: Any, caller: str, weights: Any = None) -> list[View]:
    """Open a result, a list of results or a file's worth of them, and refuse different data."""
    if not isinstance(results, list | tuple):
        names = getattr(results, "attrs", {}).get(HELD, "").split()
        results = [_taken_from(results, f"{name}_") for name in names] or [results]
    if not results:
        raise ValueError(f"{caller}() got an empty list; give it one result or more")
    views = [View.of(result, caller, weights) for result in results]
    for view in views:
        view.require_whole(caller, "pvalue")
        if views[1:] and (view.is_panel or view.has_windows):
            raise ValueError(f"a result of panel(), or in windows, needs a {caller}() of its own")
    for number, view in enumerate(views[1:], 2):
        if what := _difference(views[0], view):
            raise ValueError(
                f"{caller}() takes results on the same data, and results 1 and {number} differ in "
                f"{what}; compute them from the same data, or give each its own {caller}()"
            )
    return views


def _difference(first: View, second: View) -> str:
    """Name something that shows two results to be of different data, or give "".

    A result does not hold the values, so data that differ only in those pass for the same.
    """
    if list(first.variables) != list(second.variables) or first.is_dataset != second.is_dataset:
        return "their variables"
    described = {
        "subject": "name",
        "subject_units": "units",
        "period": "period",
        "source": "source",
    }
    for name, words in described.items():
        # A result that was stored before it recorded its data says nothing of them.
        ours, theirs = getattr(first, name), getattr(second, name)
        if ours and theirs and ours != theirs:
            return f"their {words}: {ours} against {theirs}"
    if first.attrs.get("logs") != second.attrs.get("logs"):
        return "whether logs were taken"
    # Drivers, and the treatment of gaps, change how much of a series is used.
    alike = all(first.option(name) == second.option(name) for name in ("missing", "on"))
    for one, other in zip(first.parts, second.parts, strict=True):
        a, b = _lengths(one), _lengths(other)
        if not a.index.equals(b.index):
            if not (a.index.is_unique and len(a) == len(b) and a.index.isin(b.index).all()):
                return f"their {first.noun}"
            b = b.reindex(a.index)
        if alike and (np.abs(a.to_numpy() - b.to_numpy()) > 0).any():
            return "the lengths of their series"
    return ""


def _lengths(view: View) -> "pd.Series[Any]":
    """Give the length of each series by its label; NaN if it was not tested."""
    lengths = np.where(view.tested, view["nobs"], np.nan).reshape(len(view.calls), -1)
    return pd.Series(np.fmax.reduce(lengths), view.labels)


def side_by_side(views: Sequence[View]) -> pd.DataFrame:
    """Give the rows of one result, or of several with each method's name before its fields."""
    if not views[1:]:
        return views[0].rows
    table = pd.concat([view.rows.add_prefix(f"{view.method.name}_") for view in views], axis=1)
    table.attrs = _attrs(views)
    return table


def in_one_dataset(results: Sequence[Any], views: Sequence[View]) -> xr.Dataset:
    """Convert one result, or several with each method's name before its fields."""
    datasets = [as_dataset(result) for result in results]
    if not views[1:]:
        return datasets[0]
    fields = {
        f"{view.method.name}_{name}": array.variable
        for view, dataset in zip(views, datasets, strict=True)
        for name, array in dataset.items()
    }
    return xr.Dataset(fields, datasets[0].coords, _attrs(views))


def _attrs(views: Sequence[View]) -> dict[Any, Any]:
    own = {f"{v.method.name}_{key}": value for v in views for key, value in v.attrs.items()}
    return {HELD: " ".join(view.method.name for view in views), **own}


def _taken_from(stored: Any, prefix: str) -> Any:
    """Take one method's result out of a table or a Dataset that holds several."""

    def own(names: Any) -> dict[str, str]:
        return {name: name.removeprefix(prefix) for name in names if str(name).startswith(prefix)}

    names = own(stored.keys())
    result = stored[list(names)]
    result = (
        result.rename(names) if isinstance(result, xr.Dataset) else result.rename(columns=names)
    )
    result.attrs = {short: stored.attrs[name] for name, short in own(stored.attrs).items()}
    return result
