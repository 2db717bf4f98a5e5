"""Set up a private environment in .venv, if need be, and run one job in it.

python3 run.py quickstart   the main job, on real data
python3 run.py test         the tests; further arguments go to pytest
python3 run.py lint         ruff, mypy and the direction of imports
python3 run.py lowest       the main job on the lowest declared versions, in .venv-lowest
"""

import os
import re
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
LOWEST_VENV = ROOT / ".venv-lowest"
USER_EXTRAS = "io,cluster,plot,report,cli"
JOBS = {
    "quickstart": ("examples", [["examples/quickstart.py"]]),
    "test": (
        "test",
        [["-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]],
    ),
    "lowest": (USER_EXTRAS, [["-W", "error", ".ci/main_job.py"]]),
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


def interpreter(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def python(folder: Path, *arguments: str) -> None:
    """Run the Python of the environment in `folder`, and exit if it fails."""
    if code := subprocess.run([interpreter(folder), *arguments], cwd=ROOT, check=False).returncode:
        sys.exit(code)


def lowest_versions(extras: str) -> list[str]:
    """Pin each dependency, and each requirement of `extras`, to its bound in pyproject.toml."""
    import tomllib  # here, so that an older Python gets as far as the message in main()

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    requirements = project["dependencies"] + [
        line for extra in extras.split(",") for line in project["optional-dependencies"][extra]
    ]
    pins = []
    for requirement in requirements:
        if bound := re.match(r"(.+?)>=([\w.]+)", requirement):
            pins.append(f"{bound[1]}=={bound[2]}")
        elif not requirement.startswith(project["name"]):
            sys.exit(f"Give {requirement} a lower bound (>=) in pyproject.toml.")
    return pins


def install(folder: Path, extras: str, pins: list[str]) -> None:
    """Run pip only for new extras, or after pyproject.toml has changed."""
    wanted = (ROOT / "pyproject.toml").read_bytes()
    stamps = [folder / f"installed-{extra}" for extra in extras.split(",")]
    if not interpreter(folder).exists():
        venv.create(folder, with_pip=True, clear=True, symlinks=os.name != "nt")
    if not all(stamp.exists() and stamp.read_bytes() == wanted for stamp in stamps):
        print(f"Installing into {folder}; this takes a minute or two.", file=sys.stderr, flush=True)
        pip = ["-m", "pip", "install", "--quiet", "--no-compile"]
        python(folder, *pip, "--editable", f".[{extras}]", *pins)
        for stamp in stamps:
            stamp.write_bytes(wanted)


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("urtrend-accessor needs Python 3.11 or later")
    if len(sys.argv) < 2 or sys.argv[1] not in JOBS:
        sys.exit(__doc__)
    # pip compiles nothing, to set up faster. If Python then kept no bytecode either, every process
    # of the tests would compile pandas and numba from their source.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    extras, commands = JOBS[sys.argv[1]]
    lowest = sys.argv[1] == "lowest"
    folder = LOWEST_VENV if lowest else VENV
    install(folder, extras, lowest_versions(extras) if lowest else [])
    for command in commands:
        python(folder, *command, *sys.argv[2:])


if __name__ == "__main__":
    main()
