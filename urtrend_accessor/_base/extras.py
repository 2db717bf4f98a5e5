"""Libraries that only some features need."""

import importlib.util
import os
import shlex
import subprocess
import sys

PACKAGES = {"docx": "python-docx"}
"""Where the name to install is not the name to import."""


def require(purpose: str, *libraries: str) -> None:
    """The message names the libraries and not our extra, since this package is not on PyPI."""
    if missing := [PACKAGES.get(name, name) for name in libraries if not _found(name)]:
        command = [sys.executable, "-m", "pip", "install", *missing]
        if not _found("pip"):  # uv makes environments without it
            command = ["uv", "pip", "install", "--python", sys.executable, *missing]
        raise ImportError(f"{purpose} needs {' and '.join(missing)}: {shell_line(command)}")


def shell_line(words: list[str]) -> str:
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _found(library: str) -> bool:
    return importlib.util.find_spec(library) is not None
