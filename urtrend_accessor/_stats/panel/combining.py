"""The tests that combine what each series shows on its own: LLC, IPS, Fisher, Simes and Hadri."""

from dataclasses import replace

import numpy as np
import scipy

from ..._base import Floats
from ..._kernels import PerSeries, Slab, highest, kernel, maximum, where
from ..inference.multiple import simes
from ..shared import empty_slab_like, long_run, schwert
from . import moments, published
from .evidence import Arrays, Cannot, Evidence, PanelTest, Seen, Totals, Verdict

UNIT_ROOTS = "every series has a unit root"
OWN_PARTS = "beside the common factors, every series has a unit root"
PERSISTENT = "persistent stationary series make it reject too often"
STATIONARY = "every series is stationary"


def is_published(found: Evidence) -> bool:
    return found.options["convention"] == "published"


def left_tail(z: float) -> Verdict:
    return Verdict(z, float(scipy.special.ndtr(z)))


def t_ratios(seen: Seen) -> Totals:
    return Totals({"t": seen.adf["statistic"]})


def _lags_too(seen: Seen) -> Totals:
    return Totals({"t": seen.adf["statistic"], "lags": seen.adf["lags"]})


@kernel
def _level_steps(slab: Slab, nobs: PerSeries, trend: bool, out: Slab) -> None:
    """Δy from row 0 on; with a `trend`, less its least-squares line but for a constant."""
    for k in range(len(slab)):
        y, n, cross = slab[k], maximum(nobs[k] - 1, 0.0), 0.0
        for t in range(highest(n) if trend else 0):
            cross += where(n > t, (y[t + 1] - y[t]) * (t - (n - 1) / 2), 0.0)
        slope = 12 * cross / (n * (n * n - 1))
        for t in range(highest(n)):
            out[k][t] = y[t + 1] - y[t] - slope * t


def _llc_sums(seen: Seen) -> Totals:
    """Σev, Σv² and Σe² of the paper's standardised residuals, and its ratio of deviations."""
    y, nobs, adf, trend = seen.sample.y, seen.sample.nobs, seen.adf, seen.options.detrend
    _level_steps(y, nobs, trend, steps := empty_slab_like(y))
    bandwidth = np.floor(3.21 * np.cbrt(nobs) + 0.5)
    variance = long_run.variance(steps, np.maximum(nobs - 1, 0), bandwidth)[0]
    rows, t, phi = nobs - 1 - adf["lags"], adf["statistic"], adf["rho"] - 1
    freedom, vv = rows - adf["lags"] - 2 - trend, adf["precision"]
    ratio = rows * np.sqrt(variance / adf["variance"])
    return Totals({"ev": phi * vv, "vv": vv, "ee": freedom + t * t, "ratio": ratio, "rows": rows})


def _llc_moments(draws: Arrays) -> Floats:
    mu = draws["ev"].mean() / draws["ratio"].mean()
    means = [draws[name].mean() for name in ("ev", "vv", "ee", "rows")]
    return np.array([mu, np.var(draws["ev"] - mu * draws["ratio"]), *means])


def _llc(found: Evidence) -> Verdict:
    each, nobs = found.each, found.each["nobs"]
    if is_published(found):
        if np.ptp(nobs):
            raise Cannot("the published test needs series of one length")
        mu, deviation = published.llc(nobs[0], published.terms(found.options.detrend))
    else:
        null = moments.null(found.options, nobs, _llc_sums, _llc_moments)
        mu, (variance, ev, vv, ee, rows) = null.moments[0], null.moments[1:].sum(axis=1)
        deviation = np.sqrt(null.doubt * rows * variance / (vv * ee - ev * ev))
    ev, vv, ee, rows = (each[name].sum() for name in ("ev", "vv", "ee", "rows"))
    rss = ee - ev * ev / vv
    error = np.sqrt(rss / (rows - 1) / vv)
    return left_tail(
        (ev / vv / error - np.sum(mu * each["ratio"]) * error * rows / rss) / deviation
    )


def _ips(found: Evidence) -> Verdict:
    t, nobs, lags = (found.each[name] for name in ("t", "nobs", "lags"))
    if is_published(found):
        mean, variance = published.ips(
            nobs - 1 - lags, lags, published.terms(found.options.detrend)
        )
        return left_tail((t - mean).sum() / np.sqrt(variance.sum()))
    null = moments.null(found.options, nobs, t_ratios, moments.three_moments)
    return Verdict(*moments.standardised_sum(t, null, -1))


def _mean_t(found: Evidence) -> Verdict:
    return _ips(found)._replace(statistic=found.each["t"].mean())


def scores(found: Evidence, t: Floats, nobs: Floats) -> tuple[Floats, float]:
    """The p-value of each ADF statistic as a normal score, and the doubt about their sum."""
    if is_published(found):
        return published.mackinnon(t, published.terms(found.options.detrend)), 1.0
    null = moments.null(found.options, nobs, t_ratios, moments.quantiles)
    return null.score(t), null.doubt


