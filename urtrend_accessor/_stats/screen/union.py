"""The union of the members, and its null distribution. `make_tables.py` simulates the tables."""

import functools
from pathlib import Path

import numpy as np

from ..._base import Floats
from ..inference.quantiles import Blend
from ..inference.tails import SCORES
from .members import LONGEST, Members

LENGTHS = (20, 24, 30, 38, 48, 60, 78, 100, 140, 200, 300, 450, 700, LONGEST)
MEMBERS, UNION = (Path(__file__).with_name(name) for name in ("members.csv", "union.csv"))


@functools.cache
def _table(path: Path) -> Floats:
    return np.loadtxt(path, delimiter=",")


def _rungs(nobs: Floats) -> tuple[np.ndarray, Floats]:
    place = np.interp(np.log(np.maximum(nobs, 1)), np.log(LENGTHS), np.arange(len(LENGTHS)))
    below = np.minimum(place.astype(np.intp), len(LENGTHS) - 2)
    return below, place - below


def least(found: Members, moments: Floats) -> Floats:
    """The least member, each measured from its median in units of the way to its 5% point.

    `moments` is (series, walk, column): for MA(1) walks in the order of their index, that index,
    the members' medians and their 5% points. Each series takes the walk with its own index.
    """
    series, index = np.arange(len(moments)), moments[..., 0]
    left = np.clip((index < found.correlation[:, None]).sum(axis=1) - 1, 0, index.shape[1] - 2)
    low, high = moments[series, left].T, moments[series, left + 1].T
    share = np.clip((found.correlation - low[0]) / (high[0] - low[0]), 0, 1)
    median, critical = np.split((low + share * (high - low))[1:], 2)
    return np.fmin.reduce((found.statistics - median) / (median - critical))


def score(found: Members, nobs: Floats) -> Floats:
    """The union as a standard normal variable under a unit root."""
    below, weight = _rungs(nobs)
    table = _table(MEMBERS).reshape(len(LENGTHS), -1, 1 + 2 * len(found.statistics))
    moments = table[below] + weight[:, None, None] * (table[below + 1] - table[below])
    return Blend(SCORES, _table(UNION), below, below + 1, weight).score(least(found, moments))
