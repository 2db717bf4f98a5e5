"""Teaches numba the vector types. Only `compiling` imports this; kernels import `lanes`."""

from . import arithmetic, sources, tiles
