"""τ-SB and τ-FB: pre-whiten, then pool the blocks."""

from typing import NamedTuple

import numpy as np

from .._kernels import pooled, regression
from .._options import Options
from .lengths import block_length
from .regression import Regression, lag_ceiling
from .sample import Estimate, Sample
from .slabs import Floats, beside, by_row, per_series, room


class Whitened(NamedTuple):
    y: Floats
    nobs: Floats
    """0 where the regression was singular or left no variance."""
    lags: Floats
    origin: Floats


def prewhiten(sample: Sample, options: Options) -> Whitened:
    """Filter out serial correlation, once for all the calls that would do it alike."""
    most = lag_ceiling(sample.nobs, options)
    key = (options.lags, options.convention, sample.nobs.tobytes(), most.tobytes())
    if key not in sample.shared:
        sample.shared[key] = _prewhiten(sample, options, most)
    return sample.shared[key]


def _prewhiten(sample: Sample, options: Options, most: Floats) -> Whitened:
    y, nobs, origin = sample.y, sample.nobs, sample.origin
    if not most.any():
        return Whitened(y, nobs, most, origin)
    model = Regression(sample, y, nobs, most)
    offset = None if options.convention == "invariant" else origin
    lags = model.choose(options, offset)
    fits = model.fit(lags, offset)
    sound = (most == 0) | (fits.rss > 0)
    if not lags.any():
        return Whitened(y, nobs * sound, lags, origin)
    out = y if sample.expendable else beside(y, y.shape[1])
    regression.autoregressive_filter(y, nobs, lags, fits.beta, room(y, model.top + 1), out)
    if options.convention == "r":
        used = np.arange(1, model.top + 1)[:, None] <= lags
        origin = origin * (1 - sum(np.where(used, by_row(fits.beta)[2:-1], 0.0)))
    return Whitened(out, np.where(sound, nobs - lags, 0.0), lags, origin)


def _estimate(sample: Sample, options: Options, small_b: bool) -> Estimate:
    y, nobs, lags, origin = prewhiten(sample, options)
    block = np.where(nobs > 0, block_length(sample.nobs, options), 0.0)
    statistic, rho = per_series(y, 2)
    common = (y, nobs, block, origin, sample.noise, options.robust, options.convention != "r")
    residuals = room(y, y.shape[1])
    if small_b:
        pooled.tau_sb(*common, int(options.convention == "paper"), residuals, statistic, rho)
    else:
        pooled.tau_fb(*common, residuals, statistic, rho)
    return Estimate(statistic, lags, rho, block)


def tau_sb(sample: Sample, options: Options) -> Estimate:
    return _estimate(sample, options, small_b=True)


def tau_fb(sample: Sample, options: Options) -> Estimate:
    return _estimate(sample, options, small_b=False)
