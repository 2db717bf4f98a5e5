"""Settle the screen's option `log` where it depends on labels: a list of names, or the units."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base import Options, listed, name_as_text, spell
from .._run.eager import Part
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
    run: Callable[[Request, Sequence[Part]], np.ndarray],
    request: Request,
    parts: Sequence[Part],
    labels: Iterable[Hashable],
) -> np.ndarray:
    """Give the outcomes of `run(request, parts)`, whose last axis is along the series in `labels`.

    If `log` is a list, the series that it names are run apart from the others.
    """
    if all(call.logged is None for call in request.calls):
        return run(request, parts)
    lists = [call.logged or () for call in request.calls]
    named = [[not own.isdisjoint(names) for names in lists] for own in map(_names, labels)]
    choices, choice = np.unique(np.reshape(named, (-1, len(lists))), axis=0, return_inverse=True)
    if len(choices) < 2:
        return run(_with_logs(request, choices.any(axis=0)), parts)
    found = [
        run(_with_logs(request, logs), _some(parts, choice.ravel() == i))
        for i, logs in enumerate(choices)
    ]
    order = np.argsort(choice.ravel(), kind="stable")
    return np.concatenate(found, axis=-1)[..., np.argsort(order)]


def _with_logs(request: Request, logs: Any) -> Request:
    """Replace each call's list of names by its flag in `logs`."""
    pairs = zip(request.calls, logs.tolist(), strict=True)
    calls = (call if call.logged is None else call.with_log(log) for call, log in pairs)
    return replace(request, calls=tuple(calls))


def _some(parts: Sequence[Part], chosen: np.ndarray) -> list[Part]:
    """Select the `chosen` series, which are counted through all the parts."""
    ends = np.cumsum([values.shape[1] for values, _ in parts])
    pairs = zip(parts, map(np.flatnonzero, np.split(chosen, ends[:-1])), strict=True)
    return [(values[:, at], timeline.of(at)) for (values, timeline), at in pairs if len(at)]
