"""A record made ready for evaluation: divided into stretches, with its gauges checked and turned into slips."""

from dataclasses import dataclass, replace

import numpy as np

from pipeline.arrays import Array, Indices
from pipeline.curve.branches import Branch
from pipeline.curve.checks.gauges import (
    CheckedGauges,
    Loss,
    check_gauges,
    check_gauges_in_cycles,
    twins_disagree,
)
from pipeline.curve.gauges import Gauge, leading
from pipeline.curve.given import CurveInputs
from pipeline.curve.noise import Noise, Trace
from pipeline.curve.preparation import WINDOWS_TO_THE_PEAK, Prepared, prepare
from pipeline.curve.recording import Recording
from pipeline.curve.slips import Slips, slips_of
from pipeline.curve.stretches.cycles_end import cycles_end
from pipeline.curve.stretches.division import divide
from pipeline.curve.stretches.ending import Course, last_loaded
from pipeline.curve.stretches.phases import Stretches
from pipeline.settings import Rig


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
    prepared = prepare(recording, inputs)
    recording, course = prepared.recording, prepared.course
    checked, fractured = _checked_gauges(prepared)
    slips = slips_of(checked.gauges, inputs, rig, signed=prepared.cyclic)
    slip = _slip_trace(slips.by_direction_mm["global"], course, checked)
    if prepared.cyclic:
        stretches = Stretches(course.start, course.start, course.peak, checked.last, fractured, cyclic=True)
    else:
        lost_at = checked.loss.index if checked.loss else None
        stretches = divide(course, slip, checked.last, fractured=fractured, lost_at=lost_at, inputs=inputs)

    flags = set(checked.flags)
    trusted = slice(
        course.start, min(course.peak + 1, checked.loss.index if checked.loss else course.peak + 1)
    )
    if prepared.dead_gauges or twins_disagree(checked.gauges, course.force.raw, slip.raw, trusted):
        flags.add("gauge_disagreement")
    first_row, last_row = recording.rows[[stretches.start, stretches.end]]
    if ((prepared.spike_rows > first_row) & (prepared.spike_rows < last_row)).any():
        flags.add("force_spike")
    in_test = (prepared.with_spikes.rows >= first_row) & (prepared.with_spikes.rows <= last_row)
    return Measurement(
        time_s=recording.time_s,
        rows=recording.rows,
        course=course,
        slips=slips.unknown_from(checked.loss.index) if checked.loss else slips,
        slip=slip,
        stretches=stretches,
        gauges=prepared.gauges,
        loss=checked.loss,
        flags=flags,
        f_max_raw_N=float(prepared.with_spikes.force_N[in_test].max()),
        first=recording.part.start,
        file_sign=prepared.file_sign,
        unapplied=recording.unapplied,
    )


def _checked_gauges(prepared: Prepared) -> tuple[CheckedGauges, bool]:
    """The gauges up to the joint's last load, and whether it breaks there."""
    course, gauges, final = prepared.course, prepared.gauges, prepared.recording.part.stop - 1
    lead = leading(gauges, slice(course.start, course.peak + 1))
    last, fractured = last_loaded(course, lead.values_mm, final, cyclic=prepared.cyclic)
    if prepared.cyclic:
        return check_gauges_in_cycles(gauges, course, cycles_end(lead, course.start, last, final)), fractured
    checked = check_gauges(gauges, course, last, fractured=fractured)
    return checked, fractured and checked.last == last


def _slip_trace(slip_mm: Array, course: Course, checked: CheckedGauges) -> Trace:
    rise_N = course.force.smooth[course.start : course.peak + 1]
    at_half_load_mm = slip_mm[course.start + np.argmax(rise_N >= 0.5 * rise_N.max())]
    span = slice(course.start, max(checked.loss.index if checked.loss else checked.last, course.start + 1))
    noise = Noise.of(slip_mm[span], course.clock[span])
    # Smoothing must not mix in what the gauges do once they are off.
    on = Trace.of(
        slip_mm[: checked.last + 1], noise, abs(at_half_load_mm), len(rise_N) // WINDOWS_TO_THE_PEAK
    )
    return replace(on, raw=slip_mm, smooth=np.concatenate([on.smooth, slip_mm[checked.last + 1 :]]))
