"""Reading a panel block by block, in bounded memory, and adding up what each block shows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..._base import Arrays, Floats, Integers, Options, Status
from ..shared import Raw, Sample, clean, estimate, slabs


@dataclass
class Totals:
    each: Arrays = field(default_factory=dict)
    """Arrays whose last axis has the tested series, in the order of "index"."""
    sums: Arrays = field(default_factory=dict)


@dataclass(frozen=True)
class Seen:
    """One slab. Series that are left out have no values in `sample`."""

    sample: Sample
    adf: Arrays
    index: Integers
    options: Options
    total: int
    """The number of series in the whole panel."""

    def placed(self, slab: Floats, first: Floats | int) -> Floats:
        """Its rows from `first` on, as (slots, series), with NaN elsewhere."""
        early = np.arange(slab.shape[1])[:, None] < slabs.across(slab, first + 0 * self.sample.nobs)
        return self.sample.on_time_axis(np.where(early, np.nan, slab))


@dataclass(frozen=True)
class Evidence:
    each: Arrays
    sums: Arrays
    options: Options
    weights: Floats
    """Of the tested series, with a sum of 1."""

    @property
    def count(self) -> int:
        return len(self.each["index"])


class Verdict(NamedTuple):
    statistic: float = np.nan
    pvalue: float = np.nan
    note: str = ""


class Cannot(Exception):
    """Why a test does not apply to this panel."""


Look = Callable[[Seen], Totals]


class PanelTest(NamedTuple):
    """The data are read at most twice, however many tests there are."""

    title: str
    reference: str
    null: str
    verdict: Callable[[Evidence], Verdict]
    first: Look | None = None
    second: Callable[[Evidence], Look] | None = None
    """What to look for on the second reading, given the first."""
    dated: bool = False
    """Whether it needs the date of each value."""
    independent: bool = False
    """Whether it assumes that the series are independent."""


def seen_in(sample: Sample, options: Options, index: Integers, total: int = 0) -> Seen:
    adf = estimate(sample, options)
    tested = (adf["status"] == Status.ok) & (np.arange(len(sample.nobs)) < len(index))
    adf["lags"] = np.where(tested, adf["lags"], 0.0)
    return Seen(
        replace(sample, nobs=sample.nobs * tested),
        adf,
        np.resize(index, len(tested)),
        options,
        total,
    )


def combined(parts: Sequence[Totals]) -> Totals:
    each, sums = (
        {name for part in parts for name in vars(part)[kind]} for kind in ("each", "sums")
    )
    return Totals(
        {
            name: np.concatenate([p.each[name] for p in parts if name in p.each], axis=-1)
            for name in each
        },
        {name: sum(p.sums[name] for p in parts if name in p.sums) for name in sums},
    )


@dataclass(frozen=True)
class Reader:
    """Applies each of the `looks` to one slab of a panel that has `total` series."""

    options: Options
    looks: Sequence[Look]
    dated: bool
    total: int

    def __call__(self, raw: Raw, index: Integers) -> Totals:
        seen = seen_in(clean(raw, self.options, self.dated), self.options, index, self.total)
        tested = seen.sample.nobs > 0
        found = Totals({"index": seen.index, "nobs": seen.sample.nobs})
        for look in self.looks if tested.any() else ():
            more = look(seen)
            found.each |= more.each
            found.sums |= more.sums
        found.each = {name: array[..., tested] for name, array in found.each.items()}
        found.each |= {"all": index} | {n: seen.adf[n][: len(index)] for n in ("status", "signs")}
        return found


def in_order(total: Totals) -> Totals:
    """Sort the series by their number, since the blocks of a grid need not follow each other."""
    tested, everyone = (
        np.argsort(total.each.get(name, []), kind="stable") for name in ("index", "all")
    )
    whole = ("all", "status", "signs")
    each = {n: array[..., everyone if n in whole else tested] for n, array in total.each.items()}
    return Totals(each, total.sums)
