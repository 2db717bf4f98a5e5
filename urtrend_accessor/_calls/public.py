"""What every test's public function gets from its record: documentation, and spelling help."""

import functools
import inspect
import textwrap
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, Protocol, overload

import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from .._options import WHERE, WINDOWS
from .._record import Method
from .._rules import refuse_unknown

P = ParamSpec("P")


class TestFunction(Protocol[P]):
    """What a test returns for each kind of data, for type checkers."""

    @overload
    def __call__(
        self, data: pd.DataFrame, /, *args: P.args, **options: P.kwargs
    ) -> pd.DataFrame: ...
    @overload
    def __call__(
        self, data: xr.DataArray | xr.Dataset | NDArray[Any], /, *args: P.args, **options: P.kwargs
    ) -> xr.Dataset: ...
    @overload
    def __call__(self, data: Any, /, *args: P.args, **options: P.kwargs) -> Any: ...


RETURNS = """
Returns
-------
For a DataFrame, a DataFrame with a row for each series; for a Series, that one row. For xarray
objects and arrays, a Dataset without the time dimension. The result is lazy if the data are.
Its fields are `statistic`, `pvalue`, `critical_value`, `reject`, `decision`, `rho`, `lags`,
`block`, `nobs`, `status` and `caution`; `attrs` record the options.
"""


def public(method: Method) -> Callable[[Callable[Concatenate[Any, P], Any]], TestFunction[P]]:
    """Describe each option in the function's docstring, and suggest one for a misspelt keyword."""

    def decorate(function: Callable[Concatenate[Any, P], Any]) -> TestFunction[P]:
        @functools.wraps(function)
        def checked(data: Any, /, *args: P.args, **options: P.kwargs) -> Any:
            refuse_unknown(method.name, options, [*method.options, *WHERE, *WINDOWS])
            return function(data, *args, **options)

        texts = {name: option.doc for name, option in method.options.items()} | WHERE | WINDOWS
        names = function.__kwdefaults__ or {}
        described = "".join(f"{name}\n{_paragraph(texts[name], '    ')}" for name in names)
        head, mark, examples = inspect.cleandoc(function.__doc__ or "").partition("Examples\n")
        checked.__doc__ = (
            f"{head.rstrip()}\n\nParameters\n----------\n{described}{RETURNS}\n"
            f"References\n----------\n{_paragraph(method.reference, '')}\n{mark}{examples}"
        )
        return checked

    return decorate


def _paragraph(text: str, indent: str) -> str:
    return textwrap.fill(text, 96, initial_indent=indent, subsequent_indent=indent) + "\n"
