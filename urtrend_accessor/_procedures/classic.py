"""ADF, DF-GLS, Enders-Lee and KPSS. With `detrend`, the sample has lost its OLS line already."""

import numpy as np

from .._kernels import classic
from .._options import Options
from .lengths import exact_floor, schwert
from .regression import Regression
from .sample import Admitted, Estimate, Sample
from .slabs import Floats, beside


def _t_ratio(model: Regression, lags: Floats, offset: Floats | None = None) -> Estimate:
    rss, phi, inverse = model.fit(lags, offset)[:3]
    variance = rss / (model.nobs - 1 - lags - model.coefficients(lags, offset))
    return Estimate(np.where(rss > 0, phi / np.sqrt(variance * inverse), np.nan), lags, 1 + phi)


def adf(sample: Sample, admitted: Admitted, options: Options) -> Estimate:
    y, time = sample.y, None
    if options.detrend:
        time = beside(y, y.shape[1])
        time[:] = np.arange(y.shape[1])[:, None]
    model = Regression(sample, y, sample.nobs, admitted.most, time)
    return _t_ratio(model, model.choose(options))


def dfgls(sample: Sample, admitted: Admitted, options: Options) -> Estimate:
    y, nobs = sample.y, sample.nobs
    lags = admitted.most
    if not isinstance(options.lags, int):  # chosen on OLS-detrended data: Perron and Qu (2007)
        search = Regression(sample, y, nobs, lags)
        lags = search.choose(options, -search.mean)
    detrended = beside(y, y.shape[1])
    classic.gls_detrend(y, nobs, 13.5 if options.detrend else 7.0, options.detrend, detrended)
    return _t_ratio(Regression(sample, detrended, nobs, lags), lags, np.zeros_like(nobs))


def enders_lee(sample: Sample, admitted: Admitted, options: Options) -> Estimate:
    y, nobs = sample.y, sample.nobs
    angle = 2 * np.pi * options.k / nobs
    detrended, waves = beside(y, y.shape[1]), beside(y, 2 * y.shape[1])
    classic.fourier_detrend(y, nobs, np.sin(angle), np.cos(angle), waves, detrended)
    # Δy and ΔS differ by terms that are in the regression, so ΔS gives the same t-ratio.
    model = Regression(sample, detrended, nobs, admitted.most, waves)
    return _t_ratio(model, model.choose(options))


def kpss(sample: Sample, admitted: Admitted, options: Options) -> Estimate:
    y, nobs = sample.y, sample.nobs
    sums, squares = beside(y, y.shape[1]), np.empty_like(nobs)
    classic.partial_sums(y, nobs, sums, squares)

    def bartlett(lags: Floats) -> Floats:
        """Σ over |i| ≤ lags of (lags + 1 − |i|) times the i-th sum of lagged products."""
        total = np.empty_like(nobs)
        classic.window_squares(sums, nobs, np.where(nobs > 0, lags + 1, 0.0), total)
        return total

    if options.lags == "auto":  # Hobijn, Franses and Ooms (2004)
        pilot = exact_floor(nobs ** (2 / 9))
        weighted = bartlett(pilot)
        s0 = weighted - bartlett(pilot - 1)
        s1 = (pilot + 1) * s0 - weighted
        lags = np.fmin(np.floor(1.1447 * np.cbrt((s1 / s0) ** 2 * nobs)), nobs - 1)
    else:
        lags = schwert(nobs) if options.lags == "schwert" else admitted.most
    return Estimate(squares * (lags + 1) / (nobs * bartlett(lags)), lags)
