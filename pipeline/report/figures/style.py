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
from matplotlib.text import Text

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
from pipeline.report.text import label_runs, needs_system_fonts, printable

Style = dict[str, Any]
"""Keyword arguments for Matplotlib."""

COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK, GREY)
MARKERS = "osD^vP*X"
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)), "-", "--")
WIDTH_IN = 9.6
TITLE_IN = 0.24
_BELOW_IN, _GAP_IN, _RIGHT_IN = 0.48, 0.06, 0.2
_X_LABEL_IN = 0.27
"""From the axis down to its label."""
_SUBSCRIPT_LETTERS = dict(zip("0123456789aehiklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢₖₗₘₙₒₚᵣₛₜᵤᵥₓ", strict=True))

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
        # A name in a script that the font lacks is left to the viewer: see `figure_bytes`.
        warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not support")
        yield


def symbols(label: str, *, lines: bool = False) -> str:
    """A label for Matplotlib, with its subscripts. A user's `$` stays a dollar sign."""
    text = printable(label if lines else label.replace("\n", " ")).replace("$", r"\$")
    return "".join(_subscript(run) if is_subscript else run for run, is_subscript in label_runs(text))


def _subscript(run: str) -> str:
    """Setting formulas is most of a figure's time. The font's own subscripts are too small only for words."""
    if (len(run) == 1 or run.isdigit()) and set(run) <= _SUBSCRIPT_LETTERS.keys():
        return "".join(_SUBSCRIPT_LETTERS[letter] for letter in run)
    return f"$_{{{run}}}$" if re.fullmatch(r"(?:[^\W_]|,)+", run) else run


def panels(
    count: int,
    columns: int,
    height_in: float,
    *,
    left_in: float = 0.62,
    legend: bool = True,
    titled: bool = True,
) -> tuple[Figure, list[Axes]]:
    """A figure of panels in rows, with room for a legend above. Fixed margins are far quicker than fitted ones."""
    rows, above_in = math.ceil(count / columns), 0.34 if legend else 0.08
    total_in, cell_in = rows * height_in + above_in, WIDTH_IN / columns
    figure = Figure(figsize=(cell_in * min(count, columns) if count > 1 else max(cell_in, 5.6), total_in))
    width_in = figure.get_figwidth()
    cell_in = width_in / min(count, columns)
    plot_in = height_in - _BELOW_IN - _GAP_IN - (TITLE_IN if titled else 0)
    boxes = [
        (
            (index % columns * cell_in + left_in) / width_in,
            ((rows - 1 - index // columns) * height_in + _BELOW_IN) / total_in,
            (cell_in - left_in - _RIGHT_IN) / width_in,
            plot_in / total_in,
        )
        for index in range(count)
    ]
    all_axes = [figure.add_axes(box) for box in boxes]
    for axes in all_axes:
        axes.xaxis.set_label_coords(0.5, -_X_LABEL_IN / plot_in)
    return figure, all_axes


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
    texts = "".join(text.get_text() for text in figure.findobj(Text))
    # Letters that our font lacks would be drawn as boxes, so they stay text for the viewer's fonts.
    with mpl.rc_context({"svg.fonttype": "none" if needs_system_fonts(texts) else "path"}):
        figure.savefig(buffer, format=kind, metadata=_NO_DATE.get(kind), **options)
    return buffer.getvalue()
