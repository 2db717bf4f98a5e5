"""Tell a file's format by its content, and hand it to its reader."""

import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from .grids import read_grid
from .hints import Hints
from .messages import Notes, UserError, blaming, flag
from .tables import delimited, layout, parquet, series, workbook

SIGNATURES = {
    b"\x89HDF": "NetCDF",
    b"CDF\x01": "NetCDF",
    b"CDF\x02": "NetCDF",
    b"CDF\x05": "NetCDF",
    b"PAR1": "Parquet",
    b"PK\x03\x04": "xlsx",
    b"\xd0\xcf\x11\xe0": "xls",
}
_TABLE = ("columns", "by", "time", "decimal", "dates", "na", "zero")
FLAGS = {
    "text": (*_TABLE, "header", "encoding"),
    "xlsx": (*_TABLE, "header", "sheet"),
    "xls": (*_TABLE, "header", "sheet"),
    "Parquet": _TABLE,
    "NetCDF": ("variable", "dim"),
    "Zarr": ("variable", "dim"),
}
"""The flags that apply to each format."""


def read(hints: Hints, notes: Notes, open_files: ExitStack) -> tuple[Any, dict[str, Any]]:
    """The data, and the keywords that tell the library where its series are."""
    path, kinds = hints.files[0], [_format(path) for path in hints.files]
    if len(kinds) > 1 and set(kinds) != {"NetCDF"}:
        raise UserError("only NetCDF files are read together; give one table or store at a time")
    kind = kinds[0]
    for name in sorted(set().union(*FLAGS.values()) - set(FLAGS[kind])):
        if vars(hints)[name] not in (None, []):
            raise UserError(f"{flag(name)} does not apply to {path}, which is {kind}")
    if kind in ("NetCDF", "Zarr"):
        return read_grid(hints, kind, notes, open_files)
    # Readers warn of styles and extensions, which have no bearing on the values.
    with blaming(path, f"read as {kind}"), warnings.catch_warnings(action="ignore"):
        if kind == "Parquet":
            table = parquet.read(path, notes)
        elif kind == "text":
            sheet = delimited.read(path, hints.encoding, notes)
        else:
            sheet = workbook.read(path, kind, hints.sheet, notes)
    if kind != "Parquet":
        table = layout.find_table(sheet, hints, notes)
    return series.arrange(table, hints, notes)


def is_zarr(path: Path) -> bool:
    return any((path / name).is_file() for name in ("zarr.json", ".zgroup"))


def _format(path: Path) -> str:
    if is_zarr(path):
        return "Zarr"
    if path.is_dir():
        raise UserError(f"{path} is a folder, and not a Zarr store; name the files in it")
    if path.exists() and not path.is_file():
        raise UserError(f"{path} is not a regular file; save the data to one first")
    with blaming(path, "read"), path.open("rb") as file:
        start = file.read(4)
    if not start:
        raise UserError(f"{path} is empty")
    if start.startswith(b"\x1f\x8b") or path.suffix.lower() == ".zip":
        raise UserError(f"{path} is compressed; unpack it first")
    return SIGNATURES.get(start, "text")
