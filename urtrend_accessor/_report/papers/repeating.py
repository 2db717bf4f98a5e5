"""The call that gives a result again, from the options that it records."""

from collections.abc import Mapping
from typing import Any

from ..._base import make_options
from .study import Call, Study
from .wording import last

COMMON = ("missing", "season", "adjust")
"""`compare` takes these only for all its tests at once."""


def call_text(study: Study, where: Mapping[str, Any] = {}) -> str:
    """An expression in `data`. Results do not record `where`, the keywords such as `by`."""
    function, keywords = _call(study)
    words = [f"{key}={value!r}" for key, value in {**keywords, **where}.items()]
    words += ["weights=weights"] * (study.attrs.get("weights") == "given")
    data = "np.log(data)" if study.attrs.get("logs") else "data"
    return f"ur.{function}({', '.join([data, *words])})"


def _call(study: Study) -> tuple[str, dict[str, Any]]:
    attrs, first = study.attrs, study.calls[0]
    given = _given(first)
    if study.kind == "panel":
        tests = list(dict.fromkeys(map(last, study.rows.index)))
        return "panel", {"tests": tests, **given} | (
            {"weights": "area"} if first["weights"] == "area" else {}
        )
    if study.kind == "orders":
        if first["detrend"] and "differences pvalue" not in attrs and "," not in first["pvalue"]:
            given["pvalue"] = first["pvalue"]
        order = {"max_order": attrs["max_order"], "test": first.method.name}
        return "integration_order", order | given
    if study.kind == "windows":
        return first.method.name, given | {"window": attrs["window"], "step": attrs["step"]}
    if study.axis is None:
        return first.method.name, given
    each = [_given(call) for call in study.calls]
    if study.axis == "setting":
        shared = {key: value for own in each for key, value in own.items()}
        return "sensitivity", {k: v for k, v in shared.items() if k not in ("gamma", "b")}
    common: dict[str, Any] = {key: given[key] for key in ("missing", "adjust") if key in given}
    seasons = {_values(call)["season"] for call in study.calls}
    if None not in seasons:
        common["season"] = seasons.pop() if len(seasons) == 1 else "auto"
    elif len(seasons) == 1 and any(call.method.own_seasons for call in study.calls):
        common["season"] = None
    entries = {
        call.label: ({} if call.label == call.method.name else {"test": call.method.name})
        | {key: value for key, value in own.items() if key not in COMMON}
        for call, own in zip(study.calls, each, strict=True)
    }
    return "compare", {"tests": entries if any(entries.values()) else list(entries), **common}


def _values(call: Call) -> dict[str, Any]:
    """Every option, as a user would give it."""
    values = {}
    for key, option in call.method.options.items():
        value = call[key]
        if isinstance(value, str) and "," in value:  # it differed between series
            value = "auto" if key in ("season", "pvalue") else None
        elif option.rule.number is bool and isinstance(value, int):
            value = bool(value)
        elif isinstance(value, str) and value.isdigit():
            value = int(value)
        values[key] = None if (key, value) == ("n_resamples", "auto") else value
    if call.method.name == "screen" and not call["season_given"]:
        values["season"] = "auto"
    return values


def _given(call: Call) -> dict[str, Any]:
    """Only the options that make a difference."""
    values = _values(call)
    wanted = make_options(call.method, values).resolved()
    for key in list(values):
        rest = {other: value for other, value in values.items() if other != key}
        if make_options(call.method, rest).resolved() == wanted:
            values = rest
    return values
