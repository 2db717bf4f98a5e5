"""τ-SB and τ-FB. A series that is not to be tested has `nobs` and `block` 0."""

from math import nan

from .compiling import Lanes, PerSeries, Slab, Tile, helper, kernel
from .lanes import anywhere, floor, highest, maximum, minimum, sqrt, where, zeros

STRETCH = 5
"""τ-FB's re-scaled clock ticks this many times for each observation."""


@helper
def _pooled_sums(y: Tile, nobs: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    """N and D in O(T).

    The window holds Σ(Δy)², Σ(y − y_j) and Σ(y − y_j)², and is re-based on y_j as it slides.
    Only local differences enter, so a level far from zero costs no digits.
    """
    blocks, widest, end = nobs - b, highest(b), maximum(nobs - 1, 0.0)
    alike = not anywhere((b > 0) & (b < widest))
    q = s1 = s2 = n = d = 0.0
    for t in range(1, widest):
        step, rise = where(b > t, y[t] - y[t - 1], 0.0), where(b > t, y[t] - y[0], 0.0)
        q, s1, s2 = q + step * step, s1 + rise, s2 + rise * rise
    head = y[maximum(b - 1, 0.0)]
    for j in range(highest(blocks)):
        before, head = head, y[j + widest] if alike else y[minimum(b + j, end)]
        enter, leave, rise = head - before, y[j + 1] - y[j], head - y[j]
        q += enter * enter
        n += where(blocks > j, rise * rise - q, 0.0)
        d += where(blocks > j, s2, 0.0)
        q -= leave * leave
        total = s1 + rise
        s1 = total - b * leave
        s2 += rise * rise - leave * (total + s1)
    return n / 2, d


@helper
def _residuals(y: Tile, nobs: Lanes, phi: Lanes, origin: Lanes, centred: bool, u: Tile) -> Lanes:
    """Write û, up to a constant that every later formula takes out again; return its mean.

    That constant is the mean residual if they are centred. If not, it is phi times the level
    that was subtracted from y.
    """
    total = 0.0
    for t in range(1, highest(nobs)):
        u[t] = e = y[t] - y[t - 1] - phi * y[t - 1]
        total += where(nobs > t, e, 0.0)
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

        blocks, widest, end = n - b, highest(b), maximum(n - 1, 0.0)
        alike = not anywhere((b > 0) & (b < widest))
        mean = s = weighted = total = 0.0
        for t in range(widest):
            mean += where(b > t, u[t], 0.0)
        mean, share = mean / b, 1 / b
        for t in range(widest):
            s += where(b > t, (u[t] - mean) * (u[t] - mean), 0.0)
        for j in range(highest(blocks)):
            enter, leave = u[j + widest] if alike else u[minimum(b + j, end)], u[j]
            before, mean = mean, mean + (enter - leave) * share
            s += (enter - leave) * ((enter - mean) + (leave - before))
            weight = u[j + lead] - mean_u
            weighted += where(blocks > j, weight * weight * s, 0.0)
            total += where(blocks > j, s, 0.0)

        plain = total / (blocks * (b - 1))
        kappa2 = weighted / total if robust else plain
        v2 = (blocks * (2 * b - 1) - 2 * (b - 2)) / (3 * b * blocks)
        sound = minimum(minimum(plain, kappa2), denominator / (blocks * b)) > noise[k] * noise[k]
        statistic[k] = where(sound, numerator / sqrt(kappa2 * v2 * b * denominator), nan)
        rho[k] = 1 + numerator / denominator


@helper
def _even_clock(y: Tile, nobs: Lanes, q: Tile, out: Tile) -> None:
    """ỹ: y at STRETCH·T ticks between which equal variance accrues. `q` is the running variance.

    Observation i owns the ticks after η_{i−1} up to η_i. Its value goes to the first of them,
    where a later observation overwrites it if it owns none, and is then carried forward.
    """
    ticks, whole = STRETCH * nobs, q[maximum(nobs - 1, 0.0)]
    for t in range(highest(ticks)):
        out[t] = nan
    reached = zeros(y)
    for i in range(1, highest(nobs)):
        out[floor(reached)] = y[i - 2 if i > 1 else 0]
        before, reached = reached, minimum(q[i] / whole * ticks, ticks)
        exact = (reached == floor(reached)) & (reached > before)
        if anywhere(exact):
            out[where(exact, reached - 1, ticks)] = y[i - 1]
    value = out[0]
    for t in range(highest(ticks)):
        out[t] = value = where(out[t] == out[t], out[t], value)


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
    stretched: Tile,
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
            gap = u[t] - mean
            mean += gap * (1 / (t + 1))
            q += where(n > t, gap * gap * (t / (t + 1)), 0.0)
            u[t] = q
        sigma2 = q / (n - 1)
        if robust:
            _even_clock(y, n, u, stretched)
            numerator, denominator = _pooled_sums(stretched, STRETCH * n, STRETCH * b)
        least = minimum(minimum(spread, denominator / ((n - b) * b)), sigma2)
        tau = numerator / sqrt(sigma2 * b * denominator)
        statistic[k] = where(least > noise[k] * noise[k], tau, nan)
