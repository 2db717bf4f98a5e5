"""Numbers such as -99.99, which stand for a missing value more often than for a measured one."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..messages import Notes, listed

_CODE = re.compile(
    r"-0\.99+|-9(\.9+)?|-?99+(\.9+)?|-?(777+|888+)|-999\.25|-?3276[78]|65535|-?[\d.]+e\+[23]\d"
)
_COMMON = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, 999.9, 9999, 99999)
"""These are sought among the other values too, and not only beyond them."""


def looks_like_code(value: Any) -> bool:
    return bool(_CODE.fullmatch(_spelled(value)))


def warn_of_codes(values: pd.DataFrame, notes: Notes, unit: str = "column") -> None:
    found: dict[str, list[Any]] = {}
    for name, column in values.items():
        for code in _suspects(column.to_numpy()):
            found.setdefault(_spelled(code), []).append(name)
    if found:
        where = "; ".join(f"{code} in {unit} {listed(names, 3)}" for code, names in found.items())
        cure = " ".join(f"--na={code}" for code in found)
        what = "as numbers. If they mean" if len(found) > 1 else "as a number. If it means"
        verb = "are" if len(found) > 1 else "is"
        notes.append(f"warning: {where} {verb} tested {what} missing, give {cure}")


def _spelled(value: Any) -> str:
    return str(value).removesuffix(".0")


def _suspects(values: Any) -> list[Any]:
    """Codes at either end of a series, from the outside in; then one that is its mode."""
    rest, found = values[np.isfinite(values)], []
    peeled: list[tuple[Any, int]] = []
    while len(rest) and len(peeled) < 4:
        ends = [end for end in (rest.min(), rest.max()) if end == -1 or looks_like_code(end)]
        if not ends:
            break
        peeled.append((ends[0], int((rest == ends[0]).sum())))
        rest = rest[rest != ends[0]]
    if not len(rest):
        return [code for code, _ in peeled if code in _COMMON]
    for code, count in peeled:
        low, high = float(rest.min()), float(rest.max())
        gap = max(low - float(code), float(code) - high)
        apart = gap > (high - low) / (1 if count == 1 else 10)
        if code < 0 <= low or (code != -1 and apart):
            found.append(code)
    sample = rest[:: len(rest) // 1000 + 1]
    if np.isin(sample, _COMMON).sum() > 2:
        distinct, counts = np.unique(sample, return_counts=True)
        if distinct[counts.argmax()] in _COMMON and counts.max() > 2 * np.median(counts):
            found.append(distinct[counts.argmax()])
    return found
