"""Set up a private environment in .venv, if need be, and run one job in it.

python3 run.py quickstart   the main job, on real data
python3 run.py test         the tests; further arguments go to pytest
python3 run.py lint         ruff, mypy and the direction of imports
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
JOBS = {
    "quickstart": ("examples", [["examples/quickstart.py"]]),
    "test": ("test", [["-m", "pytest", "--numprocesses=auto", "--maxprocesses=4"]]),
    "lint": (
        "test,lint",
        [
            ["-m", "ruff", "check"],
            ["-m", "ruff", "format", "--check"],
            ["-m", "mypy"],
            ["-c", "from importlinter.cli import lint_imports_command as main; main()"],
        ],
    ),
}
"""The extras that each job needs, and its commands."""


def python(*arguments: str) -> None:
    if code := subprocess.run([PYTHON, *arguments], cwd=ROOT, check=False).returncode:
        sys.exit(code)


def install(extras: str) -> None:
    """Run pip only for new extras, or after pyproject.toml has changed."""
    wanted = (ROOT / "pyproject.toml").read_bytes()
    stamps = [VENV / f"installed-{extra}" for extra in extras.split(",")]
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True, clear=True, symlinks=os.name != "nt")
    if not all(stamp.exists() and stamp.read_bytes() == wanted for stamp in stamps):
        print(f"Installing into {VENV}; this takes a minute or two.", file=sys.stderr, flush=True)
        python("-m", "pip", "install", "--quiet", "--no-compile", "--editable", f".[{extras}]")
        for stamp in stamps:
            stamp.write_bytes(wanted)


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("urtrend-accessor needs Python 3.11 or later")
    if len(sys.argv) < 2 or sys.argv[1] not in JOBS:
        sys.exit(__doc__)
    extras, commands = JOBS[sys.argv[1]]
    install(extras)
    for command in commands:
        python(*command, *sys.argv[2:])


if __name__ == "__main__":
    main()
