"""What a map shows: a value and a colour for each cell, and which cells carry a dot."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base import Field, Floats, Status, percent
from ..view import NULLS, View
from . import scales, style, wording
from .readings import Reading, leading, read
from .scales import Scale

AGREEMENT = 0.8
"""The share of an ensemble that must agree on a sign, as in the maps of the IPCC's sixth report."""
MASKED, UNTESTED, NO_VALUE, INFINITE = range(4)
BLANKS = ("white", "#4d4d4d", style.MUTED, "#7a0177")
"""The reasons why a cell has no colour of the scale, and the colour that it has instead."""


class Layer(NamedTuple):
    values: Floats
    """The arrays of a layer have the shape of `view[name]`."""
    status: Floats
    name: str
    scale: Scale
    keys: Sequence[tuple[str, Any]] = ()
    """Words and colours for the legend."""
    marks: Sequence[tuple[str, np.ndarray]] = ()
    """A finding and the cells that carry a dot for it, and then a weaker one that gets a ring."""
    no_value: str = "does not apply"
    """What it means that a tested cell has no value."""

    @property
    def blanks(self) -> Floats:
        """Why each cell has no colour of the scale, as a position in BLANKS; NaN if it has one."""
        reasons = {
            MASKED: np.isnan(self.status) | (self.status == Status.empty),
            INFINITE: self.values == np.inf,
            UNTESTED: np.isnan(self.values) & (self.status > 0),
            NO_VALUE: np.isnan(self.values),
        }
        return np.select(list(reasons.values()), list(reasons), np.nan)


def choose(view: View, field: str | None) -> Layer:
    """Make the layer of a field, or else of what the result leads with."""
    if field is None and view.several:
        return _votes(view)
    name = field or leading(view)
    reading = read(view, name)
    if view.by_rejection and name == view.measure and not view.several:
        return _statistics(view, reading)
    layer = _plain(reading, view["status"])
    if reading.field.kind == "time" and view.verdict:
        rejects = "unit root not rejected, so no break is shown"
        return layer._replace(no_value=rejects if view.by_rejection else "no break")
    if name != view.estimate or not view.verdict:
        return layer
    marks = [
        (wording.either_of(words), np.isin(view[view.verdict], list(map(view.words.index, words))))
        for words in view.fields[view.verdict].marked
    ]
    return layer._replace(marks=marks)


def _plain(reading: Reading, status: Floats) -> Layer:
    """Give each word of a field its own colour, or put its numbers on a scale."""
    _, field, values = reading
    if not field.words:
        return Layer(values, status, field.label, scales.of_numbers(reading))
    colours = [colour for _, colour in style.looks(field.words)]
    keys = list(zip(field.words, colours, strict=True))
    return Layer(values, status, field.label, scales.of_words(colours), keys)


def _statistics(view: View, reading: Reading) -> Layer:
    """Colour a test's statistic. Low values are blue and stationary, even for KPSS."""
    values, name, critical = reading.values, reading.field.label, view["critical_value"]
    two_sided = view.null == "random walk"
    if len(shared := np.unique(critical[view.tested])) == 1:
        limit = shared[0]
    elif two_sided:
        values, name, limit = values / np.abs(critical), f"{name} / |critical value|", -1
    else:
        values, name, limit = values - critical, f"{name} − critical value", 0
    scale = scales.of_statistics(values, [limit, -limit] if two_sided else [limit])
    sides = np.split(scale.colours, np.searchsorted(scale.edges, scale.critical))
    keys = [(w, side[len(side) // 2]) for w, side in zip(wording.sides(view), sides, strict=True)]
    after = " after adjustment" if view.option("adjust") else ""
    rejected = f"{NULLS.get(view.null, view.null).removeprefix('a ')} rejected{after}"
    return Layer(values, view["status"], name, scale, keys, [(rejected, view["reject"] == 1)])


def _votes(view: View) -> Layer:
    """Count the calls that say "stationary".

    A cell that some call could not test has no count, since a low one would read as a unit root.
    """
    count, calls = len(view.calls), f"{view.axis}s"
    votes = np.where(view.tested.all(axis=0), (view["decision"] == style.STATIONARY).sum(0), np.nan)
    scale = scales.of_numbers(Reading("", Field("", "count"), np.array([0.0, count])))
    marks = [(f"stationary by all {count} {calls}", votes == count)]
    status = np.fmax.reduce(view["status"])
    return Layer(votes, status, f"{calls} that say stationary", scale, marks=marks)


def agreement(reading: Reading, status: Floats, members: str) -> tuple[Layer, list[str]]:
    """Condense an ensemble whose members run along the first axis, and name the panels.

    Each word of a field gets a panel with the share of the members that have it; of two words, only
    the second does. Numbers give their median, with dots where the members agree on its sign.
    """
    _, field, values = reading
    tested = np.where((status == Status.ok) | ~np.isnan(values), 1, np.nan)
    status = np.where(np.isnan(tested).all(axis=0), np.fmax.reduce(status), Status.ok)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # masked cells
        if field.words:
            codes = range(len(field.words) == 2, len(field.words))
            shares = np.array([np.nanmean((values == code) * tested, axis=0) for code in codes])
            status = np.broadcast_to(status, shares.shape)
            layer = Layer(100 * shares, status, f"share of {members} (%)", scales.of_shares())
            return layer, [f"{field.label}: {field.words[code]}" for code in codes]
        median = np.nanmedian(values, axis=0)[None]
        agree = np.nanmean((values * median > 0) * tested, axis=0)[None] >= AGREEMENT
    field = field._replace(label=f"{field.label}, median of {members}")
    marks = [(f"at least {percent(AGREEMENT)} agree on the sign", agree)] * field.signed
    return _plain(Reading("", field, median), status[None])._replace(marks=marks), [""]
