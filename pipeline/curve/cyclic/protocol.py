"""Whether a record is that of a cyclic test."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pipeline.arrays import Array, first_true
from pipeline.curve.cyclic.history import History
from pipeline.curve.cyclic.turning import Tip, find_tips
from pipeline.curve.limits import UNLOADING_SHARE

_LEAST_REVERSALS = 3
"""From pulling to pushing or back. One full cycle, or a pull that ends in a push, has fewer."""
REVERSED_SHARE = 0.05
"""Of F_max: the force that the weaker direction must reach. Less is a load cell's offset."""
_SEATING_SHARE = 0.2
"""Of F_max: reversals that stay below it only seat the specimen."""
_SEATING_STEP = 0.4
"""Of the loop's top: a seating cycle stays below it."""
_LOOP_BOTTOM = 0.15
"""Of its top. The loop goes back to a quarter, and a one-sided cycle to nothing."""
_LEAST_TRAVEL = 0.25
"""Of the amplitude: how far the slip moves in a reversal. A broken specimen rings about where it is."""
_LEAST_DURATION = 0.05
"""Of the time that the first loading took. Ringing is far quicker than the machine."""
_LEAST_AMPLITUDES = 3
_GROWTH = 1.25
"""Each amplitude over the one before."""
_SAME_LEVEL = 0.1
"""Loops whose forces differ by less are at one level, even if the slip creeps on."""
_UNLOADED_SHARE = 1 - UNLOADING_SHARE
"""Of the force at the turning point: what an unloading leaves at most."""
_RISEN_SHARE = 0.2
"""Of the first loading's force: its duration counts from here."""
_LEAST_TOP = 0.03
"""Of F_max: unloadings from lower forces belong to the mounting."""
_LEAST_RELOADING = 0.01
"""Of F_max: half of the least change that makes a turning point."""


@dataclass(frozen=True)
class _Movement:
    """From one tip to the next. Slip and force count positive in its own direction."""

    sign: int
    samples: int
    from_mm: float
    to_mm: float
    highest_N: float


def is_cyclic(force_N: Array, slip_mm: Array) -> bool:
    """The load is reversed again and again, or unloaded and reloaded from three growing amplitudes."""
    if not _falls_and_recovers(force_N):
        return False
    history = History.of(force_N, slip_mm)
    if history is None:
        return False
    movements = _movements(history, find_tips(history))
    f_max_N = float(np.abs(history.force_N).max())
    if _count_reversals(movements, f_max_N) >= _LEAST_REVERSALS:
        return True
    return any(_count_amplitudes(movements, sign, f_max_N) >= _LEAST_AMPLITUDES for sign in (1, -1))


def _falls_and_recovers(force_N: Array) -> bool:
    """A quick look at the force alone, which spares most monotonic records the search for turning points."""
    size_N = np.abs(np.nan_to_num(force_N))
    if len(size_N) < 3:
        return False
    highest_N = np.maximum.accumulate(size_N)
    if min(np.nanmax(force_N), -np.nanmin(force_N)) > REVERSED_SHARE * highest_N[-1]:
        return True
    # Loops at a level far below an earlier peak do not show here, so any rise after a fall is looked at closely.
    loaded = first_true(size_N > _LEAST_TOP * highest_N[-1])
    if loaded is None:
        return False
    size_N, highest_N = size_N[loaded:], highest_N[loaded:]
    fallen = size_N < _UNLOADED_SHARE * highest_N
    falls = np.flatnonzero(fallen[1:] & ~fallen[:-1]) + 1
    if len(falls) >= _LEAST_AMPLITUDES and _count_reloadings(size_N, falls[0]) >= _LEAST_AMPLITUDES - 1:
        return True
    last_high = len(fallen) - 1 - int(fallen[::-1].argmin())
    after_N = size_N[last_high:]
    return bool((after_N - np.minimum.accumulate(after_N)).max() > 2 * REVERSED_SHARE * highest_N[-1])


