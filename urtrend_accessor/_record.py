"""The record of a test: all that the rest of the package knows about it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._rules import Rule

if TYPE_CHECKING:
    from ._options import Options
    from ._steps.sample import Sample

Floats = NDArray[np.float64]


class Option(NamedTuple):
    default: Any
    rule: Rule
    doc: str
    yields: bool = False
    """Whether, beside a test that means something else by its name, a number is that test's."""


class LagRule(NamedTuple):
    """How the number of lagged differences is chosen."""

    name: int | str
    cut: float = 1.645
    """For "t-stat": the least significant t-ratio."""
    corrected: bool = True
    """For "t-stat": whether the variance allows for the degrees of freedom."""


class Plan(NamedTuple):
    """What a test makes of the length of each series."""

    enough: NDArray[np.bool_]
    most: Floats
    """The fixed number of lags, or the end of the search; zeros for a test without lags."""
    rule: LagRule | None = None
    """None for a test without a lag regression, whose bootstrap then takes the steps as shocks."""
    block: Floats | float = 0.0


class Estimate(NamedTuple):
    statistic: Floats
    """NaN for a series that is degenerate, or was not to be tested."""
    lags: Floats | float
    rho: Floats | float = np.nan
    block: Floats | float = np.nan
    extra: Mapping[str, Any] = {}
    """A number for each series under each name in the record's `extras`."""
    signs: NDArray[np.int8] | None = None
    """The sample's signs of trouble, less those that do not mislead this test."""


@dataclass(frozen=True, eq=False)
class Method:
    """`name` is that of the public function, `title` is for displays, `reference` for `help()`."""

    name: str
    title: str
    reference: str
    options: Mapping[str, Option]
    plan: Callable[[Floats, "Options"], Plan]
    estimate: Callable[["Sample", Plan, "Options"], Estimate]
    limit: Callable[[Mapping[str, Floats], "Options"], tuple[Any, Any]] | None = None
    """Asymptotic p-values and critical values, from `statistic`, `nobs`, `lags` and `block`."""
    limit_detrends: bool = False
    """Whether `limit` holds after `detrend=True` too."""
    null: Literal["unit root", "stationary", "random walk"] = "unit root"
    leftward: Callable[[Any], Any] = np.asarray
    """Puts the statistic on a scale where small values reject and the tail is like a normal one."""
    from_leftward: Callable[[Any], Any] = np.asarray
    settle: Callable[[dict[str, Any]], dict[str, Any]] = field(default=dict)
    """Completes options that depend on each other, once each has been checked."""
    extras: tuple[str, ...] = ()
    """What it finds beside the usual fields. They become fields, if it runs alone."""
    further: Mapping[str, Callable[[Any], Any]] = field(default_factory=dict)
    """The `leftward` of those that are statistics, whose simulated p-values are "pvalue_<name>"."""
    report: Callable[[dict[str, Any], dict[str, Any], "Options"], dict[str, Any]] | None = None
    """Makes other fields of the extras, given those and the usual fields. They may be lazy."""
    flags: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The words of each of those fields that holds codes."""
    shortest: int = 20
    """No series with fewer values is tested."""
    cost: int = 1
    """How many times more time and memory than most it takes; its tasks and slabs are smaller."""
    own_seasons: bool = False
    """Whether it allows for seasons itself, and does without if the time axis has no period."""
    periods: tuple[int, ...] = ()
    """If it tests for seasonal unit roots, the periods that it takes."""
    locates: bool = False
    """Whether it reads `sample.slots`."""

    @property
    def pvalues(self) -> list[str]:
        asymptotic, bootstrap = (
            self.limit is not None,
            self.null != "stationary" and not self.periods,
        )
        return ["asymptotic"] * asymptotic + ["simulated"] + ["bootstrap"] * bootstrap

    # By name, so that the copy which a worker unpickles finds that worker's simulations.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Method) and other.name == self.name

    def __hash__(self) -> int:
        return hash(self.name)
