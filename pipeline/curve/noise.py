"""How noisy a signal is, from sample to sample and over stretches, and a smoothed copy for decisions."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from pipeline.arrays import Array
from pipeline.curve.signal import median_noise, noise_of_bends, resolution, smooth

_JUDGED_SAMPLES = 1000
FEW_SAMPLES = 100
"""In a shorter record, corners are too large a share of the samples to be trimmed off."""
_HUM_LAGS = (3, 7)
"""Samples. At up to 1 kHz, mains hum shows across one of these, though it looks smooth across one sample."""
_SAMPLES_PER_LAG = 6000
"""A record with fewer is sampled too slowly for hum to look smooth."""
_MOST_HUM = 0.02
"""Of the signal's range. What bends more within a few samples is the test itself."""

_STRETCHES = 12
_POINTS_PER_STRETCH = 48
_QUIET_SHARE = 0.1
"""Noise is everywhere, but corners and cracks are not: so one of the quietest stretches tells it."""

_LONG_STRETCHES = 5
_MOST_HUM_MM = 0.008
"""The standard deviation of a hum of 10 µm. A larger scatter over long stretches is the curve's own shape."""

_WANTED_NOISE = 5e-4
"""Of the signal's scale: what smoothing leaves."""


def sample_noise(values: Array, clock: Array) -> float:
    """The standard deviation of what differs within a few samples, also where those are unevenly spaced."""
    if len(values) < 4:
        return 0.0
    if len(values) < FEW_SAMPLES:
        return median_noise(_bends(values, clock, 1))
    noise = noise_of_bends(_bends(values, clock, 1))
    for lag in _HUM_LAGS:
        if len(values) > lag * _SAMPLES_PER_LAG:
            across_lag = noise_of_bends(_bends(values, clock, lag))
            if noise < across_lag < _MOST_HUM * np.ptp(values):
                noise = across_lag
    return noise


def _bends(values: Array, clock: Array, lag: int) -> Array:
    """Twice each sample's distance from the line through its neighbours."""
    stride = max(1, len(values) // _JUDGED_SAMPLES)
    before, middle, after = slice(0, -2 * lag, stride), slice(lag, -lag, stride), slice(2 * lag, None, stride)
    share = (clock[middle] - clock[before]) / (clock[after] - clock[before])
    return 2 * (values[before] + share * (values[after] - values[before]) - values[middle])


def slow_noise(values: Array, clock: Array, stretches: int = _STRETCHES) -> float:
    """The scatter about a smooth course over stretches. Slow sampling turns hum into such a beat."""
    if len(values) < 2 * FEW_SAMPLES:
        return 0.0
    points = stretches * _POINTS_PER_STRETCH
    moments = clock[0] + np.arange(points) * ((clock[-1] - clock[0]) / (points - 1))
    halves = np.interp(moments, clock, values).reshape(2 * stretches, -1)
    overlapping = np.concatenate([halves[:-1], halves[1:]], axis=1)
    squares = ((overlapping @ _without_cubic()) ** 2).sum(axis=1)
    squares.sort()
    return math.sqrt(squares[int(_QUIET_SHARE * len(squares))] / _POINTS_PER_STRETCH)


@cache
def _without_cubic() -> Array:
    powers = np.vander(np.linspace(-1, 1, _POINTS_PER_STRETCH), 4)
    return np.eye(_POINTS_PER_STRETCH) - powers @ np.linalg.pinv(powers)


def converter_step(values: Array) -> float:
    """The step in which a signal is recorded, or 0. Rows that a person typed are too few to tell."""
    return resolution(values) if len(values) >= FEW_SAMPLES else 0.0


@dataclass(frozen=True)
class Noise:
    """Standard deviations, and the converter's step."""

    fast: float = 0.0
    slow: float = 0.0
    step: float = 0.0

    @classmethod
    def of(cls, values: Array, clock: Array) -> "Noise":
        return cls(sample_noise(values, clock), slow_noise(values, clock), converter_step(values))

    def with_slowest_beat(self, slip_mm: Array, clock: Array) -> "Noise":
        """For a slip, which runs smoothly for long enough to show a beat of half a minute and more."""
        slow_mm = slow_noise(slip_mm, clock, _LONG_STRETCHES)
        return replace(self, slow=slow_mm) if self.slow < slow_mm < _MOST_HUM_MM else self

    @property
    def total(self) -> float:
        return max(self.fast, self.slow, self.step / 12**0.5)

    @property
    def beat(self) -> float:
        """The part that no smoothing takes away."""
        return max(self.slow**2 - self.fast**2, 0) ** 0.5


@dataclass(frozen=True)
class Trace:
    """A signal with its noise, and a smoothed copy for decisions. Results never use the copy."""

    raw: Array
    smooth: Array
    noise: Noise
    window: int

    @classmethod
    def of(cls, values: Array, noise: Noise, scale: float, max_window: int) -> "Trace":
        wanted = (noise.fast / (_WANTED_NOISE * scale)) ** 2 if scale > 0 else 1
        window = int(min(wanted, max_window)) | 1
        return cls(values, smooth(values, window), noise, window)

    @property
    def smooth_noise(self) -> float:
        return self.noise.fast / self.window**0.5

    def negated(self) -> "Trace":
        return Trace(-self.raw, -self.smooth, self.noise, self.window)
