"""A record made ready for the search for cycles: one sense for force and slip, and the noise of each."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pipeline.arrays import Array
from pipeline.curve.signal import median_noise, resolution

_JUDGED_SAMPLES = 4000
"""Noise is judged on this many samples, and the sense on steps of this part of the record."""
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_CLEAR_AGREEMENT = 0.2
"""Of the force's whole travel: with this much more along the slip than against it, the sense is clear."""
_IDLE_SHARE = 0.1
"""Of the force's range: the test runs from the first change of this size to the last."""
_LEAST_RUNNING_SAMPLES = 50
_NOISY_SHARE = 0.1
"""A slip that turns at fewer of its samples takes steps well above its noise."""
_FOLLOWED_SHARE = 0.75
"""So does a slip whose turns the force follows this often. It follows noise half of the time."""
_ABSURD_FORCE_NOISE = 0.015
"""Of the range: more than a working load cell has."""
_COARSE_SLIP_NOISE, _COARSE_FORCE_NOISE = 3e-4, 2e-3
"""Of the range: the most noise that such a record is taken to have. The rest is its cycles' corners."""
_STEP_NOISE, _COARSEST_STEP = 0.4, 0.05
"""A converter's step counts as this much noise, if it is under this share of the range."""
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
        if sign < 0:
            slip_mm = -slip_mm
        running = _running(force_N)
        return cls(force_N, slip_mm, sign, *_noises(force_N[running], slip_mm[running]))


def slip_sign(force_N: Array, slip_mm: Array) -> int:
    """1 if the slip grows with the force, and −1 if its gauge counts the other way."""
    # Every sample takes part, since an even choice of them may fall in step with the cycles.
    lag = max(1, len(force_N) // _JUDGED_SAMPLES)
    force_steps, slip_steps = force_N[lag:] - force_N[:-lag], slip_mm[lag:] - slip_mm[:-lag]
    agreement = np.nansum(force_steps * np.sign(slip_steps))
    if abs(agreement) > _CLEAR_AGREEMENT * np.nansum(np.abs(force_steps)):
        return 1 if agreement > 0 else -1
    # Noise or softening hides the sense of single steps, but a joint never gives out work.
    work = np.nansum((force_N[1:] + force_N[:-1]) * np.diff(slip_mm))
    return 1 if work >= 0 else -1


def _running(force_N: Array) -> slice:
    """The record without its idle ends, where the rig stands still and is quieter than in the test."""
    margin_N = _IDLE_SHARE * np.ptp(force_N)
    first = int((np.abs(force_N - force_N[0]) > margin_N).argmax())
    stop = len(force_N) - int((np.abs(force_N[::-1] - force_N[-1]) > margin_N).argmax())
    return slice(first, stop) if stop - first >= _LEAST_RUNNING_SAMPLES else slice(None)


def _noises(force_N: Array, slip_mm: Array) -> tuple[float, float]:
    """The standard deviation of each signal's noise, also where a cycle has only a few samples."""
    force_before, force_after = _steps_around(force_N)
    slip_before, slip_after = _steps_around(slip_mm)
    force_noise_N = median_noise(force_after - force_before)
    slip_noise_mm = median_noise(slip_after - slip_before)
    slip_turns = slip_before * slip_after < 0
    force_follows = force_after * slip_after > 0
    is_coarse = np.count_nonzero(slip_turns & force_follows) > _FOLLOWED_SHARE * np.count_nonzero(slip_turns)
    if force_noise_N > _ABSURD_FORCE_NOISE * np.ptp(force_N):
        # Holds at the tips turn by noise alone, so here each step counts by its size.
        products = force_after * slip_after
        is_coarse = is_coarse or products[force_follows].sum() > _FOLLOWED_SHARE * np.abs(products).sum()
    if is_coarse:
        force_noise_N = min(force_noise_N, _COARSE_FORCE_NOISE * float(np.ptp(force_N)))
    if is_coarse or slip_turns.mean() < _NOISY_SHARE:
        slip_noise_mm = min(slip_noise_mm, _COARSE_SLIP_NOISE * float(np.ptp(slip_mm)))
    return max(force_noise_N, _step_noise(force_N)), max(slip_noise_mm, _step_noise(slip_mm))


def _steps_around(values: Array) -> tuple[Array, Array]:
    """The step to and the step from each of many samples, which are chosen out of step with any cycle."""
    inner = len(values) - 2
    if inner <= _JUDGED_SAMPLES:
        chosen = np.arange(1, inner + 1)
    else:
        chosen = 1 + (np.arange(_JUDGED_SAMPLES) * _GOLDEN_RATIO % 1 * inner).astype(int)
    return values[chosen] - values[chosen - 1], values[chosen + 1] - values[chosen]


def _step_noise(values: Array) -> float:
    """What a converter's steps amount to. A signal that only rests between large moves shows none."""
    step = resolution(values)
    return _STEP_NOISE * step if step < _COARSEST_STEP * np.ptp(values) else 0.0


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
