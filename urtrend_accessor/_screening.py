"""Several tests of each series at once, and what follows from them."""

from collections.abc import Mapping, Sequence
from typing import Any

from ._accessors import calls
from ._accessors.summary import summarise

PAPER_SETTINGS: dict[str, calls.Setting] = {
    **{f"tau_sb gamma={gamma}": ("tau_sb", {"gamma": gamma}) for gamma in (0.5, 0.6, 0.7, 0.8)},
    **{f"tau_fb b={b}": ("tau_fb", {"b": b}) for b in (0.2, 0.4, 0.6)},
}


def compare(
    data: Any,
    /,
    tests: Sequence[str] | Mapping[str, Mapping[str, Any]] | None = None,
    **options: Any,
) -> Any:
    """Run several tests on every series, along a new axis `test`, reading the data once.

    Parameters
    ----------
    tests
        Names of tests; all six by default. Or a mapping from a label to the options of that
        entry alone, in which "test" names the test if the label does not:
        `{"adf": {"lags": 4}, "wide": {"test": "tau_fb", "b": 0.6}}`.
    **options
        As for the tests themselves; each goes to the tests that take it. KPSS keeps its own
        `lags`, which are not lagged differences.

    Notes
    -----
    Compare `decision`, not `reject`: KPSS rejects stationarity, the others a unit root.
    """
    return calls.several("compare", data, "test", calls.read_settings(tests), options)


def sensitivity(data: Any, /, **options: Any) -> Any:
    """Is it the block length? Run the paper's seven settings along a new axis `setting`.

    They are τ-SB with gamma = 0.5 … 0.8 and τ-FB with b = 0.2, 0.4 and 0.6. The data are read
    and pre-whitened once. Takes the options of `tau_sb`, but for the block length.
    """
    if given := options.keys() & {"gamma", "b", "block"}:
        raise TypeError(
            f"sensitivity() sets the block length itself; for {given.pop()}= use compare()"
        )
    return calls.several("sensitivity", data, "setting", PAPER_SETTINGS, options)


def integration_order(
    data: Any, /, max_order: int = 2, *, test: str = "tau_sb", **options: Any
) -> Any:
    """How often each series must be differenced to be stationary.

    Testing runs downward from the most differenced series (Pantula's principle) and stops at the
    first that keeps a unit root.

    Parameters
    ----------
    max_order
        The highest order considered.
    test, **options
        The test, and its options. `detrend` applies to the levels only.

    Returns
    -------
    A result with `order`, a `decision` such as "I(1)", and `pvalue_0`, `pvalue_1` … for each
    difference. Where even the last difference keeps a unit root, `order` is missing and
    `decision` is "above I(2)".
    """
    return calls.orders(data, test, max_order, options)


def make_stationary(
    data: Any, /, max_order: int = 2, *, test: str = "tau_sb", **options: Any
) -> Any:
    """Difference each series by its `integration_order`, which takes the same arguments.

    Labels and shape are kept, so a differenced series starts with NaN. A series whose order was
    not found becomes all NaN, lest it pass for stationary. Trends and seasons are not removed.
    """
    return calls.differenced(data, test, max_order, options)


def summary(result: Any, /, weights: Any = None) -> Any:
    """The verdict on a whole panel, from the result of a test. A lazy result is computed.

    Parameters
    ----------
    weights
        A weight for each series, such as the area of each cell: a DataArray for a grid, a Series
        for a table. They weight the shares; the counts and the p-value stay as they are.

    Returns
    -------
    A Series of counts by decision, status and caution, the share of each decision among the
    tested series, and `simes_pvalue` for `simes_null`, usually "every series has a unit root"
    (Hanck 2013; valid for positively dependent series). A DataFrame with a row for each test,
    setting or variable, if the result has several.
    """
    return summarise(result, weights)
