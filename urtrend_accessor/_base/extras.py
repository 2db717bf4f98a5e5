"""Check for the optional libraries that only some features need."""

import importlib.util
import os
import shlex
import subprocess
import sys

PACKAGES = {"docx": "python-docx"}
"""The name to install, for each library that is imported under another name."""


def require(purpose: str, *libraries: str) -> None:
    """Raise an ImportError, with the command that installs them, if any `libraries` are missing.

    The command names the libraries instead of our extra, because this package is not on PyPI.
    """
    if missing := [PACKAGES.get(name, name) for name in libraries if not _found(name)]:
        command = [sys.executable, "-m", "pip", "install", *missing]
        if not _found("pip"):  # uv makes environments without it
            command = ["uv", "pip", "install", "--python", sys.executable, *missing]
        raise ImportError(f"{purpose} needs {' and '.join(missing)}: {shell_line(command)}")


def shell_line(words: list[str]) -> str:
    """Join words into a command line, quoted for this system's shell."""
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _found(library: str) -> bool:
    """Whether a library is installed. It is not imported."""
    return importlib.util.find_spec(library) is not None
