"""A record made ready for the search for cycles: one sense for force and slip, and the noise of each."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pipeline.arrays import Array
from pipeline.curve.signal import resolution

_JUDGED_SAMPLES = 4000
"""Sense and noise are judged on about this many samples, however long the record is."""
_CLEAR_AGREEMENT = 0.2
"""Of the force's whole travel: with this much more along the slip than against it, the sense is clear."""
_NOISY_SHARE = 0.1
"""A signal that turns without the other at fewer of its samples has steps well above its noise."""
_QUIET_SLIP, _QUIET_FORCE = 3e-4, 2e-3
"""Of the range: the most noise that such a signal is taken to have. The rest is the corners of coarse cycles."""
_MEDIAN_BEND = 0.6745 * 6**0.5
"""The median absolute second difference of normal noise, in standard deviations."""
_DROPOUT_STEPS = 10
"""A reading that leaves and returns by this many of its neighbours' steps is the gauge's, not the joint's."""
_LEAST_DROPOUT = 0.02
"""Of the slip's range. Smaller dropouts are left to the rules for noise."""
_LONGEST_DROPOUT = 3


@dataclass(frozen=True)
class History:
    """The samples that have both a force and a slip."""

    force_N: Array
    slip_mm: Array
    slip_sign: int
    """What the file's slip was multiplied by, so that it grows with the force."""
    force_noise_N: float
    slip_noise_mm: float

    @classmethod
    def of(cls, force_N: Array, slip_mm: Array) -> "History | None":
        """None unless both signals move."""
        force_N, slip_mm = np.asarray(force_N, dtype=float), np.asarray(slip_mm, dtype=float)
        known = np.isfinite(force_N) & np.isfinite(slip_mm)
        if not known.all():
            force_N, slip_mm = force_N[known], slip_mm[known]
        if len(force_N) < 3 or np.ptp(force_N) == 0 or np.ptp(slip_mm) == 0:
            return None
        slip_mm = _without_dropouts(slip_mm)
        sign = slip_sign(force_N, slip_mm)
        force_noise_N = _noise(force_N, slip_mm, _QUIET_FORCE)
        slip_noise_mm = _noise(slip_mm, force_N, _QUIET_SLIP)
        return cls(force_N, slip_mm if sign > 0 else -slip_mm, sign, force_noise_N, slip_noise_mm)


def slip_sign(force_N: Array, slip_mm: Array) -> int:
    """1 if the slip grows with the force, and −1 if its gauge counts the other way."""
    stride = max(1, len(force_N) // _JUDGED_SAMPLES)
    force_steps, slip_steps = np.diff(force_N[::stride]), np.diff(slip_mm[::stride])
    agreement = np.nansum(force_steps * np.sign(slip_steps))
    if abs(agreement) > _CLEAR_AGREEMENT * np.nansum(np.abs(force_steps)):
        return 1 if agreement > 0 else -1
    # Noise or softening hides the sense of single steps, but a joint never gives out work.
    work = np.nansum((force_N[1:] + force_N[:-1]) * np.diff(slip_mm))
    return 1 if work >= 0 else -1


def _noise(values: Array, other: Array, quiet_share: float) -> float:
    """The standard deviation of a signal's noise, also where its cycles have only a few samples each."""
    stride = max(1, len(values) // _JUDGED_SAMPLES)
    before, after = _steps_around(values, stride)
    other_before, other_after = _steps_around(other, stride)
    noise = float(np.median(np.abs(after - before))) / _MEDIAN_BEND
    turns_alone = (before * after < 0) & (other_before * other_after >= 0)
    if turns_alone.mean() < _NOISY_SHARE:
        noise = min(noise, quiet_share * float(np.ptp(values)))
    # A signal that rests between a few large moves has no converter's step to show.
    step = resolution(values)
    if step > np.ptp(values) / 20:
        return noise
    return max(noise, 0.4 * step)


def _steps_around(values: Array, stride: int) -> tuple[Array, Array]:
    middle = values[1:-1:stride]
    return middle - values[:-2:stride], values[2::stride] - middle


def _without_dropouts(slip_mm: Array) -> Array:
    """Bridge the few samples for which a gauge's reading leaps away and back."""
    steps = np.diff(slip_mm)
    sizes = np.abs(steps)
    leaps = np.flatnonzero(sizes > max(_LEAST_DROPOUT * np.ptp(slip_mm), _DROPOUT_STEPS * sizes.mean()))
    mended = slip_mm
    for away, back in pairwise(leaps):
        if back - away > _LONGEST_DROPOUT or steps[away] * steps[back] > 0:
            continue
        around = np.concatenate([sizes[max(0, away - 2) : away], sizes[back + 1 : back + 3]])
        if around.size and min(sizes[away], sizes[back]) > _DROPOUT_STEPS * np.median(around):
            if mended is slip_mm:
                mended = slip_mm.copy()
            mended[away : back + 2] = np.linspace(slip_mm[away], slip_mm[back + 1], back + 2 - away)
    return mended
