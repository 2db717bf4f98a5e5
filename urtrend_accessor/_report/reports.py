"""`report()`, and the files that hold a table or a report."""

import os
from pathlib import Path
from typing import Any

from .._base import UserError, require
from .._base.staging import staged
from . import destination
from .papers.markdown import markdown
from .papers.model import Report, Table
from .papers.reporting import compose
from .several import views_of

TABLE_NEEDS = {".tex": ("jinja2",), ".html": ("jinja2",), ".md": (), ".docx": ("docx",)}
REPORTS = (".html", ".docx")


def report(result: Any, /, path: str | os.PathLike[str], *, weights: Any = None) -> None:
    """Write a report on a result, as one file that needs no other. A lazy result is computed.

    It opens with what the data are and what was found. Then come the pictures, the table, each
    caution with its cure, what was skipped, the methods with their sources, and the call that
    repeats the result.

    Parameters
    ----------
    result
        What a method of this package returned, or a selection from it. A list of results on the
        same data, such as the screen, persistence and the trend, gives one report on them all.
    path
        A name that ends in .html or .docx. A file of that name is replaced only once the new one
        is complete.
    weights
        As for `summary`. They weight the shares and quantiles of the text, pictures and table.

    Returns
    -------
    None

    Examples
    --------
    >>> import tempfile, numpy as np, pandas as pd, urtrend_accessor as ur
    >>> noise = pd.DataFrame(np.random.default_rng(0).standard_normal((200, 3)))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ur.report(ur.adf(noise), f"{folder}/report.html")
    """
    file = Path(path).expanduser()
    if (suffix := file.suffix.lower()) not in REPORTS:
        raise ValueError(f"a report's name must end in .html or .docx, and {file} does not")
    require("report()", *TABLE_NEEDS[suffix], "matplotlib")
    try:
        destination.check(file, "the report", REPORTS, [])
        content = compose(views_of(result, "report", weights))
        with staged(file) as new:
            write(new, content.table, content)
    except UserError as error:
        raise OSError(str(error)) from error.__cause__


def write(path: Path, table: Table, report: Report | None = None) -> None:
    """Write a table, or the report that holds it, in the format that the file's suffix names."""
    if path.suffix == ".md":
        path.write_text(markdown(table), encoding="utf-8")
    elif path.suffix == ".docx":
        from .papers import word

        word.write(path, table, report)
    elif path.suffix == ".tex":
        from .papers.styler import styled

        styled(table).to_latex(path)
    else:
        from .papers import page

        page.write(path, table, report)
