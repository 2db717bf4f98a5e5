"""Make series stationary with what was learnt from the past, and turn forecasts into levels."""

import functools
import json
import os
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from .._base import WHERE, Floats, Integers, Status, UntestedWarning, listed, warn
from .._data import arrow, keeping
from .._data.fitted import NO_LABELS, SERIES, Fitted, names_of
from .._data.opening import open_container
from .._data.panel import Panel
from .._stats import reversible
from .._stats.reversible import FRED_CODES, TRANSFORMS
from .._time import as_list
from .combined import prepare_choice


class StationaryTransformer:
    """Fit transforms on the past, apply them to new data, and turn forecasts back into levels.

    A transformed value depends only on the fitted numbers and on values up to its own time. A
    curve or a break is never extrapolated: such series are differenced, as are undecided ones.
    The training sample is kept, since it holds the starting values. The transformer works in
    scikit-learn's `Pipeline` and with `clone`.

    Parameters
    ----------
    test
        The test that chooses each series' transform. Any but the screen chooses only how often to
        difference, as `integration_order` does.
    transforms
        Overrules the choice. It maps names of series or variables to words such as
        "log, difference", or to FRED's codes 1 to 7. One such value applies to all series. JSON
        text of a mapping, as in `attrs["urtrend_codes"]`, may also name series that are absent.
    **options
        The options of the test, and `by`, `time` or `dim`. Here `missing` is "drop" by default.

    Attributes
    ----------
    transforms_
        The transform of each series in words, as a Series, a DataArray or a Dataset.

    Examples
    --------
    >>> import numpy as np, pandas as pd, urtrend_accessor as ur
    >>> noise = np.random.default_rng(1).standard_normal(300)
    >>> df = pd.DataFrame({"walk": noise.cumsum(), "noise": noise})
    >>> fitted = ur.StationaryTransformer().fit(df[:288])
    >>> fitted.transforms_.to_dict()
    {'walk': 'difference', 'noise': 'none'}
    >>> np.allclose(fitted.inverse_transform(fitted.transform(df[288:])), df[288:])
    True
    """

    def __init__(self, *, test: str = "screen", transforms: Any = None, **options: Any) -> None:
        self.test, self.transforms, self.options = test, transforms, options

    def fit(self, data: Any, /, y: Any = None) -> Self:
        """Choose each series' transform, and estimate its seasonal means and its line.

        `data` is a pandas, polars, pyarrow, dask or xarray object, or an array of (time, series).
        Lazy data are read now, and again when their values are needed. `y` is ignored.
        """
        data, options = _as_table(data), {"missing": "drop"} | self.options
        if hasattr(data, "npartitions"):
            data = data.compute()
        most: Any = options.pop("max_order", 2)
        frame = arrow.to_pandas(data) if arrow.library_of(data) else data
        frame = frame.to_frame() if isinstance(frame, pd.Series) else frame
        container, request = prepare_choice(
            "StationaryTransformer", frame, self.test, most, options
        )
        asked, used = _read_transforms(self.transforms), set[str]()
        result = container.test(replace(request, quiet=True))
        result = result.compute() if hasattr(result, "compute") else result
        season = options.get("season") if options.get("season") != "auto" else None
        variables: dict[Hashable, Fitted] = {}
        untested: list[Any] = []

        def fit_one(one: Panel) -> Any:
            fitted, field = Fitted.of(one), functools.partial(_field, result, one)
            codes, periods, unknown = _chosen(field, self.test, most)
            own = getattr(data, "name", None) if isinstance(data, xr.DataArray) else one.variable
            wanted = _wanted(asked, own, fitted, used)
            doubtful = unknown & (wanted < 0) & (field("status") != Status.empty)
            untested.extend(names_of(fitted.labels, one.variable, np.flatnonzero(doubtful)))
            codes = np.where(wanted < 0, codes, wanted)
            variables[one.variable] = fitted.with_transforms(codes, periods, season)
            return one.values

        container.rewrite(fit_one)
        if not variables:
            raise ValueError("the data hold no numbers; convert them with pandas.to_numeric")
        if not isinstance(self.transforms, str) and (unknown := asked.keys() - used - {None}):
            raise ValueError(
                f"transforms names {listed(sorted(map(str, unknown)))}, which the data lack; "
                "correct the spelling, or leave out"
            )
        if untested:
            warn(
                f"the test found no transform for {listed(untested)}, so they are differenced; "
                f"{'screen' if self.test == 'screen' else 'integration_order'}() says why, and "
                "transforms= overrules that",
                UntestedWarning,
            )
        self._variables = variables
        self._where = {name: options[name] for name in WHERE if options.get(name) is not None}
        self._where.pop("progress", None)
        self._columns = frame.columns.tolist() if isinstance(frame, pd.DataFrame) else []
        return self

    def transform(self, data: Any, /) -> Any:
        """Transform data, and return the same kind of object, lazy if they are.

        Earlier values that the data lack come from the training sample, so data that continue it
        lose no first rows. The series may be any of the fitted ones, in any order.
        """
        return self._apply(data, inverse=False)

    def fit_transform(self, data: Any, /, y: Any = None) -> Any:
        """Fit, and transform the training sample. A differenced series starts with NaN."""
        return self.fit(data).transform(data)

    def inverse_transform(self, data: Any, /) -> Any:
        """Turn transformed values, such as forecasts, back into levels.

        Differences are summed from the known levels just before the first time label. A value with
        nothing to start from becomes NaN, with a warning. The rows count as one path, so invert
        one-step forecasts from different origins one at a time. Simulated paths may lie along a
        further dimension of a grid, or a further key or level of a table. The inverse of a log
        turns a forecast of the mean into one of the median, if the errors are symmetric.
        """
        return self._apply(data, inverse=True)

    def update(self, data: Any, /) -> Self:
        """Add newly observed or revised levels, without choosing or estimating anything again."""
        variables = dict(self._fitted())

        def update_one(one: Panel) -> Any:
            name, one = self._match(one, data)
            variables[name] = variables[name].updated(one) if len(one.times) else variables[name]
            return one.values

        if isinstance(data, np.ndarray | list):
            raise ValueError(NO_LABELS)
        self._rewrite(data.compute() if hasattr(data, "npartitions") else data, update_one)
        self._variables = variables
        return self

    @property
    def transforms_(self) -> Any:
        """The transform of each series, in words."""
        made: dict[Hashable, Any] = {}
        for name, one in self._fitted().items():
            words = np.array(TRANSFORMS, object)[one.keys.data[..., 0]]
            if SERIES in one.labels:
                made[name] = pd.Series(words, one.labels[SERIES], name="transform")
            else:
                made[name] = xr.DataArray(words, list(one.labels.items()), name="transform")
        if None in made or (len(made) == 1 and SERIES in one.labels):
            return made[name]
        if SERIES in one.labels:
            stacked = pd.DataFrame(made).rename_axis(columns="variable").stack()
            return pd.Series(stacked, name="transform")
        return xr.Dataset(made)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the transformer, with its training sample, to a file that later releases open."""
        parameters = self.get_params()
        if not isinstance(self.transforms, str | None):
            asked = _read_transforms(self.transforms)
            words = {name: TRANSFORMS[code] for name, code in asked.items()}
            parameters["transforms"] = words.get(None, words)
        variables = self._fitted()
        settings = {"parameters": parameters, "where": self._where, "columns": self._columns}
        keeping.write(path, settings, variables)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a transformer that `save` wrote. Unlike a pickle, the file cannot run code."""
        header, variables = keeping.read(path)
        made = cls(**header["parameters"])
        made._variables, made._where = variables, header["where"]
        made._columns = list(map(keeping.hashable, header["columns"]))
        return made

    def _fitted(self) -> dict[Hashable, Fitted]:
        if not self.__sklearn_is_fitted__():
            raise NotFitted("this StationaryTransformer is not fitted yet; call fit first")
        return self._variables

    def _apply(self, data: Any, inverse: bool) -> Any:
        """Transform data or undo that, with one warning for all the series that share a fault."""
        variables = self._fitted()
        wrong: dict[str, list[str]] = {}

        def apply_one(one: Panel) -> Any:
            name, one = self._match(one, data)
            lazy = hasattr(one.values, "dask") or hasattr(data, "npartitions")
            labels = variables[name].labels

            def report(message: str, numbers: Integers) -> None:
                names = names_of(labels, name, numbers)
                if lazy:
                    warn(message.format(listed(names)))
                else:
                    wrong.setdefault(message, []).extend(names)

            return variables[name].apply(one, inverse, report)

        if isinstance(data, np.ndarray | list):
            return self._apply_to_array(np.asanyarray(data), inverse)
        made = self._rewrite(data, apply_one)
        for message, names in wrong.items():
            warn(message.format(listed(dict.fromkeys(names))))
        return made

    def _apply_to_array(self, array: np.ndarray, inverse: bool) -> Any:
        """Treat an array as a table with the fitted series, whose rows have no labels."""
        table, one = _as_table(array), self._variables.get(None)
        if one is None or SERIES not in one.labels or table.shape[1] != one.size:
            raise ValueError(NO_LABELS)
        made = self._apply(table.set_axis(one.labels[SERIES], axis=1), inverse)
        as_pandas = getattr(self, "_sklearn_output_config", {}).get("transform") == "pandas"
        return made if as_pandas and not inverse else made.to_numpy().reshape(array.shape)

    def _rewrite(self, data: Any, function: Callable[[Panel], Any]) -> Any:
        """Open data as the training sample was opened, and apply a function to each panel."""
        where = dict(self._where)
        frame = arrow.to_pandas(data) if arrow.library_of(data) else data
        if not isinstance(frame, pd.DataFrame | pd.Series):
            return open_container(data, where).rewrite(function)
        named = frame.to_frame() if isinstance(frame, pd.Series) else frame
        if not {*as_list(where.get("time"))} <= {*named.columns, *named.index.names}:
            where.pop("time", None)
        try:
            container = open_container(data, where)
        except ValueError:  # times repeat, as they do if the table holds several paths
            levels = [f"level_{i}" if n is None else n for i, n in enumerate(named.index.names)]
            if not (keys := self._path_keys(named.rename_axis(levels), where)):
                raise
            where["by"] = [*(as_list(where["by"]) if "by" in where else []), *keys]
            if frame is data and data.index.nlevels > 1:
                made = open_container(data.rename_axis(levels), where).rewrite(function)
                return made.rename_axis(data.index.names)
            container = open_container(data, where)
        return container.rewrite(function)

    def _path_keys(self, frame: pd.DataFrame, where: Mapping[str, Any]) -> list[Hashable]:
        """Find the index levels and the columns that the training sample did not have."""
        taken = [*self._columns, *as_list(where.get("by")), *as_list(where.get("time"))]
        columns = [
            c for c, kind in frame.dtypes.items() if kind.kind not in "fM" and c not in taken
        ]
        levels: list[Any] = [name for name in frame.index.names if name not in taken]
        if frame.index.nlevels == 1:
            return columns
        dated = [n for n in levels if hasattr(frame.index.get_level_values(n)[0], "year")]
        if "time" not in where and not any(kind.kind == "M" for kind in frame.dtypes):
            levels.remove((dated or levels)[-1])
        return levels + columns

    def _match(self, one: Panel, data: Any) -> tuple[Hashable, Panel]:
        """Name the fitted variable to which a panel belongs, and label its series as that does."""
        lone = getattr(data, "ndim", len(getattr(data, "shape", ()))) == 1
        variables, name = self._variables, one.variable
        if name in variables and name is not None:
            return name, one
        if None in variables and SERIES in variables[None].labels:
            known = variables[None].labels[SERIES]
            if lone and len(known) == 1:  # a model may give its forecast any name
                return None, one._replace(labels=known.repeat(len(one.labels)))
            if name is not None:  # the paths of one column of a wide table
                return None, one._replace(labels=pd.Index([name]).repeat(len(one.labels)))
        if len(variables) == 1 and (lone or (name is None and None in variables)):
            return next(iter(variables)), one
        if (name := getattr(data, "name", None) if name is None else name) not in variables:
            raise ValueError(
                f"the variable {name!r} did not occur in fit, which had "
                f"{listed(self._columns if None in variables else variables)}; rename or leave out"
            )
        return name, one

    # What scikit-learn asks of a transformer.

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Give the arguments with which the transformer was made."""
        return {"test": self.test, "transforms": self.transforms, **self.options}

    def set_params(self, **parameters: Any) -> Self:
        """Change arguments. They take effect at the next `fit`."""
        self.options = self.get_params() | parameters
        self.test, self.transforms = self.options.pop("test"), self.options.pop("transforms")
        return self

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Give the names of the columns, which the transform does not change."""
        self._fitted()
        names = self._columns if input_features is None else input_features
        return np.array([str(name) for name in names], object)

    def set_output(self, *, transform: str | None = None) -> Self:
        """With "pandas", make an array come back as a DataFrame. A table always keeps its kind."""
        if transform is not None:
            self._sklearn_output_config = {"transform": transform}
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_variables")

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags, TransformerTags

        return Tags(
            None, TargetTags(False), TransformerTags(), input_tags=InputTags(allow_nan=True)
        )

    def __repr__(self) -> str:
        given = (f"{k}={v!r}" for k, v in self.get_params().items() if v is not None)
        return f"StationaryTransformer({', '.join(given)})"


