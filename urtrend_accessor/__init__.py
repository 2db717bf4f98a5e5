"""Which of these many series have a unit root?

Importing this package registers `.urtrend` on pandas, xarray and dask objects.
"""

from . import _registration, simulate
from ._combined import compare, integration_order, make_stationary, sensitivity
from ._containers.untested import UntestedWarning
from ._io.public import read
from ._io.reports import report
from ._methods.adf import adf
from ._methods.dfgls import dfgls
from ._methods.enders_lee import enders_lee
from ._methods.hegy import hegy
from ._methods.kpss import kpss
from ._methods.phillips_perron import phillips_perron
from ._methods.screen import screen
from ._methods.tau_fb import tau_fb
from ._methods.tau_sb import tau_sb
from ._methods.variance_ratio import variance_ratio
from ._methods.zivot_andrews import zivot_andrews
from ._panel import panel
from ._present.papers import table
from ._present.pictures import diagnose, plot
from ._present.summary import summary
from ._version import __version__

__all__ = [
    "UntestedWarning",
    "__version__",
    "adf",
    "compare",
    "dfgls",
    "diagnose",
    "enders_lee",
    "hegy",
    "integration_order",
    "kpss",
    "make_stationary",
    "panel",
    "phillips_perron",
    "plot",
    "read",
    "report",
    "screen",
    "sensitivity",
    "simulate",
    "summary",
    "table",
    "tau_fb",
    "tau_sb",
    "variance_ratio",
    "zivot_andrews",
]

_registration.register()
