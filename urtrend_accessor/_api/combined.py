"""Several tests of each series at once, and what follows from them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base import HypothesisTest, Rule, either, phrase, spell, whole
from .._data.changing import Change, as_screened, difference, order_words
from .._data.opening import Container
from .._data.untested import report_without_order
from .._run.request import OrderRequest
from .._stats import TESTS
from .._stats.screen import SCREEN, transforming
from .preparing import Setting, prepare

COMPARED = ("tau_sb", "tau_fb", "adf", "dfgls", "enders_lee", "kpss")
"""What `compare` runs by default. Programs rely on the list, so a new test joins only by name."""
PAPER_SETTINGS: dict[str, Setting] = {
    **{
        f"tau_sb gamma={gamma}": (TESTS["tau_sb"], {"gamma": gamma})
        for gamma in (0.5, 0.6, 0.7, 0.8)
    },
    **{f"tau_fb b={b}": (TESTS["tau_fb"], {"b": b}) for b in (0.2, 0.4, 0.6)},
}


def compare(
    data: Any,
    /,
    tests: Sequence[str] | Mapping[str, Mapping[str, Any]] | None = None,
    **options: Any,
) -> Any:
    """Run several tests on every series, along a new axis `test`, reading the data once.

    Parameters
    ----------
    tests
        Names of tests; those of the paper and KPSS by default. Or a mapping from a label to the
        options of that entry alone, in which "test" names the test if the label does not:
        `{"adf": {"lags": 4}, "wide": {"test": "tau_fb", "b": 0.6}}`.
    **options
        As for the tests themselves; each goes to the tests that take it. KPSS and
        Phillips-Perron keep their own `lags`, which are not lagged differences.

    Notes
    -----
    Compare `decision`, not `reject`: KPSS rejects stationarity, the others a unit root.
    """
    return _several("compare", data, "test", read_settings(tests), options)


def sensitivity(data: Any, /, **options: Any) -> Any:
    """Is it the block length? Run the paper's seven settings along a new axis `setting`.

    They are τ-SB with gamma = 0.5 … 0.8 and τ-FB with b = 0.2, 0.4 and 0.6. The data are read
    and pre-whitened once. Takes the options of `tau_sb`, but for the block length.
    """
    if given := options.keys() & {"gamma", "b", "block"}:
        option = spell(given.pop())
        raise TypeError(
            either(
                f"sensitivity() sets the block length itself; for {option} use compare()",
                f"--sensitivity sets the block length itself; leave out {option}",
            )
        )
    return _several("sensitivity", data, "setting", PAPER_SETTINGS, options)


def integration_order(
    data: Any, /, max_order: int = 2, *, test: str = "tau_sb", **options: Any
) -> Any:
    """How often each series must be differenced to be stationary.

    Testing runs downward from the most differenced series (Pantula's principle) and stops at the
    first that keeps a unit root.

    Parameters
    ----------
    max_order
        The highest order considered.
    test, **options
        The test, and its options. `detrend` applies to the levels only.

    Returns
    -------
    A result with `order`, a `decision` such as "I(1)", and `pvalue_0`, `pvalue_1` … for each
    difference. Where even the last difference keeps a unit root, `order` is missing and
    `decision` is "above I(2)".
    """
    container, request = _prepare_orders("integration_order", data, test, max_order, options)
    return container.test(request)


def make_stationary(
    data: Any, /, max_order: int = 2, *, test: str = "tau_sb", **options: Any
) -> Any:
    """Difference each series by its `integration_order`, which takes the same arguments.

    With `test="screen"`, carry out the `transform` that `screen` finds instead: logs, seasons, and
    then differences or the trend. The other tests leave trends and seasons in.

    Labels and shape are kept, so a differenced series starts with NaN. A series whose order was
    not found becomes all NaN, lest it pass for stationary. What was done to each series is in
    `attrs["urtrend_transform"]`, as JSON, or in a grid's coordinate of that name.
    """
    if _named("test", test) is SCREEN:
        if max_order != 2:
            raise ValueError(
                f"{spell('test', 'screen')} considers the orders up to 2; "
                f"leave out {either('max_order', spell('max_order'))}"
            )
        container, request = prepare("make_stationary", data, [(SCREEN, {})], options)
        change = Change(request, "transform", transforming.TRANSFORMS, as_screened)
    else:
        container, request = _prepare_orders("make_stationary", data, test, max_order, options)
        change = Change(request, "order", order_words(max_order), difference)
    result = container.test(replace(request, quiet=True))
    report_without_order(result, max_order)
    return container.change(result, change)


def _several(
    caller: str, data: Any, axis: str, settings: Mapping[str, Setting], given: Mapping[str, Any]
) -> Any:
    container, request = prepare(caller, data, list(settings.values()), given)
    return container.test(replace(request, axis=axis, labels=tuple(settings)))


def _prepare_orders(
    caller: str, data: Any, test: str, max_order: int, given: Mapping[str, Any]
) -> tuple[Container, OrderRequest]:
    highest, method = whole(1, most=5).check("max_order", max_order), _named("test", test)
    if method is SCREEN:
        raise ValueError(
            phrase("{screen()} finds the order by itself; run it alone, and read its field order")
        )
    if method.null == "random walk" or method.periods:
        raise ValueError(
            f"{spell('test', test)} cannot tell an order of integration; use tau_sb or adf"
        )
    container, request = prepare(caller, data, [(method, {})], given)
    # A line in the levels is a constant in the differences, which every test allows for.
    steps = replace(request.calls[0], detrend=method.options["detrend"].default)
    differences = (replace(steps, difference=d) for d in range(1, highest + 1))
    return container, OrderRequest((*request.calls, *differences), request.progress)


def _named(argument: str, name: Any) -> HypothesisTest:
    return TESTS[Rule(tuple(TESTS)).check(argument, name)]


def read_settings(tests: Any) -> dict[str, Setting]:
    """The `tests` argument of `compare`, checked."""
    if not isinstance(tests, Mapping):
        listed = COMPARED if tests is None else [tests] if isinstance(tests, str) else tests
        if not np.iterable(listed):
            raise TypeError(
                f"tests must be a list of names, such as ['tau_sb', 'adf'], not {tests!r}"
            )
        tests = {_named("tests", name).name: {} for name in listed}
    if not tests:
        raise ValueError(f"tests is empty; choose from {', '.join(TESTS)}")
    settings: dict[str, Setting] = {}
    for label, own in tests.items():
        if not isinstance(own, Mapping):
            raise TypeError(f"tests[{label!r}] must be a dict of options, not {own!r}")
        if common := own.keys() & {"missing", "season", "adjust"}:
            raise ValueError(
                f"{spell(common.pop())} must be the same for all tests; give it as a keyword"
            )
        rest = {name: value for name, value in own.items() if name != "test"}
        settings[str(label)] = _named("tests", own.get("test", label)), rest
    return settings
