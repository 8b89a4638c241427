"""Where the test starts, and what the gauges read at rest before it."""

import numpy as np

from pipeline.arrays import Array, first_true, last_true, median
from pipeline.curve.clock import index_after, index_before
from pipeline.curve.gauges import Gauge, leading
from pipeline.curve.limits import RESTING_N
from pipeline.curve.noise import Trace

_RISEN_SHARE = 0.035
"""Of F_max: above hum, and below the smallest seating cycle."""
_MOST_PRELOAD_SHARE = 0.1
_RESTING_SLOPE = 0.3
"""Of the first ramp's slope: a force that rises more slowly still rests."""
_MOMENT = 1 / 500
"""Of the time to the peak: about a second."""
_SLOW_MOMENTS = 6
"""A machine that drives slowly through play moves by more than hum only within this many."""
_AVERAGED = 1 / 12
"""Of the time to the peak: the rest over which a gauge's zero is averaged, long enough for hum to cancel."""
_STILL_MM = 0.004
"""Within a moment, hum moves a reading by less."""
_ABRUPT = 3
"""Times the movement that follows: that is a hand or a taring, and no play."""
_LATEST = 0.25
"""Of a stride: its end, in which steady play takes as large a part of the way."""


def idle_end(clock: Array, force: Trace, gauges: list[Gauge], first: int, peak: int) -> int:
    """The last sample before the force first rises, or before the slip with which the joint takes it up."""
    knee = _force_knee(clock, force, first, peak)
    moment = _MOMENT * (clock[peak] - clock[knee])
    start = _before_play(clock, gauges, first, _before_free_play(clock, gauges, first, knee, peak), moment)
    return _before_play(clock, gauges, first, start, _SLOW_MOMENTS * moment)


def _before_free_play(clock: Array, gauges: list[Gauge], first: int, knee: int, peak: int) -> int:
    """A joint may slide through its play with no force at all, faster than it moves under load.

    Unlike a hand at a gauge, that goes the test's way and lasts until the force rises.
    """
    lead = leading(gauges, slice(knee, peak + 1))
    moment = _MOMENT * (clock[peak] - clock[knee])
    marks = [knee]
    for _ in range(3):
        marks.append(max(first, min(marks[-1] - 1, index_before(clock, marks[-1], moment))))
    ways_mm = -np.diff(lead.values_mm[marks]) * np.sign(lead.values_mm[peak] - lead.values_mm[knee])
    slides = ways_mm[1:].min() > 3 * _noise_mm(lead) and ways_mm[1:].max() < 2 * ways_mm[1:].min()
    return marks[2] if slides else knee


def _noise_mm(gauge: Gauge) -> float:
    return _STILL_MM + 4 * gauge.noise.fast + gauge.noise.step + 3 * gauge.noise.beat


def _before_play(clock: Array, gauges: list[Gauge], first: int, start: int, stride: float) -> int:
    """Back in strides for as long as the slip moves steadily."""
    noises_mm = np.array([_noise_mm(gauge) for gauge in gauges])

    def ways_mm(earlier: int, later: int) -> Array:
        return np.array([gauge.values_mm[later] - gauge.values_mm[earlier] for gauge in gauges])

    later_mm = ways_mm(start, max(start + 1, index_after(clock, start, stride)))
    while start > first:
        earlier = max(first, min(start - 1, index_before(clock, start, stride)))
        now_mm = ways_mm(earlier, start)
        moves = np.abs(now_mm) > noises_mm
        is_abrupt = (np.abs(now_mm) > _ABRUPT * (np.abs(later_mm) + noises_mm)) | (now_mm * later_mm < 0)
        # Play is taken up until the force rises. A hand lets go before that.
        latest_mm = ways_mm(min(start - 1, index_before(clock, start, _LATEST * stride)), start)
        is_over = _ABRUPT * (np.abs(latest_mm) + noises_mm) < _LATEST * np.abs(now_mm)
        if not moves.any() or (moves & (is_abrupt | is_over)).any():
            break
        start, later_mm = earlier, now_mm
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


def zero_mm(gauge: Gauge, clock: Array, first: int, start: int, peak: int) -> float:
    """The mean of the gauge's last rest."""
    since = max(first, index_before(clock, start, _AVERAGED * (clock[peak] - clock[start])))
    readings = gauge.values_mm[since : start + 1]
    band_mm = _STILL_MM + 6 * gauge.noise.total + gauge.noise.step
    moved = last_true(np.abs(readings - readings[-1]) > band_mm)
    return median(readings if moved is None else readings[moved + 1 :])
