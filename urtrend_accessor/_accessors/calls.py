"""From a user's keywords to a container and a request."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from .._options import (
    OPTIONAL_FLAG,
    TEST_NAME,
    TESTS,
    Options,
    Where,
    make_options,
    refuse_unknown,
    seed_from,
    whole,
)
from .containers import Container, open_container
from .request import OrderRequest, Request
from .summary import summarise
from .untested import report_without_order, warn

Setting = tuple[str, Mapping[str, Any]]
"""A test, and options for it alone."""


def single(test: str, data: Any, given: Mapping[str, Any]) -> Any:
    container, calls, progress = _prepare(test, data, [(test, {})], given)
    return container.screen(Request(calls, progress))


def several(
    caller: str, data: Any, axis: str, settings: Mapping[str, Setting], given: Mapping[str, Any]
) -> Any:
    container, calls, progress = _prepare(caller, data, list(settings.values()), given)
    return container.screen(Request(calls, progress, axis, tuple(settings)))


def orders(data: Any, test: str, max_order: int, given: Mapping[str, Any]) -> Any:
    container, request = _prepare_orders("integration_order", data, test, max_order, given)
    return container.screen(request)


def differenced(data: Any, test: str, max_order: int, given: Mapping[str, Any]) -> Any:
    container, request = _prepare_orders("make_stationary", data, test, max_order, given)
    result = container.screen(replace(request, quiet=True))
    if not (
        any(field.chunks is not None for field in result.values())
        if isinstance(result, xr.Dataset)
        else hasattr(result, "dask")
    ):
        report_without_order(summarise(result), max_order)
    return container.difference(result)


def _prepare_orders(
    caller: str, data: Any, test: str, max_order: int, given: Mapping[str, Any]
) -> tuple[Container, OrderRequest]:
    highest = whole(1, most=5).check("max_order", max_order)
    settings: list[Setting] = [(TEST_NAME.check("test", test), {})]
    container, (level,), progress = _prepare(caller, data, settings, given)
    # A line in the levels is a constant in the differences, which every test allows for.
    steps = replace(level, detrend=test == "enders_lee")
    calls = (level, *(replace(steps, difference=d) for d in range(1, highest + 1)))
    return container, OrderRequest(calls, progress)


def read_settings(tests: Any) -> dict[str, Setting]:
    """The `tests` argument of `compare`, checked."""
    if not isinstance(tests, Mapping):
        listed = TESTS if tests is None else [tests] if isinstance(tests, str) else tests
        if not np.iterable(listed):
            raise TypeError(
                f"tests must be a list of names, such as ['tau_sb', 'adf'], not {tests!r}"
            )
        tests = {TEST_NAME.check("tests", name): {} for name in listed}
    if not tests:
        raise ValueError(f"tests is empty; choose from {', '.join(TESTS)}")
    settings: dict[str, Setting] = {}
    for label, own in tests.items():
        if not isinstance(own, Mapping):
            raise TypeError(f"tests[{label!r}] must be a dict of options, not {own!r}")
        if common := own.keys() & {"missing", "season", "adjust"}:
            raise ValueError(
                f"{common.pop()}= must be the same for all tests; give it as a keyword"
            )
        rest = {name: value for name, value in own.items() if name != "test"}
        settings[str(label)] = TEST_NAME.check("tests", own.get("test", label)), rest
    return settings


def resolve(
    caller: str, settings: Sequence[Setting], given: Mapping[str, Any]
) -> tuple[Options, ...]:
    """The options of each setting: its own, and those of the given ones that its test takes."""
    known = [name for test, _ in settings for name in TESTS[test].options]
    refuse_unknown(caller, given, list(dict.fromkeys([*known, *Where.__annotations__])))
    shared = {**given, "rng": seed_from(given.get("rng"))}
    calls = tuple(
        make_options(test, _share(test, shared, len(settings)) | dict(own))
        for test, own in settings
    )
    if any(call.pvalue == "asymptotic" and not call.asymptotic_holds for call in calls):
        warn(
            'pvalue="asymptotic" is wrong once season= or detrend= has moved the null '
            'distribution; leave pvalue="auto"'
        )
    return calls


def _prepare(
    caller: str, data: Any, settings: Sequence[Setting], given: Mapping[str, Any]
) -> tuple[Container, tuple[Options, ...], bool | None]:
    calls = resolve(caller, settings, given)
    where = {name: given[name] for name in Where.__annotations__ if name in given}
    progress = OPTIONAL_FLAG.check("progress", where.pop("progress", None))
    return open_container(data, where), calls, progress


def _share(test: str, given: Mapping[str, Any], settings: int) -> dict[str, Any]:
    options = {name: given[name] for name in TESTS[test].options if name in given}
    if test == "kpss" and settings > 1 and options.get("lags") not in ("auto", "schwert"):
        options.pop("lags", None)  # beside other tests, lags= means lagged differences
    return options
