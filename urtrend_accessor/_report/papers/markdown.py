"""A table in Markdown."""

import re

from .model import Table, headings, in_words


def markdown(table: Table) -> str:
    """Write a table. Markdown has one row of headings, so several levels of them are joined."""
    cells = table.cells
    heads = [", ".join(filter(None, key)) for key in headings(cells)]
    rows = [[cells.columns.names[-1] or "", *heads], *cells.itertuples()]
    lines = [f"| {' | '.join(map(_text, row))} |" for row in rows]
    sides = [":--", *(":--" if in_words(column) else "--:" for _, column in cells.items())]
    lines.insert(1, f"| {' | '.join(sides)} |")
    return "\n".join([*lines, "", _text(table.note), ""])


def _text(words: str) -> str:
    escaped = re.sub(r"[\\`*_{}\[\]|$~^@]", r"\\\g<0>", words)
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
