"""One look for every figure that Matplotlib draws."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pipeline.report.charts.description import (
    BLUE,
    GREEN,
    GREY,
    GRID,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SIMULATED,
    SKY,
)
from pipeline.report.charts.description import PALE as PALE
from pipeline.report.text import label_runs, printable
from pipeline.report.text import shortened as shortened

COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK, GREY)
MARKERS = "osD^vP*X"
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)), "-", "--")
WIDTH_IN = 9.6

_RC: dict[Any, Any] = {
    "font.size": 8.5,
    # Where a browser sets the text, Verdana has the same widths.
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    # A fixed place spares measuring every axis to find one.
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 7),
    "grid.color": GRID,
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "legend.handlelength": 1.8,
    "legend.columnspacing": 1.3,
    "legend.handletextpad": 0.5,
    "mathtext.default": "regular",
    "svg.hashsalt": "loadslip",
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), INK),
    **dict.fromkeys(("xtick.color", "ytick.color"), GREY),
}
_NO_DATE = {
    "svg": {"Date": None, "Creator": None, "Type": None, "Format": None},
    "pdf": {"CreationDate": None},
}


@contextmanager
def styled() -> Iterator[None]:
    """Our style on Matplotlib's defaults, whatever the user's own settings are."""
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    with mpl.rc_context(defaults | _RC), warnings.catch_warnings():
        # A name in a script that the font lacks is drawn with boxes; the page beside it has it right.
        warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not support")
        yield


def symbols(label: str, *, lines: bool = False) -> str:
    """A label for Matplotlib, with its subscripts. A user's `$` stays a dollar sign."""
    text = printable(label if lines else label.replace("\n", " ")).replace("$", r"\$")
    return "".join(
        f"$_{{{run}}}$" if is_subscript and re.fullmatch(r"(?:[^\W_]|,)+", run) else run
        for run, is_subscript in label_runs(text)
    )


def panels(
    count: int, columns: int, height_in: float, *, left_in: float = 0.62, legend: bool = True
) -> tuple[Figure, list[Axes]]:
    """A figure of panels in rows, with room for a legend above. Fixed margins are far quicker than fitted ones."""
    rows, above_in = math.ceil(count / columns), 0.34 if legend else 0.08
    total_in, cell_in = rows * height_in + above_in, WIDTH_IN / columns
    figure = Figure(figsize=(cell_in * min(count, columns) if count > 1 else max(cell_in, 5.6), total_in))
    width_in = figure.get_figwidth()
    cell_in = width_in / min(count, columns)
    boxes = [
        (
            (index % columns * cell_in + left_in) / width_in,
            ((rows - 1 - index // columns) * height_in + 0.48) / total_in,
            (cell_in - left_in - 0.2) / width_in,
            (height_in - 0.78) / total_in,
        )
        for index in range(count)
    ]
    return figure, [figure.add_axes(box) for box in boxes]


def key(label: str, **style: Any) -> Line2D:
    """An entry of a legend."""
    return Line2D([], [], label=symbols(label), **style)


def legend_above(figure: Figure, keys: list[Line2D], *, beyond: bool = False) -> None:
    if beyond:
        keys = [*keys, key("Beyond the axis", marker=">", color=GREY, linestyle="none")]
    if keys:
        labels = [str(each.get_label()) for each in keys]
        # One row, which shrinks if it must.
        size = min(8.0, 72 * (figure.get_figwidth() - 0.9) / sum(0.58 * len(label) + 3.6 for label in labels))
        figure.legend(keys, labels, loc="upper left", ncols=len(keys), fontsize=size, borderaxespad=0.3)


def mark_simulated(figure: Figure) -> None:
    """In the picture itself, since pictures get copied out of reports."""
    figure.text(0.995, 0.99, SIMULATED, color=RED, size=6.5, weight="bold", ha="right", va="top")


def figure_bytes(figure: Figure, kind: str, **options: Any) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, metadata=_NO_DATE.get(kind), **options)
    return buffer.getvalue()
