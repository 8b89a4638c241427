"""The curve that the joint would have drawn without its loops."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Array, Indices
from pipeline.curve.branches import Branch
from pipeline.curve.measurement import Measurement
from pipeline.curve.signal import at, crossing, value_arriving_at
from pipeline.curve.stretches.loops import RAMP_SAMPLES, Loop


@dataclass(frozen=True)
class Envelope:
    curve: Branch
    """From the first loading's start to the test's end."""
    samples: Indices
    """The place of each in the record."""
    peak: int

    @property
    def rise(self) -> Branch:
        return self.curve[: self.peak + 1]


def envelope_of(test: Measurement) -> Envelope:
    """Each loop is cut out, and the slip gained in it is taken off the later samples.

    Creep and residual slip would otherwise leave a step that drives the best window into the plastic range.
    """
    stretches, whole = test.stretches, test.whole
    kept = np.zeros(len(whole.force_N), dtype=bool)
    kept[stretches.loading_start : stretches.end + 1] = True
    loops = stretches.after_seating
    for loop in loops:
        kept[loop.loading_end + 1 : loop.reloading_end] = False
    kept[stretches.peak] = True
    samples = np.flatnonzero(kept)
    curve = whole[samples]
    cuts = np.searchsorted(samples, [loop.loading_end for loop in loops], side="right")
    lengths = np.diff([0, *cuts, len(samples)])
    for direction, slip_mm in curve.slips_mm.items():
        gains_mm = [_gain_mm(test, whole.slips_mm[direction], loop) for loop in loops]
        slip_mm -= np.repeat(np.cumsum([0.0, *gains_mm]), lengths)
    return Envelope(curve, samples, int(np.searchsorted(samples, stretches.peak)))


def _gain_mm(test: Measurement, slip_mm: Array, loop: Loop) -> float:
    """From the loop's top to where the force is back at it. Averaging keeps the gauges' noise out."""
    averaged = max(1, min(test.slip.window, (loop.reloading_end - loop.reloading_start) // 10))
    left_mm = value_arriving_at(slip_mm, loop.loading_end, averaged)
    if averaged > 2:
        return value_arriving_at(slip_mm, loop.reloading_end, averaged) - left_mm
    left_mm += _short_of_top_mm(test, slip_mm, loop)
    back = crossing(test.force.smooth, loop.top_N, max(loop.reloading_end - 1, 0), loop.reloading_end)
    return at(slip_mm, loop.reloading_end if back is None else back) - left_mm


def _short_of_top_mm(test: Measurement, slip_mm: Array, loop: Loop) -> float:
    """Where samples are few, the ramp goes on for a part of a step after its last one."""
    marks = [max(0, loop.loading_end - RAMP_SAMPLES), loop.loading_end]
    (earlier_N, last_N), (earlier_mm, last_mm) = test.force.raw[marks], slip_mm[marks]
    if not 0 < loop.top_N - last_N < last_N - earlier_N:
        return 0.0
    return float((loop.top_N - last_N) * (last_mm - earlier_mm) / (last_N - earlier_N))
