"""One run of the command: check, read, test, write, print."""

import contextlib
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import xarray as xr

from .. import _combined
from .._calls.preparing import resolve, single
from .._containers.untested import CodeWarning
from .._engine.eager import progress_bar
from .._io import destination, reading, writing
from .._io.messages import Notes, UserError, blaming, need
from .._io.tables.codes import CodesNamed
from .._methods import METHODS
from .._panel import PANEL, panel
from .._present.summary import summary as summarise
from . import display
from .arguments import given_options, hints
from .messages import say, with_flags

WRITING_NEEDS = {".xlsx": "openpyxl", ".parquet": "pyarrow", ".nc": "netCDF4", ".zarr": "zarr"}


def run(args: Namespace) -> None:
    _check_options(args)
    destination.check(args.output, "-o", writing.WRITERS, args.files)
    destination.check(args.plot, "--plot", writing.PICTURES, args.files)
    if args.output and (library := WRITING_NEEDS.get(args.output.suffix.lower())):
        need(library, f"writing {args.output.suffix}")
    if args.plot:
        need("matplotlib", "--plot")
    notes: Notes = []
    with contextlib.ExitStack() as open_files:
        with _library():
            data, where = reading.read(hints(args), notes, open_files)
        for note in notes:
            say(note)
        with _library():
            if any(isinstance(note, CodesNamed) for note in notes):
                warnings.simplefilter("ignore", CodeWarning)
            result = _test(data, args, given_options(args) | where | {"progress": args.progress})
            if isinstance(result, xr.Dataset):
                shown = sys.stderr.isatty() if args.progress is None else args.progress
                bar = progress_bar(shown, at_once=bool(args.progress))
                with bar, blaming(args.files[0], "test"), _library():
                    result = result.compute()
            summary = None if args.panel is not None else summarise(result, args.weights)
    # Files come first: a reader that closes the pipe must not cost them.
    writing.save(result, summary, args.output, args.plot)
    for path in filter(None, (args.output, args.plot)):
        say(f"wrote {path}")
    print(display.report(result, summary))


def _check_options(args: Namespace) -> None:
    """A mistyped option should not wait for a large file."""
    tests = ["tau_sb", "tau_fb"] if args.sensitivity else args.test or ["tau_sb"]
    methods = [METHODS[test] for test in tests] if args.panel is None else [PANEL]
    with _library(), warnings.catch_warnings(action="ignore"):
        resolve(
            " or ".join(m.name for m in methods), [(m, {}) for m in methods], given_options(args)
        )


def _test(data: Any, args: Namespace, options: dict[str, Any]) -> Any:
    test, *others = args.test or ["tau_sb"]
    if args.panel is not None:
        return panel(data, args.panel or None, weights=args.weights, **options)
    if args.sensitivity:
        return _combined.sensitivity(data, **options)
    if args.integration_order:
        highest = {} if args.max_order is None else {"max_order": args.max_order}
        return _combined.integration_order(data, test=test, **highest, **options)
    if others:
        return _combined.compare(data, args.test, **options)
    return single(
        METHODS[test], {"data": data, "window": args.window, "step": args.step, **options}
    )


@contextlib.contextmanager
def _library() -> Iterator[None]:
    """Pass on the library's errors and warnings in the command's words."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            yield
        except (ValueError, TypeError) as error:
            raise UserError(with_flags(error)) from error
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        say(f"warning: {with_flags(message)}")
