"""Where a chart's panels, ticks and legends go. Lengths are in points, from the top left corner."""

import math
from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Array, Indices
from pipeline.report.charts.description import Axis, Chart, Panel, Values
from pipeline.report.text import plain_label

TITLE_PT, LABEL_PT, TICK_PT, LEGEND_PT = 7.8, 7.0, 6.4, 6.0
KEY_PT, LEGEND_ROW_PT, PAD_PT = 16.0, 8.2, 3.0

_LEFT_PT, _RIGHT_PT, _ABOVE_PT, _BELOW_PT, _STAMP_PT = 36.0, 6.0, 17.0, 25.0, 8.0
_LETTER_WIDTH = 0.56
"""Of the font's size, on average."""
_PT_PER_TICK = 27.0
_PT_PER_BUCKET = 3.0
"""Of a line's length. Each bucket keeps its extremes, so no peak or corner is lost."""
_MAX_BUCKETS = 2500
_FEW_SAMPLES = 12


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height


@dataclass(frozen=True)
class PlacedPanel:
    panel: Panel
    box: Box

    def across(self, x: Values | float) -> Array:
        axis = self.panel.x
        scale = self.box.width / (axis.high - axis.low)
        return (np.asarray(x, dtype=float) - axis.low) * scale + self.box.left

    def down(self, y: Values | float) -> Array:
        axis = self.panel.y
        scale = self.box.height / (axis.high - axis.low)
        return self.box.bottom - (np.asarray(y, dtype=float) - axis.low) * scale


def chart_height_pt(chart: Chart) -> float:
    return _top_pt(chart) + sum(row.height_pt for row in chart.rows)


def _top_pt(chart: Chart) -> float:
    return _STAMP_PT if chart.simulated else 0


def place_panels(chart: Chart) -> list[PlacedPanel]:
    placed, top = [], _top_pt(chart)
    for row in chart.rows:
        cell = chart.width_pt / len(row.panels)
        for index, panel in enumerate(row.panels):
            width = cell - _LEFT_PT - _RIGHT_PT
            if panel.legend_beside:
                width -= legend_size(panel)[0]
            box = Box(index * cell + _LEFT_PT, top + _ABOVE_PT, width, row.height_pt - _ABOVE_PT - _BELOW_PT)
            placed.append(PlacedPanel(panel, box))
        top += row.height_pt
    return placed


def text_width_pt(label: str, size_pt: float) -> float:
    return _LETTER_WIDTH * size_pt * len(plain_label(label))


def legend_size(panel: Panel) -> tuple[float, float]:
    widths = [text_width_pt(entry.label, LEGEND_PT) for entry in panel.legend()]
    return KEY_PT + 3 * PAD_PT + max(widths, default=0), len(widths) * LEGEND_ROW_PT + PAD_PT


def legend_box(placed: PlacedPanel, x_pt: Array, y_pt: Array) -> Box:
    """Beside the plot, or in the corner where it hides the fewest of the points that are drawn."""
    box, (width, height) = placed.box, legend_size(placed.panel)
    if placed.panel.legend_beside:
        return Box(box.right + PAD_PT, box.top + (box.height - height) / 2, width, height)
    west, east = box.left + PAD_PT, box.right - PAD_PT - width
    north, south = box.top + PAD_PT, box.bottom - PAD_PT - height

    def hidden(corner: Box) -> int:
        inside = (
            (corner.left <= x_pt) & (x_pt <= corner.right) & (corner.top <= y_pt) & (y_pt <= corner.bottom)
        )
        return int(inside.sum())

    corners = ((east, south), (west, north), (east, north), (west, south))
    return min((Box(left, top, width, height) for left, top in corners), key=hidden)


def ticks(axis: Axis, length_pt: float) -> list[tuple[float, str]]:
    """Round values inside the axis, and their labels."""
    least_step = (axis.high - axis.low) / min(10, max(4, length_pt / _PT_PER_TICK + 1))
    decade = 10.0 ** math.floor(math.log10(least_step))
    step = next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least_step)
    counts = range(math.ceil(axis.low / step), math.floor(axis.high / step) + 1)
    style = "z.10g" if step < 1e6 else "z.3g"
    return [(count * step, format(count * step, style).replace("-", "−")) for count in counts]


def visible_samples(placed: PlacedPanel, x: Array, y: Array) -> Indices:
    """The samples that a line needs to look as it does with all of them. A long way keeps more. All are finite."""
    if len(x) <= _FEW_SAMPLES:
        return np.arange(len(x))
    stride = max(1, len(x) // _MAX_BUCKETS)
    length_pt = np.hypot(np.diff(placed.across(x[::stride])), np.diff(placed.down(y[::stride]))).sum()
    size = int(len(x) / min(_MAX_BUCKETS, 4 + length_pt / _PT_PER_BUCKET))
    if size <= 2:
        return np.arange(len(x))
    starts = np.arange(0, len(x) - size + 1, size)
    whole = len(starts) * size
    kept = np.zeros(len(x), dtype=bool)
    kept[[0, -1]] = True
    for values in (x, y):
        buckets = values[:whole].reshape(-1, size)
        kept[starts + buckets.argmin(axis=1)] = kept[starts + buckets.argmax(axis=1)] = True
        if whole < len(x):
            kept[[whole + values[whole:].argmin(), whole + values[whole:].argmax()]] = True
    return np.flatnonzero(kept)
