"""What a transformer keeps of one variable, and how new data find their place in it by label."""

import functools
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from .._base import Floats, Integers, listed, warn
from .._stats import reversible
from .._stats.reversible import Block, Design, Transform
from .._stats.shared.slabs import width_for
from .._time import Stamps
from .._time.ruler import Ruler
from .panel import Panel

TIME, KEY, TERM, SERIES = "urtrend_time", "urtrend_key", "urtrend_term", "urtrend_series"
"""Names of dimensions that no user's grid has. `KEY` runs along the fields of a `Transform`."""
PAST = "urtrend_past"
"""The time dimension of the known levels, where they stand beside new values."""
BLOCK = 2**17
"""The number of values that are transformed at a time."""


@dataclass(frozen=True)
class Fitted:
    """The transforms of the series of one variable, and their levels as far as they are known."""

    labels: dict[Hashable, "pd.Index[Any]"]
    """The labels along each dimension but time. A table has the one dimension `SERIES`."""
    ruler: Ruler
    stamps: Stamps
    """The times of the `levels`, oldest first."""
    levels: xr.Variable
    periods: tuple[int, ...] = ()
    """The periods that have seasonal means among the `coefficients`."""
    keys: Any = None
    """A Variable with the `Transform` of each series."""
    coefficients: Any = None
    """A Variable with the coefficients of each series' `Design`."""

    @classmethod
    def of(cls, one: Panel) -> Self:
        """Keep a copy of a training sample, for which nothing is chosen yet."""
        labels, (rows, stamps) = labels_of(one), _stamps_of(one)
        if len(rows) < 2:
            raise ValueError("fit needs data at two times or more")
        for index in labels.values():
            if index.has_duplicates:
                raise ValueError(
                    f"{listed(index[index.duplicated()])} names several series; rename"
                )
        levels = _variable(one).isel({TIME: rows})
        return cls(labels, Ruler(stamps), stamps, levels.where(np.isfinite(levels)))

    def with_transforms(self, codes: Integers, seasons: Floats, given: Any) -> Self:
        """Estimate what the transforms need. `seasons` has the period that the screen found for
        each series, or NaN, and `given` is the user's period, if any."""
        calendar, dims = self.ruler.calendar, list(self.labels)
        points = self.ruler.points(self.ruler.times(self.stamps), 0)
        points, natural = points - points[0], given or calendar.natural_period or 1

        def strides(levels: np.ndarray) -> Integers:
            seen = np.zeros((points[-1] + 1, levels[..., 0].size), bool)
            seen[points] = ~np.isnan(_columns(levels))
            return reversible.strides(seen).reshape(levels.shape[:-1])

        stride = _each_block(strides, [self.levels], [TIME], {}, np.int64).to_numpy()
        if (astray := (stride == 0) & (codes > 0)).any():
            names = listed(names_of(self.labels, None, np.flatnonzero(astray)))
            warn(
                f"the values of {names} keep to no step of the common time axis, so their "
                "differences are NaN; fit such series apart"
            )
        stride = np.maximum(stride, 1)
        seasonal = np.array([bool(season) for _, season, _ in reversible.PARTS])[codes]
        period = np.where(np.isnan(seasons), natural * (stride if given else 1), seasons * stride)
        if (seasonal & (period < 2)).any():
            raise ValueError("a seasonal transform needs a period; give one, such as season=12")
        keys = np.stack([codes, np.where(seasonal, period, 1), stride], axis=-1).astype(np.int64)
        periods = {t.period for t in _distinct(keys) if t.has("remove seasons")}
        if periods and not given:  # the screen names only the longest of the cycles that it finds
            shorter = {"daily": [7], "minutes": [natural, 7 * natural]}.get(calendar.unit, [])
            periods |= {length for length in shorter if 1 < length < max(periods)}
        made = replace(self, periods=tuple(sorted(periods)), keys=xr.Variable([*dims, KEY], keys))
        design = made._design(self.stamps)
        arrays, fit = [self.levels, made.keys], functools.partial(_fit_block, design)
        found = _each_block(fit, arrays, [TIME, KEY], {TERM: design.size}, float)
        return replace(made, coefficients=found.compute())

    def _design(self, stamps: Stamps, rows: Any = slice(None)) -> Design:
        seasons = {period: self.ruler.seasons(stamps, period)[rows] for period in self.periods}
        return Design(self.ruler.times(stamps)[rows], seasons)

    def _join(self, one: Panel) -> tuple[Stamps, Integers, Integers]:
        """Merge a panel's times with the known ones, oldest first.

        Also give, for each of the times, its row in the `levels` and in the panel; −1 for none.
        """
        rows, new = _stamps_of(one, not self.stamps.clock.per_day)
        old = self.stamps
        if _unlabelled(one) and (old.clock.per_day or old.order[0] != 0):
            if len(rows) > len(old.ticks):
                raise ValueError(NO_LABELS)
            new = old[: len(rows)]  # `_require_training` checks this
        new = self.ruler.adopt(new)
        steps = np.diff(self.ruler.times(new))
        stride = self.keys.data[..., Transform._fields.index("stride")].max()
        if self.ruler.even and len(steps) > 1 and steps.max() == steps.min() > stride:
            warn(COARSER.format(steps[0]))
        both = replace(old, ticks=np.r_[old.ticks, new.ticks], order=np.r_[old.order, new.order])
        _, first, place = np.unique(self.ruler.times(both), return_index=True, return_inverse=True)
        known, given = np.full((2, len(first)), -1)
        known[place[: len(old.ticks)]], given[place[len(old.ticks) :]] = range(len(old.ticks)), rows
        return both[first], known, given

    def _find(self, one: Panel) -> dict[Hashable, Any]:
        """Find a panel's series among the fitted ones, as positions along each dimension."""
        found: dict[Hashable, Any] = {}
        given = labels_of(one)
        coords: Any = getattr(one.labels, "coords", given)
        for dim, known in self.labels.items():
            if dim in given and dim not in coords and len(given[dim]) != len(known):
                raise ValueError(f"a part of {dim!r} needs labels; give it a coordinate before fit")
            if dim in given:
                found[dim] = _positions(known, given[dim], dim)
            elif dim in coords and not coords[dim].ndim:
                found[dim] = _positions(known, coords[dim].expand_dims(dim).to_index(), dim)[0]
            else:
                what = "be a table" if dim == SERIES else f"have the dimension {dim!r}"
                raise ValueError(f"the data must {what}, like the training sample")
        return found

    def updated(self, one: Panel) -> Self:
        """Add a panel's values to the known levels, in place of any that were known."""
        stamps, known, given = self._join(one)
        new, found = _variable(one), self._find(one)
        if new.size != len(one.times) * np.prod([len(np.unique(at)) for at in found.values()]):
            raise ValueError("update takes one value for each series and time, and not many paths")
        new = _take(new.set_dims({**dict.fromkeys(found, 1), **new.sizes}), TIME, given)
        for dim, at in found.items():
            new = _take(new, dim, _where_in(np.ravel(at), np.arange(len(self.labels[dim]))))
        new = new.squeeze([dim for dim in new.dims if dim not in self.levels.dims])
        old = _take(self.levels, TIME, known)
        if _unlabelled(one):
            _require_training(new, old)
        levels = new.where(np.isfinite(new), old)
        return replace(self, stamps=stamps, levels=levels.transpose(*self.levels.dims))

    def apply(self, one: Panel, inverse: bool, report: Callable[[str, Integers], None]) -> Any:
        """Transform a panel's values, or undo that. `report` gets a warning and its series."""
        values, found = _variable(one), self._find(one)
        if not values.size:
            return one.values
        design, known, given = self._window(one)
        # Of the known levels, only those of these series and time points are read.
        start = known[known >= 0].min(initial=len(self.stamps.ticks) - 1)
        levels = self.levels.isel({TIME: slice(start, max(known.max(), start) + 1)})
        known = np.where(known < 0, -1, known - start)
        numbers = xr.Variable(list(self.labels), np.arange(self.size).reshape(self.shape))
        moved = {dim: _as_slice(at) for dim, at in found.items()}
        levels, *rest = (v.isel(moved) for v in (levels, self.keys, self.coefficients, numbers))
        levels = levels if values.chunks else levels.compute()
        past = xr.Variable([*levels.dims[:-1], PAST], levels.data)

        later = (design.time > self.ruler.times(self.ruler.stamps)[-1]) & (known >= 0)
        work = functools.partial(_apply_block, inverse, later, design, given, known, report)
        along, size = [TIME, PAST, KEY, TERM, None], {TIME: len(one.times)}
        made = _each_block(work, [values, past, *rest], along, size, values.dtype)
        if _unlabelled(one):
            new = _take(made if inverse else values, TIME, given)
            _require_training(new, _take(levels, TIME, known))
        return made.transpose(TIME, *values.dims[:-1]).data

    def _window(self, one: Panel) -> tuple[Design, Integers, Integers]:
        """Lay out the time points from the earliest lag that a panel needs to its last row.

        Give their regressors, and their rows in the `levels` and in the panel; −1 for none.
        """
        stamps, known, given = self._join(one)
        memory = max(transform.memory for transform in _distinct(self.keys.data))
        points = self.ruler.points(self.ruler.times(stamps), memory)
        first, last = points[given >= 0][[0, -1]]
        at = _where_in(points, np.arange(first - memory, last + 1))
        return self._design(stamps, at), np.append(known, -1)[at], np.append(given, -1)[at]

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of labels along each dimension but time."""
        return tuple(map(len, self.labels.values()))

    @property
    def size(self) -> int:
        """The number of series."""
        return int(np.prod(self.shape))


NO_LOG = "values that are zero or negative have no log, and became NaN in {}"
NO_START = (
    "there is no level to start from for some values of {}, which became NaN. A forecast must "
    "follow the last known value without a gap; update() adds the values observed since. If the "
    "gaps are holidays, drop their empty rows, in fit too"
)
OVERFLOW = (
    "some levels of {} are too large to hold, and became infinite; inverse_transform takes "
    "transformed values, so check that these are not levels already"
)
NO_LABELS = (
    "these rows have no time labels and are not the training sample, so their place in time is "
    "unknown; give them labels that follow the training sample's, as in pandas.DataFrame(values, "
    'index=times, columns=names). In a Pipeline, set_output(transform="pandas") keeps the labels '
    "on the way forward; on the way back, label the output of pipeline[1:].inverse_transform and "
    "give it to pipeline[0].inverse_transform"
)
COARSER = (
    "these rows are {:g} steps of the training sample apart, and each is taken for a single step; "
    "if the data have a lower frequency, fit on data of that frequency"
)


def labels_of(one: Panel) -> dict[Hashable, "pd.Index[Any]"]:
    """Give the labels of a panel's series along each dimension."""
    if isinstance(one.labels, pd.Index):
        return {SERIES: one.labels}
    return {dim: one.labels.get_index(dim) for dim in one.labels.dims}


