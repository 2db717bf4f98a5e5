"""One run of the command: check, read, test, write, print."""

import contextlib
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import xarray as xr

from .. import _screening, _tests
from .._accessors import calls
from .._engine.eager import progress_bar
from . import destination, display, reading, writing
from .arguments import given_options
from .messages import Notes, UserError, blaming, say, with_flags


def run(args: Namespace) -> None:
    _check_options(args)
    destination.check(args.output, "-o", writing.WRITERS, args.files)
    destination.check(args.plot, "--plot", writing.PICTURES, args.files)
    notes: Notes = []
    with contextlib.ExitStack() as open_files:
        data, where = reading.read(args, notes, open_files)
        for note in notes:
            say(note)
        with _library():
            result = _test(data, args, given_options(args) | where | {"progress": args.progress})
            if isinstance(result, xr.Dataset):
                result = _compute(result, args)
            summary = _screening.summary(result)
    # Files come first: a reader that closes the pipe must not cost them.
    writing.save(result, summary, args.output, args.plot)
    print(display.report(result, summary))


def _check_options(args: Namespace) -> None:
    """A mistyped option should not wait for a large file."""
    tests = ["tau_sb", "tau_fb"] if args.sensitivity else args.test or ["tau_sb"]
    with _library(), warnings.catch_warnings(action="ignore"):
        calls.resolve(" or ".join(tests), [(test, {}) for test in tests], given_options(args))


def _test(data: Any, args: Namespace, options: dict[str, Any]) -> Any:
    test, *others = args.test or ["tau_sb"]
    if args.sensitivity:
        return _screening.sensitivity(data, **options)
    if args.integration_order:
        highest = {} if args.max_order is None else {"max_order": args.max_order}
        return _screening.integration_order(data, test=test, **highest, **options)
    if others:
        return _screening.compare(data, args.test, **options)
    return getattr(_tests, test)(data, **options)


def _compute(result: xr.Dataset, args: Namespace) -> xr.Dataset:
    shown = sys.stderr.isatty() if args.progress is None else args.progress
    bar = progress_bar(shown, at_once=bool(args.progress))
    with bar, blaming(args.files[0], "test"), _library():
        return result.compute()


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
