"""Hand a file to the reader of its format."""

import warnings
from contextlib import ExitStack
from typing import Any

from .._base import Notes, UserError, blaming, need, spell
from .grids import read_grid
from .hints import Hints
from .sources import Source, open_source
from .span import cut
from .tables import bulk, delimited, layout, parquet, series, stata, workbook
from .tables.cells import Table

_TABLE = ("columns", "by", "time", "frequency", "decimal", "dates", "na", "zero")
FLAGS = {
    "text": (*_TABLE, "header", "table", "encoding"),
    "xlsx": (*_TABLE, "header", "table", "sheet"),
    "xls": (*_TABLE, "header", "table", "sheet"),
    "Parquet": _TABLE,
    "Stata": _TABLE,
    "NetCDF": ("variable", "dim", "group"),
    "Zarr": ("variable", "dim", "group"),
}
"""The flags that apply to each format."""
LIBRARIES = {
    "xlsx": "openpyxl",
    "xls": "xlrd",
    "Parquet": "pyarrow",
    "NetCDF": "netCDF4",
    "Zarr": "zarr",
}


def read(hints: Hints, notes: Notes, open_files: ExitStack) -> tuple[Any, dict[str, Any]]:
    """The data, and the keywords that tell the library where its series are."""
    data, where = _whole(hints, notes, open_files)
    return cut(data, where, hints, notes), where


def _whole(hints: Hints, notes: Notes, open_files: ExitStack) -> tuple[Any, dict[str, Any]]:
    with ExitStack() as unpacked:
        sources = [open_source(path, hints.member, notes, unpacked) for path in hints.files]
        source, kind = sources[0], sources[0].kind
        if len(sources) > 1 and any(each.kind != "NetCDF" for each in sources):
            raise UserError(
                "only NetCDF files are read together; give one table or store at a time"
            )
        for name in sorted(set().union(*FLAGS.values()) - set(FLAGS[kind])):
            if vars(hints)[name] not in (None, []):
                raise UserError(f"{spell(name)} does not apply to {source}, which is {kind}")
        if kind in LIBRARIES:
            need(f"reading {kind}", LIBRARIES[kind])
        if kind in ("NetCDF", "Zarr"):
            return read_grid(sources, hints, notes, open_files)
        table = _table(source, hints, notes)
    return series.arrange(table, hints, notes)


def _table(source: Source, hints: Hints, notes: Notes) -> Table:
    # Readers warn of styles and extensions, which have no bearing on the values.
    with blaming(source, f"read as {source.kind}"), warnings.catch_warnings(action="ignore"):
        if source.kind == "Parquet":
            return parquet.read(source, notes)
        if source.kind == "Stata":
            return stata.read(source, notes)
        if source.kind != "text":
            sheet = workbook.read(source, hints.sheet, notes)
        elif table := bulk.read(source, hints, notes):
            return table
        else:
            sheet = delimited.read(source, hints, notes)
    return layout.find_table(sheet, hints, notes)