def _count_reloadings(size_N: Array, first_fall: int) -> int:
    """Noise makes many falls of one. So this counts true rises after the first fall, up to the few that decide."""
    least_N = _LEAST_RELOADING * size_N.max()
    rest_N, count = size_N[first_fall:], 0
    while count < _LEAST_AMPLITUDES:
        risen = first_true(rest_N - np.minimum.accumulate(rest_N) > least_N)
        if risen is None:
            break
        count += 1
        rest_N = rest_N[risen:]
        fallen = first_true(rest_N < _UNLOADED_SHARE * np.maximum.accumulate(rest_N))
        if fallen is None:
            break
        rest_N = rest_N[fallen:]
    return count


def _movements(history: History, tips: list[Tip]) -> list[_Movement]:
    force_N, slip_mm = history.force_N, history.slip_mm
    # The idle time before the first loading is no part of it.
    start = 0
    if tips:
        size_N = np.abs(force_N[: tips[0].index + 1] - force_N[0])
        start = max(0, int((size_N >= _RISEN_SHARE * size_N.max()).argmax()) - 1)
    movements = []
    zero_mm = slip_mm[0]
    for tip in tips:
        start = min(start, tip.index)
        forces_N = tip.sign * force_N[start : tip.index + 1]
        from_mm, to_mm = tip.sign * (slip_mm[[start, tip.index]] - zero_mm)
        movements.append(_Movement(tip.sign, tip.index - start, from_mm, to_mm, forces_N.max()))
        start = tip.index
    return movements


def _count_reversals(movements: list[_Movement], f_max_N: float) -> int:
    count = 0
    for before, movement in pairwise(movements):
        weaker_N, stronger_N = sorted([before.highest_N, movement.highest_N])
        amplitude_mm = max(abs(movement.from_mm), abs(movement.to_mm))
        if (
            weaker_N > REVERSED_SHARE * f_max_N
            and stronger_N > _SEATING_SHARE * f_max_N
            and movement.to_mm - movement.from_mm > _LEAST_TRAVEL * amplitude_mm
            and movement.samples > _LEAST_DURATION * movements[0].samples
        ):
            count += 1
    return count


def _count_amplitudes(movements: list[_Movement], sign: int, f_max_N: float) -> int:
    """How many growing amplitudes the joint was unloaded from, to be loaded again."""
    counted: list[_Movement] = []
    left_N: list[float] = []
    furthest_mm = 0.0
    for loading, unloading, reloading in zip(movements, movements[1:], movements[2:], strict=False):
        if loading.sign != sign:
            continue
        leaps = loading.to_mm >= _GROWTH * furthest_mm
        furthest_mm = max(furthest_mm, loading.to_mm)
        is_unloaded = -unloading.highest_N <= _UNLOADED_SHARE * loading.highest_N
        if not is_unloaded or min(loading.highest_N, reloading.highest_N) < _LEAST_TOP * f_max_N:
            continue
        if counted:
            last = counted[-1]
            creeps = not leaps and abs(loading.highest_N - last.highest_N) < _SAME_LEVEL * last.highest_N
            if creeps or loading.to_mm < _GROWTH * last.to_mm:
                continue
        counted.append(loading)
        left_N.append(-unloading.highest_N)
    if len(counted) > 1 and _seats_for_a_loop(counted[0], counted[1], left_N[1], f_max_N):
        return len(counted) - 1
    return len(counted)


def _seats_for_a_loop(first: _Movement, second: _Movement, left_N: float, f_max_N: float) -> bool:
    """A small cycle before one that, like the loop of EN 26891, leaves a part of its force on."""
    is_small = first.highest_N < min(_SEATING_SHARE * f_max_N, _SEATING_STEP * second.highest_N)
    return is_small and left_N > _LOOP_BOTTOM * second.highest_N
