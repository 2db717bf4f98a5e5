"""What DF-GLS, Enders-Lee and KPSS need beside the lag regression."""

from .compiling import PerSeries, Slab, kernel
from .lanes import highest, maximum, minimum, where


@kernel
def gls_detrend(slab: Slab, nobs: PerSeries, c: float, trend: bool, out: Slab) -> None:
    """y − β̂′z, with β̂ from the quasi-differences at a = 1 − c/T."""
    for k in range(len(slab)):
        y, n = slab[k], nobs[k]
        share = c / n  # 1 − a, the quasi-difference of the constant
        oy = ty = y[0]
        ot = tt = 1.0
        for t in range(1, highest(n)):
            value = where(n > t, y[t] - y[t - 1] + share * y[t - 1], 0.0)
            time = where(n > t, 1 + share * t, 0.0)
            oy, ty = oy + share * value, ty + time * value
            ot, tt = ot + share * time, tt + time * time
        oo = 1 + (n - 1) * share * share
        slope = (oo * ty - ot * oy) / (oo * tt - ot * ot) if trend else 0.0
        level = (oy - slope * ot) / oo
        for t in range(highest(n)):
            out[k][t] = y[t] - level - slope * (t + 1)


@kernel
def fourier_detrend(
    slab: Slab, nobs: PerSeries, sine: PerSeries, cosine: PerSeries, terms: Slab, out: Slab
) -> None:
    """Enders and Lee's S_t, with Δs_t and Δc_t interleaved in `terms`.

    `sine` and `cosine` are those of the angle 2πk/T, by which the wave turns at each step.
    """
    for k in range(len(slab)):
        y, n, z = slab[k], nobs[k], terms[k]
        s, c = sine[k], cosine[k]
        sum_s = sum_c = ss = sc = cc = sy = cy = 0.0
        slope = (y[maximum(n - 1, 0.0)] - y[0]) / (n - 1)
        for t in range(1, highest(n)):
            ds, dc = s * cosine[k] + c * sine[k] - s, c * cosine[k] - s * sine[k] - c
            s, c = s + ds, c + dc
            z[2 * t] = ds = where(n > t, ds, 0.0)
            z[2 * t + 1] = dc = where(n > t, dc, 0.0)
            d = where(n > t, y[t] - y[t - 1] - slope, 0.0)
            sum_s, sum_c, sy, cy = sum_s + ds, sum_c + dc, sy + ds * d, cy + dc * d
            ss, sc, cc = ss + ds * ds, sc + ds * dc, cc + dc * dc
        mean_s, mean_c = sum_s / (n - 1), sum_c / (n - 1)
        ss, sc, cc = ss - sum_s * mean_s, sc - sum_s * mean_c, cc - sum_c * mean_c
        on_s = (cc * sy - sc * cy) / (ss * cc - sc * sc)
        on_c = (ss * cy - sc * sy) / (ss * cc - sc * sc)
        out[k][0] = fitted = 0.0
        for t in range(1, highest(n)):
            fitted += on_s * (z[2 * t] - mean_s) + on_c * (z[2 * t + 1] - mean_c)
            out[k][t] = y[t] - y[0] - slope * t - fitted


@kernel
def partial_sums(slab: Slab, nobs: PerSeries, out: Slab, squares: PerSeries) -> None:
    """The running sums S_0 = 0, S_1 … S_T of the demeaned series, and ΣS²."""
    for k in range(len(slab)):
        y, n = slab[k], nobs[k]
        mean = running = total = 0.0
        for t in range(highest(n)):
            mean += where(n > t, y[t], 0.0)
        mean /= n
        out[k][0] = 0.0
        for t in range(highest(n)):
            running += where(n > t, y[t] - mean, 0.0)
            out[k][t + 1] = running
            total += where(n > t, running * running, 0.0)
        squares[k] = total


@kernel
def window_squares(slab: Slab, nobs: PerSeries, width: PerSeries, out: PerSeries) -> None:
    """Σ (sum of `width` neighbours)², over every window that touches the series.

    `slab` holds partial sums. The result is T·width times the Bartlett estimate of the long-run
    variance with width − 1 lags, in O(T) for any width.
    """
    for k in range(len(slab)):
        s, n, w = slab[k], nobs[k], width[k]
        total = 0.0
        for t in range(1, highest(n + w)):
            inside = s[minimum(t, n)] - s[minimum(maximum(t - w, 0.0), n)]
            total += where(n > 0, inside * inside, 0.0)
        out[k] = total
