"""A plot's grid, ticks, labels and legend as one artist.

Matplotlib's own take five times as long as the curves, which adds minutes to a campaign of sheets.
"""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D

from pipeline.report.figures.lettering import Lettering, label_width_in, width_in
from pipeline.report.figures.style import GREY, GRID

Box = tuple[float, float, float, float]
"""Left, top, width and height, in inches from the page's top left corner."""

_TICK_SIZE, _LABEL_SIZE, _LEGEND_SIZE = 7, 8, 6.5
_KEY_IN, _ROW_IN, _PAD_IN = 0.28, 0.125, 0.05


class Frame(Artist):
    """Takes the limits, the lines and the labels from its axes."""

    def __init__(self, axes: Axes, box: Box, page_in: tuple[float, float], *, legend_beside: bool) -> None:
        super().__init__()
        self._axes_shown, self._box, self._legend_beside = axes, box, legend_beside
        self._from_inches = (
            Affine2D().scale(1 / page_in[0], -1 / page_in[1]).translate(0, 1) + axes.figure.transFigure
        )
        self._text = Lettering(page_in)
        self._text.set_figure(axes.figure)
        self._key = Line2D([], [], figure=axes.figure)
        self._locators = [MaxNLocator(int(4 + inches), steps=[1, 2, 5, 10]) for inches in box[2:]]

    def draw(self, renderer: Any) -> None:
        axes, text, (left, top, width, height) = self._axes_shown, self._text, self._box
        right, bottom, grid = left + width, top + height, []
        text.clear()
        for share, label in self._ticks(0, axes.get_xlim()):
            grid += [(x := left + share * width, top), (x, bottom)]
            text.write(x - width_in(label, _TICK_SIZE) / 2, bottom + 0.13, label, _TICK_SIZE)
        for share, label in self._ticks(1, axes.get_ylim()):
            grid += [(left, y := bottom - share * height), (right, y)]
            text.write(left - 0.05, y + 0.035, label, _TICK_SIZE, right=True)
        x_label, y_label = axes.get_xlabel(), axes.get_ylabel()
        text.write(left, top - 0.08, str(axes.get_label()), 8.5, bold=True)
        text.write(left + (width - width_in(x_label, _LABEL_SIZE)) / 2, bottom + 0.3, x_label, _LABEL_SIZE)
        text.write(
            left - 0.4,
            top + (height + width_in(y_label, _LABEL_SIZE)) / 2,
            y_label,
            _LABEL_SIZE,
            angle_deg=90,
        )
        self._path(
            renderer,
            Path(np.reshape(grid, (-1, 2)), [Path.MOVETO, Path.LINETO] * (len(grid) // 2)),
            GRID,
            0.5,
        )
        self._path(renderer, Path([(left, top), (left, bottom), (right, bottom)]), GREY, 0.6)
        self._draw_legend(renderer)
        text.draw(renderer)

    def _ticks(self, axis: int, limits: tuple[float, float]) -> list[tuple[float, str]]:
        low, high = limits
        values = self._locators[axis].tick_values(low, high)
        return [
            ((value - low) / (high - low), f"{round(value, 12):zg}".replace("-", "−"))
            for value in values
            if low <= value <= high
        ]

    def _path(self, renderer: Any, path: Path, colour: str, width_pt: float) -> None:
        context = renderer.new_gc()
        context.set_foreground(colour)
        context.set_linewidth(width_pt)
        renderer.draw_path(context, path, self._from_inches)
        context.restore()

    def _legend_corner(self, wide_in: float, tall_in: float) -> tuple[float, float]:
        """Beside the plot, or in the corner where it hides the least of the curves."""
        axes, (left, top, width, height) = self._axes_shown, self._box
        if self._legend_beside:
            return left + width + 0.1, top + (height - tall_in) / 2
        points = np.concatenate([np.empty((0, 2)), *(line.get_xydata() for line in axes.lines)])
        across, up = axes.transLimits.transform(points).T
        x_in, y_in = left + across * width, top + (1 - up) * height
        east, south = left + width - _PAD_IN - wide_in, top + height - _PAD_IN - tall_in
        corners = [(east, south), (left + _PAD_IN, top + _PAD_IN), (east, top + _PAD_IN)]
        return min(
            corners,
            key=lambda at: np.sum(
                (at[0] <= x_in) & (x_in <= at[0] + wide_in) & (at[1] <= y_in) & (y_in <= at[1] + tall_in)
            ),
        )

    def _draw_legend(self, renderer: Any) -> None:
        lines = [
            (line, label)
            for line in self._axes_shown.lines
            if not (label := str(line.get_label())).startswith("_child")
        ]
        wide_in = (
            _KEY_IN + _PAD_IN + max((label_width_in(label, _LEGEND_SIZE) for _, label in lines), default=0)
        )
        x, y = self._legend_corner(wide_in, len(lines) * _ROW_IN)
        for row, (line, label) in enumerate(lines):
            middle = y + (row + 0.5) * _ROW_IN
            self._key.update_from(line)
            self._key.set_transform(self._from_inches)
            self._key.set_clip_on(False)
            self._key.set_markevery([1] if line.get_linestyle() == "None" else [])
            self._key.set_data([x, x + _KEY_IN / 2, x + _KEY_IN], [middle] * 3)
            self._key.draw(renderer)
            self._text.write_label(x + _KEY_IN + _PAD_IN, middle + 0.033, label, _LEGEND_SIZE)
