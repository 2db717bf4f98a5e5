"""Values that repeat: series that freeze, are coarsely rounded, or are held at a bound."""

from typing import Any

import numpy as np

from ..._base import Floats, Sign
from ..._kernels import cleaning

LONG_RUN, RARE = 0.1, 0.001
"""A series is frozen if one run of repeats takes this share of it, and has under this chance."""
OFTEN_AT_BOUND = 4
"""A minimum or maximum that occurs this often may be a floor or a ceiling."""
ROUGHEST_WALK = 8.0
"""A walk crosses a level about √T times. So however coarsely it is recorded, its von Neumann ratio
seldom exceeds this over √T, unless it hardly moves at all."""


def signs_of_repeats(tally: Floats, roughness: Floats) -> Any:
    """Find the bits `Sign.frozen` and `Sign.coarse`, from a tally and von Neumann's ratio.

    A run is frozen if it is far longer than the series' other repeats would make it by chance,
    which spares a walk whose steps are often zero. Coarse values must also move slowly enough to
    hide a walk, which spares counts and rainfall.
    """
    if not tally[:, cleaning.REPEATS].any():
        return 0
    n, repeats, longest = (
        tally[:, row].ravel() for row in (cleaning.COUNT, cleaning.REPEATS, cleaning.LONGEST)
    )
    chance_of_repeat = (repeats - longest + 1) / (n - longest + 1)
    frozen = (longest >= LONG_RUN * n) & ((n - repeats) * chance_of_repeat**longest < RARE)
    at_bound = np.maximum(tally[:, cleaning.AT_LOW], tally[:, cleaning.AT_HIGH]).ravel()
    bounded = (at_bound >= np.maximum(OFTEN_AT_BOUND, repeats / 3)) & (repeats > 0)
    slow = (roughness * np.sqrt(n) < ROUGHEST_WALK) | (longest > n / 4)
    return Sign.frozen * frozen | Sign.coarse * (((repeats > n / 2) | bounded) & slow)
