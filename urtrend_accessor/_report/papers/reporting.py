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
    view: View,
    differences: View | None = None,
    pvalues: bool = False,
    origin: Origin | None = None,
) -> Report:
    """Make the report on a result, and on that of the first differences if it is given."""
    require_table(view, "report")
    sides = {"": view} | ({"In first differences: ": differences} if differences else {})
    say, drawn = sentences(view), [] if view.is_panel else view.parts
    finding = [side + text for side, each in sides.items() for text in say.findings(each)]
    cautions = [
        capital(f"{side}{text}. What to do: {phrase(view.cautions[caution].cure)}.")
        for side, each in sides.items()
        for caution, text in say.cautions(each, MOST_NAMED).items()
    ]
    skipped = say.skipped(view, MOST_NAMED)
    if drawn and any(summary_rows(view).get("status_gaps", ())):
        skipped.append(f"The option {spell('missing')} can test series that have gaps.")
    skipped += [capital(f"{label(note)}.") for note in (origin.notes if origin else ())]
    methods = [
        f"The results were computed with urtrend-accessor {view.attrs['urtrend_version']}.",
        *dict.fromkeys(call.method.about for call in view.calls),
        *say.nulls(view),
        *say.options(view),
        *[SHORTER_SEARCH] * any(c["max_lags"] and c["lags"] in LAG_RULES for c in view.calls),
    ]
    return Report(
        finding=finding + [NO_PROOF] * bool(say.nulls(view)),
        pictures=list(map(_picture, drawn)),
        table=tabulate(view, differences, pvalues),
        cautions=cautions,
        skipped=skipped,
        methods=methods,
        references=sorted(set(say.references(view))),
        repeat=_repeat(view, origin, differences is not None),
    )


def _picture(view: View) -> bytes:
    file = io.BytesIO()
    save_picture(view, file, (8, 5.5), format="png", bbox_inches="tight")
    return file.getvalue()


def _repeat(view: View, origin: Origin | None, two_sides: bool) -> list[tuple[str, str]]:
    lines = ["import numpy as np"] * bool(view.attrs.get("logs"))
    lines += ["import urtrend_accessor as ur", ""]
    if origin is None:
        text = (
            "Here data stands for what was tested. A result does not record by=, time=, dim= or "
            "axis=, so add those if you gave them."
        )
        return [(text, "\n".join([*lines, f"result = {call_text(view)}"]))]
    lines += [f"data = {origin.reading}", f"result = {call_text(view, origin.where)}"]
    python = "In Python, for the levels:" if two_sides else "In Python:"
    return [("In a terminal:", label(origin.command)), (python, "\n".join(lines))]
