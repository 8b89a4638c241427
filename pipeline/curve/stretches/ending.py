"""Where the test ends: in a fracture, or where the machine stops driving the joint."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pipeline.arrays import Array, first_true, last_true, median
from pipeline.curve.clock import index_after, index_before
from pipeline.curve.noise import Noise, Trace

_INSTANT = 1 / 400
"""Of the time to the peak: about a second. No machine unloads, and no joint softens, that fast."""
_RINGING_INSTANTS = 6
_QUICKEST_RAMP, _QUICKEST_RETURN = 0.8, 0.2
"""Instants that a straight fall takes at least to be an unloading: the second where the slip goes back too."""
_BROKEN_SHARE = 0.2
"""Of F_max: a joint that never again carries this much after a sudden fall is broken."""
_BROKEN_SHARE_CYCLIC = 0.03
"""Cycles go on at small forces, and each passes through zero."""
_UNLOADED_SHARE = 0.03
_SUDDEN_FALL = 0.15
"""Of F_max, within an instant. Saw teeth and relaxation take less."""
_FLOWN_SHARE = 0.5
"""Of the slip so far: a gauge that gains this much in a sudden fall has flown off."""

_PACE_SPAN = 1 / 15
"""Of the time to the peak: over which the machine's pace is measured."""
_STANDING_PACE = 0.15
"""Of that pace: a joint creeps on more slowly than this when the machine stands."""
HUM_BAND_MM, _HUM_BAND_SHARE = 0.025, 0.015
"""Hum of 10 µm may hide within the first, unless that is more than this share of the gauge's travel."""

_LEAST_RISE = 0.015
"""Of F_max: more than hum. A force never rises while the machine stands."""
_PROMPT = 0.025
"""Of the time to the peak."""
_MOST_RELAXATION = 0.2
"""Of F_max."""
_SOFTENING_PACE = 2.5
"""Times the mean rate of loading: a final unloading is faster."""
_SHORTEST_SPAN = 0.015
"""Of the time to the peak. Over less, relaxation has not visibly slowed down."""


@dataclass(frozen=True)
class Course:
    """The force from the test's start over its peak, with the time scale that sudden and slow are judged by."""

    clock: Array
    force: Trace
    start: int
    peak: int

    @property
    def f_max_N(self) -> float:
        return float(self.force.raw[self.peak])

    @property
    def rise_time(self) -> float:
        return float(self.clock[self.peak] - self.clock[self.start])

    def instant_after(self, index: int) -> int:
        later = index_after(self.clock, index, _INSTANT * self.rise_time)
        return min(max(later, index + 2), len(self.clock) - 1)

    def settled_after(self, index: int) -> int:
        """When the rig has rung out."""
        return max(index + 1, index_after(self.clock, index, _RINGING_INSTANTS * _INSTANT * self.rise_time))

    def instant_before(self, index: int) -> int:
        return max(min(index_before(self.clock, index, _INSTANT * self.rise_time), index - 2), 0)


@dataclass(frozen=True)
class Fall:
    """A sudden fall of the force."""

    before: int
    """The last sample that it has not touched."""
    after: int


def sudden_falls(course: Course, slip_mm: Array, first: int, last: int) -> list[Fall]:
    force_N, clock = course.force.raw, course.clock
    indices = np.arange(first, last)
    later = np.searchsorted(clock, clock[first:last] + _INSTANT * course.rise_time)
    later = np.minimum(np.maximum(later, indices + 1), last)
    least_N = _SUDDEN_FALL * course.f_max_N + 6 * course.force.noise.fast
    falls: list[Fall] = []
    sudden = indices[force_N[first:last] - force_N[later] > least_N]
    while len(sudden):
        index = int(sudden[0])
        fallen = index + (
            first_true(force_N[index : later[index - first] + 1] < force_N[index] - least_N) or 1
        )
        untouched_N = force_N[index] - 0.005 * course.f_max_N - 4 * course.force.noise.fast
        before = index + (last_true(force_N[index:fallen] >= untouched_N) or 0)
        fall = Fall(before, min(course.instant_after(before), last))
        if _is_quick_unloading(course, slip_mm, fall):
            fallen = course.settled_after(fall.after)
        else:
            falls.append(fall)
        sudden = sudden[sudden > max(fall.after, fallen)]
    return falls


