"""Turn an array that is chunked along time into one chunked by space, by way of the disk.

Every block of whole series needs a piece of every chunk. dask.distributed has a shuffle for that;
the local schedulers would hold the whole array in memory.
"""

import itertools
import os
import tempfile
import weakref
from collections.abc import Sequence
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph
from numpy.typing import NDArray


class _Spilled:
    """A chunk in a temporary file, which lasts as long as dask keeps this object.

    Time is innermost in the file, so the series of one block lie together.
    """

    def __init__(self, chunk: NDArray[Any]) -> None:
        if np.ma.isMaskedArray(chunk):
            chunk = np.ma.filled(chunk.astype(np.result_type(chunk, np.float32)), np.nan)
        self.shape, self.dtype = (*chunk.shape[1:], len(chunk)), chunk.dtype
        folder = dask.config.get("temporary-directory", None)
        handle, self.path = tempfile.mkstemp(prefix="urtrend-", dir=folder)
        weakref.finalize(self, os.remove, self.path)
        with open(handle, "wb") as file:
            file.write(
                np.ascontiguousarray(np.moveaxis(chunk, 0, -1)).reshape(-1).view(np.uint8).data
            )

    def __getitem__(self, where: tuple[slice, ...]) -> NDArray[Any]:
        return np.array(np.memmap(self.path, self.dtype, "r", shape=self.shape)[where])

    def __reduce__(self) -> tuple[Any, ...]:
        """In another process the file might be gone or out of reach: send the values."""
        return np.asarray, (self[()],)


def _gather(chunks: Sequence[Any], where: tuple[slice, ...]) -> NDArray[Any]:
    return np.moveaxis(np.concatenate([chunk[where] for chunk in chunks], axis=-1), -1, 0)


def _column(*chunks: Any) -> Sequence[Any]:
    return chunks


def rechunk_through_disk(values: Any, chunks: tuple[tuple[int, ...], ...]) -> Any:
    """`chunks` has all of time in one, and only cuts the other axes' chunks further."""
    if values.dtype.hasobject or not all(map(all, values.chunks)):
        return values.rechunk(chunks, method="tasks")
    name = f"urtrend-regroup-{tokenize(values, chunks)}"
    graph: dict[Any, Any] = {}
    for column in itertools.product(*map(range, values.numblocks[1:])):
        keys = [(f"spill-{name}", t, *column) for t in range(values.numblocks[0])]
        graph |= {key: (_Spilled, (values.name, *key[1:])) for key in keys}
        graph[f"column-{name}", *column] = (_column, *keys)
    cuts = [list(_locate(old, new)) for old, new in zip(values.chunks[1:], chunks[1:], strict=True)]
    for index in itertools.product(*(range(len(axis)) for axis in cuts)):
        places = [axis[i] for axis, i in zip(cuts, index, strict=True)]
        source = (f"column-{name}", *(chunk for chunk, _ in places))
        graph[name, 0, *index] = (_gather, source, tuple(where for _, where in places))
    return da.Array(
        HighLevelGraph.from_collections(name, graph, [values]), name, chunks, values.dtype
    )


def _locate(old: tuple[int, ...], new: tuple[int, ...]) -> Any:
    """For each new chunk of one axis: the old chunk it lies in, and where."""
    chunk = start = 0
    for size in new:
        if start == old[chunk]:
            chunk, start = chunk + 1, 0
        yield chunk, slice(start, start + size)
        start += size
