"""One frozen, validated description of a call. Each option is declared and checked here."""

import difflib
import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, Literal, TypedDict

import numpy as np

LagRule = Literal["bic", "aic", "maic", "t-stat"]
Rng = int | np.random.Generator | np.random.SeedSequence | np.random.RandomState | None

MIN_LENGTH = 20
MAX_LAGS = 500
"""The lag regression takes memory and time that grow with the square and the cube of this."""


class Where(TypedDict, total=False):
    """Keywords that say where the series are, and not how to test them."""

    dim: Hashable
    axis: int
    time: Hashable
    by: Hashable | Sequence[Hashable]
    progress: bool | None


class Common(Where, total=False):
    alpha: float
    missing: Literal["trim", "drop", "longest", "interpolate", "raise"]
    season: int | Literal["auto"] | None
    detrend: bool
    pvalue: Literal["auto", "asymptotic", "simulated", "bootstrap"]
    adjust: Literal["fdr_bh", "fdr_by", "holm"] | None
    n_resamples: int | None
    rng: Rng


class Lagged(Common, total=False):
    lags: int | LagRule
    max_lags: int | Literal["schwert"]


class Pooled(Lagged, total=False):
    robust: bool
    convention: Literal["invariant", "r", "paper"]


class TauSB(Pooled, total=False):
    gamma: float | None
    block: int | None


class TauFB(Pooled, total=False):
    b: float | None
    block: int | None


class EndersLee(Lagged, total=False):
    k: float


class KPSS(Common, total=False):
    lags: int | Literal["auto", "schwert"]


@dataclass(frozen=True)
class Test:
    """What a test takes and how its result is read."""

    title: str
    keywords: type
    null: Literal["unit root", "stationary"] = "unit root"
    pvalues: tuple[str, ...] = ("asymptotic", "simulated", "bootstrap")
    trend_table: bool = False
    """Whether its asymptotic p-values cover `detrend=True`."""

    @property
    def options(self) -> list[str]:
        return [name for name in self.keywords.__annotations__ if name not in Where.__annotations__]


TESTS = {
    "tau_sb": Test("τ-SB", TauSB),
    "tau_fb": Test("τ-FB", TauFB),
    "adf": Test("ADF", Lagged, trend_table=True),
    "dfgls": Test("DF-GLS", Lagged, trend_table=True),
    "enders_lee": Test("Enders-Lee", EndersLee, pvalues=("simulated", "bootstrap")),
    "kpss": Test("KPSS", KPSS, "stationary", ("asymptotic", "simulated"), trend_table=True),
}


@dataclass(frozen=True)
class Options:
    test: str
    gamma: float | None = None
    b: float | None = None
    block: int | None = None
    k: float = 1.0
    lags: int | str = "bic"
    max_lags: int | str = 5
    robust: bool = True
    convention: str = "invariant"
    alpha: float = 0.05
    missing: str = "trim"
    season: int | str | None = None
    detrend: bool = False
    pvalue: str = "auto"
    adjust: str | None = None
    n_resamples: int | None = None
    rng: int = 0
    difference: int = 0
    """How often the series is differenced first; `integration_order` sets it."""

    @property
    def period(self) -> int:
        """The number of seasons, 1 for none. The time axis has settled "auto" by now."""
        return int(self.season or 1)

    @property
    def pvalue_method(self) -> str:
        if self.pvalue != "auto":
            return self.pvalue
        return "asymptotic" if self.asymptotic_holds and not self.adjust else "simulated"

    @property
    def asymptotic_holds(self) -> bool:
        test = TESTS[self.test]
        adjusted = self.season or (self.detrend and not test.trend_table)
        return "asymptotic" in test.pvalues and not adjusted

    def resolved(self) -> dict[str, str | int | float]:
        """The options that apply, as values that every file format can store."""
        values = {name: getattr(self, name) for name in ["test", *TESTS[self.test].options]}
        values["pvalue"] = self.pvalue_method
        if self.n_resamples is None and self.pvalue_method != "asymptotic":
            values["n_resamples"] = BOOTSTRAP_RESAMPLES if self.pvalue == "bootstrap" else "auto"
        return {name: _storable(value) for name, value in values.items()}


BOOTSTRAP_RESAMPLES = 1999
OWN_DEFAULTS: dict[str, dict[str, Any]] = {
    "kpss": {"lags": "auto"},
    "enders_lee": {"detrend": True},
}


def _storable(value: Any) -> str | int | float:
    if isinstance(value, int):  # bool too; NetCDF 3 has no wider integer
        return int(value) if value < 2**31 else str(value)
    return "none" if value is None else value


