"""The plots of a specimen's sheet, as plain data."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from pipeline.arrays import Row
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
    Chart,
    Dash,
    Line,
    Markers,
    Panel,
    PanelRow,
)
from pipeline.report.sheets.cyclic_plots import cyclic_rows
from pipeline.report.sheets.rows import SpecimenRows
from pipeline.report.sheets.samples import Samples, signal
from pipeline.report.sheets.yield_plot import yield_construction
from pipeline.report.text import literal, shortened

_ROLE_COLOURS = {"axial": (BLUE, SKY), "lateral": (RED, ORANGE), "rotation": (GREEN, PURPLE)}
_OTHER_COLOURS = (BLUE, ORANGE, GREEN, RED)
_STIFFNESS_LINES: dict[tuple[str, str], tuple[str, str, Dash]] = {
    ("first_loading", "secant"): ("K_{ser}", BLUE, "dashed"),
    ("reloading", "secant"): ("Reloading", RED, "dashdot"),
    ("envelope", "regression"): ("Envelope", GREEN, "dotted"),
}
_CORNERS = (
    "first_loading_start",
    "first_loading_end",
    "unloading_start",
    "unloading_end",
    "reloading_start",
    "reloading_end",
)
_LEAST_REACH_MM, _REACH_OVER_PEAK_SLIP = 15, 5
"""A gauge that falls off when the joint breaks must not squeeze the curve into a corner."""
_ABOVE_THE_LOOP, _WITHOUT_LOOP_SHARE = 1.2, 0.6
"""Where the enlarged plot ends: as a factor on the loop's top, or as a share of the peak."""


def sheet_chart(rows: SpecimenRows, curve: pa.Table) -> Chart:
    """`curve` has the columns of `curves`."""
    samples = Samples.of(curve)
    if rows.specimen.get("loading_protocol") == "cyclic":
        panel_rows = cyclic_rows(samples, rows, force_over_time(samples, rows), gauge_traces(samples, rows))
        return Chart(panel_rows, bool(rows.specimen["simulated"]))
    over_slip = [force_over_slip(samples, rows), loop_enlarged(samples, rows)]
    if construction := yield_construction(samples, rows.specimen):
        over_slip.append(construction)
    return Chart(
        (
            PanelRow((force_over_time(samples, rows),), 120),
            PanelRow(tuple(over_slip), 180),
            PanelRow((gauge_traces(samples, rows), slip_traces(samples, rows)), 125),
        ),
        bool(rows.specimen["simulated"]),
    )


def force_over_time(samples: Samples, rows: SpecimenRows) -> Panel:
    return Panel(
        "force_time",
        "Force over time",
        samples.clock_axis(),
        samples.force_axis(samples.force),
        tuple(samples.phase_lines(samples.clock, slice(0, len(samples.clock)), labelled=True)),
        _unlabelled(_points(samples, rows.points, "time_s")),
        samples.stretches(labelled=True),
        legend_beside=True,
    )


def force_over_slip(samples: Samples, rows: SpecimenRows) -> Panel:
    test, slip_mm, force = samples.test, samples.slip_mm[samples.test], samples.force[samples.test]
    outside = [
        Line(samples.slip_mm[part], samples.force[part], colour=GREY, width_pt=0.5, first_sample=part.start)
        for part in (slice(0, test.start), slice(test.stop, len(samples.force)))
        if part.stop > part.start
    ]
    lines, ends = _stiffness_lines(samples, rows.stiffness, float(force.max()))
    peak_slip_mm = np.nanmax(np.abs(slip_mm[: force.argmax() + 1]), initial=0)
    reach_mm = max(_LEAST_REACH_MM, _REACH_OVER_PEAK_SLIP * peak_slip_mm)
    return Panel(
        "force_slip",
        "Force over slip",
        samples.slip_axis(np.clip(slip_mm, -reach_mm, reach_mm)),
        samples.force_axis(force),
        (*outside, Line(slip_mm, force, first_sample=test.start), *lines),
        (*ends, *_points(samples, rows.points, "w_global_mm")),
    )


def loop_enlarged(samples: Samples, rows: SpecimenRows) -> Panel:
    test, peak = samples.test, float(samples.force[samples.test].max())
    tops = [point["force_N"] for point in rows.points if point["point"] == "reloading_end"]
    level = _WITHOUT_LOOP_SHARE * peak
    after = test.start
    if tops:
        level = min(_ABOVE_THE_LOOP * tops[0] / samples.force_unit_N, peak)
        after = next((phase.start for phase in samples.phases if phase.name == "to_failure"), after)
    reached = after + int(np.argmax(samples.force[after : test.stop] >= level))
    shown = slice(test.start, max(test.start + 2, reached + 1))
    lines, ends = _stiffness_lines(
        samples, [row for row in rows.stiffness if row["method"] == "secant"], level
    )
    return Panel(
        "loop",
        "The loop, enlarged" if tops else "First loading (no loop)",
        samples.slip_axis(samples.slip_mm[shown]),
        samples.force_axis(samples.force[shown]),
        (*samples.phase_lines(samples.slip_mm, shown, labelled=False), *lines),
        (*ends, *_unlabelled(_points(samples, rows.points, "w_global_mm"))),
    )


