"""Tests against models: one against the other, the interaction diagram, and rules over an angle."""

import numpy as np
from matplotlib.figure import Figure

from pipeline.arrays import Row
from pipeline.report.figures.scales import Scale, scatter
from pipeline.report.figures.style import (
    BLUE,
    COLOURS,
    DASHES,
    GREY,
    INK,
    MARKERS,
    ORANGE,
    RED,
    key,
    legend_above,
    panels,
    shortened,
    symbols,
)
from pipeline.stats.angle_fits import RULES

_POINTS: dict[str, Row] = {
    "Test": {"marker": "o", "color": BLUE, "markersize": 3, "markeredgewidth": 0, "alpha": 0.65},
    "Outside the model's range": {
        "marker": "D",
        "color": ORANGE,
        "markersize": 2.6,
        "markeredgewidth": 0,
        "alpha": 0.8,
    },
    "Left out": {"marker": "x", "color": GREY, "markersize": 3.5, "markeredgewidth": 0.7},
}
_ONE_TO_ONE: Row = {"color": INK, "linewidth": 0.7}
_REGRESSION: Row = {"color": RED, "linestyle": "--"}
_EXPONENTS = {1: ":", 1.5: "-.", 2: "--"}


def against(quantity: str, labels: tuple[str, str], plots: list[Row]) -> Figure:
    """Each plot has a `title`, a `note`, any regression `line`, and `points` by their kind, as pairs."""
    figure, all_axes = panels(
        len(plots), 4 if len(plots) in (4, 7, 8) else 3, 2.55 if len(plots) in (4, 7, 8) else 3.1
    )
    counted = [
        [pair[axis] for kind, pairs in plot["points"].items() if kind != "Left out" for pair in pairs]
        for plot in plots
        for axis in (0, 1)
    ]
    scale = Scale.covering(counted, np.concatenate(counted), from_zero=True)
    beyond = False
    for axes, plot in zip(all_axes, plots, strict=True):
        scale.apply(axes, "x", quantity, labels[0])
        scale.apply(axes, "y", quantity, labels[1])
        axes.plot((scale.low, scale.high), (scale.low, scale.high), **_ONE_TO_ONE)
        for kind, pairs in plot["points"].items():
            beyond |= scatter(axes, pairs, (scale, scale), **_POINTS[kind])
        if plot["line"]:
            fitted = [x for kind, pairs in plot["points"].items() if kind != "Left out" for x, _ in pairs]
            x = np.linspace(min(fitted), max(fitted), 100)
            y = np.polyval(plot["line"], x)
            axes.plot(x, np.where(y > 0, y, np.nan), **_REGRESSION)
        axes.set_title(symbols(shortened(plot["title"], 34)))
        axes.text(
            0.97,
            0.03,
            symbols(plot["note"], lines=True),
            transform=axes.transAxes,
            size=7,
            ha="right",
            va="bottom",
            bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1},
        )
    keys = [
        key(kind, linestyle="none", **style)
        for kind, style in _POINTS.items()
        if any(plot["points"].get(kind) for plot in plots)
    ]
    keys += [
        key("1:1", **_ONE_TO_ONE),
        *[key("Regression", **_REGRESSION)] * any(plot["line"] for plot in plots),
    ]
    legend_above(figure, keys, beyond=beyond)
    return figure