@dataclass(frozen=True)
class Rule:
    """The values that an argument may take: some words or None, and perhaps some numbers."""

    words: tuple[str | None, ...] = ()
    number: type | None = None
    within: Callable[[Any], bool] = lambda value: True
    described: str = ""

    def check(self, name: str, value: Any) -> Any:
        is_flag = isinstance(value, bool | np.bool_)
        if (value is None or isinstance(value, str)) and value in self.words:
            return value if value is None else str(value)
        if self.number is bool and is_flag:
            return bool(value)
        kind = {int: Integral, float: Real}.get(self.number)  # type: ignore[arg-type]
        typed = kind is not None and isinstance(value, kind) and not is_flag
        if typed and self.within(value):
            # Through text, so that float32(0.29) means 0.29.
            plain = float(str(value)) if isinstance(value, np.floating) else value
            return int(value) if self.number is int else float(plain)
        *some, last = [self.described] * bool(self.described) + [repr(w) for w in self.words]
        allowed = f"{', '.join(some)} or {last}" if some else last
        wrong_value = typed or isinstance(value, str | Real)
        raise (ValueError if wrong_value else TypeError)(f"{name} must be {allowed}, not {value!r}")


def whole(least: int, *words: str | None, most: float = math.inf) -> Rule:
    span = f"from {least} to {most}" if most < math.inf else f"of at least {least}"
    return Rule(words, int, lambda value: least <= value <= most, f"a whole number {span}")


def fraction(*words: None) -> Rule:
    return Rule(words, float, lambda value: 0 < value < 1, "a number between 0 and 1")


FLAG = Rule((), bool, described="True or False")
OPTIONAL_FLAG = Rule((None,), bool, described="True, False")
TEST_NAME = Rule(tuple(TESTS))
RULES = {
    "gamma": fraction(None),
    "b": Rule((None,), float, lambda value: 0.01 <= value <= 0.99, "a number from 0.01 to 0.99"),
    "block": whole(2, None),
    "k": Rule((), float, lambda value: 0 < value < math.inf, "a positive number"),
    "lags": whole(0, "bic", "aic", "maic", "t-stat", most=MAX_LAGS),
    "max_lags": whole(0, "schwert", most=MAX_LAGS),
    "robust": FLAG,
    "convention": Rule(("invariant", "r", "paper")),
    "alpha": fraction(),
    "missing": Rule(("trim", "drop", "longest", "interpolate", "raise")),
    "season": whole(2, "auto", None, most=10**6),
    "detrend": FLAG,
    "pvalue": Rule(("auto", "asymptotic", "simulated", "bootstrap")),
    "adjust": Rule(("fdr_bh", "fdr_by", "holm", None)),
    "n_resamples": whole(99, None, most=10**8),
}
KPSS_LAGS = whole(0, "auto", "schwert")


def seed_from(rng: Rng) -> int:
    """One integer, so that every block and worker draws the same numbers, and attrs can say so."""
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(2**31 - 1))
    if isinstance(rng, np.random.Generator | np.random.SeedSequence | np.random.BitGenerator):
        return int(np.random.default_rng(rng).integers(2**31))
    rule = replace(whole(0, None), described="a seed of at least 0, a numpy Generator")
    return int(rule.check("rng", rng) or 0)


def refuse_unknown(caller: str, given: Mapping[str, Any], known: Sequence[str]) -> None:
    for name in given:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            cure = f"did you mean {close[0]}?" if close else f"it takes {', '.join(known)}"
            raise TypeError(f"{caller}() has no option {name!r}; {cure}")


def make_options(test: str, given: Mapping[str, Any]) -> Options:
    """Check what the user gave and fill in the rest."""
    description = TESTS[TEST_NAME.check("test", test)]
    refuse_unknown(test, given, description.options)
    rules = RULES | {"lags": KPSS_LAGS} if test == "kpss" else RULES
    values = {name: rules[name].check(name, given[name]) for name in given if name != "rng"}
    values = {**OWN_DEFAULTS.get(test, {}), **values, "rng": seed_from(given.get("rng"))}

    if test in ("tau_sb", "tau_fb"):
        rule, default = ("gamma", 0.7) if test == "tau_sb" else ("b", 0.2)
        if values.get(rule) and values.get("block"):
            raise ValueError(f"{rule} and block both set the block length; give only one")
        if not values.get("block"):
            values[rule] = values.get(rule) or default
    elif test == "enders_lee":
        values["detrend"] = True  # its regression always holds a line
    if values.get("pvalue", "auto") not in ("auto", *description.pvalues):
        allowed = " or ".join(map(repr, description.pvalues))
        raise ValueError(f"{test} has no pvalue={values['pvalue']!r}; use {allowed}")
    return Options(test, **values)
