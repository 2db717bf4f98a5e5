"""Whether some labels look like times, before anything is known about them."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .fiscal import read_dates
from .labels import as_floats, looks_like_years
from .text import AmbiguousDates
from .words import as_text, could_be_time, is_numeric


def spells_dates(labels: Any) -> bool:
    """Whether most of these are dates, and not merely numbers that could be."""
    sample = list(labels[:: len(labels) // 40 + 1])
    if sample and all(hasattr(label, "year") for label in sample):
        return True
    dates = [label for label in sample if could_be_time(label) and not is_numeric(label)]
    # 1,234.5 and 1990 e come apart into fields much like a date's.
    dates = [cell for cell in dates if not re.fullmatch(r"\d+([,.\s]\d{3})+([.,]\d+)?", str(cell))]
    if 2 * len(dates) <= len(sample):
        return False
    try:
        return bool(2 * (~np.isnat(read_dates(dates))).sum() > len(sample))
    except AmbiguousDates:
        return True


def counts_time(labels: Sequence[Any]) -> bool:
    """Whether numbers step evenly through years or months, as no measurement does."""
    values = pd.unique(as_floats([label for label in labels if is_numeric(label)]))
    if len(values) < 3 or 2 * len(values) < len(set(labels)):
        return False
    if np.isinf(values).any() or not any(
        looks_like_years(values // scale) for scale in (1, 100, 10000)
    ):
        return False
    steps = np.diff(values).round(2)
    ordered = (steps > 0).mean() > 0.9 or (steps < 0).mean() > 0.9
    return bool(ordered and (np.abs(steps - np.median(steps)) < 0.011).mean() > 0.6)


def holds_years(labels: Any) -> bool:
    years = [label for label in labels if re.fullmatch(r"[12]\d{3}(\.0+)?", as_text(label))]
    return 2 * len(years) > len(labels)


def could_be_measured(times: "pd.Index[Any]") -> bool:
    """Numbers in no order and at no steady step: sorting by them would shuffle every series."""
    if times.dtype.kind not in "iufm":
        return False
    values = times.dropna().unique()
    if values.is_monotonic_increasing or values.is_monotonic_decreasing:
        return False
    steps = np.diff(np.sort(values.to_numpy().astype(float)))
    return bool(np.isclose(steps, np.median(steps), rtol=0.02).mean() < 0.7)


def periods_among(names: Sequence[Any]) -> list[int]:
    """The positions of the periods in a header that has them across its columns."""
    found = [i for i, name in enumerate(names) if could_be_time(name)]
    found = [i for i in found if re.search(r"\d\d", as_text(names[i]))]
    labels = [names[i] for i in found]
    return found if len(labels) > 2 and (spells_dates(labels) or counts_time(labels)) else []
