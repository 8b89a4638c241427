"""Series side by side: their box plots, their curves, and their capacity over the geometry."""

import math
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from pipeline.arrays import Row
from pipeline.curve.thinning import thin
from pipeline.report.figures.scales import Scale, scatter
from pipeline.report.figures.style import (
    BLUE,
    COLOURS,
    DASHES,
    GREEN,
    GREY,
    INK,
    MARKERS,
    ORANGE,
    PALE,
    RED,
    key,
    legend_above,
    panels,
    shortened,
    symbols,
)

_ROWS_PER_PANEL = 28
_LABEL_LENGTH = 34
_MARKS: dict[str, tuple[str, Row]] = {
    "mean": ("Mean", {"marker": "D", "color": INK, "markersize": 3.2}),
    "q05": ("5 % quantile", {"marker": "|", "color": ORANGE, "markersize": 8, "markeredgewidth": 1.8}),
    "characteristic": ("Characteristic", {"marker": "s", "color": GREEN, "markersize": 3.2}),
    "outliers": ("Outlier", {"marker": "o", "color": RED, "fillstyle": "none", "markersize": 4}),
    "left_out": ("Otherwise left out", {"marker": "x", "color": GREY, "markersize": 4}),
}
_STATES: dict[str, Row] = {
    "Used": {"color": BLUE, "linestyle": "-"},
    "Flagged": {"color": ORANGE, "linestyle": "-."},
    "Outlier": {"color": RED, "linestyle": "--"},
    "Excluded": {"color": GREY, "linestyle": ":"},
}
OVERLAY_COLUMNS = 2
MAX_NUMBERED = 15


def box_plots(quantity: str, label: str, series: list[Row]) -> Figure:
    """Each series has its `label`, its `used` values, and a list of values for each kind of mark."""
    count = math.ceil(len(series) / _ROWS_PER_PANEL)
    per_panel = math.ceil(len(series) / count)
    labels = [shortened(each["label"], _LABEL_LENGTH) for each in series]
    left_in = 0.25 + 0.056 * max(map(len, labels))
    figure, all_axes = panels(
        count, min(count, 2), 0.85 + per_panel * (0.17 if per_panel > 12 else 0.26), left_in=left_in
    )
    scale = Scale.covering(
        [each["used"] for each in series],
        [value for each in series for name in ("used", *_MARKS) for value in each[name]],
    )
    beyond = False
    for index, axes in enumerate(all_axes):
        shown = slice(index * per_panel, (index + 1) * per_panel)
        scale.apply(axes, "x", quantity, label)
        beyond |= _boxes(axes, series[shown], scale)
        axes.set_yticks(range(len(labels[shown])), [symbols(text) for text in labels[shown]], size=7)
        axes.set_ylim(per_panel - 0.4, -0.6)
        axes.tick_params(axis="y", length=0)
    keys = [
        key(title, linestyle="none", **style)
        for name, (title, style) in _MARKS.items()
        if any(each[name] for each in series)
    ]
    legend_above(figure, keys, beyond=beyond)
    return figure


def _boxes(axes: Axes, series: list[Row], scale: Scale) -> bool:
    boxes = []
    lines: list[list[tuple[float, float]]] = []
    for y, each in enumerate(series):
        if each["used"]:
            low, q1, median, q3, high = scale.clip(np.quantile(each["used"], [0, 0.25, 0.5, 0.75, 1]))
            boxes.append([(q1, y - 0.33), (q3, y - 0.33), (q3, y + 0.33), (q1, y + 0.33)])
            lines += [[(low, y), (q1, y)], [(q3, y), (high, y)], [(median, y - 0.33), (median, y + 0.33)]]
    axes.add_collection(
        PolyCollection(boxes, facecolors=PALE, edgecolors=BLUE, linewidths=0.7), autolim=False
    )
    axes.add_collection(LineCollection(lines, colors=BLUE, linewidths=0.9), autolim=False)
    beyond = False
    for name, (_, style) in _MARKS.items():
        points = [(value, y) for y, each in enumerate(series) for value in each[name]]
        beyond |= scatter(axes, points, (scale, None), **style)
    outside = [
        (value, y)
        for y, each in enumerate(series)
        for value in each["used"]
        if not scale.low <= value <= scale.high
    ]
    return (scatter(axes, outside, (scale, None), color=BLUE)) or beyond


