"""Tension and bending curves, with the yield moments A, B and C drawn on them."""

from dataclasses import dataclass, fields

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipeline.arrays import Row
from pipeline.fastener.yield_moment import model_moment
from pipeline.report.charts.description import BLUE, GREEN, GREY, RED
from pipeline.report.figures.scales import Scale
from pipeline.report.figures.style import Style, key, panels

_A: Style = {"color": BLUE, "linestyle": "--", "marker": "o"}
_B: Style = {"color": RED, "linestyle": "-.", "marker": "s"}
_C: Style = {"color": GREEN, "linestyle": ":", "marker": "D"}


@dataclass(frozen=True)
class FastenerCurve:
    """But for the first two, a field is a column of `fasteners`."""

    kind: str
    curve: dict[str, list[float]]
    f_y_N: float | None
    w_y_mm: float | None
    m_max_Nmm: float | None
    m_y_b_Nmm: float | None
    m_y_c_Nmm: float | None
    angle_m_max_deg: float | None
    angle_b_deg: float | None
    angle_c_deg: float | None

    @classmethod
    def of(cls, test: Row, curve: dict[str, list[float]]) -> "FastenerCurve":
        return cls(test["test"], curve, *(test[field.name] for field in fields(cls)[2:]))


def fastener_curves(tests: list[FastenerCurve]) -> Figure:
    kinds = [kind for kind in ("tension", "bending") if any(test.kind == kind for test in tests)]
    figure, all_axes = panels(len(kinds), 2, 3.4, legend=False)
    for axes, kind in zip(all_axes, kinds, strict=True):
        draw = _tension if kind == "tension" else _bending
        draw(axes, [test for test in tests if test.kind == kind])
    return figure


def _tension(axes: Axes, tests: list[FastenerCurve]) -> None:
    _measured(axes, tests, "w_mm", "force_N", ("Elongation", "F"))
    for test in tests:
        if test.f_y_N and test.w_y_mm:
            w_peak_mm = test.curve["w_mm"][int(np.argmax(test.curve["force_N"]))]
            _elastic_plastic(axes, test.w_y_mm, test.f_y_N, w_peak_mm, _A)
    axes.set_title("Tension")
    axes.legend(
        handles=[key("Measured", color=GREY), key("A: F_{y} by equal energy, which gives M_{y,A}", **_A)],
        loc="lower right",
    )


def _bending(axes: Axes, tests: list[FastenerCurve]) -> None:
    _measured(axes, tests, "angle_deg", "moment_Nmm", ("Bending angle", "M"))
    for test in tests:
        if not (test.m_max_Nmm and test.angle_m_max_deg):
            continue
        if test.m_y_b_Nmm and test.angle_b_deg:
            angles = np.linspace(0, max(test.angle_m_max_deg, test.angle_b_deg), 80)
            axes.plot(
                angles,
                model_moment(angles, test.m_max_Nmm),
                linewidth=0.7,
                color=_B["color"],
                linestyle=_B["linestyle"],
            )
            axes.plot(test.angle_b_deg, test.m_y_b_Nmm, zorder=3, **_B)
        if test.m_y_c_Nmm and test.angle_c_deg:
            _elastic_plastic(axes, test.angle_c_deg, test.m_y_c_Nmm, test.angle_m_max_deg, _C)
    axes.set_title("Bending")
    keys = [
        key("Measured", color=GREY),
        key("B: M_{y,B} on the model curve", **_B),
        key("C: M_{y,C} by equal energy", **_C),
    ]
    axes.legend(handles=keys, loc="lower right")


def _measured(axes: Axes, tests: list[FastenerCurve], x: str, y: str, labels: tuple[str, str]) -> None:
    curves = [{name: np.array(test.curve[name], dtype=float) for name in (x, y)} for test in tests]
    for curve in curves:
        axes.plot(curve[x], curve[y], color=GREY, linewidth=0.8)
    x_scale, y_scale = (
        Scale.of([np.fmax.reduce(curve[name]) for curve in curves], from_zero=True, allow_log=False)
        for name in (x, y)
    )
    x_scale.apply(axes, "x", x, labels[0])
    y_scale.apply(axes, "y", y, labels[1])


def _elastic_plastic(axes: Axes, x_yield: float, y_yield: float, x_peak: float, style: Style) -> None:
    axes.plot([0, x_yield, x_peak], [0, y_yield, y_yield], linewidth=0.8, markevery=[1], zorder=3, **style)
