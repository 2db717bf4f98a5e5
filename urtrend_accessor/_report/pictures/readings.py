"""Any field of a result as numbers that can be drawn, whether it holds words, flags or dates."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._base import Field, Floats, Status, spell
from ..view import View
from . import wording

DATE = re.compile(r"(-?\d+)(?:Q(\d)|-(\d\d)(?:-(\d\d)(?:[ T](\d\d))?)?|$)")
OF_UNTESTED = ("status", "nobs")
"""The fields that say something about a series that was not tested."""
FEW_WORDS = 5
"""A field with more words than this lists only those that occur."""


class Reading(NamedTuple):
    """One field, ready to draw."""

    name: str
    field: Field
    """Its `label` is fit for an axis, with the unit. It has `words` if its values are codes."""
    values: Floats
    """These have the shape of `view[name]`, and are NaN where there is nothing to show."""

    @property
    def logarithmic(self) -> bool:
        """Whether it is a duration, such as a half-life. Those span orders of magnitude."""
        return self.field.unit == "{per}"


def leading(view: View) -> str:
    """Name the field to draw by default: an estimate, a test's statistic, or else the verdict."""
    return view.estimate or (view.measure if view.by_rejection else view.verdict)


def read(view: View, name: str) -> Reading:
    """Read a field, or a column that the user has added. Dates become years with a fraction."""
    if name not in list(view.fields):
        known = ", ".join(map(str, view.fields))
        raise ValueError(f"this result has no field {name!r}; choose {spell('field')} from {known}")
    field = view.fields[name]._replace(label=wording.field_name(view, name))
    column = view.data[name]
    if view.is_dataset:
        column = column.broadcast_like(view.data["status"])
    flat = pd.Series(column.to_numpy().ravel()).infer_objects()
    kind = pd.api.types.infer_dtype(flat.dropna().infer_objects())
    if field.kind == "flag" or kind == "boolean":
        field, flat = field._replace(words=("no", "yes")), flat.astype("Float64")
    elif name not in view.calls[0].fields and kind == "integer":
        field = field._replace(kind="count")
    elif field.kind == "time" or kind.startswith(("date", "period")):
        dated = kind not in ("integer", "floating", "empty")
        field = field._replace(kind="time", label=field.label + " (year)" * dated)
        flat = flat.map({time: _year(time) for time in flat.dropna().unique() if str(time)})
    elif not field.words and kind in ("string", "mixed", "mixed-integer", "bytes"):
        codes, texts = pd.factorize(flat, sort=True)
        field, flat = field._replace(words=tuple(texts)), pd.Series(codes).where(codes >= 0)
    values = np.where(view.tested | (name in OF_UNTESTED), _shaped(view, name, flat), np.nan)
    if field.kind == "time" and view.by_rejection:  # the test names a date even for a random walk
        values[view["reject"] != 1] = np.nan
    if name not in view.calls[0].fields:
        # A variable that was computed from a field of codes may have kept that field's words.
        coded = np.isin(values[~np.isnan(values)], range(len(field.words))).all()
        field = field._replace(signed=bool((values < 0).any()), words=field.words if coded else ())
    if name == "status" and wording.is_grid(view):  # a map shows these cells as masked
        values[values == Status.empty] = np.nan
    own = name == view.verdict and not view.several
    words = wording.verdicts(view) if own else wording.words(field.words)
    return _of_words_found(Reading(name, field._replace(words=tuple(words)), values))


def with_limits(view: View, reading: Reading) -> Floats:
    """Stack the values and the limits of their intervals, if the result has those."""
    names = reading.field.interval if view.fields.keys() >= set(reading.field.interval) else ()
    return np.array([reading.values, *(view[name] for name in names)])


def _shaped(view: View, name: str, flat: "pd.Series[Any]") -> Floats:
    """Give the values of a column the shape of `view[name]`."""
    if not view.is_dataset and view.fields[name].words:
        return view[name]
    numbers: Any = flat.to_numpy(float, na_value=np.nan)
    if view.is_dataset:
        like = view.data[name].broadcast_like(view.data["status"])
        return view.arranged(like.copy(data=numbers.reshape(like.shape)))
    data = view.data.copy(deep=False)
    data[name] = numbers
    return replace(view, variables={view.variable: data})[name]


def _of_words_found(reading: Reading) -> Reading:
    """Drop the words that do not occur from a long list, and renumber the codes."""
    name, field, values = reading
    if len(field.words) <= FEW_WORDS:
        return reading
    found = np.unique(values[~np.isnan(values)]).astype(int)
    words = tuple(field.words[code] for code in found) or field.words[:1]
    codes = np.where(np.isnan(values), np.nan, np.searchsorted(found, values))
    return Reading(name, field._replace(words=words), codes)


def _year(label: Any) -> float:
    """Convert a time to a year with a fraction, from its text, which is alike in all calendars."""
    if isinstance(label, int | float | np.integer | np.floating):
        return float(label)
    if not (match := DATE.match(str(label))):
        raise ValueError(f"a picture of times needs dates or numbers as times, not {label!r}")
    year, quarter, month, day, hour = match.groups()
    days = int(day or 1) - 1 + int(hour or 0) / 24
    return int(year) + (int(quarter or 1) - 1) / 4 + (int(month or 1) - 1 + days / 31) / 12
