"""Axes that an absurd value cannot flatten."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from numpy.typing import ArrayLike

from pipeline.arrays import Array
from pipeline.report.figures.style import symbols
from pipeline.report.text import column_named

_IN_THOUSANDS = {"N": "kN", "N/mm": "kN/mm", "Nmm": "Nm"}
_MAX_VECTOR_POINTS = 1000
"""More become one picture: each would be an object that the browser and Typst have to hold."""
_LOG_FROM_RATIO = 40


@dataclass(frozen=True)
class Scale:
    """Limits in the values' own unit. What lies beyond them is drawn on the edge."""

    low: float
    high: float
    log: bool = False

    @classmethod
    def of(cls, values: ArrayLike, *, from_zero: bool = False, allow_log: bool = True) -> "Scale":
        known = np.asarray(values, dtype=float)
        known = known[np.isfinite(known)]
        if not known.size:
            return cls(0, 1)
        least, most = _ends(known, 0.02)
        log = allow_log and least > 0 and most / least > _LOG_FROM_RATIO and len(known) >= 10
        spread = np.log(known[known > 0]) if log else known
        inner = _ends(spread, 0.1)
        reach = 2 * (inner[1] - inner[0]) + (1 if log else 0.6 * max(map(abs, inner)))
        kept = spread[(spread >= inner[0] - reach) & (spread <= inner[1] + reach)]
        low, high = kept.min(), kept.max()
        margin = 0.06 * (high - low) or 0.1 * abs(high) or 1
        if log:
            return cls(float(np.exp(low - margin)), float(np.exp(high + margin)), True)
        if from_zero and low >= 0:
            return cls(0, float(1.08 * high or 1))
        return cls(float(low - margin), float(high + margin))

    @classmethod
    def covering(
        cls,
        groups: Sequence[ArrayLike],
        values: ArrayLike,
        *,
        from_zero: bool = False,
        allow_log: bool = True,
    ) -> "Scale":
        """As `of`, but wide enough for a small group whose values are all far from the others'."""
        scale = cls.of(values, from_zero=from_zero, allow_log=allow_log)
        middles = [_ends(np.asarray(group), 0.25) for group in groups if np.size(group) >= 3]
        ends = [end for pair in middles for end in pair if end > 0]
        if not ends or (scale.low <= min(ends) and max(ends) <= scale.high):
            return scale
        low, high = min(scale.low, min(ends) / 1.3), max(scale.high, 1.3 * max(ends))
        return cls(low, high, scale.log)

    def clip(self, values: ArrayLike) -> Array:
        return np.clip(np.asarray(values, dtype=float), self.low, self.high)

    def apply(self, axes: Axes, which: Literal["x", "y"], column: str, label: str = "") -> None:
        """Set the limits, and ticks and a label in the unit that reads best."""
        described = column_named(column)
        factor, unit = 1, described.unit
        if unit in _IN_THOUSANDS and self.high >= 5000:
            factor, unit = 1000, _IN_THOUSANDS[unit]
        axis = axes.xaxis if which == "x" else axes.yaxis
        if self.log:
            axes.set(**{f"{which}scale": "log"})
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if self.high / self.low < 500 else (1,)))
            axis.set_minor_locator(NullLocator())
        else:
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / factor:g}".replace("-", "−")))
        axes.set(**{f"{which}lim": (self.low, self.high)})
        text = label or described.label
        if unit:
            text += f" [{unit}]"
        axis.set_label_text(symbols(f"{text}, log scale" if self.log else text))


def _ends(values: Array, share: float) -> tuple[float, float]:
    """Quantiles that are values of the sample, and pass over its extremes from three values on."""
    ordered = np.sort(values)
    skipped = max(int(share * len(values)), int(len(values) >= 3))
    return float(ordered[skipped]), float(ordered[-1 - skipped])


def scatter(axes: Axes, pairs: ArrayLike, scales: tuple[Scale | None, Scale | None], **style: Any) -> bool:
    """Points, those beyond the limits as arrowheads on the edge. Returns whether there are any such."""
    given = np.asarray(pairs, dtype=float).reshape(-1, 2).T
    shown = [scale.clip(values) if scale else values for scale, values in zip(scales, given, strict=True)]
    beyond = {
        ">": given[0] > shown[0],
        "<": given[0] < shown[0],
        "^": given[1] > shown[1],
        "v": given[1] < shown[1],
    }
    inside = ~np.logical_or.reduce(list(beyond.values()))
    for marker, mask in (*beyond.items(), (style.get("marker", "o"), inside)):
        if mask.any():
            style.update({"marker": marker, "linestyle": "none", "clip_on": False})
            style["rasterized"] = bool(mask.sum() > _MAX_VECTOR_POINTS)
            axes.plot(shown[0][mask], shown[1][mask], **style)
    return not inside.all()
