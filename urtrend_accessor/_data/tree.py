"""An xarray DataTree: each group is a Dataset of its own."""

from collections.abc import Hashable, Iterator
from typing import Any

import xarray as xr

from .._base import phrase, spell, warn
from .._run.request import Request
from .._time import find_dim
from .changing import Change
from .grid import Grid
from .panel import Panel


class Tree:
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
        if not self.grids:
            raise ValueError(
                phrase("no group of this tree has data along time; name its dimension with {dim}")
            )
        if skipped:
            warn(
                f"the groups {skipped} have no clear time dimension and were left out; "
                f"see {spell('dim')}"
            )

    def test(self, request: Request) -> Any:
        return xr.DataTree.from_dict(
            {path: grid.test(request) for path, grid in self.grids.items()}
        )

    def panels(self) -> Iterator[Panel]:
        for path, grid in self.grids.items():
            for one in grid.panels():
                yield one._replace(variable=f"{path}/{one.variable}".removeprefix("./"))

    def change(self, result: Any, change: Change) -> Any:
        changed = {
            path: grid.change(result[path].to_dataset(), change)
            for path, grid in self.grids.items()
        }
        return xr.DataTree.from_dict(self.groups | changed)
