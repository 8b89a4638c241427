"""The five plots of a specimen's sheet."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from matplotlib.axes import Axes

from pipeline.arrays import Array, Indices, Row
from pipeline.curve.branches import PHASES
from pipeline.curve.thinning import thin
from pipeline.report.figures.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, shortened
from pipeline.report.values import SheetContent

_PHASE_COLOURS = dict(zip(PHASES, (BLUE, ORANGE, GREEN, PURPLE, RED, INK, GREY), strict=True))
_ROLE_COLOURS = {
    "axial": (BLUE, SKY),
    "lateral": (RED, ORANGE),
    "rotation": (GREEN, PURPLE),
    "displacement": (BLUE, ORANGE, GREEN, RED),
}
_LINES = {
    ("first_loading", "secant"): ("K_{ser}", BLUE, "--"),
    ("reloading", "secant"): ("Reloading", RED, "-."),
    ("envelope", "regression"): ("Envelope", GREEN, (0, (1.2, 1.2))),
}
_CORNERS = (
    "first_loading_start",
    "first_loading_end",
    "unloading_start",
    "unloading_end",
    "reloading_start",
    "reloading_end",
)
_PEAKS = {
    "f_15": ("F_{15}", {"marker": "s", "color": PURPLE, "markersize": 6, "fillstyle": "none"}),
    "f_max": ("F_{max}", {"marker": "^", "color": RED, "markersize": 4.5}),
}


@dataclass(frozen=True)
class Samples:
    """A specimen's curve in the units of its plots."""

    table: pa.Table
    clock: Array
    clock_label: str
    force: Array
    force_unit_N: float
    slip_mm: Array
    phase_starts: Indices
    shown: Indices

    @classmethod
    def of(cls, table: pa.Table) -> "Samples":
        time_s, force_N, slip_mm = (signal(table, name) for name in ("time_s", "force_N", "w_global_mm"))
        timed = bool(np.isfinite(time_s).all())
        phase = pc.dictionary_encode(table["phase"].combine_chunks()).indices
        starts = np.r_[0, np.flatnonzero(np.diff(np.from_dlpack(phase))) + 1]
        unit_N = 1000 if force_N.max() >= 2000 else 1
        shown = thin([force_N, slip_mm], 250, keep=np.r_[starts, np.maximum(starts - 1, 0)])
        clock = time_s if timed else np.arange(len(force_N), dtype=float)
        return cls(
            table, clock, "Time [s]" if timed else "Sample", force_N / unit_N, unit_N, slip_mm, starts, shown
        )

    @property
    def force_label(self) -> str:
        return "F [kN]" if self.force_unit_N > 1 else "F [N]"

    def phases(self, among: Indices) -> list[tuple[str, Indices]]:
        """Each phase's samples, with the one before it so that the line has no gap."""
        ends = [*self.phase_starts[1:], len(self.force)]
        return [
            (self.table["phase"][int(start)].as_py(), among[(among >= start - 1) & (among < end)])
            for start, end in zip(self.phase_starts, ends, strict=True)
        ]


def signal(table: pa.Table, name: str) -> Array:
    return np.asarray(table[name].to_numpy(), dtype=float)


def force_over_time(axes: Axes, samples: Samples, content: SheetContent) -> None:
    for phase, part in samples.phases(samples.shown):
        axes.plot(
            samples.clock[part],
            samples.force[part],
            color=_PHASE_COLOURS[phase],
            label=phase.replace("_", " ").capitalize(),
        )
    _points(axes, samples, content.points, "time_s", labelled=False)
    _frame(axes, "Force over time", samples.clock_label, samples.force_label, samples.clock, samples.force)


def force_over_slip(axes: Axes, samples: Samples, content: SheetContent) -> None:
    axes.plot(samples.slip_mm[samples.shown], samples.force[samples.shown], color=INK, linewidth=0.9)
    _stiffness_lines(axes, samples, content.stiffness, float(samples.force.max()))
    _points(axes, samples, content.points, "w_global_mm", labelled=True)
    # A gauge that falls off when the joint breaks must not squeeze the curve into a corner.
    reach_mm = max(15, 5 * np.nanmax(np.abs(samples.slip_mm[: samples.force.argmax() + 1]), initial=0))
    _frame(
        axes,
        "Force over slip",
        "w [mm]",
        samples.force_label,
        np.clip(samples.slip_mm, -reach_mm, reach_mm),
        samples.force,
    )