class NotFitted(ValueError, AttributeError):
    """A transformer was used before `fit`. With these bases, `hasattr` works on `transforms_`."""


def _as_table(data: Any) -> Any:
    """Make a DataFrame of a plain array, and leave anything else as it is."""
    if not isinstance(data, np.ndarray | list):
        return data
    if np.ndim(data) > 2:
        raise ValueError("an array must be (time, series); make a larger one an xarray.DataArray")
    return pd.DataFrame(data)


def _read_transforms(transforms: Any) -> dict[str | None, int]:
    """Check `transforms`, and give the code for each name. The name None stands for all series."""
    if isinstance(transforms, str) and transforms.lstrip().startswith("{"):
        transforms = json.loads(transforms)
    if not isinstance(transforms, Mapping | pd.Series):
        return {} if transforms is None else {None: _code(transforms)}
    return {_spelled(name): _code(value) for name, value in transforms.items()}


def _code(value: Any) -> int:
    """Look up a transform by its words or by FRED's code."""
    if isinstance(value, str):
        words = ", ".join(part.strip() for part in value.split(","))
    else:
        is_number = isinstance(value, int | float | np.number) and not isinstance(value, bool)
        words = FRED_CODES.get(value, "") if is_number else ""
    if words not in TRANSFORMS:
        parts = (reversible.SCALES, reversible.SEASONS, reversible.ENDINGS)
        steps = "; ".join(" or ".join(map(repr, part[1:])) for part in parts)
        raise ValueError(
            f"transforms has {value!r}; give one of FRED's codes 1 to 7, 'none', or up to three "
            f"steps with commas between, in this order: {steps}"
        )
    return TRANSFORMS.index(words)


