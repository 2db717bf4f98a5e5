"""A result of any kind, as rows and the options of each test that made them."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from ..._base import HypothesisTest
from ..._data.reading import CODED, Result, as_table, is_lazy, is_panel, is_tree, read
from ..._stats import TESTS
from ..._stats.panel import PANEL
from ..summary import summary

MOST_CELLS, MOST_ROWS = 100, 2000
"""A larger grid, or a longer table, is shown by counts and shares."""


@dataclass(frozen=True)
class Call:
    """One test. `label` is its place on the result's axis of tests, if there is one."""

    label: str | None
    method: HypothesisTest
    stored: dict[str, Any]

    def __getitem__(self, option: str) -> Any:
        """None for an option that was not set, or that the test does not have."""
        value = self.stored.get(option, "none")
        return None if value == "none" else value


@dataclass(frozen=True)
class Study:
    result: Any
    parts: list[Result]
    """There are none for `panel`."""
    weights: Any = None
    """For the shares."""

    @classmethod
    def of(cls, result: Any, weights: Any = None) -> Self:
        result = result.compute() if is_lazy(result) else result
        parts = [] if is_panel(result) else read(result)
        whole = all("statistic" in part or "pvalue_0" in part for part in parts)
        if not (is_panel(result) or (parts and whole)):
            raise ValueError(
                "a table or a report is made from a result with all its fields, "
                "as in df.urtrend.tau_sb().urtrend.table()"
            )
        if not all(part["decision"].size for part in parts) or not (parts or len(result)):
            raise ValueError("this result has no series")
        return cls(result, parts, weights)

    @cached_property
    def attrs(self) -> dict[str, Any]:
        attrs = self.parts[0].attrs if self.parts else self.result.attrs
        return {k: v.item() if isinstance(v, np.generic) else v for k, v in attrs.items()}

    @property
    def kind(self) -> Literal["panel", "orders", "windows", "tests"]:
        if not self.parts:
            return "panel"
        if "max_order" in self.attrs:
            return "orders"
        return "windows" if "window" in self.attrs else "tests"

    @property
    def gridded(self) -> bool:
        return (
            bool(self.parts) and self.parts[0].gridded and "series" not in self.parts[0].data.dims
        )

    @property
    def axis(self) -> Any:
        """The name of the axis of tests, if the result still has one."""
        return self.parts[0].axis if self.kind == "tests" and self.parts[0].along else None

    @cached_property
    def calls(self) -> list[Call]:
        if self.kind == "panel":
            return [Call(None, PANEL, self.attrs)]
        part, labels = self.parts[0], [None]
        if self.kind == "tests" and part.axis is not None:
            if part.gridded and part.axis in part.data.coords:
                labels = np.atleast_1d(part.data[part.axis]).tolist()
            elif part.along:
                labels = part.data.index.unique(part.axis).tolist()
            else:
                raise ValueError(
                    "this selection no longer says which test it is; keep the label, as in "
                    f"result.xs(label, level={part.axis!r}, drop_level=False)"
                )
        return [self._call(label) for label in labels]

    def _call(self, label: str | None) -> Call:
        split = ((*name.rpartition(" "), value) for name, value in self.attrs.items())
        stored = {option: value for whose, _, option, value in split if whose in ("", label)}
        if stored.get("test") not in TESTS:
            raise ValueError("this result has lost its attrs, which say what was tested and how")
        return Call(label, TESTS[stored["test"]], stored)

    @property
    def large(self) -> bool:
        rows = sum(part["decision"].size for part in self.parts) // len(self.calls)
        return is_tree(self.result) or rows > (MOST_CELLS if self.gridded else MOST_ROWS)

    @cached_property
    def rows(self) -> pd.DataFrame:
        """A row for each series and test. Not for a `large` result."""
        if not self.parts or not self.parts[0].gridded:
            return self.parts[0].data if self.parts else self.result
        # Coordinates beside the dimensions' own would only lengthen the labels.
        labelled = self.gridded and all(dim in self.result.coords for dim in self.result.dims)
        rows = as_table(self.result.reset_coords(drop=True) if labelled else self.result)
        lone = len(self.parts) == 1 and rows.index.nlevels > 1
        return rows.droplevel("variable") if lone else rows

    def rows_of(self, call: Call) -> pd.DataFrame:
        if self.axis is None:
            return self.rows
        rows = self.rows[self.rows.index.get_level_values(self.axis) == call.label]
        return rows.droplevel(self.axis) if rows.index.nlevels > 1 else rows.set_axis([""])

    @cached_property
    def verdicts(self) -> pd.DataFrame:
        """The summary, with a row for each variable and each test or window."""
        result, part = self.result, self.parts[0]
        if isinstance(result, pd.Series):  # a row has no categories, so its counts lack the zeros
            result = part.data.astype({f: pd.CategoricalDtype(part.meanings(f)) for f in CODED})
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "simes_pvalue")  # which we do not show
            found = summary(result, self.weights)
        return found if found.ndim == 2 else found.to_frame("").T

    def call_at(self, key: Any) -> Call:
        """The test behind a row of `verdicts`."""
        label = key[-1] if isinstance(key, tuple) else key
        return next((call for call in self.calls if call.label == label), self.calls[0])
