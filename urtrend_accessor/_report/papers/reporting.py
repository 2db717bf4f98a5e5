"""What a report says."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..._base import CAUTIONS, phrase
from ..._data.reading import spelled_out
from ..._stats.panel.verdicts import CAUTIONS as PANEL_CAUTIONS
from ..pictures import plot
from . import tabulating, wording
from .model import Report, name
from .repeating import call_text
from .study import Study

MOST_NAMED, MOST_FINDINGS = 12, 14
NO_PROOF = "A null hypothesis that is not rejected is not thereby shown to be true."


@dataclass(frozen=True)
class Origin:
    """What the command knows about a run, and its result does not."""

    command: str
    reading: str
    """The call of `read` that gives the data."""
    where: Mapping[str, Any]
    notes: Sequence[str] = field(default_factory=list)


def compose(
    study: Study,
    differences: Study | None = None,
    pvalues: bool = False,
    origin: Origin | None = None,
) -> Report:
    finding = _finding(study)
    if differences is not None:
        finding += [f"In first differences. {text}" for text in _finding(differences)]
    cures = PANEL_CAUTIONS if study.kind == "panel" else CAUTIONS
    sides = {"": study} | ({"In first differences: ": differences} if differences else {})
    cautions = [
        _capital(f"{side}{text}. What to do: {phrase(cures[caution].cure)}.")
        for side, each in sides.items()
        for caution, text in tabulating.cautions(each, MOST_NAMED).items()
    ]
    skipped = tabulating.skipped(study, MOST_NAMED)
    if study.parts and study.verdicts["status_gaps"].any():
        skipped.append("The option missing= can test series that have gaps.")
    skipped += [_capital(f"{name(note)}.") for note in (origin.notes if origin else ())]
    return Report(
        title=wording.heading(study),
        finding=[*finding, NO_PROOF],
        pictures=[_picture(study, part.variable) for part in study.parts],
        table=tabulating.tabulate(study, differences, pvalues),
        cautions=cautions,
        skipped=skipped,
        methods=_methods(study),
        repeat=_repeat(study, origin, differences is not None),
    )


def _capital(text: str) -> str:
    return text[0].upper() + text[1:] if text[0].isascii() else text


def _finding(study: Study) -> list[str]:
    level = f"at the {wording.percent(study.calls[0]['alpha'])} level"
    if study.kind == "panel":
        rows = study.rows
        names = [
            name((*key[:-1], wording.PANEL_TESTS[key[-1]][0]))
            if isinstance(key, tuple)
            else wording.PANEL_TESTS[key][0]
            for key in rows.index
        ]
        doubts = {"dependence": ", but this assumes independent series, which these are not"}
        texts = [d + doubts.get(c, "") for d, c in zip(rows.decision, rows.caution, strict=True)]
        groups = wording.grouped(zip(names, texts, strict=True))
        return [f"The panel was tested as a whole, {level}."] + [
            f"{wording.joined(who)}: {text}." for text, who in groups.items()
        ]
    verdicts, said = study.verdicts, []
    if study.kind == "windows" and len(verdicts) > 2:
        said.append("These are the first and the last window. Windows that overlap are dependent.")
        ends = verdicts.index.get_level_values(-1)
        verdicts = verdicts[(ends == ends[0]) | (ends == ends[-1])]
    said += [_verdict(study, key, row) for key, row in verdicts.head(MOST_FINDINGS).iterrows()]
    said += ["The table has the rest."] * (len(verdicts) > MOST_FINDINGS)
    if study.weights is not None:
        said.append("The shares are weighted by area.")
    return said


def _verdict(study: Study, key: Any, row: "pd.Series[Any]") -> str:
    call, unit = study.call_at(key), "cells" if study.gridded else "series"
    keys = key if isinstance(key, tuple) else (key,)
    about = name(keys[:-1] if study.axis else keys)
    start = f"{wording.title(call)}{f' ({about})' * bool(about)}"
    if not row["tested"]:
        return f"{start} could test none of the {row['series']:,} {unit}."
    counts = [
        f"{meaning if study.kind == 'orders' else meaning.lower()} in {row[word]:,.0f} "
        f"({row[f'share_{word}']:.1%})"
        for word, meaning in tabulating.decisions(study, key).items()
    ]
    text = (
        f"{start} tested {row['tested']:,.0f} of {row['series']:,.0f} {unit} at the "
        f"{wording.percent(call['alpha'])} level{', after adjustment' * bool(call['adjust'])}: "
        f"{wording.joined(counts)}."
    )
    around = [
        f"{count:,.0f} around a {spelled_out(str(kind).removeprefix('around_'))}"
        for kind, count in row.items()
        if str(kind).startswith("around_") and count
    ]
    if around:
        text += f" The stationary ones are {wording.joined(around)}."
    if cautioned := row["tested"] - row["caution_none"]:
        text += f" There is a caution for {cautioned:,.0f} of the tested {unit}; see below."
    return text


def _picture(study: Study, variable: str) -> bytes:
    from matplotlib.figure import Figure

    figure, file = Figure(figsize=(8, 5.5), layout="constrained"), io.BytesIO()
    weights = study.weights if study.gridded and study.kind != "windows" else None
    chosen = variable if study.parts[1:] else None
    plot(study.result, ax=figure.subplots(), variable=chosen, weights=weights)
    figure.savefig(file, format="png", dpi=150, bbox_inches="tight")
    return file.getvalue()


def _methods(study: Study) -> list[str]:
    if study.kind == "panel":
        sources = [wording.PANEL_TESTS[wording.last(key)] for key in study.rows.index]
    else:
        sources = [
            (call.method.title, " ".join(call.method.references).rstrip("."))
            for call in study.calls
        ]
    return [
        f"The tests were run with urtrend-accessor {study.attrs['urtrend_version']}.",
        *wording.nulls([study]),
        *wording.options(study),
        *(f"Source of {wording.joined(who)}: {s}." for s, who in wording.grouped(sources).items()),
    ]


def _repeat(study: Study, origin: Origin | None, two_sides: bool) -> list[tuple[str, str]]:
    lines = ["import numpy as np"] * bool(study.attrs.get("logs"))
    lines += ["import urtrend_accessor as ur", ""]
    if origin is None:
        text = (
            "Here data stands for what was tested. A result does not record by=, time=, dim= or "
            "axis=, so add those if you gave them."
        )
        return [(text, "\n".join([*lines, f"result = {call_text(study)}"]))]
    lines += [f"data = {origin.reading}", f"result = {call_text(study, origin.where)}"]
    python = "In Python, for the levels:" if two_sides else "In Python:"
    return [("In a terminal:", name(origin.command)), (python, "\n".join(lines))]
