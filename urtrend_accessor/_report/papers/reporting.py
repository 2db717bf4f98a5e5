"""Put together what a report says."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..._base import phrase, spell
from ..._stats.shared.wording import LAG_RULES
from ..pictures import save_picture
from ..summary import summary_rows
from ..text import capital, label
from ..view import View
from . import wording
from .model import Report
from .repeating import call_text
from .tabulating import require_table, sentences, tabulate

MOST_NAMED = 12
SHORTER_SEARCH = "A search for lags ends sooner in any series that is too short for its limit."
NO_PROOF = "A null hypothesis that is not rejected is not thereby shown to be true."


@dataclass(frozen=True)
class Origin:
    """What the command knows about a run, and its result does not."""

    command: str
    reading: str
    """The call of `read` that gives the data."""
    where: Mapping[str, Any]
    notes: Sequence[str]


def compose(
    views: Sequence[View],
    differences: View | None = None,
    pvalues: bool = False,
    origin: Origin | None = None,
) -> Report:
    """Make the report on some results, or on one result and that of the first differences."""
    for each in views:
        require_table(each, "report")
    view, say = views[0], sentences(views[0])
    sides = [(f"{wording.heading(each)}: " * bool(views[1:]), each) for each in views]
    sides += [("In first differences: ", differences)] if differences else []
    finding = [side + text for side, each in sides for text in say.findings(each)]
    cautions = [
        capital(f"{side}{text}. What to do: {phrase(view.cautions[caution].cure)}.")
        for side, each in sides
        for caution, text in say.cautions(each, MOST_NAMED).items()
    ]
    skipped = [*dict.fromkeys(text for each in views for text in say.skipped(each, MOST_NAMED))]
    if not view.is_panel and any(summary_rows(view).get("status_gaps", ())):
        skipped.append(f"The option {spell('missing')} can test series that have gaps.")
    skipped += [capital(f"{label(note)}.") for note in (origin.notes if origin else ())]
    calls = [call for each in views for call in each.calls]
    methods = [
        f"The results were computed with urtrend-accessor {view.attrs['urtrend_version']}.",
        *dict.fromkeys(call.method.about for call in calls),
        *say.nulls(*views),
        *dict.fromkeys(text for each in views for text in say.options(each)),
        *[SHORTER_SEARCH] * any(c["max_lags"] and c["lags"] in LAG_RULES for c in calls),
    ]
    return Report(
        finding=finding + [NO_PROOF] * bool(say.nulls(view)),
        pictures=[_picture(part) for each in views if not each.is_panel for part in each.parts],
        table=tabulate(views, differences, pvalues, in_report=True),
        cautions=cautions,
        skipped=skipped,
        methods=methods,
        references=sorted({text for each in views for text in say.references(each)}),
        repeat=_repeat(views, origin, differences is not None),
    )


def _picture(view: View) -> bytes:
    file = io.BytesIO()
    save_picture([view], file, (8, 5.5), format="png", bbox_inches="tight")
    return file.getvalue()


def _repeat(views: Sequence[View], origin: Origin | None, two_sides: bool) -> list[tuple[str, str]]:
    lines = ["import numpy as np"] * bool(views[0].attrs.get("logs"))
    lines += ["import urtrend_accessor as ur", ""]
    lines += [f"data = {origin.reading}"] if origin else []
    calls = [call_text(view, origin.where if origin else {}) for view in views]
    if views[1:]:
        lines += ["results = [", *(f"    {call}," for call in calls), "]"]
    else:
        lines.append(f"result = {calls[0]}")
    if origin is None:
        return [("Here data stands for what was tested.", "\n".join(lines))]
    python = "In Python, for the levels:" if two_sides else "In Python:"
    return [("In a terminal:", label(origin.command)), (python, "\n".join(lines))]