def names_of(labels: dict[Hashable, Any], variable: Hashable, numbers: Integers) -> list[str]:
    """Name some series for a message. `numbers` count through all the labels' combinations."""
    places = np.unravel_index(numbers, tuple(map(len, labels.values())) or (1,))
    parts = [[variable] * len(numbers)] * (variable is not None or not labels)
    for (dim, index), at in zip(labels.items(), places, strict=False):
        parts.append([x if dim == SERIES else f"{dim}={x}" for x in index[at]])
    return [", ".join(map(str, name)) for name in zip(*parts, strict=True)]


def _variable(one: Panel) -> xr.Variable:
    """Give a panel's values with time as the last dimension."""
    return xr.Variable([TIME, *labels_of(one)], one.values).transpose(..., TIME)


def _distinct(keys: Integers) -> list[Transform]:
    """List the transforms that occur in an array of (series…, field of a `Transform`)."""
    return [transform for transform, _ in reversible.groups(_columns(keys).T, keys.size)]


def _numbered(one: Panel) -> bool:
    return one.times.dtype.kind in "iuf" and one.times.is_unique and not one.times.hasnans


def _unlabelled(one: Panel) -> bool:
    """Whether the rows have no labels but their positions, which any other data would have too."""
    return one.axis.stamps is None and not (_numbered(one) and one.times.min())


