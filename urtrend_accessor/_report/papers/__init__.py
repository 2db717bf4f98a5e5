"""Tables and reports.

A result becomes a `Study`, then a `Table` or a `Report` in plain text, and only then a format.
jinja2 and python-docx are extras, so the modules that need them are imported on first use.
"""

from typing import TYPE_CHECKING, Any

from ..._base import FLAG, require
from .study import Study
from .tabulating import tabulate

if TYPE_CHECKING:
    from pandas.io.formats.style import Styler


def table(result: Any, /, *, differences: Any = None, pvalues: bool = False) -> "Styler":
    """The table that journals print: series down, tests across, and a note. Lazy data are computed.

    A grid of more than 100 cells, or a result of more than 2,000 rows, gives counts and shares.

    Parameters
    ----------
    differences
        The result for the first differences of the same series, to stand beside the levels.
    pvalues
        Show p-values in the place of stars.

    Returns
    -------
    A pandas Styler. Its `to_latex()`, `to_html()` and `to_excel()` include the note, and keep the
    names of series as plain text.
    """
    require("table()", "jinja2")
    from .styler import styled

    beside = None if differences is None else Study.of(differences)
    return styled(tabulate(Study.of(result), beside, FLAG.check("pvalues", pvalues)))
