"""The union of rejections: the most significant member test, and its null distribution.

`tools/screen_tables.py` simulates the two tables that are read here.
"""

import functools
from pathlib import Path

import numpy as np

from ..._base import Floats
from ..inference.quantiles import Blend
from ..inference.tails import SCORES
from ..shared.slabs import between_rows
from .members import LONGEST, Members

LENGTHS = (20, 24, 30, 38, 48, 60, 78, 100, 140, 200, 300, 450, 700, LONGEST)
"""The series lengths at which the tables were simulated."""
MEMBERS, UNION = (Path(__file__).with_name(name) for name in ("members.csv", "union.csv"))


@functools.cache
def _table(path: Path) -> Floats:
    return np.loadtxt(path, delimiter=",")


def _bracket(nobs: Floats) -> tuple[np.ndarray, Floats]:
    """Return the index of the tabulated length below each length, and the weight of the next."""
    place = np.interp(np.log(np.maximum(nobs, 1)), np.log(LENGTHS), np.arange(len(LENGTHS)))
    below = np.minimum(place.astype(np.intp), len(LENGTHS) - 2)
    return below, place - below


def least(found: Members, moments: Floats) -> Floats:
    """Return the smallest standardised member statistic of each series.

    A statistic is standardised so that its null median is 0 and its 5% quantile is −1. Both depend
    on the short-run correlation, so they are interpolated at the series' own correlation index.

    `moments` is (series, process, column), for random walks with MA(1) steps in ascending order of
    their index. The columns are that index, the members' medians, and their 5% quantiles.
    """
    series, index = np.arange(len(moments)), moments[..., 0]
    left = np.clip((index < found.correlation[:, None]).sum(axis=1) - 1, 0, index.shape[1] - 2)
    low, high = moments[series, left].T, moments[series, left + 1].T
    share = np.clip((found.correlation - low[0]) / (high[0] - low[0]), 0, 1)
    median, critical = np.split((low + share * (high - low))[1:], 2)
    return np.fmin.reduce((found.statistics - median) / (median - critical))


def score(found: Members, nobs: Floats) -> Floats:
    """Return the union statistic as a score that is standard normal under a unit root."""
    below, weight = _bracket(nobs)
    blended = between_rows(_table(MEMBERS).reshape(len(LENGTHS), -1), below, weight)
    moments = blended.T.reshape(len(nobs), -1, 1 + 2 * len(found.statistics))
    return Blend(SCORES, _table(UNION), below, below + 1, weight).score(least(found, moments))
