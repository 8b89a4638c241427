"""Plots as plain data. The page, the PDFs, `plot()` and the workbench all draw from this.

Values are in the units of their axes. Lines hold every sample, and whoever draws them thins them. In labels
`_{…}` is a subscript, so users' text goes through `text.literal`.
"""

from dataclasses import dataclass, fields, is_dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from pipeline.arrays import Array

# The colours of Okabe and Ito, which colour-blind readers tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
INK, GREY, PALE, GRID, SHADE = "#1c2530", "#7d8790", "#d7e6f1", "#e6e9ec", "#eceef0"
SIMULATED = "SIMULATED DATA"

Dash = Literal["solid", "dashed", "dashdot", "dotted"]
Shape = Literal["circle", "square", "triangle", "diamond", "cross", "tick"]
Values = Array | tuple[float, ...]

_MARGIN_BELOW, _MARGIN_ABOVE = 0.03, 0.06


def _finite_ends(values: Array) -> list[float]:
    """The least and the greatest, if any is finite."""
    is_finite = np.isfinite(values)
    known = values if is_finite.all() else values[is_finite]
    return [float(known.min()), float(known.max())] if known.size else []


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    column: str = ""
    """The column of `curves` that it shows, if it is one."""
    unit_size: float = 1
    """That column's units in one of the axis's: 1000 for kN."""

    @classmethod
    def around(cls, label: str, *values: ArrayLike, column: str = "", unit_size: float = 1) -> "Axis":
        """An axis that holds all the finite values, with a margin."""
        ends = [end for each in values for end in _finite_ends(np.asarray(each, dtype=float))]
        low, high = min(ends, default=0.0), max(ends, default=1.0)
        if high - low <= 1e-9 * abs(high):
            reach = 0.1 * abs(high) or 1.0
            return cls(label, low - reach, high + reach, column, unit_size)
        span = high - low
        return cls(label, low - _MARGIN_BELOW * span, high + _MARGIN_ABOVE * span, column, unit_size)


@dataclass(frozen=True, eq=False)
class Line:
    """NaN leaves a gap. A label is in the legend once, however many lines have it."""

    x: Values
    y: Values
    label: str = ""
    colour: str = INK
    dash: Dash = "solid"
    width_pt: float = 0.9
    first_sample: int | None = None
    """For a run of the curve's samples: the position of the first in `curves`."""


@dataclass(frozen=True, eq=False)
class Markers:
    x: Values
    y: Values
    label: str = ""
    colour: str = INK
    shape: Shape = "circle"
    filled: bool = True
    size_pt: float = 4


@dataclass(frozen=True)
class Stretch:
    """A part of the x axis that is shaded grey."""

    start: float
    end: float
    label: str = ""


@dataclass(frozen=True)
class Tag:
    """A short text in a box, centred on a point."""

    x: float
    y: float
    text: str
    colour: str = INK


@dataclass(frozen=True)
class Panel:
    key: str
    """A name that stays when the title changes."""
    title: str
    x: Axis
    y: Axis
    lines: tuple[Line, ...] = ()
    markers: tuple[Markers, ...] = ()
    stretches: tuple[Stretch, ...] = ()
    tags: tuple[Tag, ...] = ()
    legend_beside: bool = False
    """Otherwise the legend takes the emptiest corner."""

    def legend(self) -> list[Line | Markers]:
        entries: dict[str, Line | Markers] = {}
        drawn: tuple[Line | Markers, ...] = (*self.lines, *self.markers)
        for each in drawn:
            if each.label:
                entries.setdefault(each.label, each)
        return list(entries.values())


@dataclass(frozen=True)
class PanelRow:
    """Panels of equal width, side by side."""

    panels: tuple[Panel, ...]
    height_pt: float = 160


@dataclass(frozen=True)
class Chart:
    rows: tuple[PanelRow, ...]
    simulated: bool = False
    width_pt: float = 520

    @property
    def panels(self) -> list[Panel]:
        return [panel for row in self.rows for panel in row.panels]


def as_plain(part: Any) -> Any:
    """A chart, or any part of one, as JSON takes it. What is not finite becomes None."""
    if is_dataclass(part):
        return {field.name: as_plain(getattr(part, field.name)) for field in fields(part)}
    if isinstance(part, np.ndarray):
        return np.where(np.isfinite(part), part.astype(object), np.array(None)).tolist()
    if isinstance(part, tuple | list):
        return [as_plain(each) for each in part]
    if isinstance(part, float | np.floating):
        return float(part) if np.isfinite(part) else None
    return part.item() if isinstance(part, np.generic) else part
