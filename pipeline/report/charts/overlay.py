"""A series' curves, laid over each other."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from pipeline.curve.thinning import thin
from pipeline.report.charts.description import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    Axis,
    Chart,
    Dash,
    Line,
    Panel,
    PanelRow,
    Tag,
)
from pipeline.report.sheets.samples import Samples, force_unit_N

ORDINARY = "Not flagged"
"""The state of a test that does not stand out. A flagged one may be in the statistics too."""
_STATES: dict[str, tuple[str, Dash]] = {
    ORDINARY: (BLUE, "solid"),
    "Flagged": (ORANGE, "dashdot"),
    "Outlier": (RED, "dashed"),
    "Excluded": (GREY, "dotted"),
}
_MAX_NUMBERED = 15
"""In a larger series only the tests that stand out get their number."""
_REACH_OVER_MEDIAN = 3
"""An absurd curve runs out of the plot, and does not flatten the others."""
_TAG_SHARES = (0.024, 0.048)
"""The room that a tag needs, of the width and of the height."""
_BUCKETS = 500
"""About one for each point of the plot's width."""
_COLUMNS = ["phase", "time_s", "force_N", "w_global_mm"]


@dataclass(frozen=True)
class OverlaidTest:
    number: int
    curve_file: str
    state: str


def overlay(tests: list[OverlaidTest], folder: Path) -> Chart:
    curves = [_force_over_slip(folder / test.curve_file) for test in tests]
    return overlay_of(tests, curves, "Force over slip")


def overlay_of(tests: list[OverlaidTest], curves: list[tuple[np.ndarray, np.ndarray]], title: str) -> Chart:
    """Each test's curve is its slip and its force."""
    force_ends_N = _ends([force_N for _, force_N in curves])
    unit_N = force_unit_N(force_ends_N)
    x = Axis.around("w [mm]", _ends([slip_mm for slip_mm, _ in curves]))
    y = Axis.around("F [kN]" if unit_N > 1 else "F [N]", np.divide(force_ends_N, unit_N))
    all_alike = all(test.state == ORDINARY for test in tests)
    lines = []
    tags: list[Tag] = []
    # Those that stand out come last, and so lie on top.
    for test, (slip_mm, force_N) in sorted(
        zip(tests, curves, strict=True), key=lambda pair: pair[0].state != ORDINARY
    ):
        colour, dash = _STATES[test.state]
        lines.append(Line(slip_mm, force_N / unit_N, "" if all_alike else test.state, colour, dash, 0.6))
        if force_N.size and (len(tests) <= _MAX_NUMBERED or test.state != ORDINARY):
            at = _tag_place(
                np.clip(slip_mm, x.low, x.high), np.clip(force_N / unit_N, y.low, y.high), x, y, tags
            )
            tags.append(Tag(*at, str(test.number), colour))
    panel = Panel("overlay", title, x, y, tuple(lines), tags=tuple(tags))
    return Chart((PanelRow((panel,), 215),))


def _tag_place(
    slip_mm: np.ndarray, force: np.ndarray, x: Axis, y: Axis, taken: list[Tag]
) -> tuple[float, float]:
    """At the peak, or further back along the curve where another tag has that place."""
    peak = int(np.abs(force).argmax())
    sign = np.sign(slip_mm[peak]) or 1
    # From the origin's side up to the peak. An envelope that runs both ways starts beyond the origin.
    way = (
        slice(0, peak + 1)
        if sign * slip_mm[0] <= sign * slip_mm[peak]
        else slice(None, peak - 1 if peak else None, -1)
    )
    reached_mm = np.maximum.accumulate(sign * slip_mm[way])
    width_mm, height = _TAG_SHARES[0] * (x.high - x.low), _TAG_SHARES[1] * (y.high - y.low)
    for at_mm in np.arange(sign * slip_mm[peak], 0, -1.01 * width_mm):
        at = float(sign * at_mm), float(np.interp(at_mm, reached_mm, force[way]))
        if all(abs(tag.x - at[0]) >= width_mm or abs(tag.y - at[1]) >= height for tag in taken):
            return at
    return float(slip_mm[peak]), float(force[peak])


def _force_over_slip(path: Path) -> tuple[np.ndarray, np.ndarray]:
    with pq.ParquetFile(path, read_dictionary=["phase"]) as file:
        samples = Samples.of(file.read(_COLUMNS, use_threads=False))
    slip_mm, force_N = samples.slip_mm[samples.test], samples.force[samples.test] * samples.force_unit_N
    known = np.flatnonzero(np.isfinite(slip_mm) & np.isfinite(force_N))
    # Thinned at once, since a series may have hundreds of long records.
    shown = known[thin([slip_mm[known], force_N[known]], _BUCKETS)] if known.size else known
    return slip_mm[shown], force_N[shown]


def _ends(signals: list[np.ndarray]) -> tuple[float, float]:
    """The least and the greatest value to show. Zero lies between them."""
    extremes = np.array([(values.min(initial=0), values.max(initial=0)) for values in signals if values.size])
    if not extremes.size:
        return 0, 1
    reach = _REACH_OVER_MEDIAN * np.median(np.abs(extremes).max(axis=1))
    return max(extremes.min(), -reach), min(extremes.max(), reach)
