"""The plots of a cyclic test's sheet."""

from dataclasses import replace

import numpy as np

from pipeline.arrays import Array, Row
from pipeline.curve.cyclic.history import History
from pipeline.curve.cyclic.turning import find_tips
from pipeline.report.charts.description import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    Axis,
    Dash,
    Line,
    Markers,
    Panel,
    PanelRow,
    Shape,
)
from pipeline.report.sheets.rows import SpecimenRows
from pipeline.report.sheets.samples import Samples
from pipeline.report.sheets.yield_table import RULE_NAMES

_SIGNS = {"positive": 1, "negative": -1}
_ENVELOPES: dict[int, tuple[str, str, Dash]] = {
    1: ("Envelope", RED, "solid"),
    2: ("2nd cycles", ORANGE, "dashed"),
    3: ("3rd cycles", GREEN, "dotted"),
}
_RULES: dict[str, tuple[str, Dash, Shape]] = {
    "eeep": (GREEN, "solid", "diamond"),
    "en12512": (BLUE, "dashed", "circle"),
    "japanese": (PURPLE, "dashdot", "square"),
}
_TANGENT_SHARE = 1 / 6
"""Of the secant's slope, after EN 12512."""
_REACH_OVER_ULTIMATE_SLIP = 1.25
_MOST_MARKED_POINTS = 40
"""A final push has a point for each sample, and markers would hide its line."""
_MOST_LOOPS, _CHOSEN_LOOPS = 120, 30
"""More loops than the first would be thinned to straight lines, so about the second are drawn whole."""
_MOST_MARKED_CYCLES = 300
_HIGHEST_DAMPING = 2 / np.pi
"""That of a rigid-plastic loop. A broken joint gives any value, since hardly a force is left to divide by."""
_JOULES_FROM_NMM = 2000


def cyclic_rows(
    samples: Samples, rows: SpecimenRows, force_time: Panel, gauges: Panel
) -> tuple[PanelRow, ...]:
    """`force_time` and `gauges` are the panels that every sheet has."""
    unlabelled = tuple(replace(line, label="", width_pt=0.5) for line in force_time.lines)
    over_time = [replace(force_time, lines=unlabelled, legend_beside=False), _slip_history(samples)]
    if len(gauges.lines) > 1:
        over_time.append(gauges)
    over_slip = [_loops(samples, rows)]
    if rows.envelopes:
        over_slip.append(_yield_construction(samples, rows))
    panel_rows = [PanelRow(tuple(over_slip), 205), PanelRow(tuple(over_time), 115)]
    if rows.cycles:
        panel_rows.append(PanelRow((_energy(rows.cycles), _damping(rows.cycles), _loss(rows.cycles)), 120))
    return tuple(panel_rows)


def _slip_history(samples: Samples) -> Panel:
    return Panel(
        "slips",
        "Slip over time",
        samples.clock_axis(),
        samples.slip_axis(0, samples.slip_mm[samples.test]),
        (Line(samples.clock, samples.slip_mm, width_pt=0.5, first_sample=0),),
        stretches=samples.stretches(labelled=False),
    )


def _envelope(samples: Samples, rows: SpecimenRows, direction: str, repeat: int) -> tuple[Array, Array]:
    points = [row for row in rows.envelopes if (row["direction"], row["repeat"]) == (direction, repeat)]
    force_N = np.array([row["force_N"] for row in points], dtype=float)
    return np.array([row["w_mm"] for row in points], dtype=float), force_N / samples.force_unit_N


def _loops(samples: Samples, rows: SpecimenRows) -> Panel:
    slip_mm, force = samples.slip_mm[samples.test], samples.force[samples.test]
    title, parts = "Loops and envelopes", [samples.test]
    if len(rows.cycles) > _MOST_LOOPS:
        title, parts = "Some of the loops, and the envelopes", _some_loops(samples, rows.cycles)
    lines = [
        Line(samples.slip_mm[part], samples.force[part], colour=GREY, width_pt=0.4, first_sample=part.start)
        for part in parts
    ]
    for repeat, (label, colour, dash) in _ENVELOPES.items():
        for direction in _SIGNS:
            envelope_mm, envelope = _envelope(samples, rows, direction, repeat)
            if envelope.size:
                lines.append(Line(envelope_mm, envelope, label, colour, dash, 1.1))
    x, y = samples.slip_axis(0, slip_mm), samples.force_axis(force)
    return Panel("force_slip", title, x, y, tuple(lines))


