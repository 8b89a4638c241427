"""A record made ready for evaluation: divided into stretches, with its gauges checked and turned into slips."""

from dataclasses import dataclass, replace

import numpy as np

from pipeline.arrays import Array, Indices
from pipeline.curve.branches import Branch
from pipeline.curve.checks.gauges import Loss, check_gauges, check_gauges_in_cycles, twins_disagree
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
from pipeline.curve.slips import Slips, slips_of
from pipeline.curve.stretches.cycles_end import cycles_end
from pipeline.curve.stretches.division import divide
from pipeline.curve.stretches.ending import Course, last_loaded
from pipeline.curve.stretches.idle import idle_end, zero_mm
from pipeline.curve.stretches.phases import Stretches
from pipeline.errors import LogError
from pipeline.settings import Rig

_WINDOWS_TO_THE_PEAK = 100
"""Smoothing must leave the corners of a loop."""
_RINGING = 0.1
"""Of the time to the peak: by then a broken specimen has come to rest."""


@dataclass(frozen=True)
class Measurement:
    time_s: Array | None
    rows: Indices
    course: Course
    """Its force is turned so that the peak is positive."""
    slips: Slips
    """NaN once a gauge is lost."""
    slip: Trace
    """The total slip as the gauges give it, even after that."""
    stretches: Stretches
    gauges: list[Gauge]
    """Zeroed, and with their jumps still in them."""
    loss: Loss | None
    flags: set[str]
    f_max_raw_N: float
    first: int
    """The first sample of the part that is evaluated."""
    file_sign: int
    """−1 where the force was turned."""
    unapplied: dict[str, str]

    @property
    def force(self) -> Trace:
        return self.course.force

    @property
    def f_max_N(self) -> float:
        return self.course.f_max_N

    @property
    def whole(self) -> Branch:
        return Branch(self.force.raw, self.slips.by_direction_mm)


def measure(recording: Recording, inputs: CurveInputs, rig: Rig) -> Measurement:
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

    lead = leading(alive, rise)
    last, fractured = last_loaded(course, lead.values_mm, part.stop - 1, cyclic=cyclic)
    if cyclic:
        last = cycles_end(lead, course.start, last, part.stop - 1)
        checked = check_gauges_in_cycles(alive, course, last)
    else:
        checked = check_gauges(alive, course, last, fractured=fractured)
    slips = slips_of(checked.gauges, inputs, rig, signed=cyclic)
    slip = _slip_trace(slips.by_direction_mm["global"], course, checked.loss.index if checked.loss else last)

    if checked.last < last:
        last, fractured = checked.last, False
    if cyclic:
        stretches = Stretches(course.start, course.start, peak, last, fractured, cyclic=True)
    else:
        stretches = divide(
            course, slip, last, fractured=fractured, slip_is_lost=checked.loss is not None, inputs=inputs
        )

    flags = set(checked.flags)
    trusted = slice(course.start, min(peak + 1, checked.loss.index if checked.loss else peak + 1))
    if len(alive) < len(gauges) or twins_disagree(checked.gauges, force.raw, slip.raw, trusted):
        flags.add("gauge_disagreement")
    first_row, last_row = recording.rows[[stretches.start, stretches.end]]
    if ((spike_rows > first_row) & (spike_rows < last_row)).any():
        flags.add("force_spike")
    in_test = (with_spikes.rows >= first_row) & (with_spikes.rows <= last_row)
    return Measurement(
        time_s=recording.time_s,
        rows=recording.rows,
        course=course,
        slips=slips.unknown_from(checked.loss.index) if checked.loss else slips,
        slip=slip,
        stretches=stretches,
        gauges=alive,
        loss=checked.loss,
        flags=flags,
        f_max_raw_N=float(with_spikes.force_N[in_test].max()),
        first=part.start,
        file_sign=file_sign,
        unapplied=recording.unapplied,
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
    # The third value from each side decides, so that a spike does not.
    lowest, highest = np.partition(force_N, (2, -3))[[2, -3]]
    if max(-lowest, highest) < 1.5 * min(-lowest, highest):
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
    return Trace.of(force_N, noise, values[to_peak], to_peak // _WINDOWS_TO_THE_PEAK), rise.stop - 1


def _slip_trace(slip_mm: Array, course: Course, last: int) -> Trace:
    rise_N = course.force.smooth[course.start : course.peak + 1]
    at_half_load_mm = slip_mm[course.start + np.argmax(rise_N >= 0.5 * rise_N.max())]
    span = slice(course.start, max(last, course.start + 1))
    noise = Noise.of(slip_mm[span], course.clock[span])
    return Trace.of(slip_mm, noise, abs(at_half_load_mm), len(rise_N) // _WINDOWS_TO_THE_PEAK)
