"""How a monotonic test's yield points come about: the lines of each rule, drawn through the stored points."""

import numpy as np

from pipeline.arrays import Array, Row
from pipeline.curve.yielding import secant_10_40
from pipeline.report.charts.description import BLUE, GREEN, GREY, ORANGE, Line, Markers, Panel
from pipeline.report.sheets.samples import Samples

_LOOP = ("upper_hold", "unloading", "lower_hold", "reloading")
_TANGENT_SHARE = 1 / 6
"""Of the secant's slope, after EN 12512."""
_REACH_OVER_YIELD_SLIP = 3.5
"""How far the plot goes, so that the knee fills it."""


def yield_construction(samples: Samples, specimen: Row) -> Panel | None:
    points = {
        rule: (specimen[f"w_y_{rule}_mm"], specimen[f"f_y_{rule}_N"] / samples.force_unit_N)
        for rule in ("en12512", "offset", "energy")
        if specimen.get(f"w_y_{rule}_mm") and specimen.get(f"f_y_{rule}_N")
    }
    if not points:
        return None
    slip_mm, force = _envelope(samples)
    peak = float(force.max())
    end_mm = min(_REACH_OVER_YIELD_SLIP * max(w for w, _ in points.values()), np.nanmax(slip_mm))
    rising = slice(0, force.argmax() + 1)
    found = secant_10_40(slip_mm[rising], force[rising])
    slope = found.slope if found else np.nan

    lines = [
        Line(slip_mm, force, "Without the loop" if len(force) < len(samples.force[samples.test]) else "")
    ]
    markers = []
    if "energy" in points:
        w, f = points["energy"]
        peak_mm = specimen.get("w_f_max_mm") or end_mm
        lines.append(Line((w - f / slope, w, peak_mm), (0, f, f), colour=GREEN, dash="dotted", width_pt=0.8))
        markers.append(Markers((w,), (f,), "Equal energy", GREEN, "diamond", size_pt=3.2))
    if "offset" in points:
        w, f = points["offset"]
        lines.append(Line((w - f / slope, w), (0, f), colour=ORANGE, dash="dashdot", width_pt=0.7))
        markers.append(Markers((w,), (f,), "5 % d offset", ORANGE, "square", size_pt=3.2))
    if "en12512" in points:
        w, f = points["en12512"]
        tangent_mm = np.array([0, w + (1.1 * peak - f) / (_TANGENT_SHARE * slope)])
        secant = np.array([0, 1.1 * peak])
        lines += [
            Line(w + (secant - f) / slope, secant, colour=BLUE, dash="dashed", width_pt=0.7),
            Line(tangent_mm, f + _TANGENT_SHARE * slope * (tangent_mm - w), "", BLUE, "dashed", 0.7),
        ]
        markers.append(Markers((w,), (f,), "EN 12512", BLUE, size_pt=3.6))
    if (ultimate_mm := specimen.get("w_u_mm")) and ultimate_mm <= end_mm:
        lines.append(Line((ultimate_mm, ultimate_mm), (0, peak), "w_{u}", GREY, "dashed", 0.7))
    return Panel(
        "yield",
        "Yield points",
        samples.slip_axis(0, end_mm, [w for w, _ in points.values()]),
        samples.force_axis(peak, [f for _, f in points.values()]),
        tuple(lines),
        tuple(markers[::-1]),
    )


def _envelope(samples: Samples) -> tuple[Array, Array]:
    """Slip and force as the rules take them: without the loop, and without the slip gained in its upper hold."""
    slip_mm, kept = samples.slip_mm.copy(), np.zeros(len(samples.force), dtype=bool)
    kept[samples.test] = True
    for phase in samples.phases:
        if phase.name in _LOOP:
            kept[phase.start : phase.end] = False
        if phase.name == "upper_hold":
            slip_mm[phase.end :] -= np.nan_to_num(slip_mm[phase.end - 1] - slip_mm[max(0, phase.start - 1)])
    return slip_mm[kept], samples.force[kept]
