"""From a recording to the test's start: the force turned and cleared of spikes, and the gauges zeroed."""

from dataclasses import dataclass, replace

import numpy as np

from pipeline.arrays import Array, Indices
from pipeline.curve.checks.in_cycles import spikes_among_cycles
from pipeline.curve.checks.spikes import find_spikes
from pipeline.curve.clock import index_after, steady_clock
from pipeline.curve.cyclic.history import History
from pipeline.curve.cyclic.protocol import is_cyclic
from pipeline.curve.gauges import Gauge, bridged, leading, oriented, usable
from pipeline.curve.given import CurveInputs
from pipeline.curve.noise import Noise, Trace
from pipeline.curve.recording import Recording, corrected
from pipeline.curve.signal import noise_level
from pipeline.curve.stretches.ending import Course, last_loaded
from pipeline.curve.stretches.idle import idle_end, zero_mm
from pipeline.errors import LogError

WINDOWS_TO_THE_PEAK = 100
"""Smoothing must leave the corners of a loop."""
_ONE_SIDED = 1.5
"""Times the force on the other side."""
_RINGING = 0.1
"""Of the time to the peak: by then a broken specimen has come to rest."""


@dataclass(frozen=True)
class Prepared:
    recording: Recording
    """Corrected, turned, and without its spikes."""
    with_spikes: Recording
    spike_rows: Indices
    file_sign: int
    course: Course
    gauges: list[Gauge]
    """Those that move: zeroed, and growing with the load."""
    dead_gauges: int
    cyclic: bool


def prepare(recording: Recording, inputs: CurveInputs) -> Prepared:
    recording = corrected(recording, inputs)
    recording = replace(recording, gauges=bridged(recording.gauges))
    without_spikes, spike_rows = _without_spikes(recording)
    file_sign = _sign_of_test(without_spikes.force_N[without_spikes.part])
    with_spikes = replace(recording, force_N=file_sign * recording.force_N)
    recording = replace(without_spikes, force_N=file_sign * without_spikes.force_N)
    part, clock = recording.part, steady_clock(recording.time_s, len(recording.force_N))
    force, peak = _force_and_peak(recording, clock)

    # Until the test's start and end are known, the gauges' noise is judged on all that precedes the peak.
    gauges = [gauge.with_noise(clock, slice(part.start, peak + 1)) for gauge in recording.gauges]
    course, zeroed = _from_the_start(clock, force, peak, gauges, part)
    if inputs.loading_protocol:
        cyclic = inputs.loading_protocol == "cyclic"
    else:
        cyclic = _shows_cycles(course, zeroed, part.stop - 1)
    if cyclic:
        force, gauges = _with_noise_among_cycles(force, gauges, part)
        course, zeroed = _from_the_start(clock, force, peak, gauges, part)
    rise = slice(course.start, peak + 1)
    alive = oriented(
        usable(zeroed, rise), force.raw, rise, inputs.gamma_deg, force_was_turned=file_sign < 0, cyclic=cyclic
    )
    return Prepared(
        recording, with_spikes, spike_rows, file_sign, course, alive, len(gauges) - len(alive), cyclic
    )


def _from_the_start(
    clock: Array, force: Trace, peak: int, gauges: list[Gauge], part: slice
) -> tuple[Course, list[Gauge]]:
    """The force's course from the end of the idle time, and the gauges zeroed there."""
    start = idle_end(clock, force, gauges, part.start, peak)
    zeroed = [gauge.less(zero_mm(gauge, clock, part.start, start, peak)) for gauge in gauges]
    return Course(clock, force, start, peak), zeroed


def _shows_cycles(course: Course, gauges: list[Gauge], last: int) -> bool:
    force_N, lead_mm = course.force.raw, leading(gauges, slice(course.start, course.peak + 1)).values_mm
    loaded, fractured = last_loaded(course, lead_mm, last)
    if is_cyclic(force_N[course.start : loaded + 1], lead_mm[course.start : loaded + 1]):
        return True
    if not fractured:
        return False
    # The machine may cycle on after an early fracture. Ringing is over in a moment, however many samples it got.
    samples = np.arange(course.start, last + 1)
    settled = index_after(course.clock, loaded, _RINGING * course.rise_time)
    samples = samples[(samples <= loaded) | (samples > settled)]
    return is_cyclic(force_N[samples], lead_mm[samples])


def _with_noise_among_cycles(force: Trace, gauges: list[Gauge], part: slice) -> tuple[Trace, list[Gauge]]:
    """By the rules for monotonic tests cycles pass for noise, and smoothing would take the first ones away."""
    lead, judged = leading(gauges, part), []
    for gauge in gauges:
        history = History.of(force.raw[part], gauge.values_mm[part])
        judged.append(
            replace(gauge, noise=Noise(history.slip_noise_mm if history else 0, 0, gauge.noise.step))
        )
        if history and gauge is lead:
            force = Trace(force.raw, force.raw, Noise(history.force_noise_N, 0, force.noise.step), window=1)
    return force, judged


def _sign_of_test(force_N: Array) -> int:
    # The third value from each side decides, so that a spike does not. Mostly that is plain without sorting.
    if np.count_nonzero(force_N > _ONE_SIDED * abs(force_N.min())) >= 3:
        return 1
    lowest, highest = np.partition(force_N, (2, -3))[[2, -3]]
    if max(-lowest, highest) < _ONE_SIDED * min(-lowest, highest):
        # In a reversed test both sides are alike, and the greater one is F_max.
        lowest, highest = force_N.min(), force_N.max()
    return -1 if -lowest > highest else 1


def _without_spikes(recording: Recording) -> tuple[Recording, Indices]:
    """Also the rows that were left out."""
    part = recording.part
    spikes = np.zeros(len(recording.force_N), dtype=bool)
    force_N = recording.force_N[part]
    found = suspects = find_spikes(force_N, [])
    if suspects.any():
        found = find_spikes(force_N, [gauge.values_mm[part] for gauge in recording.gauges])
        lead_mm = leading(recording.gauges, part).values_mm[part]
        if is_cyclic(force_N[~found], lead_mm[~found]) or is_cyclic(force_N, lead_mm):
            found = spikes_among_cycles(force_N, lead_mm, found, suspects)
    # Where most samples stand out, they are the signal.
    if np.count_nonzero(found) < len(found) / 3:
        spikes[part] = found
    return (recording.without(spikes) if spikes.any() else recording), recording.rows[spikes]


def _force_and_peak(recording: Recording, clock: Array) -> tuple[Trace, int]:
    force_N, part = recording.force_N, recording.part
    values = force_N[part]
    to_peak = int(values.argmax())
    # To the force alone, cycles of a few samples each look like noise.
    is_noise = np.ptp(values) < 10 * noise_level(values) and not is_cyclic(
        values, leading(recording.gauges, part).values_mm[part]
    )
    if to_peak < 2 or is_noise or values[to_peak] <= 0:
        raise LogError(
            "Its force never rises clearly above the noise or above its first value, so it holds no test. "
            "Check the force column and the export, or list the file under ignore in campaign.toml."
        )
    rise = slice(part.start, part.start + to_peak + 1)
    noise = Noise.of(force_N[rise], clock[rise])
    return Trace.of(force_N, noise, values[to_peak], to_peak // WINDOWS_TO_THE_PEAK), rise.stop - 1
