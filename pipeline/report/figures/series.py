"""The series' capacity over their geometry."""

import numpy as np
from matplotlib.figure import Figure

from pipeline.arrays import Row
from pipeline.report.figures.scales import Scale, scatter
from pipeline.report.figures.style import (
    COLOURS,
    DASHES,
    MARKERS,
    key,
    legend_above,
    panels,
    symbols,
)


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
