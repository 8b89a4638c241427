"""Unloadings, and which of them is the loop."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Array, first_true, last_true
from pipeline.curve.limits import RECOVERY_SHARE, UNLOADING_SHARE
from pipeline.curve.noise import Trace
from pipeline.curve.stretches.ending import HUM_BAND_MM
from pipeline.curve.stretches.holds import find_hold

_LEAST_FALL = 0.03
"""Of F_max: more than hum, and less than the smallest seating cycle."""
_SUDDEN_SHARE = 0.45
"""Of the whole fall: a crack drops more from one sample to the next."""
_LOCKED_SHARE = 0.15
"""Of the slip that the same force took on the way up: what a locked joint may still creep on by."""
_LOCKED_PACE = 0.1
"""Of the time that the same force took on the way up: the least that an unloading without slip takes."""
_MACHINE_PACE = 0.5
"""Of that time: no crack takes as long."""

_LOOP_RANGE = (0.2, 0.65)
"""Of F_max: 0.4 F_est, with an estimate that may be far off."""
_NEAR_F_EST = (0.3, 0.5)
_LOWEST_LOOP = 0.15
"""Of F_max."""
_SEATING_TOP = 0.17
"""Of F_est: 15 %, and its overshoot."""
_SEATING_BOTTOM = 0.12
"""Of its top. A seating cycle goes back to nothing, and a loop to a quarter."""

RAMP_SAMPLES = 4
"""Those just below the loop's top, which tell how the slip grows with the force there."""
_HARMLESS_CREEP = 0.01
"""Of the slip at the top."""


@dataclass(frozen=True)
class Loop:
    """An unloading with its reloading, as sample indices. Without holds, a hold's two ends coincide."""

    loading_end: int
    unloading_start: int
    unloading_end: int
    reloading_start: int
    reloading_end: int
    top_N: float


@dataclass(frozen=True)
class _Dip:
    start: int
    top: int
    fallen: int
    bottom: int
    recovered: int


def find_loops(clock: Array, force: Trace, slip: Trace, start: int, last: int) -> list[Loop]:
    """Every large fall of the force, with the slip not moving on, that is later nearly recovered."""
    dips = _dips(force, start, last)
    limits = [dip.fallen for dip in dips[1:]] + [last]
    negated = force.negated()
    loops = []
    for dip, limit in zip(dips, limits, strict=False):
        if _is_unloading(clock, force, slip, dip):
            loops.append(_corners(clock, force, negated, slip, dip, limit))
    return loops


def choose_loop(loops: list[Loop], force_N: Array, f_max_N: float, f_est_N: float | None) -> int | None:
    """The place in the list of the one that is evaluated."""
    if f_est_N:
        for number, loop in enumerate(loops):
            if _NEAR_F_EST[0] <= loop.top_N / f_est_N <= _NEAR_F_EST[1]:
                return number
    candidates = [
        number for number in range(len(loops)) if not is_seating(loops[number:], force_N, f_max_N, f_est_N)
    ]
    for number in candidates:
        if _LOOP_RANGE[0] <= loops[number].top_N / f_max_N <= _LOOP_RANGE[1]:
            return number
    return candidates[0] if candidates else None


def is_seating(loops: list[Loop], force_N: Array, f_max_N: float, f_est_N: float | None) -> bool:
    """Whether the first of these only seats the specimen."""
    top_N = loops[0].top_N
    if top_N <= _LOWEST_LOOP * f_max_N:
        return True
    # The next loop tells F_est too, which matters where the test ended well below it.
    estimates_N = [f_est_N or 0.0, *(later.top_N / 0.4 for later in loops[1:2])]
    if top_N <= _SEATING_TOP * max(estimates_N) and top_N < 2 * _LOWEST_LOOP * f_max_N:
        return True
    return bool(
        top_N < _LOOP_RANGE[0] * f_max_N and force_N[loops[0].unloading_end] < _SEATING_BOTTOM * top_N
    )


def _dips(force: Trace, start: int, last: int) -> list[_Dip]:
    values = force.smooth[: last + 1]
    least_N = max(_LEAST_FALL * values[start:].max(), 10 * force.smooth_noise)
    dips: list[_Dip] = []
    rise_start = start
    # Looking ahead in growing stretches keeps a record with thousands of loops linear in time.
    reach = 4096
    while True:
        ahead = values[start : start + reach]
        highest = np.maximum.accumulate(ahead)
        fallen = first_true(highest - ahead > np.maximum(UNLOADING_SHARE * highest, least_N))
        if fallen is not None:
            top_N = highest[fallen]
            climb = first_true(ahead[fallen:] >= top_N - (1 - RECOVERY_SHARE) * abs(top_N))
            if climb:
                top = start + int(ahead[:fallen].argmax())
                bottom = start + fallen + int(ahead[fallen : fallen + climb].argmin())
                if top_N > least_N:
                    dips.append(_Dip(rise_start, top, start + fallen, bottom, start + fallen + climb))
                rise_start, start, reach = bottom, start + fallen + climb, 4096
                continue
        if start + reach >= len(values):
            return dips
        reach *= 4


