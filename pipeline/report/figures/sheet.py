"""A specimen's sheet on one A4 page."""

import textwrap
from collections.abc import Callable
from functools import cache
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from pipeline.report.figures import curves
from pipeline.report.figures.frame import Box, Frame
from pipeline.report.figures.lettering import Lettering, width_in
from pipeline.report.figures.style import GREY, RED, SIMULATED, figure_bytes, shortened
from pipeline.report.text import plain_label
from pipeline.report.values import SheetContent

_WIDTH_IN, _HEIGHT_IN = 8.27, 11.69
_LEFT_IN, _RIGHT_IN = 0.5, 7.8
_PLOTS_TOP_IN, _PLOTS_BOTTOM_IN = 0.78, 7.75
_SIZE, _LINE_IN = 6.8, 0.128
_PAGE_IN = (_WIDTH_IN, _HEIGHT_IN)
_PLOTS: tuple[tuple[Callable[..., None], Box], ...] = (
    (curves.force_over_time, (0.98, 1.05, 5.65, 1.45)),
    (curves.force_over_slip, (0.98, 3.15, 3.05, 2.05)),
    (curves.loop_enlarged, (4.72, 3.15, 3.05, 2.05)),
    (curves.gauge_traces, (0.98, 5.85, 3.05, 1.48)),
    (curves.slip_traces, (4.72, 5.85, 3.05, 1.48)),
)


class Sheet:
    """Making axes costs more than drawing them, so one sheet serves many specimens."""

    def __init__(self) -> None:
        self.figure = Figure(figsize=_PAGE_IN)
        self._axes = [
            self._add_axes(box, legend_beside=plot is curves.force_over_time) for plot, box in _PLOTS
        ]
        self._text, self._stamp = Lettering(_PAGE_IN), Lettering(_PAGE_IN)
        for lettering in (self._text, self._stamp):
            self.figure.add_artist(lettering)

    def _add_axes(self, box: Box, *, legend_beside: bool) -> Axes:
        left, top, width, height = box
        axes = self.figure.add_axes(
            (left / _WIDTH_IN, 1 - (top + height) / _HEIGHT_IN, width / _WIDTH_IN, height / _HEIGHT_IN),
            zorder=1,
        )
        axes.set_axis_off()
        axes.set_autoscale_on(False)
        self.figure.add_artist(Frame(axes, box, _PAGE_IN, legend_beside=legend_beside))
        return axes

    def fill(self, content: SheetContent, curve: pa.Table) -> None:
        samples = curves.Samples.of(curve)
        for axes, (plot, _) in zip(self._axes, _PLOTS, strict=True):
            for line in list(axes.lines):
                line.remove()
            plot(axes, samples, content)
        self._text.clear()
        self._stamp.clear()
        if content.simulated:
            self._stamp.write(
                _RIGHT_IN, _PLOTS_TOP_IN + 0.17, SIMULATED, 9, bold=True, colour=RED, right=True
            )
        self._text.write(_LEFT_IN, 0.65, shortened(content.title, 64), 12, bold=True)
        self._text.write(_LEFT_IN, 11.3, shortened(content.source, 170), 5.8, colour=GREY)
        self._write_values(content)
        self._write_stiffness(content)
        self._write_remarks(content)

    def _write_values(self, content: SheetContent) -> None:
        step_in = (_RIGHT_IN - _LEFT_IN + 0.25) / 4
        for index, (title, values) in enumerate(content.groups.items()):
            left_in, top_in = _LEFT_IN + index * step_in, _PLOTS_BOTTOM_IN + 0.2
            self._text.write(left_in, top_in, title, 7.5, bold=True)
            for line, (label, text) in enumerate(values, 1):
                self._text.write_label(left_in, top_in + 0.03 + line * _LINE_IN, label, _SIZE)
                self._text.write(
                    left_in + step_in - 0.25,
                    top_in + 0.03 + line * _LINE_IN,
                    shortened(text, 20),
                    _SIZE,
                    right=True,
                )

    def _write_stiffness(self, content: SheetContent) -> None:
        if rows := content.stiffness_table():
            for line, (name, *values) in enumerate(
                [["Stiffness [N/mm]", "Total", "Axial", "Lateral"], *rows]
            ):
                y_in = 9.95 + line * _LINE_IN + 0.03 * bool(line)
                self._text.write(_LEFT_IN, y_in, name, _SIZE if line else 7.5, bold=not line)
                for column, text in enumerate(values):
                    self._text.write(_LEFT_IN + 1.7 + 0.5 * column, y_in, text, _SIZE, right=True)

    def _write_remarks(self, content: SheetContent) -> None:
        left_in, size, room = 3.5, 6.2, 11
        self._text.write(
            left_in, 9.95, "Flags and remarks" if content.remarks else "No flags", 7.5, bold=True
        )
        characters = int((_RIGHT_IN - left_in) / width_in("n", size) * 1.15)
        lines = [
            line
            for title, text in content.remarks
            for line in textwrap.wrap(f"{plain_label(title)}: {text}", characters)
        ]
        if len(lines) > room:
            titles = "; ".join(plain_label(title) for title, _ in content.remarks)
            lines = textwrap.wrap(f"{titles}. The report's page explains each.", characters)[:room]
        for index, line in enumerate(lines, 1):
            self._text.write(left_in, 9.98 + index * 0.108, line, size)

    def plots_as_svg(self) -> bytes:
        """The plots alone, for a page that has the values as text."""
        self._text.set_visible(False)
        try:
            plots = Bbox(
                ((0.35, _HEIGHT_IN - _PLOTS_BOTTOM_IN), (_RIGHT_IN + 0.1, _HEIGHT_IN - _PLOTS_TOP_IN))
            )
            with rc_context({"svg.fonttype": "none"}):
                return figure_bytes(self.figure, "svg", bbox_inches=plots)
        finally:
            self._text.set_visible(True)


_reused_sheet = cache(Sheet)


def sheet_files(content: SheetContent, curve_file: Path) -> list[bytes]:
    """The plots as SVG, and the page as PDF."""
    sheet = _reused_sheet()
    with pq.ParquetFile(curve_file, read_dictionary=["phase", "specimen_id"]) as file:
        sheet.fill(content, file.read(use_threads=False))
    return [sheet.plots_as_svg(), figure_bytes(sheet.figure, "pdf")]
