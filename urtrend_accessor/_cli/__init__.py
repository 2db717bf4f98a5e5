"""The `urtrend` command: files in, files out."""

import importlib.util
import io
import os
import sys
from collections.abc import Sequence

from .._io.messages import UserError
from .arguments import parse
from .messages import say

LIBRARIES = (
    "charset_normalizer", "openpyxl", "xlrd", "pyarrow", "netCDF4", "cftime", "zarr", "matplotlib",
)  # fmt: skip


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        args = parse(argv)
        if absent := [name for name in LIBRARIES if importlib.util.find_spec(name) is None]:
            raise UserError(f"the command needs {absent[0]}: pip install 'urtrend-accessor[cli]'")
        from .run import run

        run(args)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Python flushes once more as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (UserError, OSError) as error:
        say(f"error: {error}")
        return 2
    except MemoryError:
        say("error: out of memory; choose fewer series with --columns or --variable")
        return 2
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        say(f"internal error: {error!r}; PYTHONDEVMODE=1 shows where, for a bug report")
        return 1
    return 0
