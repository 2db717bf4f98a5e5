"""Kinds of monthly series whose truth is known, for the study of `screen()`."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.signal import lfilter

BURN = 120
Shape = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""A function of the date 1 … T and of its share of T, both as columns."""


def _cycle(t: np.ndarray) -> np.ndarray:
    return np.sin(2 * np.pi * t / 12)


@dataclass(frozen=True)
class Kind:
    """ARMA shocks, summed or not, plus a trend. Lags map to their coefficients."""

    summed: bool
    ar: dict[int, float] = field(default_factory=dict)
    ma: dict[int, float] = field(default_factory=dict)
    shocks: str = "normal"
    scale: Shape = lambda t, r: 1 + 0 * t
    trend: Shape = lambda t, r: 0 * t
    blip: tuple[float, ...] = ()
    """Added from a random date on."""
    exponent: float = 0
    """If not 0, the series is exp(exponent · the rest)."""
    seasonal: bool = False

    def draw(self, rng: np.random.Generator, length: int, count: int) -> np.ndarray:
        t = np.arange(1.0, length + 1)[:, None]
        e = _shocks(rng, self.shocks, (length + BURN, count))
        e[BURN:] *= self.scale(t, t / length)
        ar = _polynomial({lag: -value for lag, value in self.ar.items()})
        y = lfilter(_polynomial(self.ma), ar, e, axis=0)[BURN:]
        y = (y.cumsum(axis=0) if self.summed else y) + self.trend(t, t / length)
        start = rng.integers(length // 10, length - length // 10 - len(self.blip) + 1, count)
        for after, height in enumerate(self.blip):
            y[start + after, np.arange(count)] += height
        return np.exp(self.exponent * y) if self.exponent else y


def _polynomial(terms: dict[int, float]) -> list[float]:
    return [1, *(terms.get(lag, 0) for lag in range(1, max(terms, default=0) + 1))]


def _shocks(rng: np.random.Generator, name: str, shape: tuple[int, int]) -> np.ndarray:
    if name == "t(3)":
        return rng.standard_t(3, shape)
    if name == "sticky":
        return rng.choice([-1.0, 0.0, 1.0], shape, p=[0.1, 0.8, 0.1])
    if name == "rain":
        return rng.gamma(0.7, size=shape) * rng.binomial(1, 0.7, shape)
    if name == "skewed":
        return rng.exponential(size=shape) - 1
    e, variance = rng.standard_normal(shape), 1.0
    for row in e if name == "GARCH" else ():
        row *= np.sqrt(variance)
        variance = 0.05 + 0.8 * variance + 0.15 * row**2
    return e


def _late(t: np.ndarray, r: np.ndarray) -> np.ndarray:
    return 1 + 4 * (r > 0.8)


UNIT_ROOT = {
    "walk": Kind(True),
    "drift 0.1": Kind(True, trend=lambda t, r: 0.1 * t),
    "drift 0.5": Kind(True, trend=lambda t, r: 0.5 * t),
    "drift that halves": Kind(True, trend=lambda t, r: (t + np.minimum(t, len(t) / 2)) / 2),
    "compound growth": Kind(True, trend=lambda t, r: 150 * r, exponent=0.02),
    "seasonal walk": Kind(True, trend=lambda t, r: 5 * _cycle(t), seasonal=True),
    "airline": Kind(True, {12: 1}, {1: -0.4, 12: -0.6, 13: 0.24}, seasonal=True),
    "seasonal random walk": Kind(False, {12: 1}, seasonal=True),
    "AR(0.5) shocks": Kind(True, {1: 0.5}),
    "AR(−0.5) shocks": Kind(True, {1: -0.5}),
    "MA(−0.5) shocks": Kind(True, ma={1: -0.5}),
    "MA(−0.8) shocks": Kind(True, ma={1: -0.8}),
    "t(3) shocks": Kind(True, shocks="t(3)"),
    "GARCH shocks": Kind(True, shocks="GARCH"),
    "late volatility": Kind(True, scale=_late),
    "early volatility": Kind(True, scale=lambda t, r: 1 + 4 * (r <= 0.2)),
    "one spike": Kind(True, blip=(20,)),
    "crash and rebound": Kind(True, blip=(-20, -8, -4, -2)),
    "level shift": Kind(True, trend=lambda t, r: 10 * (r <= 2 / 3)),
    "sticky steps": Kind(True, shocks="sticky"),
}
STATIONARY = {
    "white noise": Kind(False),
    "AR(0.5)": Kind(False, {1: 0.5}),
    "AR(0.9)": Kind(False, {1: 0.9}),
    "AR(0.9), far start": Kind(False, {1: 0.9}, trend=lambda t, r: 10 * 0.9**t),
    "AR(0.9), break": Kind(False, {1: 0.9}, trend=lambda t, r: 6 * (r <= 2 / 3)),
    "AR(0.9), slope": Kind(False, {1: 0.9}, trend=lambda t, r: 0.1 * t),
    "AR(0.5), steep slope": Kind(False, {1: 0.5}, trend=lambda t, r: 0.5 * t),
    "AR(0.5), large break": Kind(False, {1: 0.5}, trend=lambda t, r: 10 * (r <= 2 / 3)),
    "AR(0.5), wave": Kind(False, {1: 0.5}, trend=lambda t, r: 10 * _cycle(12 * r)),
    "AR(0.5), kink": Kind(False, {1: 0.5}, trend=lambda t, r: 30 * (r - 0.6).clip(0)),
    "AR(0.3), warming": Kind(False, {1: 0.3}, trend=lambda t, r: 10 * r**3),
    "white noise, late warming": Kind(False, trend=lambda t, r: 20 * (r - 0.5).clip(0)),
    "AR(0.8), seasons, slope": Kind(
        False, {1: 0.8}, trend=lambda t, r: 5 * (_cycle(t) + r), seasonal=True
    ),
    "AR(2) cycle": Kind(False, {1: 1.3, 2: -0.6}),
    "AR(0.8), late volatility": Kind(False, {1: 0.8}, scale=_late),
    "rainfall": Kind(False, shocks="rain", scale=lambda t, r: 1.1 + _cycle(t), seasonal=True),
}
HARDER = {
    "MA(−0.4) shocks at lag 2": Kind(True, ma={2: -0.4}),
    "MA(−0.5) shocks at lag 4": Kind(True, ma={4: -0.5}),
    "ARMA(0.3, −0.6) shocks": Kind(True, {1: 0.3}, {1: -0.6}),
    "skewed shocks": Kind(True, shocks="skewed"),
    "growing volatility": Kind(True, scale=lambda t, r: 1 + 4 * r),
    "faint seasons": Kind(True, trend=lambda t, r: _cycle(t), seasonal=True),
}
"""More kinds with a unit root, which look for the limits of the method."""
