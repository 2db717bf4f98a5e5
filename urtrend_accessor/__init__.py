"""Which of these many series have a unit root?

Importing this package registers `.urtrend` on pandas, xarray and dask objects.
"""

from . import _accessor, simulate
from ._accessors.untested import UntestedWarning
from ._plot import diagnose, plot
from ._screening import compare, integration_order, make_stationary, sensitivity, summary
from ._tests import adf, dfgls, enders_lee, kpss, tau_fb, tau_sb
from ._version import __version__

__all__ = [
    "UntestedWarning",
    "__version__",
    "adf",
    "compare",
    "dfgls",
    "diagnose",
    "enders_lee",
    "integration_order",
    "kpss",
    "make_stationary",
    "plot",
    "sensitivity",
    "simulate",
    "summary",
    "tau_fb",
    "tau_sb",
]

_accessor.register()