def _on_fall(values: Array, dip: _Dip, share: float) -> int:
    """The first sample of the fall that has at most this share of its height left."""
    level = values[dip.bottom] + share * (values[dip.top] - values[dip.bottom])
    return dip.top + (first_true(values[dip.top : dip.bottom + 1] <= level) or 0)


def _is_unloading(clock: Array, force: Trace, slip: Trace, dip: _Dip) -> bool:
    """A crack drops the force at once, or while the slip moves on. A machine takes its time, and goes back."""
    values = force.smooth
    early, late = _on_fall(values, dip, 0.7), _on_fall(values, dip, 0.1)
    raw_fall = force.raw[max(dip.top, early - force.window - 1) : late + force.window + 1]
    height_N = values[dip.top] - values[dip.bottom]
    # Smoothing spreads a crack over its window, and fast sampling over several samples.
    if (
        late - early < max(1, force.window - 1)
        or -np.diff(raw_fall).min() > _SUDDEN_SHARE * height_N + 5 * force.noise.fast
    ):
        return False
    middle = (early + late + 1) // 2
    back_mm = slip.raw[early:middle].mean() - slip.raw[middle : late + 1].mean()
    noise_mm = 3 * slip.noise.fast * (4 / (late - early + 1)) ** 0.5
    # The same range of force on the way up.
    rising = values[dip.start : dip.top + 1]
    low = dip.start + (last_true(rising <= values[late]) or 0)
    high = dip.start + (last_true(rising <= values[early]) or 0)
    takes_time = clock[late] - clock[early] >= _LOCKED_PACE * (clock[high] - clock[low])
    if back_mm > noise_mm and (takes_time or back_mm > 3 * slip.noise.total):
        return bool(clock[late] - clock[early] >= _LOCKED_PACE**2 * (clock[high] - clock[low]))
    allowed_mm = _LOCKED_SHARE * (slip.smooth[high] - slip.smooth[low]) / 2 + 3 * slip.noise.beat + noise_mm
    if clock[late] - clock[early] >= _MACHINE_PACE * (clock[high] - clock[low]):
        # A beat as long as the unloading itself does not show as noise.
        allowed_mm = max(allowed_mm, HUM_BAND_MM)
    return bool(late - early >= 3 and takes_time and -back_mm < allowed_mm)


def _corners(clock: Array, force: Trace, negated: Trace, slip: Trace, dip: _Dip, limit: int) -> Loop:
    values = force.smooth
    halfway = _on_fall(values, dip, 0.5)
    low_N, high_N = values[dip.bottom], values[dip.top]
    upper = find_hold(clock, force, dip.start, dip.top, dip.bottom, low_N)
    lower = find_hold(clock, negated, min(upper.last, halfway), dip.bottom, dip.recovered, -high_N)
    reloading_N = values[lower.last : limit + 1]
    back = first_true(reloading_N >= upper.level_N - 1e-9 * abs(upper.level_N))
    if back is None:
        back = int(reloading_N.argmax())
    loading_end = upper.first - 1 if _has_crept(force, slip, dip.start, upper.first) else upper.first
    return Loop(loading_end, upper.last, lower.first, lower.last, lower.last + back, float(upper.level_N))


def _has_crept(force: Trace, slip: Trace, start: int, arrived: int) -> bool:
    """Where samples are seconds apart, the first at the top may lie well within the hold."""
    marks = [arrived - 1 - RAMP_SAMPLES, arrived - 1, arrived]
    if marks[0] < start:
        return False
    (ramp_N, step_N), (ramp_mm, step_mm) = np.diff(force.raw[marks]), np.diff(slip.raw[marks])
    if not 0 <= step_N < ramp_N / RAMP_SAMPLES or ramp_mm <= 0:
        return False
    crept_mm = step_mm - step_N * ramp_mm / ramp_N
    return bool(crept_mm > _HARMLESS_CREEP * slip.raw[arrived] + 3 * slip.noise.fast + slip.noise.step)
