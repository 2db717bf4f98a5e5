"""Settle the screen's option `log` where it depends on labels: a list of names, or the units."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._base import Options, listed, name_as_text, spell
from .._run.request import Request

TEMPERATURE = re.compile(
    r"(?i)(°|deg(rees?)?)?[ _.]*(k|c|f|kelvins?|celsius|centigrade|fahrenheit)|℃|℉"
)
"""The units of temperature, as CF's `units` attribute may spell them."""


def _names(label: Hashable) -> set[str]:
    """Give the names that a series answers to: its label, and each key in it."""
    return set(map(name_as_text, [label, *label] if isinstance(label, tuple) else [label]))


def refuse_unknown_logs(request: Request, labels: Iterable[Hashable]) -> None:
    """Refuse a name in `log` that no series answers to."""
    if asked := {name for call in request.calls for name in call.logged or ()}:
        known = set().union(*map(_names, labels))
        if unknown := sorted(asked - known):
            raise ValueError(
                f"{spell('log')} names {listed(unknown)}, which the data lack; "
                f"choose from {listed(sorted(known))}"
            )


def for_variable(request: Request, name: Hashable, attrs: Mapping[Any, Any]) -> Request:
    """Settle `log` for one variable of a grid. The rule, "auto", leaves a temperature alone."""
    temperature = TEMPERATURE.fullmatch(str(attrs.get("units", "")).strip())

    def settled(call: Options) -> Options:
        if call.logged is not None:
            return call.with_log(str(name) in call.logged)
        automatic = dict(call.own).get("log") == "auto"
        return call.with_log(False) if temperature and automatic else call

    return replace(request, calls=tuple(map(settled, request.calls)))


def run_with_logs(
    run: Callable[[Request], np.ndarray], request: Request, labels: Iterable[Hashable]
) -> np.ndarray:
    """Give the outcomes of `run(request)`, whose last axis is along the series in `labels`.

    If `log` is a list, all series are run with logs and without, and each takes its own outcome.
    """
    lists = [call.logged for call in request.calls]
    if all(names is None for names in lists):
        return run(request)
    found = {}
    for log in (True, False):
        calls = [call if call.logged is None else call.with_log(log) for call in request.calls]
        found[log] = run(replace(request, calls=tuple(calls)))
    own = [_names(label) for label in labels]
    named = np.array([[not each.isdisjoint(names or ()) for each in own] for names in lists], bool)
    return np.where(named, found[True], found[False])
