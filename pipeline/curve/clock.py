"""A time that rises with every sample, whatever the log gives."""

import numpy as np

from pipeline.arrays import Array


def steady_clock(time_s: Array | None, samples: int) -> Array:
    """The log's time, spread out where it repeats whole seconds. Without a usable one, the samples' count."""
    counts = np.arange(samples, dtype=float)
    if time_s is None:
        return counts
    steps = np.diff(time_s)
    if (steps > 0).all():
        return time_s - time_s[0]
    ticks = np.flatnonzero(steps > 0) + 1
    if not (steps >= 0).all() or len(ticks) < 3:
        return counts
    samples_per_s = (ticks[-1] - ticks[0]) / (time_s[ticks[-1]] - time_s[ticks[0]])
    first_s = time_s[ticks[0]] - ticks[0] / samples_per_s
    last_s = time_s[ticks[-1]] + (samples - ticks[-1]) / samples_per_s
    return np.interp(counts, [0, *ticks, samples], [first_s, *time_s[ticks], last_s]) - first_s


def index_after(clock: Array, index: int, duration: float) -> int:
    """The first sample at least that much later, or the last of all."""
    return min(int(clock.searchsorted(clock[index] + duration)), len(clock) - 1)


def index_before(clock: Array, index: int, duration: float) -> int:
    """The last sample at least that much earlier, or the first of all."""
    return max(int(clock.searchsorted(clock[index] - duration, side="right")) - 1, 0)