def fisher(z: Floats, doubt: float, standardised: bool, exact: bool) -> Verdict:
    """−2·Σ ln p, or Choi's standardised form, whose p-value is the normal one unless `exact`."""
    total, n = -2 * scipy.special.log_ndtr(z).sum(), len(z)
    excess = (total - 2 * n) / np.sqrt(doubt)
    pvalue = (
        scipy.special.chdtrc(2 * n, 2 * n + excess)
        if exact
        else scipy.special.ndtr(-excess / (2 * np.sqrt(n)))
    )
    return Verdict((total - 2 * n) / (2 * np.sqrt(n)) if standardised else total, float(pvalue))


def _fisher(found: Evidence, standardised: bool) -> Verdict:
    z, doubt = scores(found, found.each["t"], found.each["nobs"])
    return fisher(z, doubt, standardised, not (standardised and is_published(found)))


def _choi(found: Evidence) -> Verdict:
    z, doubt = scores(found, found.each["t"], found.each["nobs"])
    return left_tail(z.sum() / np.sqrt(len(z) * doubt))


def _simes(found: Evidence) -> Verdict:
    pvalues = scipy.special.ndtr(scores(found, found.each["t"], found.each["nobs"])[0])
    return Verdict(pvalues.min(), simes(pvalues))


def _kpss(seen: Seen) -> Totals:
    # Schwert's lags would make a short walk look more stationary than noise.
    lags = np.minimum(schwert(seen.sample.nobs), seen.sample.nobs // 8)
    variance, _, squares = long_run.variance(seen.sample.y, seen.sample.nobs, lags)
    return Totals({"kpss": squares / (seen.sample.nobs**2 * variance)})


def _hadri_sums(seen: Seen) -> Totals:
    if seen.options["convention"] != "published":
        return _kpss(seen)
    nobs, unit = seen.sample.nobs, seen.sample.scale**2
    variance, _, squares = long_run.variance(seen.sample.y, nobs, 0)
    unbiased = variance * nobs / (nobs - 1 - seen.options.detrend)
    return Totals({"eta": squares / nobs**2 / unit, "s2": unbiased / unit})


def _hadri(found: Evidence, pooled: bool) -> Verdict:
    if not is_published(found):
        if pooled:
            raise Cannot("it needs the published convention")
        noise = replace(
            found.options, method=replace(found.options.test, name="hadri", null="stationary")
        )
        null = moments.null(noise, found.each["nobs"], _kpss, moments.three_moments)
        return Verdict(*moments.standardised_sum(found.each["kpss"], null, 1), PERSISTENT)
    eta, s2 = found.each["eta"], found.each["s2"]
    mean, variance = published.HADRI[published.terms(found.options.detrend)]
    z = ((eta.mean() / s2.mean() if pooled else np.mean(eta / s2)) - mean) * np.sqrt(
        len(eta) / variance
    )
    return Verdict(z, float(scipy.special.ndtr(-z)), "it assumes no serial correlation")


LLC = PanelTest(
    "Levin-Lin-Chu",
    "Levin, A., Lin, C.-F. and Chu, C.-S. J. (2002). Unit root tests in panel data: asymptotic "
    "and finite-sample properties. Journal of Econometrics 108, 1–24.",
    UNIT_ROOTS,
    _llc,
    _llc_sums,
    independent=True,
)
IPS = PanelTest(
    "Im-Pesaran-Shin",
    "Im, K. S., Pesaran, M. H. and Shin, Y. (2003). Testing for unit roots in heterogeneous "
    "panels. Journal of Econometrics 115, 53–74.",
    UNIT_ROOTS,
    _ips,
    _lags_too,
    independent=True,
)
CHOI = PanelTest(
    "Choi Z",
    "Choi, I. (2001). Unit root tests for panel data. Journal of International Money and "
    "Finance 20, 249–272.",
    UNIT_ROOTS,
    _choi,
    t_ratios,
    independent=True,
)
HADRI = PanelTest(
    "Hadri",
    "Hadri, K. (2000). Testing for stationarity in heterogeneous panel data. Econometrics "
    "Journal 3, 148–161.",
    STATIONARY,
    lambda found: _hadri(found, False),
    _hadri_sums,
    independent=True,
)
TESTS = {
    "simes": PanelTest(
        "Simes",
        "Hanck, C. (2013). An intersection test for panel unit roots. Econometric Reviews 32, "
        "183–203.",
        UNIT_ROOTS,
        _simes,
        t_ratios,
    ),
    "llc": LLC,
    "ips": IPS,
    "ips_tbar": IPS._replace(title="Im-Pesaran-Shin t-bar", verdict=_mean_t),
    "maddala_wu": PanelTest(
        "Maddala-Wu",
        "Maddala, G. S. and Wu, S. (1999). A comparative study of unit root tests with panel "
        "data and a new simple test. Oxford Bulletin of Economics and Statistics 61, 631–652.",
        UNIT_ROOTS,
        lambda found: _fisher(found, False),
        t_ratios,
        independent=True,
    ),
    "choi": CHOI,
    "choi_pm": CHOI._replace(title="Choi Pm", verdict=lambda found: _fisher(found, True)),
    "hadri": HADRI,
    "hadri_pooled": HADRI._replace(title="Hadri pooled", verdict=lambda found: _hadri(found, True)),
}
