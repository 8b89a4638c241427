"""Many short texts as one artist. Matplotlib's own lay out and parse each anew, which takes longer than the plots."""

from functools import lru_cache
from typing import Any

from matplotlib.artist import Artist
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from pipeline.report.figures.style import INK
from pipeline.report.text import SUBSCRIPT

_POINTS_PER_INCH = 72
_SUBSCRIPT_SHARE = 0.78


@lru_cache
def _font(size: float, bold: bool) -> FontProperties:
    return FontProperties(family=["sans-serif"], size=size, weight="bold" if bold else "normal")


@lru_cache(4096)
def _advance_in(character: str, size: float, bold: bool) -> float:
    # Between two bars, since the outline of a space has no width.
    widths = [
        text_to_path.get_text_width_height_descent(text, _font(size, bold), False)[0]
        for text in (f"|{character}|", "||")
    ]
    return (widths[0] - widths[1]) / _POINTS_PER_INCH


def width_in(text: str, size: float, *, bold: bool = False) -> float:
    return sum(_advance_in(character, size, bold) for character in text)


def label_width_in(label: str, size: float) -> float:
    return sum(
        width_in(run, size * (_SUBSCRIPT_SHARE if index % 2 else 1))
        for index, run in enumerate(SUBSCRIPT.split(label))
    )


class Lettering(Artist):
    """Places are in inches from the figure's top left corner, to the text's baseline."""

    def __init__(self, page_in: tuple[float, float]) -> None:
        super().__init__()
        # Not the figure's own size, which shrinks while a part of it is saved.
        self._page_in = page_in
        self._runs: list[tuple[float, float, str, FontProperties, str, float]] = []

    def clear(self) -> None:
        self._runs.clear()

    def write(
        self,
        x_in: float,
        y_in: float,
        text: str,
        size: float,
        *,
        bold: bool = False,
        colour: str = INK,
        right: bool = False,
        angle_deg: float = 0,
    ) -> None:
        text = " ".join("".join(each if each.isprintable() else " " for each in text).split())
        if text:
            self._runs.append(
                (
                    x_in - width_in(text, size, bold=bold) if right else x_in,
                    y_in,
                    text,
                    _font(size, bold),
                    colour,
                    angle_deg,
                )
            )

    def write_label(self, x_in: float, y_in: float, label: str, size: float) -> None:
        for index, run in enumerate(SUBSCRIPT.split(label)):
            run_size, lowered_in = (
                (_SUBSCRIPT_SHARE * size, 0.2 * size / _POINTS_PER_INCH) if index % 2 else (size, 0)
            )
            self.write(x_in + width_in(" ", size) * run.startswith(" "), y_in + lowered_in, run, run_size)
            x_in += width_in(run, run_size)

    def draw(self, renderer: Any) -> None:
        if not self.get_visible():
            return
        figure: Any = self.figure
        context, height = renderer.new_gc(), renderer.get_canvas_width_height()[1]
        for x_in, y_in, text, font, colour, angle_deg in self._runs:
            x, y = figure.transFigure.transform((x_in / self._page_in[0], 1 - y_in / self._page_in[1]))
            context.set_foreground(colour)
            renderer.draw_text(context, x, height - y if renderer.flipy() else y, text, font, angle_deg)
        context.restore()
