"""The vector types do to each lane what Python does to a number, and refuse what is unsafe."""

from math import exp, log, sqrt

import numpy as np
import pytest

from urtrend_accessor._kernels.compiling import PerSeries, Slab, kernel
from urtrend_accessor._kernels.lanes import where


@kernel
def arithmetic(slab: Slab, out: PerSeries) -> None:
    for k in range(len(slab)):
        a, b = slab[k][0], slab[k][1]
        out[k] = sqrt(abs(a)) + b**2 + abs(b) ** a + where((a != b) | ~(a > 0), exp(a), log(a))


@kernel
def last_row(slab: Slab, out: PerSeries) -> None:
    for k in range(len(slab)):
        out[k] = slab[k][-1]


@pytest.mark.parametrize("width", [1, 8])
def test_arithmetic_is_numpys(width):
    slab, out = np.random.default_rng(0).normal(size=(5, 2, width)), np.empty(5 * width)
    slab[0] = 2.0
    arithmetic(slab, out)
    a, b = slab[:, 0].ravel(), slab[:, 1].ravel()
    last = np.where(a != b, np.exp(a), np.log(abs(a)))
    np.testing.assert_allclose(out, np.sqrt(abs(a)) + b**2 + abs(b) ** a + last, rtol=1e-14)


def test_a_negative_row_is_an_error():
    with pytest.raises(IndexError, match="no negative rows"):
        last_row(np.zeros((2, 3, 8)), np.empty(16))


@pytest.mark.parametrize("out", [np.empty(15), np.empty(16, "f4"), np.empty(32)[::2]])
def test_an_array_that_does_not_fit_is_refused(out):
    with pytest.raises(TypeError, match="argument 1"):
        arithmetic(np.zeros((2, 3, 8)), out)