def _some_loops(samples: Samples, cycles: list[Row]) -> list[slice]:
    """The primaries, and an even choice of the rest."""
    history = History.of(samples.force[samples.test], samples.slip_mm[samples.test])
    tips = [tip.index for tip in find_tips(history)] if history else []
    borders = samples.test.start + np.array([0, *tips[1::2]])
    primaries = [cycle["cycle"] for cycle in cycles if cycle["repeat"] == 1]
    chosen: set[int] = set()
    for numbers in (primaries, list(range(1, len(cycles) + 1))):
        chosen.update(numbers[:: 1 + len(numbers) // _CHOSEN_LOOPS])
    return [slice(int(borders[n - 1]), int(borders[n]) + 1) for n in sorted(chosen) if n < len(borders)]


def _yield_construction(samples: Samples, rows: SpecimenRows) -> Panel:
    lines, markers = [], []
    slips_mm, forces = [0.0], []
    for direction, sign in _SIGNS.items():
        slip_mm, force = _envelope(samples, rows, direction, 1)
        if not force.size:
            continue
        lines.append(Line(slip_mm, force))
        if len(force) <= _MOST_MARKED_POINTS:
            markers.append(Markers(slip_mm[1:], force[1:], size_pt=1.8))
        forces.append(force)
        points = [row for row in rows.yield_points if row["direction"] == direction]
        w_u_mm = max((point["w_u_mm"] or 0 for point in points), default=0)
        slips_mm.append(sign * min(_REACH_OVER_ULTIMATE_SLIP * w_u_mm, np.abs(slip_mm).max()))
        for point in points:
            if point["f_y_N"] is not None:
                colour, dash, shape = _RULES[point["rule"]]
                corners = sign * _rule_corners(point) / (1, samples.force_unit_N)
                lines.append(Line(corners[:, 0], corners[:, 1], "", colour, dash, 0.7))
                x, y = (sign * point["w_y_mm"],), (sign * point["f_y_N"] / samples.force_unit_N,)
                markers.append(Markers(x, y, RULE_NAMES[point["rule"]], colour, shape, size_pt=3.4))
        peak = float(force[np.abs(force).argmax()])
        lines.append(Line((sign * w_u_mm, sign * w_u_mm), (0, peak), "w_{u}", GREY, "dotted", 0.7))
    x_axis, y_axis = samples.slip_axis(slips_mm), samples.force_axis(*forces)
    return Panel("yield", "Yield points", x_axis, y_axis, tuple(lines), tuple(markers))


def _rule_corners(point: Row) -> Array:
    """The slip and the force at the corners of the rule's two lines, in absolute values."""
    k, f_y_N, w_y_mm = point["k_N_per_mm"], point["f_y_N"], point["w_y_mm"]
    if point["rule"] == "en12512":
        end_mm = min(w_y_mm + (point["f_max_N"] - f_y_N) / (_TANGENT_SHARE * k), point["w_u_mm"])
        end_N = f_y_N + _TANGENT_SHARE * k * (end_mm - w_y_mm)
        return np.array([(w_y_mm - f_y_N / k, 0), (w_y_mm, f_y_N), (end_mm, end_N)])
    plateau_N = point["f_u_N"] or f_y_N
    return np.array([(0, 0), (plateau_N / k, plateau_N), (point["w_u_mm"], plateau_N)])


def _column(cycles: list[Row], name: str) -> Array:
    return np.array([cycle[name] for cycle in cycles], dtype=float)


def _over_cycles(key: str, title: str, cycles: list[Row], y: Axis, markers: list[Markers]) -> Panel:
    x = Axis.around("Cycle", 0, max(len(cycles), 5))
    shown = tuple(each for each in markers if len(each.x))
    if len(cycles) <= _MOST_MARKED_CYCLES:
        return Panel(key, title, x, y, markers=shown)
    lines = tuple(Line(each.x, each.y, each.label, each.colour, width_pt=0.6) for each in shown)
    return Panel(key, title, x, y, lines)


def _markers(cycles: list[Row], values: Array, style: Markers) -> Markers:
    known = np.isfinite(values)
    return replace(style, x=_column(cycles, "cycle")[known], y=values[known], size_pt=2.6)


def _by_rank(cycles: list[Row], values: Array, *, labelled: bool) -> list[Markers]:
    is_primary = _column(cycles, "repeat") == 1
    primaries = Markers((), (), "Primary" if labelled else "", RED)
    others = Markers((), (), "Other" if labelled else "", INK, filled=False)
    return [
        _markers(cycles, np.where(is_primary, values, np.nan), primaries),
        _markers(cycles, np.where(is_primary, np.nan, values), others),
    ]


def _energy(cycles: list[Row]) -> Panel:
    energy, unit = _column(cycles, "energy_Nmm"), "Nmm"
    if energy.max() >= _JOULES_FROM_NMM:
        energy, unit = energy / 1000, "J"
    y = Axis.around(f"E [{unit}]", 0, energy)
    return _over_cycles("energy", "Energy per cycle", cycles, y, _by_rank(cycles, energy, labelled=True))


def _damping(cycles: list[Row]) -> Panel:
    damping = _column(cycles, "damping")
    beyond = np.abs(damping) > _HIGHEST_DAMPING
    shown_percent = 100 * np.clip(damping, -_HIGHEST_DAMPING, _HIGHEST_DAMPING)
    markers = _by_rank(cycles, np.where(beyond, np.nan, shown_percent), labelled=False)
    off_scale = Markers((), (), "Off the scale", GREY, "triangle")
    markers.append(_markers(cycles, np.where(beyond, shown_percent, np.nan), off_scale))
    y = Axis.around("ν_{eq} [%]", 0, 10, shown_percent)
    return _over_cycles("damping", "Damping of whole cycles", cycles, y, markers)


def _loss(cycles: list[Row]) -> Panel:
    markers = [
        _markers(cycles, 100 * _column(cycles, "loss_positive"), Markers((), (), "Positive", BLUE)),
        _markers(
            cycles, 100 * _column(cycles, "loss_negative"), Markers((), (), "Negative", ORANGE, "square")
        ),
    ]
    title = "Loss of strength" if any(len(each.y) for each in markers) else "Loss of strength (no repeats)"
    y = Axis.around("Loss [%]", 0, 10, *(each.y for each in markers))
    return _over_cycles("loss", title, cycles, y, markers)
