"""Spikes, jumps and a loaded start in a cyclic record, where steep changes are the rule."""

import numpy as np

from pipeline.arrays import Array, Mask, last_true
from pipeline.curve.cyclic.history import History
from pipeline.curve.cyclic.turning import find_tips
from pipeline.curve.gauges import Gauge
from pipeline.curve.stretches.ending import Course

_LEAVES_REST = 0.5
"""Of the idle force. If the loading needs longer than the idle time to change by this, there was no rest."""
_NOISE_RANGE = 4
"""In standard deviations: from the lowest to the highest of some dozen samples."""
_NEIGHBOURS = 4
"""Movements on each side, whose largest steps tell how coarsely the force is sampled there."""
_SPIKE_STEPS = 2.5
"""A spike stands out by this many of those steps."""
_TIP_SAMPLES, _HIGHEST_TIP = 3, 1.5
"""This near to a turning point, a force of up to this many times any other is the cycle's own tip."""
_WHOLE_SHARE = 0.5
"""Of F_max: a joint that is yet to carry this much has not broken."""
_LEAST_JUMP = 0.1
"""Of the gauge's range so far."""
_JUMP_STEPS = 10
"""Times the largest of the steps around it, which hold both the gauge's noise and the machine's pace."""
_AROUND = 30
_SETTLING = 2
"""Samples next to a jump that may belong to it."""
_CALM_FORCE = 0.03
"""Of F_max. If the force changes by this much more than it does next, it is the joint that jumped."""


def resting_before_cycles(idle_N: Array, cycles_N: Array, noise_N: float) -> float:
    """The force that the joint surely rested at, or 0. The first cycle is so small that its start may pass for rest."""
    resting_N = min(abs(float(np.median(half_N))) for half_N in np.array_split(idle_N, 2))
    change_N = np.ptp(cycles_N[: len(idle_N) + 1]) - _NOISE_RANGE * noise_N
    if change_N < _LEAVES_REST * resting_N:
        return 0.0
    return max(0.0, resting_N - noise_N)


def spikes_among_cycles(force_N: Array, slip_mm: Array, found: Mask, suspects: Mask) -> Mask:
    """Without the tips of coarse cycles, and without the force's overshoot where the joint cracks.

    `found` are the spikes by the rule for monotonic tests. `suspects` also holds those at which the slip turns.
    """
    candidates = found | suspects
    rows = np.arange(len(force_N))
    bridged_N = np.interp(rows, rows[~found], force_N[~found])
    history = History.of(bridged_N, slip_mm)
    tips = [tip.index for tip in find_tips(history) if tip.turned] if history else []
    steps_N = np.abs(np.diff(force_N))
    starts = np.unique(np.minimum([0, *tips], len(steps_N) - 1))
    largest_N = np.maximum.reduceat(steps_N, starts)
    highest_tip_N = _HIGHEST_TIP * np.abs(bridged_N).max()
    spikes = candidates.copy()
    edges = np.flatnonzero(np.diff(candidates, prepend=False, append=False))
    for first, stop in edges.reshape(-1, 2):
        own = int(np.searchsorted(starts, first, side="right")) - 1
        usual_N = _usual_step(largest_N, own)
        sides_N = force_N[[first - 1, stop]]
        height_N = np.abs(force_N[first:stop, None] - sides_N).min(axis=1).max()
        is_usual = not found[first] if usual_N is None else height_N < _SPIKE_STEPS * usual_N
        to_tip = np.abs(starts[own : own + 2] - first).min()
        is_tip = to_tip <= _TIP_SAMPLES and np.abs(force_N[first:stop]).max() <= highest_tip_N
        if is_usual or is_tip or height_N < np.ptp(sides_N):
            spikes[first:stop] = False
    return spikes


def _usual_step(largest_N: Array, own: int) -> float | None:
    """Of the movements before or after this one, whichever are the coarser: the joint may break in between."""
    before_N, after_N = largest_N[max(0, own - _NEIGHBOURS) : own], largest_N[own + 1 : own + 1 + _NEIGHBOURS]
    return max((float(np.median(side_N)) for side_N in (before_N, after_N) if side_N.size), default=None)


def without_jumps(gauge: Gauge, course: Course, end: int) -> Array | None:
    """Its readings joined up, if it was knocked or set back while the joint was whole. A broken one rattles."""
    values_mm = gauge.values_mm
    whole = last_true(np.abs(course.force.raw[: end + 1]) > _WHOLE_SHARE * course.f_max_N) or course.peak
    steps_mm = np.diff(values_mm[: whole + 1])
    range_mm = (np.maximum.accumulate(values_mm) - np.minimum.accumulate(values_mm))[: len(steps_mm)]
    least_mm = np.maximum(_LEAST_JUMP * range_mm, _JUMP_STEPS * np.median(np.abs(steps_mm)))
    offsets_mm = np.zeros(len(values_mm))
    handled = course.start + _AROUND
    for index in np.flatnonzero(np.abs(steps_mm) > least_mm):
        first, last = index - _SETTLING, index + 1 + _SETTLING
        if index < handled or last + _AROUND >= len(values_mm):
            continue
        before_mm = np.diff(values_mm[max(0, first - _AROUND) : first + 1])
        after_mm = np.diff(values_mm[last : last + _AROUND + 1])
        usual_mm = max(np.abs(before_mm).max(), np.abs(after_mm).max(), gauge.noise.step)
        jump_mm = values_mm[last] - values_mm[first] - (last - first) * before_mm[-_AROUND // 3 :].mean()
        during_N = np.ptp(course.force.raw[first : last + 1])
        following_N = np.ptp(course.force.raw[last : 2 * last - first + 1])
        is_calm = during_N < _CALM_FORCE * course.f_max_N + following_N
        is_one_step = abs(steps_mm[index]) > abs(jump_mm) / 2
        if is_calm and is_one_step and abs(jump_mm) > max(_JUMP_STEPS * usual_mm, least_mm[index]):
            offsets_mm[index + 1] += jump_mm
            handled = int(last)
    return values_mm - np.cumsum(offsets_mm) if offsets_mm.any() else None
