"""Which series are tested, and why the others are not. Of several reasons, the later one stands."""

from math import inf, nan

from .._fields import Status
from .compiling import PerSeries, Slab, Tile, kernel
from .lanes import maximum, where

OK, EMPTY, TOO_SHORT, GAPS = Status.ok, Status.empty, Status.too_short, Status.gaps
INFINITE, CONSTANT, DEGENERATE = Status.infinite, Status.constant, Status.degenerate


@kernel
def judge(
    slab: Slab,
    count: PerSeries,
    first: PerSeries,
    last: PerSeries,
    scale: PerSeries,
    spread: PerSeries,
    motionless: PerSeries,
    left: PerSeries,
    noise: float,
    fewest: int,
    gaps_matter: bool,
    gaps_first: bool,
    status: PerSeries,
    nobs: PerSeries,
) -> None:
    """Judge raw series by their survey. `nobs` gets the number of values `left`, or 0."""
    for k in range(len(slab)):
        n = count[k]
        gapped = last[k] - first[k] >= (maximum(n, 1.0) if gaps_matter else inf)
        code = where(motionless[k] > 0, DEGENERATE, OK)
        code = where(spread[k] <= noise, CONSTANT, code)
        code = where(scale[k] == 0, INFINITE, code)
        code = where(n < fewest, TOO_SHORT, where(gapped, GAPS, code))
        if gaps_first:
            code = where(gapped, GAPS, code)
        status[k] = code = where(n == 0, EMPTY, code)
        nobs[k] = where(code == OK, left[k], 0.0)


@kernel
def admit(
    slab: Slab,
    usable: PerSeries,
    table: Tile,
    entry: PerSeries,
    enough: PerSeries,
    nobs: PerSeries,
    most: PerSeries,
    block: PerSeries,
) -> None:
    """Read each series' `entry` of a table: whether it is long enough, its lags and its block."""
    for k in range(len(slab)):
        row = 3 * entry[k]
        enough[k] = table[row]
        nobs[k] = n = usable[k] * enough[k]
        most[k], block[k] = where(n > 0, table[row + 1], 0.0), where(n > 0, table[row + 2], 0.0)


@kernel
def conclude(
    slab: Slab,
    statistic: PerSeries,
    lags: PerSeries,
    rho: PerSeries,
    block: PerSeries,
    count: PerSeries,
    status: PerSeries,
    caution: PerSeries,
    enough: PerSeries,
    out: Tile,
) -> None:
    """Write the first seven one after another, with the final status, and blank if untested."""
    size = len(slab)
    for k in range(size):
        code = where(statistic[k] - statistic[k] == 0, OK, DEGENERATE)
        code = where(status[k] == OK, code, status[k])
        short = where(enough[k] > 0, code, TOO_SHORT)
        code = where(code == OK, short, where(code == DEGENERATE, short, code))
        blank, row = where(code == OK, 0.0, nan), out + k
        row[0], row[size] = statistic[k] + blank, lags[k] + blank
        row[2 * size], row[3 * size] = rho[k] + blank, block[k] + blank
        row[4 * size], row[5 * size] = count[k], code
        row[6 * size] = where(code == OK, caution[k], 0.0)
