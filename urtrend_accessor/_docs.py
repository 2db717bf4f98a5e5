"""The documentation of each option, written once and added to every function that takes it."""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import fields
from typing import Any, Concatenate, ParamSpec, Protocol, overload

import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from ._options import OWN_DEFAULTS, TESTS, Options, Where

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


OPTIONS = {
    "gamma": "The block length is ⌊T^gamma⌋; 0.7 unless `block` is given. Good from 0.5 to 0.8.",
    "b": "The block length is ⌊b·T⌋, for b from 0.01 to 0.99; 0.2 unless `block` is given.",
    "block": "The block length itself, the same for every series.",
    "k": "The frequency: how many cycles the Fourier terms make over the series.",
    "lags": 'Lagged differences: a number, or the rule "bic", "aic", "maic" or "t-stat".',
    "max_lags": 'Where a lag search ends: a number, or "schwert" for ⌊12·(T/100)^¼⌋.',
    "robust": "Allow for a variance that changes over time.",
    "convention": '"invariant", or "r" or "paper" to follow the R package or the printed formula.',
    "alpha": "The level of the test.",
    "missing": "What to do about gaps inside a series; missing values at its ends are always cut. "
    '"trim" leaves it untested, "drop" closes the gaps, "longest" tests the longest unbroken run, '
    '"interpolate" fills them with straight lines, and "raise" raises ValueError.',
    "season": 'Remove seasonal means: the period, or "auto" to take it from the time axis.',
    "detrend": "Allow for a linear trend or drift.",
    "pvalue": '"asymptotic", "simulated" or "bootstrap". "auto" is asymptotic, but simulated '
    "where `season` or `detrend` moves the null distribution or `adjust` needs its tail.",
    "adjust": 'Adjust for many tests, over the tested series: "fdr_bh", "fdr_by" or "holm".',
    "n_resamples": "Series drawn for a p-value: by default 1,999 for the bootstrap, and for a "
    "simulation up to 400,000.",
    "rng": "A seed, or a numpy Generator to draw one from. The default is fixed: a call repeats.",
    "dim": "xarray: the time dimension, if it cannot be found.",
    "axis": "Arrays: the time axis; 0 if not given.",
    "time": "pandas: the column or index level that holds the time, if it cannot be found.",
    "by": "pandas: the columns or index levels that name the series of a long table.",
    "progress": "Show a progress bar; by default, for long work in a terminal or notebook.",
}
KPSS = {
    "lags": 'Lags of the long-run variance: a number, "schwert", or "auto" (Hobijn, Franses and '
    "Ooms 2004).",
    "pvalue": '"asymptotic" or "simulated". "auto" simulates once `season` or `adjust` is set.',
}

RETURNS = """
Returns
-------
For a DataFrame, a DataFrame with a row for each series; for a Series, that one row. For xarray
objects and arrays, a Dataset without the time dimension. The result is lazy if the data are.
Its fields are `statistic`, `pvalue`, `critical_value`, `reject`, `decision`, `rho`, `lags`,
`block`, `nobs`, `status` and `caution`; `attrs` record the options.
"""


def documented(function: Callable[Concatenate[Any, P], Any]) -> TestFunction[P]:
    """Spell out a test's `**options` in its signature and its docstring."""
    test = function.__name__
    texts = OPTIONS | KPSS if test == "kpss" else OPTIONS
    defaults: dict[str, Any] = {field.name: field.default for field in fields(Options)}
    defaults.update(OWN_DEFAULTS.get(test, {}))
    names = [name for name in OPTIONS if name in (*TESTS[test].options, *Where.__annotations__)]
    keyword = inspect.Parameter.KEYWORD_ONLY
    options = [inspect.Parameter(name, keyword, default=defaults.get(name)) for name in names]
    data = inspect.Parameter("data", inspect.Parameter.POSITIONAL_ONLY)
    function.__signature__ = inspect.Signature([data, *options])  # type: ignore[attr-defined]

    indent = {"initial_indent": "    ", "subsequent_indent": "    "}
    described = [f"{name}\n{textwrap.fill(texts[name], 96, **indent)}\n" for name in names]  # type: ignore[arg-type]
    head, mark, tail = inspect.cleandoc(function.__doc__ or "").partition("References\n")
    function.__doc__ = f"{head}Parameters\n----------\n{''.join(described)}{RETURNS}\n{mark}{tail}"
    return function
