"""Pass each file to the reader for its format."""

import warnings
from contextlib import ExitStack
from typing import Any

from .._base import Notes, UserError, blaming, need, spell
from .grids import read_grid
from .hints import Hints
from .sources import Source, open_source
from .span import keep_span
from .tables import bulk, delimited, layout, series, typed, workbook
from .tables.cells import Table

_TABLE = ("columns", "by", "time", "frequency", "decimal", "dates", "na", "zero")
OPTIONS = {
    "text": (*_TABLE, "header", "table", "encoding"),
    "xlsx": (*_TABLE, "header", "table", "sheet"),
    "xls": (*_TABLE, "header", "table", "sheet"),
    "Parquet": _TABLE,
    "Stata": _TABLE,
    "NetCDF": ("variable", "dim", "group"),
    "Zarr": ("variable", "dim", "group"),
}
"""The options that apply to each format."""
LIBRARIES = {
    "xlsx": "openpyxl",
    "xls": "xlrd",
    "Parquet": "pyarrow",
    "NetCDF": "netCDF4",
    "Zarr": "zarr",
}
"""The optional library that each format needs."""


def read(hints: Hints, notes: Notes, open_files: ExitStack) -> tuple[Any, dict[str, Any]]:
    """Read the files of `hints`, and add to `notes` how that was done.

    Returns a DataFrame or a lazy Dataset, and the keywords (`time` and `by`, or `dim`) that tell a
    test where its series are. The files behind a Dataset stay open until `open_files` is closed.
    """
    with ExitStack() as unpacked:
        sources = [open_source(path, hints.member, notes, unpacked) for path in hints.files]
        source, kind = sources[0], sources[0].kind
        if len(sources) > 1 and any(each.kind != "NetCDF" for each in sources):
            raise UserError(
                "only NetCDF files are read together; give one table or store at a time"
            )
        for name in sorted(set().union(*OPTIONS.values()) - set(OPTIONS[kind])):
            if vars(hints)[name] not in (None, []):
                raise UserError(f"{spell(name)} does not apply to {source}, which is {kind}")
        if kind in LIBRARIES:
            need(f"reading {kind}", LIBRARIES[kind])
        data, where = (
            read_grid(sources, hints, notes, open_files)
            if kind in ("NetCDF", "Zarr")
            else series.arrange(_read_table(source, hints, notes), hints, notes)
        )
    return keep_span(data, where, hints, notes), where


def _read_table(source: Source, hints: Hints, notes: Notes) -> Table:
    """Read the named columns of a table, before any of them is taken as a time or a series."""
    # The libraries warn about styles and extensions, which have no bearing on the values.
    with blaming(source, f"read as {source.kind}"), warnings.catch_warnings(action="ignore"):
        if source.kind in ("Parquet", "Stata"):
            return typed.read(source, hints, notes)
        if source.kind != "text":
            sheet = workbook.read(source, hints.sheet, notes)
        elif table := bulk.read(source, hints, notes):
            return table
        else:
            sheet = delimited.read(source, hints, notes)
    found = layout.find_layout(sheet, hints, notes)
    notes += found.describe()
    return found.table()
