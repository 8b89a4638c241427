"""Gauges that were set back or knocked, and joining up their readings where that is certain."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from pipeline.arrays import Array, Indices, first_true, last_true, median, spread_indices
from pipeline.curve.clock import index_after, index_before
from pipeline.curve.gauges import Gauge
from pipeline.curve.limits import JOINING_DOUBT, JUMP_PACE, JUMP_SHARE, UNLOADING_SHARE
from pipeline.curve.stretches.ending import Course

_STEPS_TO_THE_PEAK = 250
"""The record is searched in steps of about two seconds, which a hand takes to set a gauge back."""
_NEIGHBOURS = 15
"""Steps on each side that tell the usual pace."""
_SERVICE_SHARE = 0.4
"""Of F_max. Before it, the slip there counts as the slip so far."""
_PLAY_SHARE = 0.15
"""Of F_max: below it, a joint may slide through its play."""
_CRACK_SHARE = 0.015
"""Of F_max: a crack that lets the joint jump drops the force by more."""
_SPRING_BACK = 3
"""Times the elastic slip of the force that is lost: the most that a joint goes back."""
_LONGEST_BLIP = 3
"""Samples."""
_LONGEST_KNOCK = 3
"""Steps: what moves on for longer is driven by the machine."""
_FINE_STEPS = 60
_MOVING_SHARE = 0.15
"""Of the fastest of the fine steps: what still belongs to the jump."""
_EDGE_SHARE = 0.25
"""Of a jump: more than noise and the machine add at either end."""
_CORNER_TILT = 0.02
"""Of the jump's pace: so little that a sample which caught only its very end still belongs to it."""
_SPEEDING_UP = 2
"""Times the force's rise just before. A knock at a gauge leaves the force's pace as it was."""
_MOST_RELAXED = 0.05
"""Of F_max, in the few seconds of a jump. More is a crack."""


@dataclass(frozen=True)
class Jump:
    first: int
    """The last sample before it."""
    last: int
    """The first sample after it."""
    offset_mm: float | None
    """What it added to the readings, where that is certain."""
    settles: bool
    """The gauge moves calmly again afterwards."""


