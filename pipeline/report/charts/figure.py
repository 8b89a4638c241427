"""A chart as a Matplotlib figure, for those who want to work on with it."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipeline.report.charts import layout
from pipeline.report.charts.description import GREY, SHADE, Chart, Line, Markers, Panel
from pipeline.report.figures.style import mark_simulated, symbols

_SHAPES = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D", "cross": "x", "tick": "_"}
_PT_PER_INCH = 64
"""Less than 72, since Matplotlib's labels need more room than ours."""
_HEADING_PT = 34


def chart_figure(chart: Chart, title: str, subtitle: str) -> Figure:
    """Each panel's axes have its title as their label, and its lines have every sample."""
    width, height = chart.width_pt, layout.chart_height_pt(chart) + _HEADING_PT + 6
    figure = Figure(figsize=(width / _PT_PER_INCH, height / _PT_PER_INCH))
    for placed in layout.place_panels(chart):
        box = placed.box
        place = (
            box.left / width,
            1 - (box.bottom + _HEADING_PT) / height,
            box.width / width,
            box.height / height,
        )
        _draw_panel(figure.add_axes(place, label=placed.panel.title), placed.panel)
    figure.text(0.02, 1 - 16 / height, symbols(title), size=12, weight="bold")
    figure.text(0.02, 1 - 30 / height, symbols(subtitle))
    if chart.simulated:
        mark_simulated(figure)
    return figure


def _draw_panel(axes: Axes, panel: Panel) -> None:
    for stretch in panel.stretches:
        axes.axvspan(stretch.start, stretch.end, color=SHADE, linewidth=0, zorder=0)
        if stretch.label:
            middle = (stretch.start + stretch.end) / 2
            top = axes.get_xaxis_transform()
            axes.text(middle, 0.98, stretch.label, transform=top, size=6, color=GREY, ha="center", va="top")
    parts: tuple[Line | Markers, ...] = (*panel.lines, *panel.markers)
    drawn = {part: _draw(axes, part) for part in parts}
    for tag in panel.tags:
        frame = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": tag.colour}
        axes.text(tag.x, tag.y, symbols(tag.text), size=6, ha="center", va="center", bbox=frame)
    axes.set(xlim=(panel.x.low, panel.x.high), ylim=(panel.y.low, panel.y.high))
    axes.set_title(symbols(panel.title), size=8.5, weight="bold", pad=4)
    axes.set_xlabel(symbols(panel.x.label), size=7.5, labelpad=2)
    axes.set_ylabel(symbols(panel.y.label), size=7.5, labelpad=2)
    axes.tick_params(labelsize=7, length=0)
    if entries := panel.legend():
        handles, labels = [drawn[entry] for entry in entries], [symbols(entry.label) for entry in entries]
        if panel.legend_beside:
            axes.legend(handles, labels, fontsize=6.5, loc="center left", bbox_to_anchor=(1, 0.5))
        else:
            axes.legend(handles, labels, fontsize=6.5, loc="best")


def _draw(axes: Axes, part: Line | Markers) -> Artist:
    (artist,) = axes.plot(
        np.asarray(part.x), np.asarray(part.y), color=part.colour, label=symbols(part.label)
    )
    if isinstance(part, Line):
        artist.set(linestyle=part.dash, linewidth=part.width_pt)
    else:
        artist.set(linestyle="none", marker=_SHAPES[part.shape], markersize=part.size_pt, markeredgewidth=0.8)
        artist.set_markerfacecolor(part.colour if part.filled else "white")
    return artist
