"""A monotonic test's stretches between its start and its last load."""

from dataclasses import replace

import numpy as np

from pipeline.curve.clock import index_before
from pipeline.curve.given import CurveInputs
from pipeline.curve.noise import Trace
from pipeline.curve.stretches.ending import (
    Course,
    is_still_driven,
    last_driven,
    still_band_mm,
    stops_at,
    sudden_falls,
)
from pipeline.curve.stretches.loops import Loop, choose_loop, find_loops, is_seating
from pipeline.curve.stretches.phases import Stretches

_STANDSTILL = 0.005
"""Of the time to the peak. A gauge that falters for less before a fracture does not show a stopped machine."""
_LATELY = 0.02
"""Of the time to the peak."""
_RELAXED_SHARE = 0.01
_STRAY_SHARE = 0.03
"""Of the slip: what it may seem to gain in an unloading, where a stuck gauge upsets the correction."""
_KEPT_PACE = 0.4
"""Of the slip's pace just before: between creep and a machine that drives on, with room for hum."""


def divide(
    course: Course, slip: Trace, last: int, *, fractured: bool, lost_at: int | None, inputs: CurveInputs
) -> Stretches:
    unloadings = find_loops(course.clock, course.force, slip, course.start, last)
    # The machine cannot have stopped before its last reloading.
    reloaded = max([course.peak, *(each.reloading_end for each in unloadings)])
    top = reloaded + int(course.force.raw[reloaded : last + 1].argmax()) if reloaded < last else last
    end, fractured = _end(course, slip, top, last, fractured=fractured, lost_at=lost_at)
    stretches = Stretches(course.start, course.start, course.peak, end, fractured, unloadings=unloadings)
    return _with_loop(stretches, course, inputs)


def _end(
    course: Course, slip: Trace, top: int, last: int, *, fractured: bool, lost_at: int | None
) -> tuple[int, bool]:
    if lost_at is not None:
        return (last if fractured or not _stops_unseen(course, slip, lost_at, top, last) else top), fractured
    end = last_driven(course, slip, top, last)
    if fractured:
        stood = course.clock[last] - course.clock[end] > _STANDSTILL * course.rise_time and last - end > 3
        relaxed = course.force.smooth[end] - course.force.raw[last] > _RELAXED_SHARE * course.f_max_N
        if (
            stood
            and relaxed
            and not _keeps_pace(course, slip, end, last)
            and not is_still_driven(course, end, last)
        ):
            return end, False
        return last, True
    # A joint may break outside the gauges' reach, so that they stand or spring back.
    falls = sudden_falls(course, slip.raw, end, min(last, course.instant_after(course.instant_after(end))))
    return (falls[0].before, True) if falls else (end, False)


def _keeps_pace(course: Course, slip: Trace, first: int, last: int) -> bool:
    """A stiff joint may move on by less than hum could hide, as between its last saw tooth and its fracture."""
    earlier = index_before(course.clock, first, course.clock[last] - course.clock[first])
    before_mm, since_mm = np.diff(slip.smooth[[earlier, first, last]])
    return bool(before_mm > 0 and since_mm > _KEPT_PACE * before_mm)


def _stops_unseen(course: Course, slip: Trace, lost_at: int, top: int, last: int) -> bool:
    """Whether the machine stops at the top, with a gauge lost. Another that still moves tells best."""
    least_mm = 3 * still_band_mm(slip.noise, slip.smooth[top])
    gained_mm = slip.smooth[top : last + 1].max() - slip.smooth[top]
    if gained_mm > least_mm:
        return bool(gained_mm < _STRAY_SHARE * slip.smooth[top]) and stops_at(course, top, last)
    earlier = index_before(course.clock, top, _LATELY * course.rise_time)
    moved_until_then = earlier > lost_at and slip.smooth[top] - slip.smooth[earlier] > least_mm
    return bool(moved_until_then) or stops_at(course, top, last)


def loop_problem(unloadings: list[Loop], use_loop: float | None) -> str | None:
    """Why the correction cannot apply."""
    if use_loop is None or use_loop in range(len(unloadings) + 1):
        return None
    return f"give a whole number from 0 to {len(unloadings)}, the number of unloadings in the record"


def _with_loop(stretches: Stretches, course: Course, inputs: CurveInputs) -> Stretches:
    unloadings, force_N = stretches.unloadings, course.force.smooth
    if inputs.use_loop is None or loop_problem(unloadings, inputs.use_loop):
        chosen = choose_loop(unloadings, force_N, course.f_max_N, inputs.f_est_N)
    else:
        chosen = int(inputs.use_loop) - 1 if inputs.use_loop else None
    seatings = chosen or 0
    if chosen is None:
        while unloadings[seatings:] and is_seating(
            unloadings[seatings:], force_N, course.f_max_N, inputs.f_est_N
        ):
            seatings += 1
    loading_start = unloadings[seatings - 1].reloading_start if seatings else stretches.start
    if loading_start >= stretches.peak:
        loading_start = stretches.start
    return replace(
        stretches, loading_start=loading_start, loop=None if chosen is None else unloadings[chosen]
    )