def interaction_diagrams(plots: list[Row]) -> Figure:
    """Each plot has a `title`, the fitted `exponent`, and `tests` as γ and F over R_lat and over R_ax."""
    figure, all_axes = panels(len(plots), 3, 3.1)
    tests = [np.array(plot["tests"]) for plot in plots]
    angles = sorted({gamma for each in tests for gamma in each[:, 0]})
    angles = angles if len(angles) <= 4 else []
    styles = {
        angle: {"color": COLOURS[index], "marker": MARKERS[index]} for index, angle in enumerate(angles)
    }
    shares = [
        (each[:, 1] * np.sin(np.radians(each[:, 0])), each[:, 2] * np.cos(np.radians(each[:, 0])))
        for each in tests
    ]
    scale = Scale(
        0,
        max(1.25, Scale.of(np.concatenate([np.concatenate(pair) for pair in shares]), allow_log=False).high),
    )
    turn, beyond = np.linspace(0, np.pi / 2, 120), False
    for axes, plot, each, (lateral, axial) in zip(all_axes, plots, tests, shares, strict=True):
        scale.apply(axes, "x", "", "F sin γ / R_{lat}")
        scale.apply(axes, "y", "", "F cos γ / R_{ax}")
        for exponent, dashes in _EXPONENTS.items():
            axes.plot(
                np.sin(turn) ** (2 / exponent),
                np.cos(turn) ** (2 / exponent),
                color=INK,
                linewidth=0.7,
                linestyle=dashes,
            )
        for gamma in np.unique(each[:, 0]):
            same = each[:, 0] == gamma
            beyond |= scatter(
                axes,
                np.column_stack([lateral, axial])[same],
                (scale, scale),
                markersize=3,
                markeredgewidth=0,
                alpha=0.75,
                **styles.get(gamma, {"color": BLUE}),
            )
        if fitted := plot["exponent"]:
            axes.plot(np.sin(turn) ** (2 / fitted), np.cos(turn) ** (2 / fitted), color=RED, linewidth=1.4)
        axes.set_title(symbols(plot["title"] + (f": n = {fitted:.2f}" if fitted else "")))
    keys = [
        key(f"n = {exponent:g}", color=INK, linewidth=0.7, linestyle=dashes)
        for exponent, dashes in _EXPONENTS.items()
    ]
    keys += [
        key("Fitted", color=RED),
        *(key(f"γ = {angle:g}°", linestyle="none", **style) for angle, style in styles.items()),
    ]
    legend_above(figure, keys, beyond=beyond)
    return figure


def angle_rules(columns: tuple[str, str], points_are: str, rules: list[str], plots: list[Row]) -> Figure:
    """Each plot has a `title`, `points` and `lower_bounds` as pairs, and the `parameters` of each fitted rule."""
    figure, all_axes = panels(len(plots), 4 if len(plots) > 9 else 3, 2.3 if len(plots) > 9 else 2.9)
    styles: dict[str, Row] = {
        rule: {"color": COLOURS[index], "linestyle": DASHES[index]} for index, rule in enumerate(rules)
    }
    point: Row = {
        "color": INK,
        "marker": "o",
        "markersize": 3,
        "zorder": 3,
        "markeredgewidth": 0.7,
        "fillstyle": "none",
    }
    bound = point | {"marker": r"$\uparrow$", "markersize": 8, "fillstyle": "full", "markeredgewidth": 0.3}
    beyond = False
    for axes, plot in zip(all_axes, plots, strict=True):
        angles, values = np.transpose(plot["points"] + plot["lower_bounds"])
        scale = Scale.covering(
            [values[angles == angle] for angle in np.unique(angles)], values, from_zero=True, allow_log=False
        )
        end_deg = 45 if angles.max() <= 45 else 90
        Scale(-0.04 * end_deg, 1.04 * end_deg).apply(axes, "x", columns[0])
        scale.apply(axes, "y", columns[1])
        axes.set_xticks(np.linspace(0, end_deg, 4))
        for pairs, style in ((plot["points"], point), (plot["lower_bounds"], bound)):
            beyond |= scatter(axes, pairs, (None, scale), **style)
        along = np.linspace(0, end_deg, 181)
        for rule, parameters in plot["parameters"].items():
            axes.plot(along, RULES[rule].curve(along, *parameters), **styles[rule])
        axes.set_title(symbols(shortened(plot["title"], 34)))
    keys = [
        key(points_are, linestyle="none", **point),
        *[key("Lower bound", linestyle="none", **bound)] * any(plot["lower_bounds"] for plot in plots),
    ]
    legend_above(
        figure, keys + [key(RULES[rule].title, **style) for rule, style in styles.items()], beyond=beyond
    )
    return figure
