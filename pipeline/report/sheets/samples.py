"""A specimen's curve in the units of its plots, and the axes and lines that several plots share."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from pipeline.arrays import Array
from pipeline.report.charts.description import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    Axis,
    Line,
    Stretch,
)

OUTSIDE_THE_TEST = ("idle", "seating", "tail")
"""The phases that a record holds besides the test."""

_PHASE_COLOURS = {
    "first_loading": BLUE,
    "upper_hold": ORANGE,
    "unloading": GREEN,
    "lower_hold": PURPLE,
    "reloading": RED,
    "to_failure": INK,
    "post_peak": SKY,
    "cycles": BLUE,
}
_KILONEWTONS_FROM_N = 2000


@dataclass(frozen=True)
class Phase:
    name: str
    start: int
    end: int
    """The first sample after it."""

    @property
    def title(self) -> str:
        return self.name.replace("_", " ").capitalize()


@dataclass(frozen=True)
class Samples:
    table: pa.Table
    clock: Array
    """The time, or the row where the log has none."""
    clock_column: str
    force: Array
    force_unit_N: float
    slip_mm: Array
    phases: list[Phase]
    test: slice
    """From the test's first sample to its last."""

    @classmethod
    def of(cls, table: pa.Table) -> "Samples":
        time_s, force_N, slip_mm = (signal(table, name) for name in ("time_s", "force_N", "w_global_mm"))
        clock, clock_column = time_s, "time_s"
        if not np.isfinite(time_s).all():
            clock, clock_column = np.arange(1.0, len(force_N) + 1), "row"
            if "row" in table.column_names and not table["row"].null_count:
                clock = signal(table, "row")
        phases = _phases(table)
        own = [phase for phase in phases if phase.name not in OUTSIDE_THE_TEST] or phases
        test = slice(own[0].start, own[-1].end)
        unit_N = force_unit_N(force_N[test])
        return cls(table, clock, clock_column, force_N / unit_N, unit_N, slip_mm, phases, test)

    def clock_axis(self) -> Axis:
        label = "Time [s]" if self.clock_column == "time_s" else "Data row"
        return Axis.around(label, self.clock, column=self.clock_column)

    def force_axis(self, *forces: ArrayLike) -> Axis:
        """Around zero and these forces, which are in the plots' unit."""
        label = "F [kN]" if self.force_unit_N > 1 else "F [N]"
        return Axis.around(label, 0, *forces, column="force_N", unit_size=self.force_unit_N)

    def slip_axis(self, *slips_mm: ArrayLike) -> Axis:
        return Axis.around("w [mm]", *slips_mm, column="w_global_mm")

    def stretches(self, *, labelled: bool) -> tuple[Stretch, ...]:
        """What is not the test, along the clock."""
        last = len(self.clock) - 1
        return tuple(
            Stretch(
                float(self.clock[phase.start]),
                float(self.clock[min(phase.end, last)]),
                phase.title if labelled else "",
            )
            for phase in self.phases
            if phase.name in OUTSIDE_THE_TEST
        )

    def phase_lines(self, x: Array, within: slice, *, labelled: bool) -> list[Line]:
        """The force over `x`, with a colour for each phase."""
        lines = []
        for phase in self.phases:
            # With the sample before it, so that the line has no gap.
            start, end = max(phase.start - 1, within.start), min(phase.end, within.stop)
            if end - start > 1:
                title = "Not the test" if phase.name in OUTSIDE_THE_TEST else phase.title
                colour = _PHASE_COLOURS.get(phase.name, GREY)
                label = title if labelled else ""
                lines.append(Line(x[start:end], self.force[start:end], label, colour, first_sample=start))
        return lines


def force_unit_N(forces_N: ArrayLike) -> int:
    """Newtons or kilonewtons, whichever reads better."""
    return 1000 if np.abs(forces_N).max() >= _KILONEWTONS_FROM_N else 1


def signal(table: pa.Table, name: str) -> Array:
    return np.asarray(table[name].to_numpy(), dtype=float)


def _phases(table: pa.Table) -> list[Phase]:
    encoded = pc.dictionary_encode(table["phase"].combine_chunks())
    codes, names = encoded.indices.to_numpy(), encoded.dictionary.to_pylist()
    starts = [0, *(np.flatnonzero(np.diff(codes)) + 1).tolist()]
    ends = [*starts[1:], len(codes)]
    return [Phase(names[codes[start]], start, end) for start, end in zip(starts, ends, strict=True)]