def loop_enlarged(axes: Axes, samples: Samples, content: SheetContent) -> None:
    tops = [
        point["force_N"] / samples.force_unit_N
        for point in content.points
        if point["point"] == "reloading_end"
    ]
    starts = {phase: part[0] for phase, part in samples.phases(samples.shown) if len(part)}
    after = starts.get("to_failure", 0)
    level = min(1.2 * tops[0] if tops else 0.6 * samples.force.max(), samples.force.max())
    end = max(2, after + int(np.argmax(samples.force[after:] >= level)) + 1)
    corners = samples.phase_starts[samples.phase_starts < end]
    shown = thin(
        [samples.force[:end], samples.slip_mm[:end]], 200, keep=np.r_[corners, np.maximum(corners - 1, 0)]
    )
    for phase, part in samples.phases(shown):
        axes.plot(samples.slip_mm[part], samples.force[part], color=_PHASE_COLOURS[phase], linewidth=0.9)
    _stiffness_lines(axes, samples, [row for row in content.stiffness if row["method"] == "secant"], level)
    _points(axes, samples, content.points, "w_global_mm", labelled=False)
    title = "The loop, enlarged" if tops else "First loading, enlarged (no loop)"
    _frame(axes, title, "w [mm]", samples.force_label, samples.slip_mm[:end], samples.force[:end])


def gauge_traces(axes: Axes, samples: Samples, content: SheetContent) -> None:
    roles: list[str] = []
    traces = {}
    for number, gauge in enumerate(content.gauges, 1):
        role, _, name = gauge.partition(": ")
        if f"gauge_{number}_mm" in samples.table.column_names:
            colours, twin = _ROLE_COLOURS[role], roles.count(role)
            roles.append(role)
            label = shortened(
                name if role in name.casefold() or role == "displacement" else f"{name} ({role})", 26
            )
            traces[f"gauge_{number}_mm"] = {
                "label": label,
                "color": colours[twin % len(colours)],
                "linestyle": "--" if twin % 2 else "-",
            }
    _traces(axes, samples, "Gauges, zeroed", "Reading [mm]", traces)


def slip_traces(axes: Axes, samples: Samples, content: SheetContent) -> None:
    corrected = any(gauge.startswith("rotation") for gauge in content.gauges)
    traces: dict[str, Row] = {"w_global_mm": {"label": "w, corrected" if corrected else "w", "color": INK}}
    if corrected:
        traces["w_uncorrected_mm"] = {"label": "w, uncorrected", "color": ORANGE, "linestyle": "--"}
    if len({gauge.partition(":")[0] for gauge in content.gauges}) > 1:
        traces["w_axial_mm"] = {"label": "w_{ax}", "color": BLUE, "linestyle": "-."}
        traces["w_lateral_mm"] = {"label": "w_{lat}", "color": RED, "linestyle": ":"}
    _traces(
        axes,
        samples,
        "Slip before and after correction" if corrected else "Slip (this rig has no correction)",
        "Slip [mm]",
        traces,
    )


def _traces(axes: Axes, samples: Samples, title: str, label: str, traces: dict[str, Row]) -> None:
    drawn = []
    for name, style in traces.items():
        values = signal(samples.table, name)
        shown = thin([values], 120, keep=samples.phase_starts)
        axes.plot(samples.clock[shown], values[shown], linewidth=0.9, **style)
        drawn.append(values[shown])
    _frame(axes, title, samples.clock_label, label, samples.clock, np.concatenate(drawn))


def _stiffness_lines(axes: Axes, samples: Samples, stiffness: list[Row], top: float) -> None:
    for row in stiffness:
        line = _LINES.get((row["branch"], row["method"]))
        if line and row["direction"] == "global" and row["k_N_per_mm"]:
            label, colour, dashes = line
            force = np.array(
                [0, row["f_lo_N"] / samples.force_unit_N, row["f_hi_N"] / samples.force_unit_N, top]
            )
            slip_mm = row["w_lo_mm"] + (force * samples.force_unit_N - row["f_lo_N"]) / row["k_N_per_mm"]
            axes.plot(
                slip_mm,
                force,
                color=colour,
                linestyle=dashes,
                linewidth=0.8,
                marker="_",
                markersize=7,
                markevery=[1, 2],
                label=label,
            )


def _points(axes: Axes, samples: Samples, points: list[Row], along: str, *, labelled: bool) -> None:
    kinds: list[tuple[tuple[str, ...], str, dict[str, Any]]] = [
        (
            _CORNERS,
            "Loop points",
            {"marker": "o", "color": INK, "markerfacecolor": "white", "markeredgewidth": 0.7},
        )
    ]
    kinds += [((name,), label, style) for name, (label, style) in _PEAKS.items()]
    for names, label, style in kinds:
        found = [
            (point[along], point["force_N"] / samples.force_unit_N)
            for point in points
            if point["point"] in names and point[along] is not None
        ]
        if found:
            label = label if len(found) != 2 else "First loading"
            axes.plot(*zip(*found, strict=True), linestyle="none", label=label if labelled else "", **style)


def _frame(axes: Axes, title: str, x_label: str, y_label: str, x: Array, y: Array) -> None:
    axes.set_label(title)
    axes.set_xlabel(x_label, size=7.5)
    axes.set_ylabel(y_label, size=7.5)
    for set_limits, values in ((axes.set_xlim, x), (axes.set_ylim, np.append(y, 0))):
        known = values[np.isfinite(values)]
        low, high = (known.min(), known.max()) if known.size else (0, 1)
        margin = 0.03 * (high - low) or 1
        set_limits(low - margin, high + 2 * margin)
