"""The lag regression of a slab, and the choice of its order."""

from typing import NamedTuple

import numpy as np

from .._kernels import regression
from .._options import Options
from .lengths import most_lags
from .sample import Sample
from .slabs import Floats, beside, by_row, room


class Fits(NamedTuple):
    """Nested fits on the same rows, as (number of lags, series)."""

    rss: Floats
    phi: Floats
    """The coefficient of the lagged level."""
    inverse: Floats
    """Its entry of (X′X)⁻¹."""
    beta: Floats
    """A slab of the coefficients of the largest fit."""


class Regression:
    """Δy on a constant, further terms, y_{t−1} and up to `most` lags. Reads the data once."""

    def __init__(
        self, sample: Sample, y: Floats, nobs: Floats, most: Floats, terms: Floats | None = None
    ) -> None:
        self.y, self.nobs, self.most = y, nobs, most
        self.noise, self.scale = sample.noise, sample.scale
        self.terms = y if terms is None else terms
        self.count = 0 if terms is None else terms.shape[1] // y.shape[1]
        self.top = top = int(most.max())
        self.mean = np.empty_like(nobs)
        self.gram = beside(y, (top + 3) * (top + 5))
        scratch = room(y, y.shape[1] + 2 * top + 5)
        regression.cross_products(y, nobs, top, scratch, self.gram, self.mean)
        if terms is not None:
            wider = beside(y, (top + 3 + self.count) ** 2)
            regression.add_terms(y, nobs, top, terms, self.count, self.gram, wider)
            self.gram = wider

    def fit(self, order: Floats, offset: Floats | None = None) -> Fits:
        """Fit on the rows that `order` lags leave; given `offset`, bare and on y + offset."""
        size = self.top + 3 + self.count
        fits, beta = beside(self.y, 3 * (self.top + 1)), beside(self.y, size)
        fits.fill(np.nan)
        bare = offset is not None
        regression.regress(
            self.y, self.nobs, self.terms, self.count, self.gram, size, order, bare,
            offset if bare else order, self.noise, room(self.y, (size + 3) ** 2), fits, beta,
        )  # fmt: skip
        rows = by_row(fits)
        return Fits(rows[0::3], rows[1::3], rows[2::3], beta)

    def coefficients(self, order: Floats | int, offset: Floats | None) -> Floats | int:
        return order + (1 if offset is not None else 2 + self.count)

    def choose(self, options: Options, offset: Floats | None = None) -> Floats:
        """The number of lags for each series. Ties go to the smaller."""
        if isinstance(options.lags, int) or self.top == 0:
            return self.most
        lags = np.arange(self.top + 1.0)[:, None]
        n = self.nobs - 1 - self.most
        if options.lags == "t-stat":
            return self._last_significant(options, offset, lags, n)
        if options.lags == "maic":
            fits = self.fit(self.most, -self.mean)
            s2 = fits.rss / n
            loss = np.log(s2) + 2 * (fits.phi**2 / fits.inverse[0] / s2 + lags) / n
            loss[fits.rss == 0] = -np.inf
        elif options.convention == "r":
            n = self.nobs - 1 - lags
            each = [self.fit(np.minimum(self.most, p), offset).rss[p] for p in range(self.top + 1)]
            log_s2 = np.log(2 * np.pi * np.array(each) / n) - 2 * np.log(self.scale)
            loss = n * (log_s2 + 1) + (lags + 2) * (np.log(n) if options.lags == "bic" else 2)
        else:
            rss = self.fit(self.most, offset).rss
            loss = np.log(rss) + lags * ((np.log(n) if options.lags == "bic" else 2) / n)
        loss[np.isnan(loss) | (lags > self.most)] = np.inf
        return loss.argmin(axis=0).astype(float)

    def _last_significant(
        self, options: Options, offset: Floats | None, lags: Floats, n: Floats
    ) -> Floats:
        rss = self.fit(self.most, offset).rss
        # ADF follows statsmodels and DF-GLS arch: both use the exact normal quantile, and arch
        # does not correct the variance for degrees of freedom.
        cut = 1.6448536269514722 if options.test in ("adf", "dfgls") else 1.645
        df = n if options.test == "dfgls" else n - self.coefficients(lags[1:], offset)
        significant = ((rss[:-1] - rss[1:]) * df >= cut**2 * rss[1:]) & (lags[1:] <= self.most)
        return (lags[1:] * (significant & (rss[:-1] > 0))).max(axis=0)


def lag_ceiling(nobs: Floats, options: Options) -> Floats:
    """`most_lags`, and 0 for the series that are not to be tested."""
    return np.where(nobs > 0, most_lags(nobs, options), 0.0)


def at_order(values: Floats, order: Floats) -> Floats:
    """Each series' own row of a (number of lags, series) array."""
    return values[order.astype(np.intp), np.arange(len(order))]
