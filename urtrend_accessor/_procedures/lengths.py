"""How the block and the number of lags follow from a series' length."""

import functools
from typing import Any

import numpy as np

from .._options import MIN_LENGTH, Options

TABULATED = 8192
"""Up to this length the rules are worked out once for every length, and looked up."""


def exact_floor(x: Any) -> Any:
    """⌊x⌋ of a power or product that rounding may have put just under a whole number."""
    return np.floor(x * (1 + 1e-14))


def schwert(nobs: Any) -> Any:
    return exact_floor(12 * (nobs / 100) ** 0.25)


def block_length(nobs: Any, options: Options) -> Any:
    """B; 0 for a test that has no blocks."""
    if options.gamma:
        return exact_floor(nobs**options.gamma)
    if options.b:
        return exact_floor(nobs * options.b)
    return nobs * 0.0 + min(options.block or 0, 2**53)


def deterministic_terms(options: Options) -> int:
    """Regressors beside the constant, the level and the lags."""
    return {"adf": int(options.detrend), "enders_lee": 2}.get(options.test, 0)


def most_lags(nobs: Any, options: Options) -> Any:
    """The fixed order, or the end of a search that is shrunk to what the series can carry.

    A search keeps two rows for each coefficient: with fewer, every rule runs to its last lag.
    """
    if isinstance(options.lags, int):
        return nobs * 0.0 + min(options.lags, 2**53)
    asked = schwert(nobs) if options.max_lags == "schwert" else options.max_lags
    carried = (nobs - 5 - 2 * deterministic_terms(options)) // 3
    return np.maximum(
        np.minimum(np.minimum(asked, carried), nobs - block_length(nobs, options) - 2), 0
    )


def lag_limit(length: int, options: Options) -> int:
    """No testable series of at most this length gets more lags in a regression."""
    if options.test == "kpss":
        return 0
    asked = options.lags if isinstance(options.lags, int) else options.max_lags
    return min(asked if isinstance(asked, int) else int(schwert(length)), length // 2)


def long_enough(nobs: Any, options: Options) -> Any:
    enough = nobs >= max(MIN_LENGTH, 2 * options.period)
    lags = most_lags(nobs, options) if isinstance(options.lags, int) else 0
    if options.test == "kpss":
        return enough & (lags < nobs)
    if options.test in ("tau_sb", "tau_fb"):
        block = block_length(nobs, options)
        enough &= (block >= 2) & (block < nobs - lags)
    if options.test == "enders_lee":
        enough &= nobs > 2 * options.k
    return enough & (lags <= nobs // 2 - 2 - deterministic_terms(options))


def table(nobs: Any, options: Options) -> Any:
    """A row for each length: 1 if it is enough and then its most lags and its block, else 0s."""
    enough = long_enough(nobs, options)
    return (
        np.column_stack([enough, most_lags(nobs, options), block_length(nobs, options)])
        * enough[:, None]
    )


@functools.lru_cache(64)
def table_up_to(length: int, options: Options) -> Any:
    return table(np.arange(length + 1.0), options)
