"""Tables and reports as web pages that need no other file."""

import base64
from importlib.resources import files
from pathlib import Path

import jinja2

from .model import Report, Table
from .styler import styled

MOST_IN_SIGHT = 5
"""A longer table gets a box to search its rows."""


def write(path: Path, table: Table, report: Report | None) -> None:
    """Write a page with the table, and with the rest of a report around it if one is given."""
    source = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    page = jinja2.Template(source, autoescape=True, trim_blocks=True).render(
        title=(report or table).title,
        table=styled(table).to_html(table_uuid="results"),
        searchable=len(table.cells) > MOST_IN_SIGHT,
        report=report,
        pictures=[base64.b64encode(png).decode() for png in (report.pictures if report else ())],
    )
    path.write_text(page, encoding="utf-8")
