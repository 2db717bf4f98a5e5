"""Tables and reports.

The view of a result becomes a `Table` or a `Report` in plain text, and only then a format.
jinja2 and python-docx are extras, so the modules that need them are imported on first use.
"""

from typing import TYPE_CHECKING, Any

from ..._base import FLAG, require
from ..several import views_of
from ..view import View
from .tabulating import tabulate

if TYPE_CHECKING:
    from pandas.io.formats.style import Styler


def table(
    result: Any, /, *, differences: Any = None, pvalues: bool = False, weights: Any = None
) -> "Styler":
    """Make the table that journals print: series down, tests across, and a note.

    A grid of more than 100 cells, or a result of more than 2,000 rows, gives counts and shares.
    A lazy result is computed.

    Parameters
    ----------
    result
        What a method of this package returned, or a selection from it. A list of results on the
        same data gives one table, with the main columns of each.
    differences
        The result for the first differences of the same series, to stand beside the levels.
    pvalues
        Show p-values in the place of stars.
    weights
        As for `summary`. They weight the shares and quantiles, in a table that gives those.

    Returns
    -------
    pandas Styler
        Its `to_latex()`, `to_html()` and `to_excel()` include the note, and keep the names of
        series as plain text.

    Examples
    --------
    >>> import numpy as np, pandas as pd, urtrend_accessor as ur
    >>> noise = pd.DataFrame(np.random.default_rng(0).standard_normal((200, 3)))
    >>> table = ur.table(ur.adf(noise))
    >>> list(table.data.columns)
    ['T', 'Stat.', 'Lags']
    >>> "toprule" in table.to_latex()
    True
    """
    require("table()", "jinja2")
    from .styler import styled

    beside = None if differences is None else View.of(differences, "table", weights)
    return styled(
        tabulate(views_of(result, "table", weights), beside, FLAG.check("pvalues", pvalues))
    )