def overlay(title: str, tests: list[Row], folder: Path) -> Figure:
    """Force over slip. Each test has its `curve_file` and its `state`."""
    figure, (axes,) = panels(1, OVERLAY_COLUMNS, 3.3, legend=False)
    curves = [_thinned(folder / test["curve_file"]) for test in tests]
    peaks = [
        (slip[force.argmax()], force.max()) if force.size else (np.nan, np.nan) for slip, force in curves
    ]
    x_scale = Scale.of([slip.max() for slip, _ in curves if slip.size], from_zero=True, allow_log=False)
    y_scale = Scale.of([force for _, force in peaks], from_zero=True, allow_log=False)
    for number, (test, curve, peak) in enumerate(zip(tests, curves, peaks, strict=True), 1):
        style = _STATES[test["state"]]
        axes.plot(*curve, linewidth=0.8, alpha=0.85, zorder=2 + (test["state"] != "Used"), **style)
        if curve[1].size and (len(tests) <= MAX_NUMBERED or test["state"] != "Used"):
            box = {
                "boxstyle": "round,pad=0.12",
                "facecolor": "white",
                "edgecolor": style["color"],
                "linewidth": 0.5,
            }
            axes.text(
                float(x_scale.clip(peak[0])),
                float(y_scale.clip(peak[1])),
                str(number),
                size=6,
                ha="center",
                va="center",
                bbox=box,
                zorder=4,
            )
    x_scale.apply(axes, "x", "w_max_mm", "Slip w")
    y_scale.apply(axes, "y", "f_max_N", "Force F")
    axes.set_title(symbols(shortened(title, 64)))
    states = {test["state"] for test in tests}
    if states != {"Used"}:
        axes.legend(
            handles=[key(state, **style) for state, style in _STATES.items() if state in states],
            loc="lower right",
            fontsize=7.5,
        )
    return figure


def _thinned(path: Path) -> tuple[np.ndarray, np.ndarray]:
    with pq.ParquetFile(path) as file:
        slip, force = (
            column.to_numpy() for column in file.read(["w_global_mm", "force_N"], use_threads=False).columns
        )
    known = np.isfinite(slip) & np.isfinite(force)
    slip, force = slip[known], force[known]
    shown = thin([slip, force], buckets=120)
    return slip[shown], force[shown]


def trends(columns: tuple[str, str], label: str, lines: list[str], plots: list[Row]) -> Figure:
    """Each plot has a `title`, and for each line its `tests` and its series' `means` as pairs."""
    figure, all_axes = panels(len(plots), 2 if len(plots) in (1, 2, 4) else 3, 2.9, legend=True)
    x, y = np.transpose([pair for plot in plots for line in plot["lines"] for pair in line["tests"]])
    margin = 0.05 * np.ptp(x)
    x_scale = Scale(x.min() - margin, x.max() + margin)
    y_scale = Scale.covering(
        [[pair[1] for pair in line["tests"]] for plot in plots for line in plot["lines"]], y, from_zero=True
    )
    styles: list[Row] = [
        {"color": COLOURS[index], "marker": MARKERS[index], "linestyle": DASHES[index]}
        for index in range(len(lines))
    ]
    beyond = False
    for axes, plot in zip(all_axes, plots, strict=True):
        x_scale.apply(axes, "x", columns[0])
        y_scale.apply(axes, "y", columns[1], label)
        if len(levels := np.unique(x)) <= 7 and np.diff(levels).min() > 1.5 * margin:
            axes.set_xticks(levels)
        axes.set_title(symbols(plot["title"]))
        for line, style in zip(plot["lines"], styles, strict=True):
            if line["tests"]:
                beyond |= scatter(
                    axes,
                    line["tests"],
                    (None, y_scale),
                    color=style["color"],
                    markersize=2.2,
                    markeredgewidth=0,
                    alpha=0.5,
                )
            if line["means"]:
                at, means = np.transpose(sorted(line["means"]))
                # Series that share a place differ in something else, so a line through them would mislead.
                alike = line["alike"] and len(set(at)) == len(at)
                joined = style if alike else style | {"linestyle": "none"}
                axes.plot(
                    at, means, markersize=5, markeredgecolor="white", markeredgewidth=0.5, zorder=3, **joined
                )
    legend_above(
        figure, [key(name, **style) for name, style in zip(lines, styles, strict=True)], beyond=beyond
    )
    return figure
