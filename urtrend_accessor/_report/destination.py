"""Where output may go."""

import os
from collections.abc import Collection, Sequence
from pathlib import Path

from .._base import UserError, blaming
from .._base.staging import is_zarr, scratch_beside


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
    with blaming(path, "write"), scratch_beside(target):
        pass  # only an attempt tells whether a folder can be written to


def _within(inner: Path, outer: Path) -> bool:
    """Whether one path is or lies in another, even through a hard link or in another case."""
    folders = filter(Path.exists, (inner, *inner.parents))
    return outer.exists() and any(folder.samefile(outer) for folder in folders)
