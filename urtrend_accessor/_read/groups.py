"""The groups of a NetCDF file or a Zarr store."""

from collections.abc import Iterator
from typing import Any

from .._base import Notes, UserError, blaming, listed, spell
from .hints import spell_text
from .sources import Source


def choose_group(source: Source, asked: str | None, notes: Notes) -> str:
    """The path of the group that was asked for, or else of the first one with data."""
    with blaming(source, f"read as {source.kind}"):
        groups = dict(_groups(source))
    filled = [name for name, holds_data in groups.items() if holds_data]
    if asked is not None:
        if (chosen := "/" + asked.strip("/")) not in groups:
            raise UserError(
                f"{spell_text('group', asked)} is not among {listed(filled or groups, 20)}"
            )
        return chosen
    chosen, *others = filled or ["/"]
    if others:
        notes.append(
            f"warning: read the group {chosen!r} and skipped {listed(others)}; "
            f"{spell('group')} chooses another"
        )
    return chosen


def _groups(source: Source) -> Iterator[tuple[str, bool]]:
    if source.kind == "Zarr":
        import zarr

        yield from _of_zarr(zarr.open_group(str(source.path.resolve()), mode="r"))
    else:
        import netCDF4

        with netCDF4.Dataset(source.path.resolve()) as root:
            yield from _of_netcdf(root)


def _of_netcdf(group: Any) -> Iterator[tuple[str, bool]]:
    arrays = {name: (v.dimensions, vars(v)) for name, v in group.variables.items()}
    yield group.path, _holds_data(arrays)
    for child in group.groups.values():
        yield from _of_netcdf(child)


def _of_zarr(group: Any) -> Iterator[tuple[str, bool]]:
    def dims(array: Any) -> Any:
        named = getattr(getattr(array, "metadata", None), "dimension_names", None)
        return named or array.attrs.get("_ARRAY_DIMENSIONS", ())

    yield "/" + group.path, _holds_data({name: (dims(a), a.attrs) for name, a in group.arrays()})
    for _, child in sorted(group.groups(), key=lambda pair: pair[0]):
        yield from _of_zarr(child)


def _holds_data(arrays: dict[str, tuple[Any, Any]]) -> bool:
    """Whether any array is more than a scalar, a coordinate or the bounds of one."""
    bounds = {str(attrs.get("bounds")) for _, attrs in arrays.values()}
    return any(dims and name not in {*dims, *bounds} for name, (dims, _) in arrays.items())
