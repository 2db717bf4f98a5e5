"""What the command says on stderr."""

import re
import sys

from .._base import WHERE, WINDOWS, flag, printable
from .._stats import METHODS
from .._stats.panel import PANEL

RECORDS = (*METHODS.values(), PANEL)
OPTIONS = {name: option for m in reversed(RECORDS) for name, option in m.options.items()}
"""Every test's options, each as the first test that takes it has it."""
_KEYWORD = "|".join([*OPTIONS, *WHERE, "max_order", "weights", *WINDOWS])
_REWORDED = (
    (r"drop the copies with \.drop_duplicates.*", "do the files overlap?"),
    (r"^([\w ]+)\(\) has no option '(\w+)'.*", r"\2= does not apply to \1"),
    (r"^sensitivity\(\) (.*); for (\w+)=.*", r"--sensitivity \1; leave out \2="),
    (r"^(\w+) and (\w+) both", r"\1= and \2= both"),
    (rf"^({_KEYWORD}) must", r"\1= must"),
    (r"change the lags, season or block", "change lags=, season= or block="),
    (rf"`({_KEYWORD})`", r"\1="),
    (r" or None\b|, a numpy Generator|, or a numpy Generator to draw one from", ""),
    (r'"(\w+)" or "(\w+)"\)', r"\1 or \2)"),
    (r"\b(screen|tau_fb)\(\)", r"--test \1"),
    (r"\bdetrend=True", "detrend="),
    (r"raises ValueError", "stops with an error"),
)


def say(message: str) -> None:
    print(printable("urtrend: " + re.sub(r"\s*\n\s*", " ", message)), file=sys.stderr)


def with_flags(message: object) -> str:
    """The library's wording, with flags where it names keywords."""
    text = str(message)
    for pattern, replacement in _REWORDED:
        text = re.sub(pattern, replacement, text)
    return re.sub(
        rf"""\b({_KEYWORD})=(?:["']([\w-]+)["']|(\w+))?""",
        lambda found: f"{flag(found[1])} {found[2] or found[3] or ''}".strip(),
        text,
    )
