"""`.urtrend`, and its registration on pandas, xarray, dask and polars objects."""

import functools
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any, Concatenate, ParamSpec

import pandas as pd
import xarray as xr

from . import _api
from ._report import papers, pictures, reports, summary

P = ParamSpec("P")


def _method(function: Callable[Concatenate[Any, P], Any]) -> Callable[Concatenate[Any, P], Any]:
    @functools.wraps(function)
    def method(self: "Accessor", /, *args: P.args, **options: P.kwargs) -> Any:
        return function(self._object, *args, **options)

    return method


class Accessor:
    """Unit root tests of every column, group or cell. Each method is a function of the package."""

    def __init__(self, obj: Any) -> None:
        self._object = obj

    screen = _method(_api.screen)
    tau_sb = _method(_api.tau_sb)
    tau_fb = _method(_api.tau_fb)
    adf = _method(_api.adf)
    dfgls = _method(_api.dfgls)
    enders_lee = _method(_api.enders_lee)
    kpss = _method(_api.kpss)
    phillips_perron = _method(_api.phillips_perron)
    zivot_andrews = _method(_api.zivot_andrews)
    variance_ratio = _method(_api.variance_ratio)
    hegy = _method(_api.hegy)
    panel = _method(_api.panel)
    compare = _method(_api.compare)
    sensitivity = _method(_api.sensitivity)
    integration_order = _method(_api.integration_order)
    make_stationary = _method(_api.make_stationary)
    summary = _method(summary.summary)
    table = _method(papers.table)
    report = _method(reports.report)
    plot = _method(pictures.plot)
    diagnose = _method(pictures.diagnose)


def register() -> None:
    pd.api.extensions.register_series_accessor("urtrend")(Accessor)
    pd.api.extensions.register_dataframe_accessor("urtrend")(Accessor)
    xr.register_dataarray_accessor("urtrend")(Accessor)
    xr.register_dataset_accessor("urtrend")(Accessor)
    if hasattr(xr, "register_datatree_accessor"):
        xr.register_datatree_accessor("urtrend")(Accessor)
    sys.meta_path.insert(0, _OnImport())
    for name, register_on in OPTIONAL.items():
        if module := sys.modules.get(name):
            register_on(module)


def _register_on_dask(module: Any) -> None:
    from dask.dataframe.extensions import register_dataframe_accessor

    register_dataframe_accessor("urtrend")(Accessor)


def _register_on_polars(module: Any) -> None:
    for kind in ("dataframe", "series", "lazyframe"):
        getattr(module.api, f"register_{kind}_namespace")("urtrend")(Accessor)


OPTIONAL = {"dask.dataframe": _register_on_dask, "polars": _register_on_polars}


class _OnImport:
    """Registers the accessor when the user imports an optional library.

    Importing those ourselves would double our import time.
    """

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in OPTIONAL else None
        if spec is not None and spec.loader is not None:
            execute = spec.loader.exec_module

            def execute_and_register(module: Any) -> None:
                execute(module)
                if module.__name__ == name:
                    OPTIONAL[name](module)

            spec.loader.exec_module = execute_and_register  # type: ignore[method-assign]
        return spec
