"""How a message names an option: as a keyword in Python, and as a flag in the command.

A message is written once, and calls `spell` wherever it names an option or a function.
"""

import contextlib
import string
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

_in_command = ContextVar("in_command", default=False)


@contextlib.contextmanager
def in_command() -> Iterator[None]:
    """Spell options as flags in every message that is made within this block."""
    token = _in_command.set(True)
    try:
        yield
    finally:
        _in_command.reset(token)


def either(python: str, command: str) -> str:
    """Choose between two wordings, where Python and the command need different advice."""
    return command if _in_command.get() else python


def flag(keyword: str) -> str:
    """The command's flag for a keyword: `max_lags` gives `--max-lags`."""
    return "--" + keyword.replace("_", "-")


def spell(name: str, value: Any = ...) -> str:
    """Name an option, perhaps with a value, or name a method if `name` ends in "()".

    >>> spell("by"), spell("missing", "drop"), spell("detrend", True), spell("screen()")
    ('by=', 'missing="drop"', 'detrend=True', 'screen()')
    >>> with in_command():
    ...     spell("by"), spell("missing", "drop"), spell("detrend", True), spell("screen()")
    ('--by', '--missing drop', '--detrend', '--test screen')
    """
    if name.endswith("()"):
        return either(name, f"--test {name[:-2]}")
    if value is ...:
        return either(f"{name}=", flag(name))
    if isinstance(value, bool):
        return either(f"{name}={value}", flag(name if value else f"no_{name}"))
    written = f'"{value}"' if isinstance(value, str) else repr(value)
    return either(f"{name}={written}", f"{flag(name)} {'none' if value is None else value}")


def phrase(template: str) -> str:
    """Apply `spell` to each pair of braces in a text that was written before it was needed.

    Such texts are the cures of cautions and the documentation of options. Never pass users' text.

    >>> phrase("set {season:auto} and {detrend:True}, change {lags}, or use {screen()}")
    'set season="auto" and detrend=True, change lags=, or use screen()'
    """
    values = {"": ..., "True": True, "False": False, "None": None}
    return "".join(
        text + (spell(name, values.get(value or "", value)) if name else "")
        for text, name, value, _ in string.Formatter().parse(template)
    )
