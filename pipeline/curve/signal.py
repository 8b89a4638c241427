"""Noise, smoothing and crossings of sampled signals."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Array, Mask, first_true


def noise_level(values: Array) -> float:
    """The standard deviation of a signal's noise, from second differences, which a smooth trend lacks."""
    stride = max(1, len(values) // 3000)
    squares = (values[:-2:stride] - 2 * values[1:-1:stride] + values[2::stride]) ** 2
    squares = squares[np.isfinite(squares)]
    if len(squares) < 2:
        return 0.0
    # The largest tenth holds the corners and cracks. For normal noise, the rest has 62.3 % of the variance.
    kept = int(0.9 * len(squares))
    return float(np.sqrt(np.partition(squares, kept)[:kept].mean() / (6 * 0.623)))


def resolution(values: Array) -> float:
    """The step in which a signal is recorded, or 0 where it hardly ever repeats a value."""
    steps = np.abs(np.diff(values))
    moved = steps[steps > 0]
    return float(moved.min()) if 0 < len(moved) < 0.9 * len(steps) else 0.0


def smooth(values: Array, window: int) -> Array:
    """The centred moving mean over an odd number of samples. Straight ends stay straight."""
    half = min(window // 2, len(values) - 1)
    if half < 1:
        return values
    head, tail = _end_value(values[: half + 1][::-1]), _end_value(values[-half - 1 :])
    padded = np.concatenate(
        [[0.0], 2 * head - values[half:0:-1], values, 2 * tail - values[-2 : -half - 2 : -1]]
    )
    sums = np.cumsum(padded)
    return (sums[2 * half + 1 :] - sums[: -2 * half - 1]) / (2 * half + 1)


def _end_value(values: Array) -> float:
    """The last value of the least-squares line through equally spaced samples."""
    if len(values) < 3:
        return float(values[-1])
    x = np.arange(len(values)) - (len(values) - 1) / 2
    return float(values.mean() + x[-1] * (x @ values) / (x @ x))


def value_arriving_at(values: Array, index: int, samples: int) -> float:
    """The signal at `index`, with its noise averaged out over the samples that lead up to it."""
    return _end_value(values[max(0, index - samples + 1) : index + 1])


def crossing(values: Array, level: float, start: int = 0, end: int | None = None) -> float | None:
    """The fractional index at which the signal first reaches the level, from `start` to `end` inclusive."""
    offset = first_true(values[start : None if end is None else end + 1] >= level)
    if offset is None:
        return None
    index = start + offset
    if offset == 0 or not np.isfinite(values[index - 1]):
        return float(index)
    return index - float((values[index] - level) / (values[index] - values[index - 1]))


def at(values: Array, position: float) -> float:
    """The signal at a fractional index, by linear interpolation."""
    index = int(position)
    share = position - index
    return float(values[index] + share * (values[index + 1] - values[index]) if share else values[index])


def find_spikes(force: Array) -> Mask:
    """One or two samples above the samples on both sides by over a fifth of the highest force."""
    spikes = np.zeros(len(force), dtype=bool)
    # A tall spike raises the threshold and can hide a lower one, so look again without it.
    for _ in range(5):
        kept = np.flatnonzero(~spikes)
        values = force[kept]
        threshold = 0.2 * values.max()
        found: list[int] = []
        for rise in np.flatnonzero(np.diff(values) > threshold):
            for width in (2, 1):
                after = rise + width + 1
                if (
                    after < len(values)
                    and values[rise + 1 : after].min() - max(values[rise], values[after]) > threshold
                ):
                    found += range(rise + 1, after)
                    break
        if not found:
            break
        spikes[kept[found]] = True
    return spikes


@dataclass(frozen=True)
class Trace:
    """A signal with its noise, and a smoothed copy for decisions. Results never use the copy."""

    raw: Array
    smooth: Array
    noise: float
    window: int

    @classmethod
    def of(cls, values: Array, scale: float, max_window: int) -> "Trace":
        """Smooth until the noise is a two-thousandth of `scale`, as far as `max_window` allows."""
        noise = noise_level(values)
        wanted = (noise / (5e-4 * scale)) ** 2 if scale > 0 else 1
        window = int(min(wanted, max_window)) | 1
        return cls(values, smooth(values, window), noise, window)

    @property
    def smooth_noise(self) -> float:
        return self.noise / self.window**0.5

    def negated(self) -> "Trace":
        return Trace(-self.raw, -self.smooth, self.noise, self.window)
