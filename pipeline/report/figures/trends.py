"""A capacity over an angle or a length, with a panel and a line for what else varies."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from pipeline.report.figures.scales import Scale, scatter
from pipeline.report.figures.style import COLOURS, DASHES, MARKERS, Style, key, legend_above, panels, symbols

_MAX_TICKS = 7
_TESTS: Style = {"markersize": 2.2, "markeredgewidth": 0, "alpha": 0.5}
_MEANS: Style = {"markersize": 5, "markeredgecolor": "white", "markeredgewidth": 0.5, "zorder": 3}


@dataclass(frozen=True)
class TrendLine:
    tests: list[list[float]]
    means: list[list[float]]
    joined: bool
    """False where its series differ in something else, so that a line through them would mislead."""


@dataclass(frozen=True)
class TrendPanel:
    title: str
    lines: list[TrendLine]


def trends(columns: tuple[str, str], label: str, names: list[str], plots: list[TrendPanel]) -> Figure:
    """Every panel has a line for each of the names."""
    figure, all_axes = panels(len(plots), 2 if len(plots) in (1, 2, 4) else 3, 2.9, legend=True)
    lines = [line for plot in plots for line in plot.lines]
    x, y = np.transpose([pair for line in lines for pair in line.tests])
    margin = 0.05 * np.ptp(x)
    x_scale = Scale(x.min() - margin, x.max() + margin)
    y_scale = Scale.covering([[value for _, value in line.tests] for line in lines], y, from_zero=True)
    styles: list[Style] = [
        {"color": COLOURS[index], "marker": MARKERS[index], "linestyle": DASHES[index]}
        for index in range(len(names))
    ]
    levels, beyond = np.unique(x), False
    for axes, plot in zip(all_axes, plots, strict=True):
        x_scale.apply(axes, "x", columns[0])
        y_scale.apply(axes, "y", columns[1], label)
        if len(levels) <= _MAX_TICKS and np.diff(levels).min() > 1.5 * margin:
            axes.set_xticks(levels)
        axes.set_title(symbols(plot.title))
        for line, style in zip(plot.lines, styles, strict=True):
            beyond |= scatter(axes, line.tests, (None, y_scale), color=style["color"], **_TESTS)
            if line.means:
                shown = style if line.joined else style | {"linestyle": "none"}
                axes.plot(*np.transpose(sorted(line.means)), **_MEANS, **shown)
    keys = [key(name, **style) for name, style in zip(names, styles, strict=True)]
    legend_above(figure, keys, beyond=beyond)
    return figure
