"""What the command says on stderr, and the options that it can name."""

import sys

from .._base import printable
from .._stats import METHODS
from .._stats.panel import PANEL

RECORDS = (*METHODS.values(), PANEL)
OPTIONS = {name: option for m in reversed(RECORDS) for name, option in m.options.items()}
"""Every test's options, each as the first test that takes it has it."""


def say(message: str) -> None:
    """Print a message on one line of stderr."""
    line = " ".join(part.strip() for part in message.split("\n") if part.strip())
    print(printable(f"urtrend: {line}"), file=sys.stderr)