def _is_quick_unloading(course: Course, slip_mm: Array, fall: Fall) -> bool:
    """A machine's ramp is straight and goes on for a while, however fast it is."""
    force_N, clock = course.force.raw, course.clock
    top_N = force_N[fall.before]
    if top_N <= 0:
        return False
    reach = course.settled_after(fall.after)
    left = force_N[fall.before : reach + 1] / top_N
    passed = [first_true(left < share) for share in (0.75, 0.5, 0.25)]
    if passed[0] is None or passed[1] is None or passed[2] is None:
        return False
    early, late = np.diff(clock[fall.before + np.array(passed)])
    goes_back = abs(slip_mm[fall.before + passed[2]]) <= abs(slip_mm[fall.before])
    quarter = _INSTANT * course.rise_time * (_QUICKEST_RETURN if goes_back else _QUICKEST_RAMP) / 4
    return bool(min(early, late) > quarter and 0.45 <= early / late <= 2.2)


def last_loaded(course: Course, lead_mm: Array, last: int, *, cyclic: bool = False) -> tuple[int, bool]:
    """The last sample at which the joint carries load, and whether it then breaks."""
    force, f_max_N = course.force, course.f_max_N
    # A load cell that was not zeroed comes back to its idle reading.
    idle_N = force.smooth[course.start]
    carried_N = np.minimum(np.abs(force.raw[: last + 1]), np.abs(force.raw[: last + 1] - idle_N))
    broken_N = (_BROKEN_SHARE_CYCLIC if cyclic else _BROKEN_SHARE) * f_max_N + 4 * force.noise.fast
    for fall in sudden_falls(course, lead_mm, course.peak, last):
        settled = min(course.settled_after(fall.after), last)
        remaining_N = median(force.raw[fall.after : settled + 1])
        is_gone = min(remaining_N, remaining_N - idle_N) < broken_N
        if is_gone and (settled == last or carried_N[settled:].max() < broken_N):
            return fall.before, True
        flown_mm = abs(lead_mm[fall.after] - lead_mm[fall.before])
        before_mm = abs(lead_mm[fall.before] - lead_mm[course.instant_before(fall.before)])
        travel_mm = abs(lead_mm[fall.before] - lead_mm[course.start])
        if not cyclic and flown_mm > max(_FLOWN_SHARE * travel_mm, 10 * before_mm):
            return fall.before, True
    loaded = last_true(carried_N > _UNLOADED_SHARE * f_max_N + 5 * force.noise.fast)
    return min(last, max(loaded or 0, course.peak) + 1), False


def still_band_mm(noise: Noise, travel_mm: float) -> float:
    """How far the smoothed reading of a gauge that stands may wander."""
    return max(4 * noise.total + noise.step, min(HUM_BAND_MM, _HUM_BAND_SHARE * abs(travel_mm)))


def last_driven(course: Course, slip: Trace, top: int, last: int) -> int:
    """The sample from `top` to `last` after which the slip only stands, creeps or goes back."""
    clock, slip_mm = course.clock, slip.smooth
    earlier = max(course.start, min(top - 1, index_before(clock, top, _PACE_SPAN * course.rise_time)))
    # A pause before the top must not pass for the machine's pace, nor a run-away at the peak.
    since_start = (slip_mm[top] - slip_mm[course.start]) / (clock[top] - clock[course.start])
    lately = (slip_mm[top] - slip_mm[earlier]) / (clock[top] - clock[earlier])
    pace = float(np.clip(lately, since_start, 4 * since_start))
    if not pace > 0:
        return last
    within_hum = slip_mm[top : last + 1].max() - slip_mm[top] < min(HUM_BAND_MM, 5 * slip.noise.beat)
    if within_hum and stops_at(course, top, last):
        return top
    advance_mm = slip_mm[top : last + 1] - _STANDING_PACE * pace * clock[top : last + 1]
    band_mm = still_band_mm(slip.noise, slip_mm[top])
    furthest = top + int(advance_mm.argmax())
    arrived = top + (first_true(advance_mm >= advance_mm.max() - band_mm) or 0)
    if arrived == top:
        return top if _stands_or_returns(course, top, last, band_mm / pace) else last
    if not _stands_or_returns(course, arrived, last, band_mm / pace):
        return last
    return min(furthest, index_after(clock, arrived, band_mm / pace))


