"""Reading a panel block by block, in bounded memory, and adding up what each block shows."""

import functools
import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from .._codes import Status
from .._engine import block, eager
from .._options import Options
from .._record import Floats
from .._steps import slabs
from .._steps.estimating import estimate
from .._steps.sample import Sample, load
from .._time.timeline import Integers, Timeline

Arrays = dict[str, Any]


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
        return self.sample.in_slots(np.where(early, np.nan, slab))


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


def _joined(parts: Sequence[Totals]) -> Totals:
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
    timeline: Timeline
    options: Options
    looks: Sequence[Look]
    dated: bool
    shape: tuple[int, ...]

    @np.errstate(all="ignore")
    def __call__(self, values: Any, place: Sequence[slice]) -> Totals:
        cuts = [*place, *[slice(None)] * (len(self.shape) - len(place))]
        box = np.ix_(*(np.arange(n)[cut] for n, cut in zip(self.shape, cuts, strict=True)))
        index, total = np.ravel(np.ravel_multi_index(box, self.shape)), Totals()
        rows = slabs.padded_length(len(self.timeline.rows), [self.options])
        for series, part, width in block.cut(np.asanyarray(values), self.timeline, [self.options]):
            sample = load(
                part.floats, self.timeline, self.options, rows, width, part.itemsize, self.dated
            )
            seen, count = (
                seen_in(sample, self.options, index[series], math.prod(self.shape)),
                part.floats.shape[1],
            )
            if part.not_numeric is not None:
                seen.adf["status"][:count][part.not_numeric] = Status.not_numeric
            tested = seen.sample.nobs > 0
            found = Totals({"index": seen.index, "nobs": seen.sample.nobs})
            for look in self.looks if tested.any() else ():
                more = look(seen)
                found.each |= more.each
                found.sums |= more.sums
            found.each = {name: array[..., tested] for name, array in found.each.items()}
            found.each |= {"all": index[series]} | {
                n: seen.adf[n][:count] for n in ("status", "signs")
            }
            total = _joined([total, found])
        return total


def read(values: Any, reader: Reader, progress: bool | None) -> Totals:
    """What the looks of `reader` find in a numpy or dask array of (time, series…)."""
    if hasattr(values, "dask"):
        with eager.progress_bar(bool(progress), at_once=True):
            total = _read_lazily(values, reader)
    else:
        most = max(
            eager.BLOCK_WORK // max(values.shape[0], 1), math.ceil(math.prod(reader.shape) / 16)
        )
        tasks = [
            functools.partial(reader, values[(slice(None), *p)], p)
            for p in block.pieces(reader.shape, most)
        ]
        total = tasks[0]() if len(tasks) == 1 else _joined(eager.run_tasks(tasks, progress))
    order, everyone = (
        np.argsort(total.each.get(name, []), kind="stable") for name in ("index", "all")
    )
    whole = ("all", "status", "signs")
    total.each = {
        n: array[..., everyone if n in whole else order] for n, array in total.each.items()
    }
    return total


def _read_lazily(values: Any, reader: Reader) -> Totals:
    import dask
    from dask.array.core import slices_from_chunks

    from .._engine.lazy import whole_series

    blocks = whole_series(values, max(eager.BLOCK_WORK // max(len(values), 1), 1))
    shared = dask.delayed(reader, traverse=False)
    parts = [
        dask.delayed(operator.call)(shared, one, place[1:])
        for one, place in zip(
            blocks.to_delayed().ravel(), slices_from_chunks(blocks.chunks), strict=True
        )
    ]
    while len(parts) > 1:  # as a tree, so that few sums wait in memory
        parts = [dask.delayed(_joined)(parts[i : i + 4]) for i in range(0, len(parts), 4)]
    return parts[0].compute()
