"""Where the test starts, and what the gauges read at rest before it."""

import numpy as np

from pipeline.arrays import Array, first_true, last_true
from pipeline.curve.clock import index_before
from pipeline.curve.gauges import Gauge
from pipeline.curve.limits import RESTING_N
from pipeline.curve.noise import Trace

_RISEN_SHARE = 0.035
"""Of F_max: above hum, and below the smallest seating cycle."""
_MOST_PRELOAD_SHARE = 0.1
_RESTING_SLOPE = 0.3
"""Of the first ramp's slope: a force that rises more slowly still rests."""
_MOMENT = 1 / 500
"""Of the time to the peak: about a second."""
_AVERAGED = 1 / 12
"""Of the time to the peak: the rest over which a gauge's zero is averaged, long enough for hum to cancel."""
_STILL_MM = 0.004
"""Within a moment, hum moves a reading by less."""
_ABRUPT = 5
"""Times the movement that follows: that is a hand or a taring, and no play."""


def idle_end(clock: Array, force: Trace, gauges: list[Gauge], first: int, peak: int) -> int:
    """The last sample before the force first rises, or before the slip with which the joint takes it up."""
    knee = _force_knee(clock, force, first, peak)
    moment = _MOMENT * (clock[peak] - clock[knee])
    start, later_way_mm = knee, _way_mm(gauges, knee, min(peak, 2 * knee - index_before(clock, knee, moment)))
    while start > first:
        earlier = max(first, min(start - 1, index_before(clock, start, moment)))
        way_mm = _way_mm(gauges, earlier, start)
        if way_mm == 0 or way_mm > _ABRUPT * later_way_mm + 10 * _STILL_MM:
            break
        start, later_way_mm = earlier, way_mm
    return start


def _force_knee(clock: Array, force: Trace, first: int, peak: int) -> int:
    f_max_N = force.raw[peak]
    change_N = np.abs(force.smooth[first : peak + 1] - force.smooth[first])
    # The corners of coarse cycles pass for noise, and the first cycles must not pass for rest.
    noise_N = min(8 * force.smooth_noise, _MOST_PRELOAD_SHARE * f_max_N)
    risen_N = max(_RISEN_SHARE * f_max_N, min(RESTING_N, _MOST_PRELOAD_SHARE * f_max_N), noise_N)
    risen = first_true(change_N > risen_N)
    if not risen:
        return first
    halfway = last_true(change_N[:risen] <= change_N[risen] / 2) or 0
    times = clock[first : first + risen + 1]
    slope = (change_N[risen] - change_N[halfway]) / (times[risen] - times[halfway])
    rise_N = (
        np.sign(force.smooth[first + risen] - force.smooth[first]) * force.smooth[first : first + risen + 1]
    )
    # Tilted by a part of the ramp's slope, the force is lowest where rest and ramp meet.
    return first + int((rise_N - _RESTING_SLOPE * slope * times).argmin())


def _way_mm(gauges: list[Gauge], earlier: int, later: int) -> float:
    """The furthest that a gauge moved, or 0 where none moved by more than its noise."""
    ways_mm = [0.0]
    for gauge in gauges:
        way_mm = abs(gauge.values_mm[later] - gauge.values_mm[earlier])
        if way_mm > _STILL_MM + 4 * gauge.noise.fast + gauge.noise.step + gauge.noise.beat:
            ways_mm.append(way_mm)
    return max(ways_mm)


def zero_mm(gauge: Gauge, clock: Array, first: int, start: int, peak: int) -> float:
    """The mean of the gauge's last rest."""
    since = max(first, index_before(clock, start, _AVERAGED * (clock[peak] - clock[start])))
    readings = gauge.values_mm[since : start + 1]
    band_mm = _STILL_MM + 6 * gauge.noise.total + gauge.noise.step
    moved = last_true(np.abs(readings - readings[-1]) > band_mm)
    return float(np.median(readings if moved is None else readings[moved + 1 :]))