class JumpSearch:
    def __init__(self, course: Course, gauges: list[Gauge], last: int) -> None:
        self.course, self.gauges, self.last = course, gauges, last
        clock, force_N = course.clock, course.force.raw
        step = max(course.rise_time, (clock[last] - clock[course.start]) / 8) / _STEPS_TO_THE_PEAK
        marks = np.searchsorted(clock, np.arange(clock[course.start], clock[last], step))
        self.marks: Indices = np.unique(np.append(np.minimum(marks, last), last))
        self.durations = np.diff(clock[self.marks])
        reach_mm = np.abs([gauge.values_mm[self.marks] for gauge in gauges]).max(axis=0)
        service = first_true(force_N[self.marks] >= _SERVICE_SHARE * course.f_max_N) or 0
        self.elastic_mm_per_N = reach_mm[service] / (_SERVICE_SHARE * course.f_max_N)
        self.so_far_mm = np.maximum(np.maximum.accumulate(reach_mm), reach_mm[service])[:-1]

    @cached_property
    def reflected(self) -> Indices:
        """The steps' numbers, mirrored at both ends."""
        return np.pad(np.arange(len(self.durations)), _NEIGHBOURS, mode="reflect")

    def jumps_of(self, gauge: Gauge) -> list[Jump]:
        steps_mm = np.diff(gauge.values_mm[self.marks])
        least_mm = 10 * gauge.noise.total + 2.5 * gauge.noise.step
        # A jump may be shared between a few steps.
        large = np.flatnonzero(np.abs(steps_mm) > np.maximum(JUMP_SHARE / 3 * self.so_far_mm, least_mm))
        if not len(large):
            return []
        paces = np.abs(steps_mm) / self.durations
        # The first steps have none before them, and are judged by those after.
        padded = paces[self.reflected]
        around = padded[large[:, None] + np.arange(2 * _NEIGHBOURS + 1)]
        before = np.sort(around[:, :_NEIGHBOURS])[:, _NEIGHBOURS // 2]
        outward = -1 if median(steps_mm) < 0 else 1
        goes_back = steps_mm[large] * outward < 0
        # A joint does not go back under a steady force at all, so there the usual pace is enough.
        factor = np.where(goes_back, JUMP_PACE / 4, JUMP_PACE)
        quickens = paces[large] > factor * before
        if not quickens.any():
            return []
        # After a long pause, the machine's own pace would look like a jump.
        sustained = np.maximum.accumulate(
            np.minimum.reduce([padded[shift:][: len(paces)] for shift in range(3)])
        )
        sudden = quickens & (goes_back | (paces[large] > 2 * sustained[large]))
        if not sudden.any():
            return []
        after = np.sort(around[:, -_NEIGHBOURS:])[:, _NEIGHBOURS // 2]
        settles = dict(zip(large, paces[large] > factor * after, strict=True))
        jumps = []
        for group in np.split(large[sudden], np.flatnonzero(np.diff(large[sudden]) > 2) + 1):
            back = group[steps_mm[group] * outward < 0]
            if 0 < len(back) < len(group) - _LONGEST_KNOCK and self.marks[back[-1]] < self.course.peak:
                # A machine that speeds up just before or after a jump back is no part of it.
                group = back
            if len(group) and np.abs(steps_mm[group]).sum() > JUMP_SHARE * self.so_far_mm[group[0]]:
                jump = self._jump(
                    gauge, outward, int(group[0]), int(group[-1]), any(settles[step] for step in group)
                )
                if jump:
                    jumps.append(jump)
        return jumps

    def _jump(
        self, gauge: Gauge, outward: int, first_step: int, last_step: int, settles: bool
    ) -> Jump | None:
        values = gauge.values_mm
        first, last = self._extent(values, first_step, last_step)
        if (values[last] - values[first]) * outward < 0:
            first, last = self._corners(values, max(first - 1, self.course.start), min(last + 1, self.last))
        change_mm = float(values[last] - values[first])
        so_far_mm = float(self.so_far_mm[first_step])
        goes_on = change_mm * outward >= 0
        if self._force_explains(first, last, abs(change_mm), goes_on):
            return None
        twins = [other for other in self.gauges if other.role == gauge.role and other is not gauge]
        shared = [
            0.5 < (twin.values_mm[last] - twin.values_mm[first]) / change_mm < 2
            for twin in twins
            if change_mm
        ]
        if goes_on and any(shared):
            # Both faces of the specimen moved on alike, so the joint did.
            return None
        is_only_witness = goes_on and not twins and abs(change_mm) > JOINING_DOUBT * so_far_mm
        if goes_on and self._is_driven(values, first, last, steps=last_step - first_step + 1):
            return None
        settles = settles or (
            not goes_on and self._measures_on(values, outward, last_step, -change_mm * outward)
        )
        if is_only_witness or not settles:
            return Jump(first, last, None, settles)
        offset_mm = self._certain_offset_mm(gauge, first, last, so_far_mm)
        for twin in twins:
            moved_mm = float(twin.values_mm[last] - twin.values_mm[first])
            if offset_mm is None and 0 <= outward * moved_mm < JUMP_SHARE * so_far_mm:
                # Its twin went on measuring, and tells what the joint did meanwhile.
                offset_mm = change_mm - moved_mm
        return Jump(first, last, offset_mm, settles)

    def _extent(self, values: Array, first_step: int, last_step: int) -> tuple[int, int]:
        since, until = self.marks[max(0, first_step - 1)], self.marks[min(last_step + 2, len(self.marks) - 1)]
        fine = spread_indices(since, until, _FINE_STEPS)
        paces = np.abs(np.diff(values[fine])) / np.diff(self.course.clock[fine])
        moving = np.flatnonzero(paces > _MOVING_SHARE * paces.max() + paces.min())
        if len(moving) <= 1:
            return int(fine[paces.argmax()]), int(fine[paces.argmax() + 1])
        # A ramp starts and ends somewhere within a step.
        return int(fine[max(0, moving[0] - 1)]), int(fine[min(moving[-1] + 2, len(fine) - 1)])

    def _corners(self, values: Array, first: int, last: int) -> tuple[int, int]:
        """Of a jump back, without the noise and the machine's own movement on either side."""
        time = self.course.clock[first : last + 1]
        change_mm = values[last] - values[first]
        if change_mm == 0:
            return first, last
        done = (values[first : last + 1] - values[first]) / change_mm
        begun, nearly = last_true(done < _EDGE_SHARE) or 0, first_true(done > 1 - _EDGE_SHARE) or 0
        if nearly <= begun or done.min() < -_EDGE_SHARE or done.max() > 1 + _EDGE_SHARE:
            return first, last
        # Tilted by a part of the jump's pace, the readings have their extremes at its two corners.
        tilted = done - _CORNER_TILT * (done[nearly] - done[begun]) / (time[nearly] - time[begun]) * time
        return first + int(tilted[: begun + 1].argmin()), first + nearly + int(tilted[nearly:].argmax())

    def _is_driven(self, values: Array, first: int, last: int, steps: int) -> bool:
        """Under a rising force, a joint that yields takes its time, and a machine that speeds up shows in both."""
        course = self.course
        earlier = index_before(course.clock, first, course.clock[last] - course.clock[first])
        rose_N, rises_N = np.diff(course.force.raw[[earlier, first, last]])
        moved_mm, moves_mm = np.diff(values[[earlier, first, last]])
        if rises_N < _CRACK_SHARE * course.f_max_N + 6 * course.force.noise.fast:
            return False
        is_gradual = steps > _LONGEST_KNOCK or JUMP_PACE * abs(moved_mm) > abs(moves_mm)
        return bool(is_gradual or rises_N > _SPEEDING_UP * rose_N)

    def _measures_on(self, values: Array, outward: int, last_step: int, size_mm: float) -> bool:
        """After a jump back, and well before the peak, it only goes the test's way, however fast."""
        marks = self.marks[last_step + 2 :][:_NEIGHBOURS]
        if len(marks) < _NEIGHBOURS or marks[-1] > self.course.peak:
            return False
        return bool((np.diff(values[marks]) * outward).min() > -size_mm / JUMP_PACE)

    def _force_explains(self, first: int, last: int, change_mm: float, goes_on: bool) -> bool:
        course = self.course
        near_N = course.force.raw[
            course.instant_before(first) : min(course.instant_after(last), self.last) + 1
        ]
        if not goes_on:
            highest_N = course.force.raw[course.start : first + 1].max()
            # Friction may hold the slip through most of an unloading, and then let it all go.
            unloaded_N = highest_N - near_N.min() if near_N.min() < (1 - UNLOADING_SHARE) * highest_N else 0
            return bool(change_mm < self.elastic_mm_per_N * max(_SPRING_BACK * np.ptp(near_N), unloaded_N))
        if course.force.raw[first] < _PLAY_SHARE * course.f_max_N:
            return True
        fall_N = (np.maximum.accumulate(near_N) - near_N).max()
        cracked = fall_N > _CRACK_SHARE * course.f_max_N + 6 * course.force.noise.fast
        return bool(cracked or change_mm < _SPRING_BACK * self.elastic_mm_per_N * np.ptp(near_N))

    def _certain_offset_mm(self, gauge: Gauge, first: int, last: int, so_far_mm: float) -> float | None:
        """The joint's own movement meanwhile is judged by its pace just before and just after."""
        clock, values = self.course.clock, gauge.values_mm
        duration = clock[last] - clock[first]
        span = max(duration / 3, self.durations[0] / 2)
        before = min(index_before(clock, first, span), max(first - 1, 0))
        after = min(max(index_after(clock, last, span), last + 1), len(clock) - 1)
        if before == first or after == last:
            return None
        pace_before = (values[first] - values[before]) / (clock[first] - clock[before])
        pace_after = (values[after] - values[last]) / (clock[after] - clock[last])
        doubt_mm = max(abs(pace_before), abs(pace_after)) * duration
        if doubt_mm > JOINING_DOUBT * so_far_mm + 6 * gauge.noise.total:
            # Where samples are few, those next to the jump may lie beyond the standstill.
            return float(values[last] - values[first]) if self._relaxes(first, last) else None
        return float(values[last] - values[first] - (pace_before + pace_after) / 2 * duration)

    def _relaxes(self, first: int, last: int) -> bool:
        """Before the peak, a force that sinks without a crack shows that the machine stands."""
        force_N = self.course.force.raw
        lost = (force_N[first] - force_N[last]) / self.course.f_max_N
        return bool(last < self.course.peak and 0 < lost < _MOST_RELAXED)


def joined(values_mm: Array, jump: Jump) -> Array:
    assert jump.offset_mm is not None
    mended = values_mm.copy()
    mended[jump.last :] -= jump.offset_mm
    mended[jump.first : jump.last + 1] = np.linspace(
        mended[jump.first], mended[jump.last], jump.last - jump.first + 1
    )
    return mended


def without_blips(gauge: Gauge, course: Course, last: int) -> Array | None:
    """The readings with a line across those that leave and are back within a few samples. None without any."""
    values_mm = gauge.values_mm
    steps_mm = np.diff(values_mm[course.start : last + 1])
    travel_mm = abs(median(values_mm[max(course.start, course.peak - 2 * _LONGEST_BLIP) : course.peak + 1]))
    least_mm = max(JUMP_SHARE * travel_mm, 20 * gauge.noise.total + 2.5 * gauge.noise.step)
    large = np.flatnonzero(np.abs(steps_mm) > least_mm)
    mended = None
    for out, back in pairwise(large):
        first, after = course.start + int(out), course.start + int(back) + 1
        returns = abs(values_mm[after] - values_mm[first]) < abs(steps_mm[out]) / JUMP_PACE
        calm_before = out == 0 or abs(steps_mm[out - 1]) < abs(steps_mm[out]) / JUMP_PACE
        if back - out <= _LONGEST_BLIP and returns and calm_before and steps_mm[out] * steps_mm[back] < 0:
            mended = values_mm.copy() if mended is None else mended
            mended[first : after + 1] = np.linspace(values_mm[first], values_mm[after], after - first + 1)
    return mended
