"""The tests, as functions of any supported object."""

from typing import Any, Unpack

from ._accessors.calls import single
from ._docs import documented
from ._options import KPSS, EndersLee, Lagged, TauFB, TauSB


@documented
def tau_sb(data: Any, /, **options: Unpack[TauSB]) -> Any:
    """Otto's small-b test, τ-SB, on every series of `data`.

    The null hypothesis is a unit root. Rejecting it says "stationary around a slowly varying
    trend"; the trend may bend and jump, and needs no model. The decision "unit root" means only
    that the null was not rejected.

    References
    ----------
    S. Otto, "Unit Root Testing with Slowly Varying Trends", Journal of Time Series Analysis,
    doi:10.1111/jtsa.12557.

    Examples
    --------
    >>> import numpy as np, pandas as pd, urtrend_accessor
    >>> noise = np.random.default_rng(1).standard_normal(300)
    >>> df = pd.DataFrame({"walk": noise.cumsum(), "noise": noise})
    >>> df.urtrend.tau_sb().decision.to_dict()
    {'walk': 'unit root', 'noise': 'stationary'}
    """
    return single("tau_sb", data, options)


@documented
def tau_fb(data: Any, /, **options: Unpack[TauFB]) -> Any:
    """Otto's fixed-b test, τ-FB, on every series of `data`.

    The hypotheses are those of `tau_sb`. Its blocks are a fixed share of the series.

    References
    ----------
    S. Otto, "Unit Root Testing with Slowly Varying Trends", Journal of Time Series Analysis,
    doi:10.1111/jtsa.12557.

    Examples
    --------
    >>> import numpy as np, urtrend_accessor
    >>> walks = np.random.default_rng(1).standard_normal((3, 100)).cumsum(axis=1)
    >>> urtrend_accessor.tau_fb(walks, axis=1, b=0.29).block.values
    array([29., 29., 29.])
    """
    return single("tau_fb", data, options)


@documented
def adf(data: Any, /, **options: Unpack[Lagged]) -> Any:
    """The augmented Dickey-Fuller test on every series of `data`.

    The null hypothesis is a unit root; the alternative is stationarity around a constant, or
    around a line with `detrend=True`.

    References
    ----------
    Dickey and Fuller (1979); Said and Dickey (1984).
    """
    return single("adf", data, options)


@documented
def dfgls(data: Any, /, **options: Unpack[Lagged]) -> Any:
    """The Dickey-Fuller test after GLS detrending, on every series of `data`.

    The hypotheses are those of `adf`. It has more power when a series starts near its mean.

    References
    ----------
    Elliott, Rothenberg and Stock (1996); lags are chosen as in Perron and Qu (2007).
    """
    return single("dfgls", data, options)


@documented
def enders_lee(data: Any, /, **options: Unpack[EndersLee]) -> Any:
    """Enders and Lee's Fourier LM test on every series of `data`.

    The null hypothesis is a unit root; the alternative is stationarity around a line plus one
    sine wave. The line is always there, so `detrend` changes nothing. There is no asymptotic
    p-value.

    References
    ----------
    Enders and Lee (2012).
    """
    return single("enders_lee", data, options)


@documented
def kpss(data: Any, /, **options: Unpack[KPSS]) -> Any:
    """The KPSS test on every series of `data`.

    Its null hypothesis is stationarity, and large statistics reject. So here `reject` goes with
    the decision "unit root", and "stationary" means only that the null was not rejected.

    References
    ----------
    Kwiatkowski, Phillips, Schmidt and Shin (1992).
    """
    return single("kpss", data, options)