def _require_training(new: xr.Variable, known: xr.Variable) -> None:
    """Refuse rows without time labels, unless their levels are those of the training sample."""
    apart, size = abs(new - known), abs(known).fillna(0).max(TIME)
    if (apart > 1e-4 * size).any() or (known.count() and not apart.count()):
        raise ValueError(NO_LABELS)


def _stamps_of(one: Panel, as_numbers: bool = False) -> tuple[Integers, Stamps]:
    """Give a panel's rows that have a time, oldest first, and their stamps.

    `as_numbers` keeps the step 1990 from being read as a year.
    """
    stamps = one.axis.stamps
    if stamps is not None and not (as_numbers and _numbered(one)):
        order = stamps.order
        order = order / np.timedelta64(1, "s") if order.dtype.kind == "m" else order
        return one.axis.rows[one.axis.rows >= 0], replace(stamps, order=order)
    if stamps is not None and not stamps.clock.per_day:
        return _stamps_of(one)
    numbers = one.times.to_numpy(float) if _numbered(one) else np.arange(len(one.times))
    rows = np.argsort(numbers)
    return rows, Stamps(np.zeros_like(rows), numbers[rows])


def _positions(known: "pd.Index[Any]", given: "pd.Index[Any]", dim: Hashable) -> Integers:
    """Find labels among the known ones. Further levels, before or after, tell paths apart."""
    if given.equals(known):
        return np.arange(len(known))
    extra = given.nlevels - known.nlevels
    tries: list[Any] = [given]
    if extra > 0:
        levels: Any = list(range(given.nlevels))
        others = (levels[:i] + levels[i + known.nlevels :] for i in range(extra + 1))
        tries = list(map(given.droplevel, others))
    tries.sort(key=lambda labels: labels.names != known.names)
    tries = tries[:1] if None not in known.names and tries[0].names == known.names else tries
    found = [_text(known).get_indexer(_text(labels)) for labels in tries]
    if len(complete := [at for at in found if (at >= 0).all()]) == 1:
        return complete[0]
    if complete:
        raise ValueError("cannot tell which level names the series; name the levels, also in fit")
    unknown = given[min(found, key=lambda at: (at < 0).sum()) < 0].unique()
    what = "the series" if dim == SERIES else f"{dim} ="
    raise ValueError(
        f"{what} {listed(unknown)} did not occur in fit, which had {listed(known)}; "
        "rename, leave out, or fit again"
    )


