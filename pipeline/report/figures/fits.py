"""What was fitted: the interaction diagram, and rules over an angle."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pipeline.arrays import Array
from pipeline.report.charts.description import BLUE, INK, RED
from pipeline.report.figures.scales import Scale, scatter
from pipeline.report.figures.style import (
    COLOURS,
    DASHES,
    MARKERS,
    Style,
    key,
    legend_above,
    panels,
    symbols,
)
from pipeline.report.text import shortened
from pipeline.stats.angle_fits import RULES

_EXPONENTS: dict[float, Style] = {
    exponent: {"color": INK, "linewidth": 0.7, "linestyle": dashes}
    for exponent, dashes in ((1, ":"), (1.5, "-."), (2, "--"))
}
_MAX_ANGLES_IN_COLOUR = 3
"""The fourth colour is that of the fitted curve."""
_POINT: Style = {
    "color": INK,
    "marker": "o",
    "markersize": 3,
    "zorder": 3,
    "markeredgewidth": 0.7,
    "fillstyle": "none",
}
_BOUND = _POINT | {"marker": r"$\uparrow$", "markersize": 8, "fillstyle": "full", "markeredgewidth": 0.3}


@dataclass(frozen=True)
class InteractionPanel:
    title: str
    exponent: float | None
    tests: list[list[float]]
    """For each, γ, F/R_lat and F/R_ax."""

    def shares(self) -> tuple[Array, Array]:
        """The angles, and the pairs of the lateral and the axial share."""
        gamma_deg, of_lateral, of_axial = np.transpose(self.tests)
        gamma = np.radians(gamma_deg)
        return gamma_deg, np.column_stack([of_lateral * np.sin(gamma), of_axial * np.cos(gamma)])


def interaction_diagrams(plots: list[InteractionPanel]) -> Figure:
    in_fours = len(plots) % 4 == 0
    figure, all_axes = panels(len(plots), 4, 2.55) if in_fours else panels(len(plots), 3, 3.1)
    angles = sorted({test[0] for plot in plots for test in plot.tests})
    styles: dict[float, Style] = {}
    if len(angles) <= _MAX_ANGLES_IN_COLOUR:
        styles = {
            angle: {"color": COLOURS[index], "marker": MARKERS[index]} for index, angle in enumerate(angles)
        }
    every_share = np.concatenate([plot.shares()[1] for plot in plots]).ravel()
    scale = Scale(0, max(1.25, Scale.of(every_share, allow_log=False).high))
    beyond = False
    for axes, plot in zip(all_axes, plots, strict=True):
        scale.apply(axes, "x", "", "F sin γ / R_{lat}")
        scale.apply(axes, "y", "", "F cos γ / R_{ax}")
        for axis in (axes.xaxis, axes.yaxis):
            # In quarters the labels would run into each other.
            axis.set_major_locator(MaxNLocator(5, steps=[1, 5, 10]))
        for exponent, style in _EXPONENTS.items():
            _power_law(axes, exponent, style)
        gamma_deg, shares = plot.shares()
        for angle in np.unique(gamma_deg):
            style = styles.get(angle, {"color": BLUE}) | {
                "markersize": 3,
                "markeredgewidth": 0,
                "alpha": 0.75,
            }
            beyond |= scatter(axes, shares[gamma_deg == angle], (scale, scale), **style)
        if plot.exponent:
            _power_law(axes, plot.exponent, {"color": RED, "linewidth": 1.4})
            note = f"n = {plot.exponent:.2f}"
            axes.text(0.97, 0.97, note, color=RED, transform=axes.transAxes, ha="right", va="top")
        axes.set_title(symbols(plot.title), size=9 if len(plot.title) < 34 else 7)
    keys = [key(f"n = {exponent:g}", **style) for exponent, style in _EXPONENTS.items()]
    keys.append(key("Fitted", color=RED))
    keys += [key(f"γ = {angle:g}°", linestyle="none", **style) for angle, style in styles.items()]
    legend_above(figure, keys, beyond=beyond)
    return figure


def _power_law(axes: Axes, exponent: float, style: Style) -> None:
    turn = np.linspace(0, np.pi / 2, 120)
    axes.plot(np.sin(turn) ** (2 / exponent), np.cos(turn) ** (2 / exponent), **style)


@dataclass(frozen=True)
class RulePanel:
    title: str
    points: list[list[float]]
    """Pairs of angle and value."""
    lower_bounds: list[list[float]]
    parameters: dict[str, list[float]]
    """Of each rule that was fitted."""


def angle_rules(
    columns: tuple[str, str], points_are: str, rules: list[str], plots: list[RulePanel]
) -> Figure:
    figure, all_axes = panels(len(plots), 4, 2.3) if len(plots) > 9 else panels(len(plots), 3, 2.9)
    styles: dict[str, Style] = {
        rule: {"color": COLOURS[index], "linestyle": DASHES[index]} for index, rule in enumerate(rules)
    }
    beyond = False
    for axes, plot in zip(all_axes, plots, strict=True):
        angles, values = np.transpose(plot.points + plot.lower_bounds)
        by_angle = [values[angles == angle] for angle in np.unique(angles)]
        scale = Scale.covering(by_angle, values, from_zero=True, allow_log=False)
        end_deg = 45 if angles.max() <= 45 else 90
        Scale(-0.04 * end_deg, 1.04 * end_deg).apply(axes, "x", columns[0])
        scale.apply(axes, "y", columns[1])
        axes.set_xticks(np.linspace(0, end_deg, 4))
        beyond |= scatter(axes, plot.points, (None, scale), **_POINT)
        beyond |= scatter(axes, plot.lower_bounds, (None, scale), **_BOUND)
        along = np.linspace(0, end_deg, 181)
        for rule, parameters in plot.parameters.items():
            axes.plot(along, RULES[rule].curve(along, *parameters), **styles[rule])
        axes.set_title(symbols(shortened(plot.title, 34)))
    keys = [key(points_are, linestyle="none", **_POINT)]
    if any(plot.lower_bounds for plot in plots):
        keys.append(key("Lower bound", linestyle="none", **_BOUND))
    keys += [key(RULES[rule].title, **style) for rule, style in styles.items()]
    legend_above(figure, keys, beyond=beyond)
    return figure
