"""The lag regression of a slab, and the choice of its order."""

from typing import NamedTuple

import numpy as np

from ..._base import Arrays, Floats, LagRule
from ..._kernels import regression
from .sample import Sample
from .slabs import by_row, empty_slab_like, empty_tile, per_series


class Fit(NamedTuple):
    """The least squares fit of a Dickey-Fuller regression."""

    rss: Floats
    phi: Floats
    """The coefficient of the lagged level."""
    inverse: Floats
    """Its entry of (X′X)⁻¹."""
    beta: Floats
    """A slab of all coefficients."""
    nested: Floats
    """A slab of `rss`, `phi` and `inverse` for each smaller number of lags, on the same rows."""


class Regression:
    """Δy on a constant, further terms, y_{t−1} and up to `most` lags. Reads the data once."""

    def __init__(
        self, sample: Sample, y: Floats, most: Floats, terms: Floats | None = None
    ) -> None:
        nobs = sample.nobs
        self.y, self.nobs, self.most = y, nobs, most
        self.noise, self.scale = sample.noise, sample.scale
        self.terms = y if terms is None else terms
        self.count = 0 if terms is None else terms.shape[1] // y.shape[1]
        self.top = top = int(most.max())
        shared, key = sample.shared if y is sample.y else {}, ("gram", top, nobs.tobytes())
        if key not in shared:
            shared[key] = empty_slab_like(y, (top + 3) * (top + 8)), np.empty_like(nobs)
            regression.cross_products(
                y, nobs, top, empty_tile(y, y.shape[1] + 2 * top + 8), *shared[key]
            )
        self.gram, self.mean = shared[key]
        if terms is not None:
            size, scratch = top + 3 + self.count, empty_tile(y, 2 * y.shape[1] + top + 6)
            wider = empty_slab_like(y, size * (size + 5))
            regression.add_terms(y, nobs, top, terms, self.count, scratch, self.gram, wider)
            self.gram = wider

    def fit(self, order: Floats, offset: Floats | None = None) -> Fit:
        """Fit with `order` lags. Given `offset`, omit deterministic terms and use y + offset."""
        y, size, bare = self.y, self.top + 3 + self.count, offset is not None
        rss, phi, inverse = per_series(y, 3)
        fit = Fit(
            rss, phi, inverse, empty_slab_like(y, size), empty_slab_like(y, 3 * (self.top + 1))
        )
        regression.regress(
            y, self.nobs, self.terms, self.count, self.gram, size, order, bare,
            offset if bare else order, self.noise, empty_tile(y, (size + 3) ** 2),
            fit.nested, fit.beta, rss, phi, inverse,
        )  # fmt: skip
        return fit

    def coefficients(self, order: Floats, offset: Floats | None) -> Floats:
        return order + (1 if offset is not None else 2 + self.count)

    def t_ratio(self, order: Floats, offset: Floats | None = None) -> Arrays:
        """The Dickey-Fuller statistic."""
        rss, phi, inverse = self.fit(order, offset)[:3]
        variance = rss / (self.nobs - 1 - order - self.coefficients(order, offset))
        statistic = np.where(rss > 0, phi / np.sqrt(variance * inverse), np.nan)
        return {"statistic": statistic, "lags": order, "rho": 1 + phi}

    def choose(
        self, rule: LagRule | None, offset: Floats | None = None, own_rows: bool = False
    ) -> Floats:
        """The number of lags for each series. Ties go to the smaller."""
        if rule is None or isinstance(name := rule.name, int) or self.top == 0:
            return self.most
        if name == "t-stat":
            return self._last_significant(rule, offset)
        if own_rows and name != "maic":
            return self._as_in_r(name, offset)
        nested = self.fit(self.most, -self.mean if name == "maic" else offset).nested
        order = np.empty_like(self.most)
        regression.least_loss(nested, self.nobs, self.most, name == "bic", name == "maic", order)
        return order

    def _as_in_r(self, rule: str, offset: Floats | None) -> Floats:
        """Compare lag orders as R's urtrend does, each on its own rows, which depends on the
        unit."""
        lags = np.arange(self.top + 1.0)[:, None]
        n = self.nobs - 1 - lags
        rss = np.array([self.fit(np.minimum(self.most, p), offset).rss for p in lags])
        log_s2 = np.log(2 * np.pi * rss / n) - 2 * np.log(self.scale)
        loss = n * (log_s2 + 1) + (lags + 2) * (np.log(n) if rule == "bic" else 2)
        loss[np.isnan(loss) | (lags > self.most)] = np.inf
        return loss.argmin(axis=0).astype(float)

    def _last_significant(self, rule: LagRule, offset: Floats | None) -> Floats:
        """Return the largest lag order whose last lag has a significant t-ratio."""
        lags, n = np.arange(1.0, self.top + 1)[:, None], self.nobs - 1 - self.most
        rss = by_row(self.fit(self.most, offset).nested)[::3]
        df = n - self.coefficients(lags, offset) if rule.corrected else n
        significant = ((rss[:-1] - rss[1:]) * df >= rule.cut**2 * rss[1:]) & (rss[:-1] > 0)
        return (lags * (significant & (lags <= self.most))).max(axis=0)


def line(y: Floats) -> Floats:
    """Time, as a term of the regression."""
    time = empty_slab_like(y)
    time[:] = np.arange(y.shape[1])[:, None]
    return time
