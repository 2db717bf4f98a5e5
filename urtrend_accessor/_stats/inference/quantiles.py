"""Distributions held as quantiles at fixed normal scores.

In normal scores these distributions are close to straight lines. So linear interpolation is
accurate and monotone, and the end segments continue the tails without ever clipping.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy  # which imports scipy.special on first use

from ..._base import Floats, Integers


class Blend(NamedTuple):
    """A distribution for each series, between two rows of a table."""

    scores: Floats
    quantiles: Floats
    """(rows, scores), rising along each row."""
    below: Integers | int = 0
    above: Integers | int = 0
    weight: Floats | float = 0.0
    """The share of row `above`."""

    def _quantile(self, column: Any) -> Floats:
        flat, width = self.quantiles.ravel(), len(self.scores)
        low = flat[self.below * width + column]
        return low + self.weight * (flat[self.above * width + column] - low)

    def pvalue(self, x: Floats) -> Floats:
        return scipy.special.ndtr(self.score(x))

    def score(self, x: Floats) -> Floats:
        """Return Φ⁻¹ of the distribution function at each series' x."""
        last = len(self.scores) - 2
        if isinstance(self.below, int) and self.below == self.above:
            segment = self.quantiles[self.below, 1:-1].searchsorted(x, "right")
        else:
            segment = np.zeros(len(x), np.intp)
            for bit in reversed(range(last.bit_length())):  # a binary search in each series' row
                trial = np.minimum(segment + (1 << bit), last)
                segment = np.where(self._quantile(trial) <= x, trial, segment)
        left, right = self._quantile(segment), self._quantile(segment + 1)
        step = self.scores[segment + 1] - self.scores[segment]
        return self.scores[segment] + step * (x - left) / (right - left)

    def critical_value(self, alpha: float) -> Floats:
        z = scipy.special.ndtri(alpha)
        segment = self.scores[1:-1].searchsorted(z)
        left, right = self._quantile(segment), self._quantile(segment + 1)
        share = (z - self.scores[segment]) / (self.scores[segment + 1] - self.scores[segment])
        return left + share * (right - left)