def _spelled(name: Any) -> str:
    return ", ".join(map(_spelled, name)) if isinstance(name, tuple) else str(name)


def _chosen(field: Callable[[str], Floats], test: str, most: int) -> tuple[Integers, Floats, Any]:
    """Give each series' transform and period from a test's result, and flag those with none."""
    if test == "screen":
        codes = reversible.code_of_screen(field("transform"), field("finding"))
        return codes, field("season"), np.isnan(field("transform"))
    codes = reversible.code_of_order(np.nan_to_num(field("decision"), nan=1).clip(0, most))
    return codes, np.full(codes.shape, np.nan), np.isnan(field("order"))


def _wanted(asked: Mapping[Any, int], variable: Any, fitted: Fitted, used: set[str]) -> Integers:
    """Give the code that the user asked for each series, or −1, and note the names `used`."""
    wanted = np.full(fitted.shape, asked.get(None, -1))
    if variable is not None and (name := _spelled(variable)) in asked:
        wanted[...] = asked[name]
        used.add(name)
    for i, label in enumerate(fitted.labels.get(SERIES, ()) if asked.keys() - {None} else ()):
        for name in filter(asked.__contains__, map(_spelled, (label, (label, variable)))):
            wanted[i] = asked[name]
            used.add(name)
    return wanted


def _field(result: Any, one: Panel, name: str) -> Floats:
    """Read one field of a test's result for the series of a panel, with codes in place of words."""
    if not isinstance(result, pd.DataFrame):
        return result[name if one.variable is None else f"{one.variable}_{name}"].to_numpy()
    column: Any = result[name]
    if column.index.nlevels > one.labels.nlevels:
        column = column.xs(one.variable, level=-1)
    column = column.reindex(one.labels)
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.cat.codes.where(column.notna())
    return column.to_numpy(float, na_value=np.nan)
