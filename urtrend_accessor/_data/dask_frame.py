"""A dask DataFrame: the pandas code, run lazily on partitions that hold whole series."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import dask
import dask.dataframe as dd
import pandas as pd

from .._base import phrase
from .._run.request import Request
from .._stats import untested
from .._time import Axis, as_list, find_time, is_named_time, look_up, warn_of_doubt
from . import provenance
from .changing import Change
from .logs import refuse_unknown_logs
from .long import Doubts, LongTable, WholeTime, word_doubts
from .panel import Panel
from .parts import Tested
from .results import make_table
from .wide import WideTable


class DaskTable:
    """The container of a dask DataFrame.

    A long table is shuffled so that each partition holds whole series. A wide table is gathered
    into one partition, since every series runs through all of its rows.
    """

    def __init__(self, data: Any, by: Any, time: Any) -> None:
        self.data, self.by, self.time = data, by, time
        self.empty = data._meta
        if by is None:
            return
        self.time = _time_names(self.empty, by, time)
        names = list(dict.fromkeys(as_list(by) + as_list(self.time)))
        self.index_name = self.empty.index.name
        flat = data.reset_index() if self.index_name in set(names) - set(data.columns) else data
        self.indexed = flat is not data
        self.empty = flat._meta
        self.layout = LongTable(self.empty, by, self.time)
        self.partitions = flat.shuffle(on=as_list(by)).to_delayed()

        # Labels are read together, or 01/02/1990 could mean something else in each partition.
        stamps = flat[as_list(self.time)].drop_duplicates(split_out=1).to_delayed()
        self.whole = dask.delayed(_whole_time)(stamps, self.time)

    def about(self) -> dict[str, str]:
        about: dict[str, str] = self._about().compute()
        return about

    def _about(self) -> Any:
        """Say lazily what the data are, since their period is known only once they are read."""
        if self.by is None:
            return self._wide().about()
        return dask.delayed(_about_long)(self.empty, self.by, self.time, self.whole)

    def test(self, request: Request) -> Any:
        if request.is_joint:
            return self._gathered().test(request)
        hidden = dask.delayed(replace(request, in_task=True, quiet=True), traverse=False)
        if self.by is None:
            table = self._wide().test(hidden)
        elif request.needs_one_axis:  # they lie on the time axis of the whole table
            table = self._on(LongTable.test, dask.delayed(pd.concat)(self.partitions), hidden)
        else:
            tested = [self._on(LongTable.run, part, hidden) for part in self.partitions]
            table = dask.delayed(_join)(tested, dask.delayed(Request.noting)(hidden, self._about()))
        index = self.empty.columns[:0] if self.by is None else self.layout.series_index()
        empty = WideTable(self.empty, self.time) if self.by is None else self.layout
        if request.windows:
            request = replace(request, axis=empty.labels.name or "time", labels=empty.labels)
        meta = make_table(untested(request.calls, 0), replace(request, times=empty.labels), index)
        return _lazy_frame([table], meta)

    def change(self, result: Any, change: Change) -> Any:
        asked = *result.to_delayed(), dask.delayed(change, traverse=False)
        if self.by is None:
            return self._like_data([self._wide().change(*asked)])
        return self._like_data([self._on(LongTable.change, p, *asked) for p in self.partitions])

    def rewrite(self, function: Any) -> Any:
        if self.by is None:
            return self._like_data([self._wide().rewrite(function)])
        whole = dask.delayed(pd.concat)(self.partitions)  # since all series share one time axis
        return self._like_data([self._on(LongTable.rewrite, whole, function)])

    def _like_data(self, parts: list[Any]) -> Any:
        """Make a dask DataFrame like the data, of delayed tables whose series were changed."""
        if self.by is None:
            numeric = self.empty.select_dtypes("number").columns.difference(as_list(self.time))
        else:
            numeric = self.empty.columns[self.layout.columns]
        frame = _lazy_frame(parts, self.empty.astype(dict.fromkeys(numeric, float)))
        if self.by is not None and self.indexed:
            return frame.map_partitions(pd.DataFrame.set_index, self.index_name)
        return frame

    def panels(self) -> Iterator[Panel]:
        return self._gathered().panels()

    def _gathered(self) -> WideTable | LongTable:
        """Compute the table, and open it in memory."""
        frame = self.data.compute()
        return (
            WideTable(frame, self.time) if self.by is None else LongTable(frame, self.by, self.time)
        )

    def _wide(self) -> Any:
        """Make a delayed `WideTable` of all partitions."""
        return dask.delayed(WideTable)(dask.delayed(pd.concat)(self.data.to_delayed()), self.time)

    def _on(self, function: Any, partition: Any, *arguments: Any) -> Any:
        """Call a method of `LongTable` on one partition, lazily."""
        table = dask.delayed(LongTable)(partition, self.by, self.time, self.whole)
        return dask.delayed(function)(table, *arguments)


def _lazy_frame(parts: list[Any], meta: pd.DataFrame) -> Any:
    """Make a dask DataFrame of delayed tables, without letting dask convert their text."""
    with dask.config.set({"dataframe.convert-string": False}):
        return dd.from_delayed(parts, meta=meta, verify_meta=False)


def _time_names(empty: pd.DataFrame, by: Any, time: Any) -> Any:
    """Find the time column by types and names alone, since no values are at hand."""
    if time is not None:
        return time
    found = find_time(empty, None, [look_up(empty, name, "by") for name in as_list(by)])
    if found and found.name is not None:
        return list(found.name) if len(found.columns) > 1 else found.name  # type: ignore[call-overload]
    named = [name for name in empty.columns if is_named_time(name) and name not in as_list(by)]
    if len(named) != 1:
        raise ValueError(
            phrase("the rows of a dask DataFrame have no order; name the time column with {time}")
        )
    return named[0]


def _whole_time(parts: Sequence[pd.DataFrame], time: Any) -> WholeTime:
    """Read the distinct time labels of all partitions."""
    key = find_time(rows := pd.concat(parts), time)
    assert key is not None
    warn_of_doubt(key.reading[1])
    return WholeTime(rows, key)


def _about_long(empty: pd.DataFrame, by: Any, time: Any, whole: WholeTime) -> dict[str, str]:
    axis = Axis.of(whole.key.times.unique(), time, "")
    return LongTable(empty, by, time).about() | provenance.of_period(
        axis.stamps, axis.calendar, next(iter(whole.key.values), None)
    )


def _join(
    partitions: Sequence[tuple[Tested, "pd.Index[Any]", Doubts]], request: Request
) -> pd.DataFrame:
    """Join the outcomes of the partitions into one result, sorted as a pandas table's would be."""
    indexes = [index for _, index, _ in partitions if len(index)] or [partitions[0][1]]
    index = indexes[0].append(indexes[1:])
    keys = index.to_frame(index=False).set_axis(range(index.nlevels), axis=1)
    by_key: Any = [
        level for level, name in enumerate(index.names) if name != "variable" or not level
    ]
    order = keys.sort_values(by_key, kind="stable").index.to_numpy()
    tested, index = Tested.join([tested for tested, _, _ in partitions], order), index[order]
    refuse_unknown_logs(request, index)
    notice = word_doubts([doubts for _, _, doubts in partitions])
    request = tested.conclude(request, lambda i: repr(index[i]), [notice])
    return make_table(tested.outcomes, request, index)
