"""Labels off, labels on. No mathematics.

The engine is imported where it is first needed: numba alone would double the import time.
"""
