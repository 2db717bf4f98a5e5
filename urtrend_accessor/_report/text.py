"""Labels and numbers as text, written alike in tables, pictures and the terminal."""

import math
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np

UNFIT = ("Cc", "Cs", "Cn", "Zl", "Zp")
"""The Unicode categories of the characters that break a line, or that Word and Excel refuse."""


def label(value: Any, most: int = 0, dots: str = "…") -> str:
    """Write a label on one line, in at most `most` characters if that is given.

    A long one is cut in the middle, since related series often differ only at the end.

    >>> label(("GDP", 2.5)), label("consumption per head", 12)
    ('GDP, 2.5', 'consum… head')
    """
    if isinstance(value, tuple):
        text = ", ".join(filter(None, map(label, value)))
    elif isinstance(value, float | np.floating):
        text = f"{value:.7g}"
    else:
        text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
        text = text if isinstance(value, str) else text.removesuffix(" 00:00:00")
    text = "".join(ascii(c)[1:-1] if unicodedata.category(c) in UNFIT else c for c in text)
    if most and len(text) > most:
        return text[: most // 2] + dots + text[len(dots) - most // 2 :]
    return text


def pvalue(value: float, digits: int = 3) -> str:
    """Write a p-value, or the bound that it lies under.

    >>> pvalue(0.04321), pvalue(2e-9), pvalue(2e-9, 4)
    ('0.043', '<0.001', '<0.0001')
    """
    least = 10.0**-digits
    return f"<{least:.{digits}f}" if value < least else f"{value:.{digits}f}"


def number(value: float, digits: int | None = None) -> str:
    """Write a number with so many decimals, or else with at least three significant digits.

    >>> number(-1.234, 2), number(0.001234), number(1234.5), number(float("inf"))
    ('−1.23', '0.00123', '1234', '∞')
    """
    if digits is None:
        digits = max(0, 2 - math.floor(math.log10(abs(value)))) if 0 < abs(value) < math.inf else 0
    return f"{value:z.{digits}f}".replace("-", "−").replace("inf", "∞")


def capital(text: str) -> str:
    """Begin a text with a capital, unless it begins with a symbol such as τ."""
    return text[:1].upper() + text[1:] if text[:1].isascii() else text


def grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """From pairs of a name and a text, list the names that share each text."""
    groups: dict[str, list[str]] = {}
    for who, text in dict.fromkeys(pairs):
        groups.setdefault(text, []).append(who)
    return groups
