"""τ-SB and τ-FB. A series that is not to be tested has `nobs` and `block` 0."""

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
def _slide(s1: Lanes, s2: Lanes, b: Lanes, rise: Lanes, leave: Lanes) -> tuple[Lanes, Lanes]:
    """Take in a value `rise` above the window's first, and re-base on its second, `leave` above.

    Only local differences enter, so a level far from zero costs no digits.
    """
    total = s1 + rise
    s1 = fma(-b, leave, total)
    return s1, s2 + fma(-leave, total + s1, rise * rise)


@helper
def _pooled_sums(y: Tile, nobs: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    """N and D in O(T).

    2N is Σ_j (y_{j+B} − y_j)² less each (Δy)² once for every block that holds it: B times, but
    for the first and the last B − 1 of them.
    """
    blocks, widest = nobs - b, highest(b)
    alike = not anywhere((b > 0) & (b < widest))
    s1, s2 = _first_window(y, b)
    rises = steps = d = numerator = denominator = 0.0
    start = 0
    while start < highest(blocks):
        stop, ahead = next_end(blocks, start), where(blocks > start, b, 0.0)
        for j in range(start, stop):
            rise, leave = (y[j + widest] if alike else (y + j)[ahead]) - y[j], y[j + 1] - y[j]
            rises, steps, d = fma(rise, rise, rises), fma(leave, leave, steps), d + s2
            s1, s2 = _slide(s1, s2, b, rise, leave)
        numerator = where(blocks == stop, rises - b * steps, numerator)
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
        n, b = nobs[k], block[k]
        numerator, denominator = _pooled_sums(slab[k], n, b)
        mean_u = _residuals(slab[k], n, numerator / denominator, origin[k], centred, u)

        blocks, widest = n - b, highest(b)
        alike = not anywhere((b > 0) & (b < widest))
        s1, s2 = _first_window(u + 1, b)
        sum_s = sum_weighted = total = weighted = 0.0
        share, start = 1 / b, 0
        while start < highest(blocks):
            stop, ahead = next_end(blocks, start), where(blocks > start, b, 0.0)
            for j in range(start, stop):
                s, weight, window = fma(-s1 * share, s1, s2), u[j + lead] - mean_u, u + (j + 1)
                sum_weighted, sum_s = fma(weight * weight, s, sum_weighted), sum_s + s
                head = window[widest] if alike else window[ahead]
                s1, s2 = _slide(s1, s2, b, head - window[0], window[1] - window[0])
            weighted = where(blocks == stop, sum_weighted, weighted)
            total = where(blocks == stop, sum_s, total)
            start = stop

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
def _pooled_sums_of_runs(y: Tile, ends: Tile, length: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    """Ñ and D̃ without building ỹ: the window jumps from one run's end to the next.

    While both of its edges stay in their runs, N_j is constant and D_j grows by a constant. The
    window starts before the series, filled with y_0.
    """
    j, blocks = -b, length - b
    tail = head = zeros(y)
    base = ahead = last_base = last_ahead = y[0]
    tail_end, head_end = ends[0], ends[0] - b
    q = s1 = s2 = n = d = zeros(y)
    while anywhere(j < blocks):
        to = minimum(minimum(tail_end, head_end), where(j < 0, 0.0, blocks))
        span, counted, rise = to - j, where(j < 0, 0.0, to - j), ahead - base
        # A run of no ticks is not part of ỹ, so Σ(Δỹ)² steps over it.
        now_ahead, now_base = where(to > j, ahead, last_ahead), where(to > j, base, last_base)
        enter, leave = now_ahead - last_ahead, now_base - last_base
        q, last_ahead, last_base = q + fma(enter, enter, -leave * leave), now_ahead, now_base
        n = fma(counted, fma(rise, rise, -q), n)
        d = fma(counted, fma(rise * rise, (span - 1) / 2, s2), d)
        s1, s2, j = fma(span, rise, s1), fma(span, rise * rise, s2), to

        going = where(j < blocks, 1.0, 0.0)
        tail, head = (
            tail + where(tail_end == j, going, 0.0),
            head + where(head_end == j, going, 0.0),
        )
        shift, base, ahead = y[tail] - base, y[tail], y[head]
        tail_end, head_end = ends[tail], ends[head] - b
        s1, before = fma(-b, shift, s1), s1
        s2 = fma(-shift, before + s1, s2)
    return n / 2, d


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
        y, n, b = slab[k], nobs[k], block[k]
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
            numerator, denominator = _pooled_sums_of_runs(y, u, STRETCH * n, STRETCH * b)
        least = minimum(minimum(spread, denominator / ((n - b) * b)), sigma2)
        tau = numerator / sqrt(sigma2 * b * denominator)
        statistic[k] = where(least > noise[k] * noise[k], tau, nan)
