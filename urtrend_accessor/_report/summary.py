"""The verdict on a whole panel."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._base import as_word, warn
from .._data import weights as weighing
from .._data.reading import Result, is_panel, is_tree, read
from .._stats.inference.multiple import simes

SCREENED = ("order", "around", "log", "season", "outliers", "volatility")
READ = ("decision", "status", "caution", "pvalue", "nobs", *SCREENED)
NULLS = {
    "random walk": "every series is a random walk",
    "unit root": "every series has a unit root",
    "stationary": "every series is stationary",
}
SHORT = 100
"""Below this length, asymptotic p-values are far too small in the tail that Simes relies on."""


def summary(result: Any, /, weights: Any = None) -> Any:
    """The verdict on a whole panel, from the result of a test. A lazy result is computed.

    Parameters
    ----------
    weights
        A weight for each series: a Series for a table, and for a grid a DataArray or "area".
        They weight the shares; the counts and the p-value stay as they are.

    Returns
    -------
    A Series of counts by decision, status and caution, the share of each decision among the
    tested series, and `simes_pvalue` for `simes_null`, usually "every series has a unit root"
    (Hanck 2013; valid for positively dependent series). A DataFrame with a row for each test,
    setting or variable, if the result has several. For `screen`, also counts by order and by trend,
    and of what it allowed for.
    """
    if isinstance(result, xr.Dataset):
        result = result[[name for name in result.data_vars if str(name).endswith(READ)]].compute()
    elif is_tree(result):
        result = result.compute()
    if is_panel(result):
        raise ValueError("the result of panel() is already a verdict on the whole panel")
    if not (parts := read(result)):
        raise ValueError(
            "summary() takes a whole result, as in df.urtrend.tau_sb().urtrend.summary()"
        )
    rows: dict[Any, dict[str, Any]] = {}
    doubtful = False
    for part in parts:
        axis, variable = part.axis, (("variable", part.variable),) * bool(part.prefix)
        weigh = _of_cells if part.gridded else _of_rows
        table = part.table(READ).assign(weight=1.0 if weights is None else weigh(part, weights))
        calls: Any
        if along := part.along:
            calls = table.groupby(level=axis, sort=False)
        else:  # one test, perhaps selected from several
            selected = part.gridded and axis in part.data.coords
            calls = [(part.data[axis].item() if selected else None, table)]
        for label, some in calls:
            verdict = _verdict(some, part.option("null", [label]))
            rows[(*variable, (axis, label)) if along else variable] = verdict
            asymptotic = "asymptotic" in str(part.option("pvalue", [label]))
            doubtful |= asymptotic and _rests_on_short_series(some, verdict)
    if doubtful:
        warn(
            f"simes_pvalue is too small: it rests on asymptotic p-values of series of under "
            f'{SHORT} values. Test them again with pvalue="simulated".'
        )
    if () in rows:
        return pd.Series(rows[()], dtype=object, name="summary")
    names = [name for name, _ in next(iter(rows))]
    index = pd.MultiIndex.from_tuples(
        [tuple(label for _, label in key) for key in rows], names=names
    )
    return pd.DataFrame(rows.values(), index if len(names) > 1 else index.get_level_values(0))


def _rests_on_short_series(table: pd.DataFrame, verdict: dict[str, Any]) -> bool:
    if verdict["tested"] < 2 or "nobs" not in table or not verdict.get("simes_pvalue", 1) < 0.1:
        return False
    return bool(table["nobs"].iloc[np.nanargmin(table["pvalue"].to_numpy(float))] < SHORT)


def _of_rows(part: Result, weights: Any) -> Any:
    labels = part.data.index
    if labels.nlevels > 1 and part.axis is not None and part.axis in labels.names:
        labels = labels.droplevel(part.axis)
    return weighing.of_rows(labels, weights)


def _of_cells(part: Result, weights: Any) -> Any:
    return part.flat(weighing.of_cells(part["decision"], weights))


def _verdict(table: pd.DataFrame, null: str | None) -> dict[str, Any]:
    table = table[table["status"].notna().to_numpy()]  # cells that the user has masked
    tested = table["decision"].notna().to_numpy()
    weight = weighing.check(table["weight"].to_numpy(float)[tested])
    verdict: dict[str, Any] = {"series": len(table), "tested": int(tested.sum())}
    verdict |= _counts(table["decision"][tested])
    weighed = _counts(table["decision"][tested], weight)
    for name, share in weighed.items():
        verdict[f"share_{name}"] = share / sum(weighed.values()) if weight.any() else np.nan
    for field, rows in (("status", table), ("caution", table[tested])):
        verdict |= {f"{field}_{name}": n for name, n in _counts(rows[field]).items()}
    if all(field in table for field in SCREENED):
        verdict |= _screened(table[tested])
    if "pvalue" in table:
        verdict["simes_pvalue"] = simes(table["pvalue"].to_numpy(float))
        verdict["simes_null"] = NULLS.get(null or "", "the null hypothesis holds for every series")
    return verdict


def _screened(table: pd.DataFrame) -> dict[str, float]:
    counts = {f"order_{order}": int((table["order"] == order).sum()) for order in range(3)}
    found = {f"with_{name}": int((table[name].dropna() > 0).sum()) for name in SCREENED[2:]}
    return counts | {f"around_{name}": n for name, n in _counts(table["around"]).items()} | found


def _counts(column: "pd.Series[Any]", weight: Any = None) -> dict[str, float]:
    values = pd.Categorical(column)
    totals = np.bincount(values.codes + 1, weight, len(values.categories) + 1)[1:]
    return dict(zip(map(as_word, values.categories), totals.tolist(), strict=True))