def _text(labels: "pd.Index[Any]") -> "pd.Index[Any]":
    """Spell labels as text, in which form they also match those that were read from a file."""
    return pd.Index(
        [str(tuple(map(str, x)) if isinstance(x, tuple) else x) for x in labels.tolist()]
    )


def _where_in(numbers: Integers, wanted: Integers) -> Any:
    """Find the position of each wanted number; −1 if it is absent."""
    return pd.Index(numbers).get_indexer(pd.Index(wanted))


def _as_slice(at: Any) -> Any:
    """Turn consecutive positions into a slice, which selects without a copy."""
    consecutive = np.ndim(at) and len(at) and (np.diff(at) == 1).all()
    return slice(at[0], at[-1] + 1) if consecutive else at


def _take(values: xr.Variable, dim: Hashable, at: Integers) -> xr.Variable:
    """Select by position, with NaN for the position −1."""
    return values.isel({dim: np.maximum(at, 0)}).where(xr.Variable([dim], at >= 0))


def _each_block(
    function: Any, arrays: list[xr.Variable], along: list[Any], made: dict[Any, int], dtype: Any
) -> xr.Variable:
    """Apply a function to blocks of whole series, lazily if the first array is lazy.

    The function gets each array with its dimension in `along` last, and adds those in `made`.
    """
    if arrays[0].chunks:
        from .._run import lazy

        first = arrays[0].transpose(TIME, ...)
        most = max(lazy.BLOCK_BYTES // 8 // len(first), 1)
        first = xr.Variable(first.dims, lazy.whole_series(first.data, most))
        rest = ({d: first.chunksizes.get(d, -1) for d in array.dims} for array in arrays[1:])
        arrays = [first, *(a.chunk(chunks) for a, chunks in zip(arrays[1:], rest, strict=True))]
    return xr.apply_ufunc(
        function,
        *arrays,
        input_core_dims=[[dim] if dim else [] for dim in along],
        output_core_dims=[list(made)],
        dask="parallelized",
        output_dtypes=[dtype],
        dask_gufunc_kwargs={"output_sizes": made},
    )


def _columns(array: np.ndarray) -> np.ndarray:
    """Reshape (series…, anything) to (anything, series)."""
    return array.reshape(-1, array.shape[-1]).T


@np.errstate(all="ignore")
def _fit_block(design: Design, levels: np.ndarray, keys: Integers) -> Floats:
    """Estimate the coefficients of a block of series."""
    y, found = _columns(levels), np.zeros((levels[..., 0].size, design.size))
    for transform, series in reversible.groups(_columns(keys).T, max(BLOCK // len(y), 1)):
        if transform.has_terms:
            block = Block(design, _columns(keys)[:, series], found[series].T)
            block.rescale(rescaled := block.lay_out(y[:, series]))
            found[series] = design.fit(rescaled[:, : len(series)], transform).T
    return found.reshape(*levels.shape[:-1], -1)


@np.errstate(all="ignore")
def _apply_block(
    inverse: bool,
    later: np.ndarray,
    design: Design,
    given: Integers,
    known: Integers,
    report: Callable[[str, Integers], None],
    values: np.ndarray,
    levels: np.ndarray,
    keys: Integers,
    coefficients: Floats,
    numbers: Integers,
) -> np.ndarray:
    """Transform a block of series, or undo that. `later` is as in `Block.inverse`.

    `given` and `known` have each time point's row in `values` and in `levels`, or −1. Where
    `values` has dimensions of paths, the other arrays are broadcast along them.
    """
    own = np.broadcast_to(np.arange(numbers.size).reshape(numbers.shape), values.shape[:-1]).ravel()
    new, old, keys, coefficients = map(_columns, (values, levels, keys, coefficients))
    out, (wrong, infinite) = np.empty_like(new), np.zeros((2, len(own)), bool)
    (new_rows, new_points), (old_rows, old_points) = _placed(given), _placed(known)
    width = width_for(len(given))
    most = max(BLOCK // len(given) // width, 1) * width
    for start in range(0, len(own), most):
        some, fitted = slice(start, start + most), _as_slice(own[start : start + most])
        block = Block(design, keys[:, fitted], coefficients[:, fitted])
        y = block.lay_out(new[new_rows, some], new_points, len(given))
        past = block.lay_out(old[:, fitted][old_rows], old_points, len(given))
        flags = block.inverse(y, past, later) if inverse else block.forward(y, past)
        made = y[new_points, : block.count].astype(out.dtype, copy=False)
        out[new_rows, some], wrong[some] = made, flags[: block.count]
        infinite[some] = inverse and np.isinf(made).any(axis=0)
    out[np.setdiff1d(np.arange(len(new)), given)] = np.nan
    infinite[infinite] = ~np.isinf(new[:, infinite]).any(axis=0)
    for message, flags in (NO_START if inverse else NO_LOG, wrong), (OVERFLOW, infinite):
        if flags.any():
            report(message, np.unique(numbers.ravel()[own[flags]]))
    return out.T.reshape(values.shape)


def _placed(rows: Integers) -> tuple[Any, Any]:
    """From the row of each time point, or −1, give the rows that occur and their time points."""
    return _as_slice(rows[rows >= 0]), _as_slice(np.flatnonzero(rows >= 0))