def gauge_traces(samples: Samples, rows: SpecimenRows) -> Panel:
    roles: list[str] = []
    lines = []
    for number, gauge in enumerate(rows.specimen["gauges"], 1):
        role, _, name = gauge.partition(": ")
        if f"gauge_{number}_mm" in samples.table.column_names:
            colours, twin = _ROLE_COLOURS.get(role, _OTHER_COLOURS), roles.count(role)
            roles.append(role)
            label = name if role in name.casefold() or role == "displacement" else f"{name} ({role})"
            colour = colours[twin % len(colours)]
            dash: Dash = "dashed" if twin % 2 else "solid"
            lines.append(_trace(samples, f"gauge_{number}_mm", literal(shortened(label, 26)), colour, dash))
    return _over_time(samples, "gauges", "Gauges, zeroed", "Reading [mm]", lines)


def slip_traces(samples: Samples, rows: SpecimenRows) -> Panel:
    roles = {gauge.partition(":")[0] for gauge in rows.specimen["gauges"]}
    corrected = "rotation" in roles
    lines = [_trace(samples, "w_global_mm", "w, corrected" if corrected else "w", INK, "solid")]
    if corrected:
        lines.append(_trace(samples, "w_uncorrected_mm", "w, uncorrected", ORANGE, "dashed"))
    if len(roles) > 1:
        lines.append(_trace(samples, "w_axial_mm", "w_{ax}", BLUE, "dashdot"))
        lines.append(_trace(samples, "w_lateral_mm", "w_{lat}", RED, "dotted"))
    title = "Slip before and after correction" if corrected else "Slip (this rig has no correction)"
    return _over_time(samples, "slips", title, "Slip [mm]", lines)


def _trace(samples: Samples, column: str, label: str, colour: str, dash: Dash) -> Line:
    return Line(samples.clock, signal(samples.table, column), label, colour, dash, first_sample=0)


def _over_time(samples: Samples, key: str, title: str, label: str, lines: list[Line]) -> Panel:
    """The axis holds the test. Gauges that are taken off afterwards may run out of the plot."""
    readings = Axis.around(label, 0, *(line.y[samples.test] for line in lines))
    stretches = samples.stretches(labelled=False)
    return Panel(key, title, samples.clock_axis(), readings, tuple(lines), stretches=stretches)


def _stiffness_lines(samples: Samples, stiffness: list[Row], top: float) -> tuple[list[Line], list[Markers]]:
    """Each stiffness from zero force up to `top`, and the ends of its window."""
    lines, ends = [], []
    for row in stiffness:
        style = _STIFFNESS_LINES.get((row["branch"], row["method"]))
        if style and row["direction"] == "global" and row["k_N_per_mm"]:
            label, colour, dash = style
            force_N = np.array([0, row["f_lo_N"], row["f_hi_N"], top * samples.force_unit_N])
            slip_mm = row["w_lo_mm"] + (force_N - row["f_lo_N"]) / row["k_N_per_mm"]
            force = force_N / samples.force_unit_N
            lines.append(Line(slip_mm, force, label, colour, dash, 0.7))
            ends.append(Markers(slip_mm[1:3], force[1:3], colour=colour, shape="tick", size_pt=7))
    return lines, ends


def _points(samples: Samples, points: list[Row], along: str) -> list[Markers]:
    has_loop = any(point["point"] == "unloading_start" for point in points)
    kinds = (
        (
            _CORNERS,
            Markers((), (), "Loop points" if has_loop else "First loading", filled=False, size_pt=3.2),
        ),
        (("f_15",), Markers((), (), "F_{15}", PURPLE, "square", filled=False, size_pt=6)),
        (("f_max",), Markers((), (), "F_{max}", RED, "triangle", size_pt=3.4)),
    )
    markers = []
    for names, style in kinds:
        if found := [point for point in points if point["point"] in names and point[along] is not None]:
            x = tuple(point[along] for point in found)
            markers.append(
                replace(style, x=x, y=tuple(point["force_N"] / samples.force_unit_N for point in found))
            )
    return markers


def _unlabelled(markers: list[Markers]) -> tuple[Markers, ...]:
    return tuple(replace(each, label="") for each in markers)
