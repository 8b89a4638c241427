"""Series side by side, as box plots."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from pipeline.report.charts.description import BLUE, GREEN, GREY, INK, ORANGE, PALE, RED
from pipeline.report.figures.scales import Scale, scatter
from pipeline.report.figures.style import TITLE_IN, Style, key, legend_above, panels, symbols
from pipeline.report.text import plain_label, shortened

ROWS_PER_PANEL = 28
_LABEL_LENGTH = 40
_HALF_HEIGHT = 0.33
_MARKS: dict[str, tuple[str, Style]] = {
    "mean": ("Mean", {"marker": "D", "color": INK, "markersize": 3.2}),
    "q05": ("5 % quantile", {"marker": "|", "color": ORANGE, "markersize": 8, "markeredgewidth": 1.8}),
    "characteristic": ("Characteristic", {"marker": "s", "color": GREEN, "markersize": 3.2}),
    "outliers": ("Outlier", {"marker": "o", "color": RED, "fillstyle": "none", "markersize": 4}),
    "left_out": ("Otherwise left out", {"marker": "x", "color": GREY, "markersize": 4}),
}


@dataclass(frozen=True)
class SeriesBox:
    label: str
    used: list[float]
    marks: dict[str, list[float]]
    """The values of each kind of mark."""


@dataclass(frozen=True)
class BoxGroup:
    """Series that share an axis."""

    title: str
    quantity: str
    label: str
    boxes: list[SeriesBox]


def box_plots(groups: list[BoxGroup]) -> Figure:
    parts = [(group, boxes) for group in groups for boxes in _in_panels(group.boxes)]
    rows = max(len(boxes) for _, boxes in parts)
    longest = max(min(len(plain_label(box.label)), _LABEL_LENGTH) for _, boxes in parts for box in boxes)
    height_in = 0.9 + rows * (0.18 if rows > 12 else 0.3)
    titled = any(group.title for group in groups)
    if not titled:
        height_in -= TITLE_IN
    left_in = 0.25 + 0.056 * longest
    figure, all_axes = panels(len(parts), min(len(parts), 2), height_in, left_in=left_in, titled=titled)
    beyond = False
    for axes, (group, boxes) in zip(all_axes, parts, strict=True):
        scale = Scale.covering(
            [box.used for box in group.boxes],
            [value for box in group.boxes for values in (box.used, *box.marks.values()) for value in values],
        )
        scale.apply(axes, "x", group.quantity, group.label)
        beyond |= _draw_boxes(axes, boxes, scale)
        labels = [symbols(shortened(box.label, _LABEL_LENGTH)) for box in boxes]
        axes.set_yticks(range(len(boxes)), labels, size=7.5)
        axes.set_ylim(rows - 0.4, -0.6)
        axes.tick_params(axis="y", length=0)
        axes.set_title(group.title)
    keys = [
        key(title, linestyle="none", **style)
        for name, (title, style) in _MARKS.items()
        if any(box.marks.get(name) for group in groups for box in group.boxes)
    ]
    legend_above(figure, keys, beyond=beyond)
    return figure


def _in_panels(boxes: list[SeriesBox]) -> list[list[SeriesBox]]:
    size = math.ceil(len(boxes) / math.ceil(len(boxes) / ROWS_PER_PANEL))
    return [boxes[start : start + size] for start in range(0, len(boxes), size)]


def _draw_boxes(axes: Axes, boxes: list[SeriesBox], scale: Scale) -> bool:
    """Returns whether any value lies beyond the axis."""
    outlines = []
    lines: list[list[tuple[float, float]]] = []
    for y, box in enumerate(boxes):
        if box.used:
            low, q1, median, q3, high = scale.clip(np.quantile(box.used, [0, 0.25, 0.5, 0.75, 1]))
            top, bottom = y - _HALF_HEIGHT, y + _HALF_HEIGHT
            outlines.append([(q1, top), (q3, top), (q3, bottom), (q1, bottom)])
            lines += [[(low, y), (q1, y)], [(q3, y), (high, y)], [(median, top), (median, bottom)]]
    axes.add_collection(
        PolyCollection(outlines, facecolors=PALE, edgecolors=BLUE, linewidths=0.7), autolim=False
    )
    axes.add_collection(LineCollection(lines, colors=BLUE, linewidths=0.9), autolim=False)
    outside = [
        (value, y)
        for y, box in enumerate(boxes)
        for value in box.used
        if not scale.low <= value <= scale.high
    ]
    beyond = scatter(axes, outside, (scale, None), color=BLUE)
    for name, (_, style) in _MARKS.items():
        points = [(value, y) for y, box in enumerate(boxes) for value in box.marks.get(name, [])]
        beyond |= scatter(axes, points, (scale, None), **style)
    return beyond
