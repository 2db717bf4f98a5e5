"""τ-SB and τ-FB. A series that is not to be tested has `nobs` 0."""

from math import nan

from .compiling import Lanes, PerSeries, Slab, Tile, helper, kernel
from .lanes import anywhere, floor, fma, highest, maximum, minimum, next_end, sqrt, where
from .tiles import zeros

STRETCH = 5
"""τ-FB's re-scaled clock ticks this many times for each observation."""


@helper
def _first_window(y: Tile, b: Lanes) -> tuple[Lanes, Lanes]:
    """Σ(y − y_0) and Σ(y − y_0)² over the first b values."""
    s1 = s2 = zeros(y)
    for t in range(1, highest(b)):
        rise = where(b > t, y[t] - y[0], 0.0)
        s1, s2 = s1 + rise, fma(rise, rise, s2)
    return s1, s2


@helper
def _pooled_sums(y: Tile, nobs: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    """N and D in O(T).

    2N is Σ_j (y_{j+B} − y_j)² less each (Δy)² once for every block that holds it: B times, but
    for the first and the last B − 1 of them. The window's sums are taken about its first value,
    so only local differences enter and a level far from zero costs no digits.
    """
    blocks, widest = nobs - b, highest(b)
    alike = not anywhere((b > 0) & (b < widest))
    s1, s2 = _first_window(y, b)
    twice_s1, n, d, numerator, denominator, start = 2 * s1, 0.0, 0.0, 0.0, 0.0, 0
    while start < highest(blocks):
        stop, ahead = next_end(blocks, start), where(blocks > start, b, 0.0)
        for j in range(start, stop):
            rise, leave = (y[j + widest] if alike else (y + j)[ahead]) - y[j], y[j + 1] - y[j]
            term = fma(-b * leave, leave, rise * rise)
            twice_s1 = fma(2.0, rise - b * leave, twice_s1)
            n, d, s2 = n + term, d + s2, s2 + fma(-leave, twice_s1, term)
        numerator = where(blocks == stop, n, numerator)
        denominator = where(blocks == stop, d, denominator)
        start = stop
    late, start = y[blocks], 1
    while start < widest:
        stop, ahead = next_end(b, start), where(b > start, blocks, 0.0)
        for t in range(start, stop):
            before, late = late, (y + t)[ahead]
            early, last = y[t] - y[t - 1], late - before
            numerator += where(b > start, (b - t) * fma(early, early, -last * last), 0.0)
        start = stop
    return numerator / 2, denominator


@helper
def _window_variances(
    u: Tile, weights: Tile, mean: Lanes, blocks: Lanes, b: Lanes
) -> tuple[Lanes, Lanes]:
    """Σ S_j and Σ (weights_j − mean)²·S_j. S_j is taken over the b values from u_j on."""
    widest = highest(b)
    alike = not anywhere((b > 0) & (b < widest))
    s1, s2 = _first_window(u, b)
    s, half = (b * s2 - s1 * s1) / 2, (b - 1) / 2  # s = S_j·B/2
    sum_s, sum_weighted, total, weighted, start = 0.0, 0.0, 0.0, 0.0, 0
    while start < highest(blocks):
        stop, ahead = next_end(blocks, start), where(blocks > start, b, 0.0)
        for j in range(start, stop):
            weight = weights[j] - mean
            sum_weighted, sum_s = fma(weight * weight, s, sum_weighted), sum_s + s
            rise, leave = (u[j + widest] if alike else (u + j)[ahead]) - u[j], u[j + 1] - u[j]
            s, s1 = fma(rise, fma(rise, half, -s1), s), s1 + fma(-b, leave, rise)
        weighted = where(blocks == stop, sum_weighted, weighted)
        total = where(blocks == stop, sum_s, total)
        start = stop
    return 2 * total / b, 2 * weighted / b


@helper
def _residuals(y: Tile, nobs: Lanes, phi: Lanes, origin: Lanes, centred: bool, u: Tile) -> Lanes:
    """Write û, up to a constant that every later formula takes out again; return its mean.

    That constant is the mean residual if they are centred. If not, it is phi times the level
    that was subtracted from y.
    """
    running, total, start = zeros(y), zeros(y), 1
    while start < highest(nobs):
        stop = next_end(nobs, start)
        for t in range(start, stop):
            u[t] = e = fma(-phi, y[t - 1], y[t] - y[t - 1])
            running += e
        total, start = where(nobs == stop, running, total), stop
    u[0] = total / (nobs - 1) if centred else phi * origin
    return (total + u[0]) / nobs


@kernel
def tau_sb(
    slab: Slab,
    nobs: PerSeries,
    block: PerSeries,
    origin: PerSeries,
    noise: PerSeries,
    robust: bool,
    centred: bool,
    lead: int,
    u: Tile,
    statistic: PerSeries,
    rho: PerSeries,
) -> None:
    """τ-SB, or NaN where no variance is left. κ̂² weights block j by û_{j+lead}."""
    for k in range(len(slab)):
        n, b = nobs[k], minimum(block[k], nobs[k])
        numerator, denominator = _pooled_sums(slab[k], n, b)
        mean_u = _residuals(slab[k], n, numerator / denominator, origin[k], centred, u)

        blocks = n - b
        total, weighted = _window_variances(u + 1, u + lead, mean_u, blocks, b)
        plain = total / (blocks * (b - 1))
        kappa2 = weighted / total if robust else plain
        v2 = (blocks * (2 * b - 1) - 2 * (b - 2)) / (3 * b * blocks)
        sound = minimum(minimum(plain, kappa2), denominator / (blocks * b)) > noise[k] * noise[k]
        statistic[k] = where(sound, numerator / sqrt(kappa2 * v2 * b * denominator), nan)
        rho[k] = 1 + numerator / denominator


@helper
def _run_ends(nobs: Lanes, q: Tile) -> None:
    """Turn the running variance Q into the ticks at which the runs of ỹ end, in place.

    ỹ repeats y_r for as many ticks as the variance two steps later accrues, perhaps none.
    """
    ticks, whole = STRETCH * nobs, q[maximum(nobs - 1, 0.0)]
    reached, rate = zeros(q), ticks / whole
    for i in range(1, highest(nobs)):
        before, reached = reached, where(q[i] < whole, minimum(q[i] * rate, ticks), ticks)
        exact = (reached == floor(reached)) & (reached > before)  # that tick is the next run's
        q[i - 2 if i > 1 else 0] = floor(reached) - where(exact, 1.0, 0.0)
    q[maximum(nobs - 2, 0.0)] = ticks


@helper
def _steps_of_runs(y: Tile, ends: Tile, runs: int, length: Lanes, b: Lanes) -> Lanes:
    """Σ(Δỹ)², each counted once for every block that holds it. ỹ steps over a run of no ticks."""
    most, start, before, total = minimum(b, length - b), zeros(y), y[0], 0.0
    for r in range(runs):
        stop = minimum(maximum(ends[r], start), length)
        value = where(stop > start, y[r], before)
        step, count = value - before, minimum(minimum(start, length - start), most)
        total, start, before = fma(step * step, count, total), stop, value
    return total


@helper
def _first_window_of_runs(y: Tile, ends: Tile, b: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """`_first_window` of ỹ, and the run that it ends in."""
    start = head = s1 = s2 = zeros(y)
    r = 0
    while anywhere(start < b):
        stop = minimum(maximum(ends[r], start), b)
        rise = where(stop > start, y[r] - y[0], 0.0)
        s1, s2 = fma(stop - start, rise, s1), fma(stop - start, rise * rise, s2)
        head, start, r = where(start < b, r, head), stop, r + 1
    return s1, s2, head


@helper
def _pooled_sums_of_runs(y: Tile, ends: Tile, nobs: Lanes, block: Lanes) -> tuple[Lanes, Lanes]:
    """Ñ and D̃ without building ỹ: the window jumps from one run's end to the next.

    While both of its edges stay in their runs, their distance is constant and D_j grows by a
    constant.
    """
    length, b = STRETCH * nobs, STRETCH * block
    s1, s2, head = _first_window_of_runs(y, ends, b)
    blocks, base = length - b, y[0]
    j = tail = n = d = zeros(y)
    while anywhere(j < blocks):
        tail_end, head_end = ends[tail], ends[head] - b
        shift, base, rise = y[tail] - base, y[tail], y[head] - y[tail]
        tail += where(tail_end <= minimum(head_end, blocks - 1), 1.0, 0.0)
        head += where(head_end <= minimum(tail_end, blocks - 1), 1.0, 0.0)
        to = minimum(minimum(tail_end, head_end), blocks)
        span, j, before = to - j, to, s1
        s1 = fma(-b, shift, s1)
        s2, growth = fma(-shift, before + s1, s2), span * rise * rise
        n, d = n + growth, fma(span, s2, fma(growth, (span - 1) / 2, d))
        s1, s2 = fma(span, rise, s1), s2 + growth
    return (n - _steps_of_runs(y, ends, highest(nobs) - 1, length, b)) / 2, d


@kernel
def tau_fb(
    slab: Slab,
    nobs: PerSeries,
    block: PerSeries,
    origin: PerSeries,
    noise: PerSeries,
    robust: bool,
    centred: bool,
    u: Tile,
    statistic: PerSeries,
    rho: PerSeries,
) -> None:
    """τ-FB, or NaN where no variance is left."""
    for k in range(len(slab)):
        y, n, b = slab[k], nobs[k], minimum(block[k], nobs[k])
        numerator, denominator = _pooled_sums(y, n, b)
        rho[k] = 1 + numerator / denominator
        spread = denominator / ((n - b) * b)
        _residuals(y, n, numerator / denominator, origin[k], centred, u)
        mean = q = 0.0
        for t in range(highest(n)):  # Welford's update; Q_t replaces û_t
            gap, share = u[t] - mean, 1 / (t + 1)
            mean = fma(gap, share, mean)
            q += where(n > t, gap * gap * (1 - share), 0.0)
            u[t] = q
        sigma2 = q / (n - 1)
        if robust:
            _run_ends(n, u)
            numerator, denominator = _pooled_sums_of_runs(y, u, n, b)
        least = minimum(minimum(spread, denominator / ((n - b) * b)), sigma2)
        tau = numerator / sqrt(sigma2 * b * denominator)
        statistic[k] = where(least > noise[k] * noise[k], tau, nan)
