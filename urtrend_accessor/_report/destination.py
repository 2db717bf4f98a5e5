"""Where output may go, and how it gets there whole or not at all."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

from .._base import UserError, blaming
from .._read.sources import is_zarr


def check(path: Path | None, flag: str, suffixes: Collection[str], inputs: Sequence[Path]) -> None:
    """Refuse a path that cannot be written, or whose writing would harm one of the inputs."""
    if path is None:
        return
    target = Path(os.path.realpath(path))
    for source in filter(Path.exists, inputs):
        if _within(target, source) or _within(source.resolve(), target):
            raise UserError(f"{flag} {path} would write over or inside the input {source}")
    if path.suffix.lower() not in suffixes:
        raise UserError(f"{flag} {path} must end in one of {', '.join(suffixes)}")
    if not target.parent.is_dir():
        raise UserError(f"{flag} {path}: there is no folder {target.parent}")
    if target.exists():
        store = path.suffix.lower() == ".zarr"
        if not (is_zarr(target) if store else target.is_file()):
            kind = "a Zarr store" if store else "a regular file"
            raise UserError(f"{flag} {path} exists and is not {kind}; choose another name")
        if not os.access(target, os.W_OK):
            raise UserError(f"{flag} {path} is read-only")
    with blaming(path, "write"), _scratch(target):
        pass  # only an attempt tells whether a folder can be written to


def _within(inner: Path, outer: Path) -> bool:
    """Whether one path is or lies in another, even through a hard link or in another case."""
    folders = filter(Path.exists, (inner, *inner.parents))
    return outer.exists() and any(folder.samefile(outer) for folder in folders)


def _scratch(target: Path) -> "tempfile.TemporaryDirectory[str]":
    """Make a temporary folder beside the target: a rename is atomic only in one file system."""
    return tempfile.TemporaryDirectory(prefix=".urtrend-", dir=target.parent)


@contextlib.contextmanager
def staged(path: Path) -> Iterator[Path]:
    """Do as `replacing` does, and word any failure as the command's error."""
    with blaming(path, "write"), replacing(path) as new:
        yield new


@contextlib.contextmanager
def replacing(path: Any) -> Iterator[Any]:
    """Give a path to write to, which takes the place of `path` if nothing goes wrong.

    An open file, a URL, a pipe or a device cannot be replaced, and is given back as it is.
    """
    if hasattr(path, "write") or not isinstance(path, str | os.PathLike) or "://" in str(path):
        yield path
        return
    path = Path(path).expanduser()
    target = Path(os.path.realpath(path))
    in_place = path.exists() and not (path.is_file() or is_zarr(path))
    read_only = path.exists() and not os.access(path, os.W_OK)
    if in_place or read_only or not target.parent.is_dir():  # the writer's error names the cause
        yield path
        return
    with _scratch(target) as folder:
        new, old = Path(folder, "new" + path.suffix.lower()), Path(folder, "old")
        yield new
        if target.exists():
            shutil.copymode(target, new)
        try:
            if new.is_dir() and is_zarr(target):  # a folder cannot be renamed over another
                target.rename(old)
            new.replace(target)
        finally:
            if old.exists() and not target.exists():
                old.rename(target)
