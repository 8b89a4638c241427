"""Finding the moment at which a gauge ran out of travel."""

from dataclasses import dataclass, replace

import numpy as np

from pipeline.arrays import Array, first_true, last_true, median
from pipeline.curve.clock import index_after
from pipeline.curve.gauges import Gauge
from pipeline.curve.limits import MISSED_TRAVEL
from pipeline.curve.noise import Noise
from pipeline.curve.signal import smooth
from pipeline.curve.stretches.ending import Course, is_still_driven, still_band_mm

_LEAST_SAMPLES = 4
_APPROACH_BANDS = 5
"""The pace at which a gauge arrives is measured over this many widths of its noise."""
_MISSED_BANDS = 8
"""A reading that turns or levels off by itself slows down first, and would have missed fewer."""
_LEADING_SHARE = 0.5
"""Of the largest reading. A minor direction may come to rest while the joint moves on."""
_HIDING_NOISE = 0.003
"""Of the reading at the peak: with more, the bands above span most of a gauge's travel."""
_CALMING_SPAN = 0.002
"""Of the samples to the peak: about a second."""
_CYCLIC_RISE = 0.1
"""Of F_max: what the force must gain in a cycle while the gauge stands."""


@dataclass(frozen=True)
class _Standstill:
    first: int
    settled: int
    """When it has surely arrived: until then, it may still move within its noise."""
    last: int
    missed_mm: float
    """How far the gauge would have moved meanwhile, at the pace with which it arrived."""


def stuck_at(gauge: Gauge, gauges: list[Gauge], course: Course, last: int) -> int | None:
    """The sample from which it stands at its furthest reading while the test goes on."""
    gauge = _calmed(gauge, course, last)
    standstill = _at_furthest(gauge, _outward(gauge, course.start, last), course, last)
    if standstill is None:
        return None
    largest_mm = max(abs(other.values_mm[standstill.first]) for other in gauges)
    if standstill.missed_mm < MISSED_TRAVEL * largest_mm:
        return None
    moving_on = [other for other in gauges if other is not gauge and _moves_on(other, standstill)]
    if any(other.role == gauge.role for other in moving_on):
        return standstill.first
    if abs(gauge.values_mm[standstill.first]) < _LEADING_SHARE * largest_mm:
        return None
    if moving_on or is_still_driven(course, standstill.settled, standstill.last):
        return standstill.first
    return None


def _calmed(gauge: Gauge, course: Course, last: int) -> Gauge:
    """Smoothed where its noise would hide a standstill, as hum does on a stiff joint."""
    noise, window = gauge.noise, int(_CALMING_SPAN * (course.peak - course.start)) | 1
    if window == 1 or noise.fast < _HIDING_NOISE * abs(gauge.values_mm[course.peak]):
        return gauge
    return replace(
        gauge,
        values_mm=smooth(gauge.values_mm[: last + 1], window),
        noise=Noise(noise.fast / window**0.5, noise.beat, noise.step),
    )


def stuck_in_cycles_at(gauge: Gauge, course: Course, last: int) -> int | None:
    """The same for a cyclic test, where a gauge may stop on either side, or freeze anywhere."""
    values, force_N = gauge.values_mm[: last + 1], course.force.raw
    band_mm = 4 * gauge.noise.fast + gauge.noise.step
    frozen = (last_true(np.abs(values - values[-1]) > band_mm) or 0) + 1
    if last - frozen >= _LEAST_SAMPLES:
        swing_N = force_N[frozen : last + 1]
        rise_N = (swing_N - np.minimum.accumulate(swing_N)).max()
        fall_N = (np.maximum.accumulate(swing_N) - swing_N).max()
        if min(rise_N, fall_N) > 2 * _CYCLIC_RISE * course.f_max_N:
            return frozen
    found = []
    for sign in (1, -1):
        standstill = _at_furthest(gauge, sign * values, course, last)
        if standstill and standstill.missed_mm > MISSED_TRAVEL * np.ptp(values):
            during_N = np.abs(force_N[standstill.first : standstill.last + 1])
            if during_N.max() - during_N[0] > _CYCLIC_RISE * course.f_max_N:
                found.append(standstill.first)
    return min(found, default=None)


def _outward(gauge: Gauge, start: int, last: int) -> Array:
    values = gauge.values_mm[: last + 1]
    return values if values[start:].max() >= -values[start:].min() else -values


def _at_furthest(gauge: Gauge, values: Array, course: Course, last: int) -> _Standstill | None:
    start, clock = course.start, course.clock
    values = values[start : last + 1]
    furthest_mm = float(values.max())
    # The furthest raw reading lies at the top of the noise.
    band_mm = still_band_mm(gauge.noise, furthest_mm) + 4 * gauge.noise.fast
    near = values >= furthest_mm - band_mm
    first = first_true(near) or 0
    left = first_true(values[first:] < furthest_mm - 3 * band_mm)
    end = first + (last_true(near[first:] if left is None else near[first : first + left]) or 0)
    approach = last_true(values[:first] < furthest_mm - _APPROACH_BANDS * band_mm)
    if approach is None or end - first < _LEAST_SAMPLES:
        return None
    first, end, approach = first + start, end + start, approach + start
    pace = (values[first - start] - values[approach - start]) / (clock[first] - clock[approach])
    missed_mm = float(pace * (clock[end] - clock[first]))
    if missed_mm <= _MISSED_BANDS * band_mm:
        return None
    return _Standstill(first, min(index_after(clock, first, 1.5 * band_mm / pace), end - 2), end, missed_mm)


def _moves_on(gauge: Gauge, standstill: _Standstill) -> bool:
    readings = np.abs(gauge.values_mm[standstill.settled : standstill.last + 1])
    gained_mm = median(readings[-3:]) - readings[0]
    least_mm = 3 * still_band_mm(gauge.noise, readings[0]) + 2 * MISSED_TRAVEL * readings[0]
    return bool(gained_mm > least_mm)
