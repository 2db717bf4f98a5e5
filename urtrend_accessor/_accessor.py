"""`.urtrend`, and its registration on pandas, xarray and dask objects."""

import functools
import inspect
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any, Concatenate, ParamSpec

import pandas as pd
import xarray as xr

from . import _plot, _screening, _tests

P = ParamSpec("P")


def _method(function: Callable[Concatenate[Any, P], Any]) -> Callable[Concatenate[Any, P], Any]:
    @functools.wraps(function)
    def method(self: "Accessor", /, *args: P.args, **options: P.kwargs) -> Any:
        return function(self._object, *args, **options)

    method.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
    return method


class Accessor:
    """Unit root tests of every column, group or cell. Each method is a function of the package."""

    def __init__(self, obj: Any) -> None:
        self._object = obj

    tau_sb = _method(_tests.tau_sb)
    tau_fb = _method(_tests.tau_fb)
    adf = _method(_tests.adf)
    dfgls = _method(_tests.dfgls)
    enders_lee = _method(_tests.enders_lee)
    kpss = _method(_tests.kpss)
    compare = _method(_screening.compare)
    sensitivity = _method(_screening.sensitivity)
    integration_order = _method(_screening.integration_order)
    make_stationary = _method(_screening.make_stationary)
    summary = _method(_screening.summary)
    plot = _method(_plot.plot)
    diagnose = _method(_plot.diagnose)


def register() -> None:
    pd.api.extensions.register_series_accessor("urtrend")(Accessor)
    pd.api.extensions.register_dataframe_accessor("urtrend")(Accessor)
    xr.register_dataarray_accessor("urtrend")(Accessor)
    xr.register_dataset_accessor("urtrend")(Accessor)
    if "dask.dataframe" in sys.modules:
        _register_on_dask()
    else:
        sys.meta_path.insert(0, _DaskImport())


def _register_on_dask() -> None:
    from dask.dataframe.extensions import register_dataframe_accessor

    register_dataframe_accessor("urtrend")(Accessor)


class _DaskImport:
    """Registers the accessor when the user imports dask.dataframe.

    Importing it ourselves would double our import time, and it needs pyarrow.
    """

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name == "dask.dataframe" else None
        if spec is not None and spec.loader is not None:
            execute = spec.loader.exec_module

            def execute_and_register(module: Any) -> None:
                execute(module)
                if module.__name__ == name:
                    _register_on_dask()

            spec.loader.exec_module = execute_and_register  # type: ignore[method-assign]
        return spec
