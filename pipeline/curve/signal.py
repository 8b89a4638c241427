"""Noise, smoothing and crossings of sampled signals."""

import numpy as np

from pipeline.arrays import Array, first_true, median

Ends = tuple[float, float]
"""Fractional sample indices."""

_MEDIAN_BEND = 0.6745 * 6**0.5
"""The median absolute second difference of normal noise, in standard deviations."""
_LEAST_SECANT_SHARE = 0.1
"""Of the range that was asked for."""


def noise_level(values: Array) -> float:
    """The standard deviation of a signal's noise, from second differences, which a smooth trend lacks."""
    stride = max(1, len(values) // 3000)
    return noise_of_bends(values[:-2:stride] - 2 * values[1:-1:stride] + values[2::stride])


def noise_of_bends(second_differences: Array) -> float:
    squares = second_differences**2
    squares = squares[np.isfinite(squares)]
    if len(squares) < 2:
        return 0.0
    # The largest tenth holds the corners and cracks. For normal noise, the rest has 62.3 % of the variance.
    kept = int(0.9 * len(squares))
    squares.partition(kept)
    return float(np.sqrt(squares[:kept].sum() / kept / (6 * 0.623)))


def median_noise(second_differences: Array) -> float:
    """The noise from their median, which holds while under half of the samples are corners."""
    return median(np.abs(second_differences)) / _MEDIAN_BEND


def resolution(values: Array) -> float:
    """The step in which a signal is recorded, or 0 where it hardly ever repeats a value."""
    steps = np.abs(values[1:] - values[:-1])
    moves = steps > 0
    return float(steps[moves].min()) if 0 < np.count_nonzero(moves) < 0.9 * len(steps) else 0.0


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
    return float(values.sum() / len(values) + x[-1] * (x @ values) / (x @ x))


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


def secant_ends(force_N: Array, low_N: float, high_N: float, cap_N: float = np.inf) -> Ends | None:
    """Where the force first crosses two levels, which are clipped to the branch and to `cap_N`."""
    low, high = max(low_N, force_N[0]), min(high_N, cap_N, force_N.max())
    if high - low < _LEAST_SECANT_SHARE * (high_N - low_N):
        return None
    first, last = crossing(force_N, low), crossing(force_N, high)
    return None if first is None or last is None else (first, last)
