"""The steps that all tests share on one slab: kernels for what is O(T), numpy for the rest.

Lanes that are not tested carry NaN through the arithmetic, so callers silence numpy's warnings.
"""