def _stands_or_returns(course: Course, arrived: int, last: int, crossing_time: float) -> bool:
    """Whether more follows than the slip would take to cross its band of noise."""
    lost_N = course.force.smooth[arrived] - course.force.smooth[last]
    lasts = course.clock[last] - course.clock[arrived] > 2 * crossing_time
    return bool(lasts or lost_N > _LEAST_RISE * course.f_max_N + 4 * course.force.smooth_noise)


def is_still_driven(course: Course, first: int, last: int) -> bool:
    """Whether the force alone shows that the machine drives on, and neither stands nor unloads."""
    force_N, f_max_N = course.force.smooth[first : last + 1], course.f_max_N
    if len(force_N) < 3:
        return False
    noise_N = 8 * course.force.smooth_noise + course.force.noise.step
    carrying_N = force_N[: (last_true(force_N > _BROKEN_SHARE * f_max_N) or 0) + 1]
    if (carrying_N - np.minimum.accumulate(carrying_N)).max() > _LEAST_RISE * f_max_N + noise_N:
        return True
    # Near a flat peak the force gains little, but more than the hum that this record has.
    hum_N = 3 * min(course.force.noise.beat, _LEAST_RISE / 3 * f_max_N)
    if carrying_N.max() - carrying_N[0] > _LEAST_RISE / 3 * f_max_N + hum_N + noise_N:
        return True
    return _softens_on(course, first, last, noise_N) or _softens_slowly(course, first, force_N)


def stops_at(course: Course, top: int, last: int) -> bool:
    """By the force alone: a peak is rounded, but relaxation and unloading set in at once."""
    force_N = course.force.smooth
    fallen = first_true(force_N[top : last + 1] < force_N[top] - 2 * _LEAST_RISE * course.f_max_N)
    until = last if fallen is None else top + fallen
    is_prompt = course.clock[until] - course.clock[top] < _PROMPT * course.rise_time
    return bool(is_prompt or _dies_away(course, top, until)) and not is_still_driven(course, top, last)


def _dies_away(course: Course, top: int, until: int) -> bool:
    """Relaxation takes most of its loss early. Softening takes it evenly, or late."""
    clock, force_N = course.clock, course.force.smooth
    early = index_after(clock, top, (clock[until] - clock[top]) / 3)
    lost_early_N, lost_N = force_N[top] - force_N[[early, until]]
    return bool(lost_N > _LEAST_RISE * course.f_max_N and lost_early_N > lost_N / 2)


def _softens_on(course: Course, first: int, last: int, noise_N: float) -> bool:
    """The force goes on falling as it did. Relaxation starts with a kink, and slows down at once."""
    clock = course.clock
    span = min(_PACE_SPAN * course.rise_time, (clock[last] - clock[first]) / 3)
    if span < _SHORTEST_SPAN * course.rise_time:
        return False
    forces_N = np.interp(clock[first] + span * np.arange(-1, 4), clock, course.force.smooth)
    before_N, *falls_N = -np.diff(forces_N)
    least_N = _LEAST_RISE * course.f_max_N + noise_N
    starts_smoothly = 0.65 * before_N < falls_N[0] < 2 * max(before_N, 0) + least_N
    keeps_up = all(0.7 * earlier < later < 3 * earlier + least_N for earlier, later in pairwise(falls_N))
    is_gentle = sum(falls_N) / (3 * span) < 2 * _SOFTENING_PACE * course.f_max_N / course.rise_time
    return bool(sum(falls_N) > 2 * least_N and starts_smoothly and keeps_up and is_gentle)


def _softens_slowly(course: Course, first: int, force_N: Array) -> bool:
    """It loses more than relaxation takes, and more slowly than a machine unloads."""
    lost = (force_N[0] - force_N) / course.f_max_N
    beyond = first_true(lost > 0.75 * _MOST_RELAXATION)
    well_beyond = first_true(lost > 1.25 * _MOST_RELAXATION)
    if beyond is None or well_beyond is None:
        return False
    duration = course.clock[first + well_beyond] - course.clock[first + beyond]
    return bool(duration > 0.5 * _MOST_RELAXATION * course.rise_time / _SOFTENING_PACE)
