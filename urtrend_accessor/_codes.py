"""What a test says about one series, before it gets labels."""

from typing import NamedTuple

FORMAT = 1
"""The version of the stored layout of results; docs/results.md describes it."""


class Status:
    """Codes that users' files store: add to the end, never renumber.

    They are plain integers, since numpy takes ten times as long to compare with an Enum.
    """

    ok, empty, too_short, gaps, infinite, constant, degenerate, not_numeric = range(8)


STATUSES = tuple(name for name in vars(Status) if not name.startswith("_"))
DECISIONS = ("unit root", "stationary")
"""Each in the order of its codes."""
DATED = "break_time"
"""The field that holds a slot in the outcomes, and a time label in the result."""
COUNTS = ("lags", "block", "order", "season", "outliers", "seasonal_roots")
"""Whole numbers that can be missing."""


class Sign:
    """What is seen in a series before its test, as bits. With the verdict they give a caution."""

    seasonal, drift, outlier, variance, slow, line, code = (2**bit for bit in range(7))


class Caution(NamedTuple):
    short: str
    cause: str
    cure: str


CAUTIONS = {
    "none": Caution("", "", ""),
    "seasonal": Caution("seasonal", "a seasonal cycle", 'set season="auto"'),
    "drift": Caution("drift", "a steep trend", "set detrend=True"),
    "both": Caution(
        "seasonal and drift",
        "a seasonal cycle and a steep trend",
        'set season="auto" and detrend=True',
    ),
    "outliers": Caution("outliers", "a spike or a jump", "use screen()"),
    "variance": Caution(
        "rising variance", "a variance that rises", "take logs, or use screen() or tau_fb()"
    ),
    "trend": Caution(
        "trend", "a gentle or bent trend, which looks like a unit root", "use screen()"
    ),
    "moving_average": Caution(
        "moving average", "noise around a slow movement, which may be a unit root", "use screen()"
    ),
    "missing_code": Caution(
        "missing code",
        "a number such as -99.99 that seems to stand for a missing value",
        "make it a missing value",
    ),
}
"""In the order of their codes, which users' files store: add to the end."""


def caution_of(signs: int, stationary: bool) -> int:
    """The first caution that applies."""
    applies = {
        "missing_code": signs & Sign.code,
        "both": signs & Sign.seasonal and signs & Sign.drift,
        "seasonal": signs & Sign.seasonal,
        "drift": signs & Sign.drift,
        "outliers": signs & Sign.outlier,
        "variance": signs & Sign.variance,
        "trend": signs & (Sign.slow | Sign.line) and not stationary,
        "moving_average": signs & Sign.slow,
    }
    return list(CAUTIONS).index(next((name for name, so in applies.items() if so), "none"))


def as_word(meaning: object) -> str:
    """A category as a word that CF allows in `flag_meanings`."""
    return str(meaning).replace(", ", "+").replace(" ", "_").replace("(", "").replace(")", "")


def order_decisions(max_order: int) -> tuple[str, ...]:
    """What `decision` can be in a result of `integration_order`."""
    return (*(f"I({d})" for d in range(max_order + 1)), f"above I({max_order})")
