"""What the force's course says about a test."""

import numpy as np

from pipeline.arrays import Array, first_true, last_true
from pipeline.curve import limits
from pipeline.curve.checks.in_cycles import resting_before_cycles
from pipeline.curve.clock import index_before
from pipeline.curve.measurement import Measurement
from pipeline.curve.noise import FEW_SAMPLES
from pipeline.curve.signal import value_arriving_at
from pipeline.curve.stretches.ending import still_band_mm

_RESTING_SAMPLES = 3
_LAST_PART = 0.1
"""Of the slip, or of the time where that is lost: over which the force must still have risen."""
_AT_THE_END = 0.06
"""Of the same: a peak that is followed by less may be a crest of hum."""
_ONE_TOOTH, _DEEPEST_TOOTH = 0.15, 0.15
"""Of the slip, and of F_max."""
_MOST_HUM = 0.004
_LEAST_GAIN = 0.003
"""Of F_max: less is a plateau."""
_CLIPPED_SAMPLES = 3
_CLIPPED_STEPS = 12
"""Of the converter: a round top gains at most 8 over a time as long as it stays at its highest step."""


def starts_loaded(test: Measurement) -> bool:
    idle_N = test.force.raw[test.first : test.stretches.start + 1]
    if abs(idle_N[0]) > limits.STARTS_LOADED_SHARE * test.f_max_N:
        return True
    if len(idle_N) < _RESTING_SAMPLES:
        return False
    resting_N = abs(float(np.median(idle_N[len(idle_N) // 2 :])))
    if test.stretches.cyclic:
        resting_N = resting_before_cycles(idle_N, test.force.raw[test.stretches.test], test.force.noise.fast)
    # A coarse converter that rests one step off zero shows no load.
    least_N = max(limits.RESTING_SHARE * test.f_max_N, limits.RESTING_N, 1.5 * test.force.noise.step)
    return bool(resting_N > least_N)


def stopped_while_rising(test: Measurement) -> bool:
    stretches, force_N = test.stretches, test.force.smooth
    if stretches.fractured:
        return False
    start, peak, end = stretches.start, stretches.peak, stretches.end
    progress, band = test.slip.smooth, still_band_mm(test.slip.noise, test.slip.smooth[end])
    if test.loss or not progress[end] > progress[start]:
        progress, band = test.course.clock, 0.0
    length = progress[end] - progress[start]
    # Within the slip's noise of the end, the machine may already stand.
    arrived = peak + (first_true(progress[peak : end + 1] >= progress[end] - 1.5 * band) or 0)
    reach = max(test.force.window, test.slip.window) // 2
    after_N = force_N[peak : max(peak, arrived - 1 - reach) + 1]
    teeth_from = start + (last_true(progress[start:peak] <= progress[peak] - _ONE_TOOTH * length) or 0)
    before_N = force_N[teeth_from : peak + 1]
    tooth_N = float((np.maximum.accumulate(before_N) - before_N).max())
    if not _ends_at_its_top(test, after_N, (progress[end] - progress[peak]) / length, tooth_N):
        return False
    last_part = start + (last_true(progress[start:peak] <= progress[peak] - _LAST_PART * length) or 0)
    earlier = max(start, index_before(test.course.clock, last_part, _LAST_PART / 2 * test.course.rise_time))
    gain_N = (
        value_arriving_at(test.force.raw, peak, test.force.window) - force_N[earlier : last_part + 1].max()
    )
    # The earlier force is the highest of many samples, and so holds a part of the noise already.
    return bool(gain_N > _LEAST_GAIN * test.f_max_N + 2 * test.force.smooth_noise)


def _ends_at_its_top(test: Measurement, after_N: Array, share_after: float, tooth_N: float) -> bool:
    """From the peak on, the force loses nothing but noise, or a saw tooth like those before it."""
    noise = test.force.noise
    noise_N = (
        6 * test.force.smooth_noise + 3 * min(noise.beat, _MOST_HUM * test.f_max_N) + 1e-3 * test.f_max_N
    )
    lost_N = after_N[0] - after_N.min()
    if lost_N <= noise_N:
        return share_after <= _AT_THE_END
    since_lowest_N = after_N[after_N.argmin() :]
    climbs = (
        since_lowest_N[-1] > since_lowest_N[0] + noise_N / 2
        and since_lowest_N[-1] > since_lowest_N.max() - noise_N
    )
    is_tooth = climbs or lost_N <= 1.3 * tooth_N + noise_N
    return bool(is_tooth and share_after <= _ONE_TOOTH and lost_N < _DEEPEST_TOOTH * test.f_max_N)


def stopped_before_cycles_failed(test: Measurement) -> bool:
    """No cycle went further than that of F_max, and the last that came near it still carried most of it."""
    stretches = test.stretches
    if stretches.fractured or test.loss:
        return False
    slip_mm, force_N = test.slip.raw[: stretches.end + 1], test.force.raw[: stretches.end + 1]
    w_peak_mm = slip_mm[stretches.peak]
    if w_peak_mm <= 0 or np.abs(slip_mm[stretches.peak :]).max() > (1 + _AT_THE_END) * w_peak_mm:
        return False
    tip = stretches.peak + int(slip_mm[stretches.peak :].argmax())
    if force_N[tip] < 0.8 * test.f_max_N:
        return False
    near = slip_mm >= (1 - _LAST_PART) * w_peak_mm
    last = last_true(near) or 0
    first = (last_true(~near[:last]) or 0) + 1
    return bool(force_N[first : last + 1].max(initial=0) > 0.8 * test.f_max_N)


def clipped_from(test: Measurement) -> int | None:
    """The start of the longest run at exactly the highest force, if the slip really moves on in it."""
    force_N = test.force.raw[test.stretches.test]
    edges = np.flatnonzero(np.diff(force_N == test.f_max_N, prepend=False, append=False))
    firsts, lengths = edges[::2], np.diff(edges)[::2]
    first, length = int(firsts[lengths.argmax()]), int(lengths.max())
    if length < _CLIPPED_SAMPLES:
        return None
    slip_mm, noise_mm = test.slip.raw[test.stretches.test], test.slip.noise.total
    if test.loss and test.loss.index < test.stretches.start + first + length:
        # Time stands in for the slip that is lost.
        slip_mm, noise_mm = (
            test.course.clock[test.stretches.test] - test.course.clock[test.stretches.start],
            0,
        )
    moved_mm = slip_mm[first + length - 1] - slip_mm[first]
    if moved_mm < limits.CLIPPED_TRAVEL * abs(slip_mm[first]) + 6 * noise_mm:
        return None
    # As much slip before the run as in it.
    before = last_true(slip_mm[:first] <= slip_mm[first] - moved_mm) or 0
    gained_N = test.f_max_N - np.quantile(force_N[before : first + 1], 0.05)
    # A top with a kink is steep on one side only, and a clipped one on both.
    after_N = force_N[first + length - 1 :]
    after = first_true(slip_mm[first + length - 1 :] >= slip_mm[first] + 2 * moved_mm)
    lost_N = np.inf if after is None else test.f_max_N - np.quantile(after_N[: after + 1], 0.05)
    steep_N = _CLIPPED_STEPS * np.diff(np.unique(force_N)).min(initial=np.inf)
    if len(force_N) >= FEW_SAMPLES and min(gained_N, lost_N) < steep_N:
        return None
    return test.stretches.start + int(firsts[0])


def has_earlier_peak(rising_N: Array) -> bool:
    """On the envelope up to F_max."""
    # Smoothing draws a fracture into the samples before it.
    rising_N = rising_N[: (last_true(rising_N > limits.EARLIER_PEAK_SHARE * rising_N.max()) or 0) + 1]
    highest_N = np.maximum.accumulate(rising_N)
    failed = (highest_N > limits.EARLIER_PEAK_SHARE * highest_N[-1]) & (
        rising_N < limits.EARLIER_FALL * highest_N
    )
    return first_true(failed) is not None
