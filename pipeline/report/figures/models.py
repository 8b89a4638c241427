"""One value against another that should equal it, such as a test against its model."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipeline.report.charts.description import BLUE, GREY, INK, ORANGE, RED
from pipeline.report.figures.scales import Scale, scatter
from pipeline.report.figures.style import Style, key, legend_above, panels, symbols

TEST, OUTSIDE, LEFT_OUT = "Counted", "Outside the model's range", "Left out"
_POINTS: dict[str, Style] = {
    TEST: {"marker": "o", "color": BLUE, "markersize": 3.4, "markeredgewidth": 0, "alpha": 0.65},
    OUTSIDE: {"marker": "D", "color": ORANGE, "markersize": 2.6, "markeredgewidth": 0, "alpha": 0.8},
    LEFT_OUT: {"marker": "x", "color": GREY, "markersize": 3.5, "markeredgewidth": 0.7},
}
_ONE_TO_ONE: Style = {"color": INK, "linewidth": 0.7}
_REGRESSION: Style = {"color": RED, "linestyle": "--"}
_SHORT_TITLE = 25
"""In characters: what fits over one of four panels."""
_LOG_FROM_RATIO = 12
"""On a linear axis over a wider range, the small values huddle in a corner."""


@dataclass(frozen=True)
class Panel:
    title: str
    note: str
    points: dict[str, list[list[float]]]
    """Pairs of x and y, by their kind."""
    line: tuple[float, float] | None = None
    """The slope and intercept of the regression through the counted points."""


def against(quantity: str, labels: tuple[str, str], plots: list[Panel], columns: int | None = None) -> Figure:
    """Each panel has axes of its own, equal in x and y."""
    in_fours = len(plots) in (4, 7, 8) and all(len(plot.title) <= _SHORT_TITLE for plot in plots)
    columns = columns or (4 if in_fours else 3)
    figure, all_axes = panels(len(plots), columns, 2.55 if columns == 4 else 3.1)
    beyond = False
    for axes, plot in zip(all_axes, plots, strict=True):
        beyond |= _draw(axes, plot, quantity, labels)
    keys = [
        key(kind, linestyle="none", **style)
        for kind, style in _POINTS.items()
        if any(plot.points.get(kind) for plot in plots)
    ]
    keys.append(key("1:1", **_ONE_TO_ONE))
    if any(plot.line for plot in plots):
        keys.append(key("Regression", **_REGRESSION))
    legend_above(figure, keys, beyond=beyond)
    return figure


def _scale(plot: Panel) -> Scale:
    pairs = plot.points.get(TEST, []) + plot.points.get(OUTSIDE, []) or plot.points[LEFT_OUT]
    x, y = np.transpose(pairs)
    # Each is judged apart, so that a model far from all tests is not taken for a stray value.
    scales = [Scale.of(values) for values in (x, y)]
    shown = np.concatenate([each.clip(values) for each, values in zip(scales, (x, y), strict=True)])
    low, high = float(shown.min()), float(shown.max())
    if low > 0 and high / low > _LOG_FROM_RATIO:
        margin = (high / low) ** 0.05
        return Scale(low / margin, high * margin, log=True)
    margin = 0.07 * (high - low) or 0.1 * abs(high) or 1
    return Scale(low - margin, high + margin)


def _draw(axes: Axes, plot: Panel, quantity: str, labels: tuple[str, str]) -> bool:
    """Returns whether a point lies beyond the axes."""
    scale = _scale(plot)
    scale.apply(axes, "x", quantity, labels[0])
    scale.apply(axes, "y", quantity, labels[1])
    axes.plot((scale.low, scale.high), (scale.low, scale.high), **_ONE_TO_ONE)
    beyond = False
    for kind, pairs in plot.points.items():
        beyond |= scatter(axes, pairs, (scale, scale), **_POINTS[kind])
    if plot.line:
        counted = np.array(plot.points[TEST])
        x = np.linspace(counted[:, 0].min(), counted[:, 0].max(), 100)
        y = np.polyval(plot.line, x)
        axes.plot(x, np.where(y > 0, y, np.nan), **_REGRESSION)
    axes.set_title(symbols(plot.title))
    # The note takes the corner across the diagonal from most of the points.
    pairs = [pair for of_kind in plot.points.values() for pair in of_kind]
    mostly_below = len([x for x, y in pairs if y < x]) > len(pairs) / 2
    place: Style = {"x": 0.97, "y": 0.03, "ha": "right", "va": "bottom"}
    if mostly_below:
        place = {"x": 0.03, "y": 0.97, "ha": "left", "va": "top"}
    box = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1}
    axes.text(s=symbols(plot.note, lines=True), transform=axes.transAxes, size=7, bbox=box, **place)
    return beyond
