"""τ-SB and τ-FB: pre-whiten, then pool the blocks."""

from typing import NamedTuple

import numpy as np

from .._kernels import pooled, regression
from .._options import Options
from .regression import Regression
from .sample import Admitted, Estimate, Sample
from .slabs import Floats, beside, by_row, per_series, room


class Whitened(NamedTuple):
    y: Floats
    nobs: Floats
    """0 where the regression was singular or left no variance."""
    lags: Floats
    origin: Floats


def prewhiten(sample: Sample, admitted: Admitted, options: Options) -> Whitened:
    """Filter out serial correlation, once for all the calls that would do it alike."""
    key = (options.lags, options.convention, admitted.nobs.tobytes(), admitted.most.tobytes())
    if key not in sample.shared:
        sample.shared[key] = _prewhiten(sample, admitted, options)
    return sample.shared[key]


def _prewhiten(sample: Sample, admitted: Admitted, options: Options) -> Whitened:
    y, origin, nobs, most = sample.y, sample.origin, admitted.nobs, admitted.most
    if not admitted.top:
        return Whitened(y, nobs, most, origin)
    model = Regression(sample, y, nobs, most, top=admitted.top)
    offset = None if options.convention == "invariant" else origin
    lags = model.choose(options, offset)
    fits = model.fit(lags, offset)
    out, left = y if sample.expendable else beside(y, y.shape[1]), np.empty_like(nobs)
    regression.autoregressive_filter(
        y, nobs, most, lags, fits.rss, fits.beta, room(y, model.top + 1),
        sample.expendable, out, left,
    )  # fmt: skip
    if options.convention == "r":
        used = np.arange(1, model.top + 1)[:, None] <= lags
        origin = origin * (1 - sum(np.where(used, by_row(fits.beta)[2:-1], 0.0)))
    return Whitened(out, left, lags, origin)


def _estimate(sample: Sample, admitted: Admitted, options: Options, small_b: bool) -> Estimate:
    y, nobs, lags, origin = prewhiten(sample, admitted, options)
    statistic, rho = per_series(y, 2)
    common = (
        y,
        nobs,
        admitted.block,
        origin,
        sample.noise,
        options.robust,
        options.convention != "r",
    )
    residuals = room(y, y.shape[1])
    if small_b:
        pooled.tau_sb(*common, int(options.convention == "paper"), residuals, statistic, rho)
    else:
        pooled.tau_fb(*common, residuals, statistic, rho)
    return Estimate(statistic, lags, rho, admitted.block)


def tau_sb(sample: Sample, admitted: Admitted, options: Options) -> Estimate:
    return _estimate(sample, admitted, options, small_b=True)


def tau_fb(sample: Sample, admitted: Admitted, options: Options) -> Estimate:
    return _estimate(sample, admitted, options, small_b=False)
