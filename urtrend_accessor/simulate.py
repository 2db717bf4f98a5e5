"""The data-generating process of Otto's paper, and Monte Carlo studies on it.

What power do the tests have at your own length, under a break?

>>> from urtrend_accessor import simulate
>>> rates = simulate.rejection_rates(
...     ["tau_sb", "adf"], T=150, rho=[1, 0.9], trend="sharp", trend_size=6, repetitions=2000
... )
>>> rates.round(1).sel(rho=0.9).to_series().to_dict()
{'tau_sb': 0.3, 'adf': 0.0}
"""

from ._api.process import TRENDS, series, trend
from ._api.rates import rejection_rates

__all__ = ["TRENDS", "rejection_rates", "series", "trend"]
