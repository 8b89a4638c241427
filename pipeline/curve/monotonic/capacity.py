"""F_15 and the ultimate slip."""

import numpy as np

from pipeline.arrays import finite, first_true
from pipeline.curve.clock import index_before
from pipeline.curve.measurement import Measurement
from pipeline.curve.monotonic.envelope import Envelope
from pipeline.curve.signal import at, crossing
from pipeline.curve.stretches.ending import sudden_falls

EMBEDMENT_LIMIT_MM = 5.0
"""After EN 383."""
ULTIMATE_SHARE = 0.8
"""Of F_max, after EN 12512."""
_PAUSED_PACE = 0.3
"""Of the pace since the peak: a dip in which the slip moves more slowly is a pause's relaxation."""
_PAUSE_SPAN = 0.004
"""Of the time to the peak: about two seconds."""
_CRACK_SHARE = 0.06
"""Of F_max: relaxation takes less in that time."""


def f_15_position(test: Measurement, slip_limit_mm: float) -> float | None:
    """The fractional index of the highest force until the slip first passes the limit.

    None where a gauge was lost before the limit while the force still rose.
    """
    stretches, force_N = test.stretches, test.force.raw
    limit = crossing(test.whole.w_global_mm, slip_limit_mm, stretches.start, stretches.end)
    if limit is None:
        return None if test.loss and test.loss.index <= stretches.peak else float(stretches.peak)
    highest = stretches.start + int(force_N[stretches.start : int(limit) + 1].argmax())
    return limit if at(force_N, limit) > force_N[highest] else float(highest)


def ultimate_slip_mm(test: Measurement, envelope: Envelope) -> float | None:
    """Where the force has fallen to 0.8 F_max, or the last slip before a fracture. None if neither is known."""
    position = _ultimate_position(test, envelope)
    if position is None:
        return None
    slip_mm = test.whole.w_global_mm
    w_u_mm = finite(at(slip_mm, position))
    # A gauge springs back when the joint breaks, but the slip reached stays reached.
    return None if w_u_mm is None else max(w_u_mm, float(slip_mm[test.stretches.peak]))


def _ultimate_position(test: Measurement, envelope: Envelope) -> float | None:
    course, end = test.course, test.stretches.end
    level_N = ULTIMATE_SHARE * test.f_max_N
    samples = envelope.samples[envelope.peak :]
    below = course.force.smooth[samples] <= level_N
    while (first := first_true(below)) is not None:
        recovered = first_true(~below[first:])
        fallen = int(samples[first])
        if recovered is None or not _is_pause(test, fallen, int(samples[first + recovered])):
            return _at_the_fall(test, fallen, level_N)
        below[first : first + recovered] = False
    return float(end) if test.stretches.fractured else None


def _is_pause(test: Measurement, fallen: int, recovered: int) -> bool:
    clock, slip_mm, peak = test.course.clock, test.slip.smooth, test.stretches.peak
    if fallen <= peak or recovered - fallen < 2:
        return False
    pace = (slip_mm[recovered] - slip_mm[peak]) / (clock[recovered] - clock[peak])
    # The force gets back to the level only after the machine has started again, so the time around the fall tells.
    first = min(fallen - 1, index_before(clock, fallen, _PAUSE_SPAN * test.course.rise_time))
    reach = test.force.window // 2
    around_N = test.force.raw[max(peak, first - reach) : fallen + reach + 1]
    fall_N = (np.maximum.accumulate(around_N) - around_N).max()
    if fall_N > _CRACK_SHARE * test.f_max_N + 6 * test.force.noise.fast:
        return False
    moved_mm = slip_mm[fallen] - slip_mm[first]
    return bool(moved_mm < _PAUSED_PACE * pace * (clock[fallen] - clock[first]) + 3 * test.slip.noise.beat)


def _at_the_fall(test: Measurement, fallen: int, level_N: float) -> float:
    """Nothing is interpolated across a sudden fall."""
    course, stretches = test.course, test.stretches
    reach = course.force.window // 2
    first = max(stretches.peak, course.instant_before(fallen) - reach)
    last = min(stretches.end, course.instant_after(fallen) + reach)
    for fall in sudden_falls(course, test.slip.raw, first, last):
        if course.force.raw[fall.before] >= level_N > course.force.raw[fall.after]:
            return float(fall.before)
    near = slice(max(stretches.peak, fallen - 1), fallen + 1)
    return near.start + (crossing(-course.force.smooth[near], -level_N) or 0.0)


def furthest_sample(test: Measurement) -> int | None:
    """That of w_max. None where a gauge was lost."""
    if test.loss:
        return None
    stretches = test.stretches
    slip_mm = test.whole.w_global_mm[stretches.test]
    return stretches.start + int((np.abs(slip_mm) if stretches.cyclic else slip_mm).argmax())
