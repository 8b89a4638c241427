"""Rules fitted to a capacity or a strength over an angle."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from pipeline.arrays import Array, finite
from pipeline.inputs import as_text
from pipeline.models import angles
from pipeline.settings import AngleFit
from pipeline.stats.fitted import FittedParameter
from pipeline.stats.quantities import is_cyclic
from pipeline.stats.regression import Line, fit_line
from pipeline.stats.series import is_used
from pipeline.stats.setups import setups

Estimates = dict[str, tuple[float, float | None, float | None]]
"""For each parameter, its value and the ends of its 95 % interval."""


@dataclass(frozen=True)
class Rule:
    title: str
    curve: Callable[..., Any]
    parameters: tuple[str, ...]
    linearised: Callable[[Array, Array], Estimates] | None = None
    signed: bool = False
    """Whether a parameter may come out negative."""


def _scatter(line: Line, y: Array) -> Estimates:
    """In the fit's own x and y (Ehlbeck & Siebert 1984, eq. 8.11 and 8.12): not comparable between rules."""
    values = {"r": np.sqrt(line.r2), "s_r": line.residual_std, "cov": line.residual_std / y.mean()}
    return {name: (value, None, None) for name, value in values.items()}


def _line(angle_deg: Array, f: Array) -> Estimates:
    if not (line := fit_line(angle_deg, f)):
        return {}
    estimates: Estimates = {"slope_per_deg": (line.slope, *line.slope_interval)}
    for name, at_deg in (("r_ax", 0), ("r_lat", 90)):
        weights = np.array([1, at_deg])
        value = line.intercept + at_deg * line.slope
        half = special.stdtrit(len(f) - 2, 0.975) * np.sqrt(weights @ line.covariance @ weights)
        estimates[name] = (value, value - half, value + half)
    return estimates | _scatter(line, f)


def _ellipse(angle_deg: Array, f: Array) -> Estimates:
    y = (f * np.cos(np.radians(angle_deg))) ** 2
    line = fit_line((f * np.sin(np.radians(angle_deg))) ** 2, y)
    if not line or line.intercept <= 0 or line.slope >= 0:
        return {}
    r_ax, r_lat = np.sqrt([line.intercept, -line.intercept / line.slope])
    return {"r_ax": (r_ax, None, None), "r_lat": (r_lat, None, None)} | _scatter(line, y)


def _de_bonis(angle_deg: Array, f: Array) -> Estimates:
    if not (straight := _line(angle_deg, f)):
        return {}
    ratio, angle = straight["r_lat"][0] / straight["r_ax"][0], np.radians(angle_deg)
    y = f * (np.sin(angle) + ratio * np.cos(angle))
    if not (line := fit_line(np.sin(2 * angle).round(12), y)):
        return {}
    values = {"r_ax": line.intercept / ratio, "r_lat": line.intercept, "k": line.slope / line.intercept}
    return {name: (value, None, None) for name, value in values.items()} | _scatter(line, y)


RULES = {
    "line": Rule("Straight line", angles.straight_line, ("r_ax", "r_lat"), _line),
    "ellipse": Rule("Ellipse, linearised", angles.interaction, ("r_ax", "r_lat"), _ellipse),
    "de_bonis": Rule("De Bonis, linearised", angles.de_bonis, ("r_ax", "r_lat", "k"), _de_bonis),
    "hankinson": Rule("Hankinson", angles.hankinson, ("r_ax", "r_lat")),
    "power_law": Rule("Power law", angles.interaction, ("r_ax", "r_lat", "n")),
    "hankinson_double_angle": Rule("Hankinson at 2α", angles.hankinson_double_angle, ("f_0", "f_90")),
    "sine": Rule("Sine rule at 2α", angles.sine_rule, ("f_0", "f_90"), signed=True),
    "norris": Rule("Norris", angles.norris, ("f_0", "f_90", "f_v")),
}


def fit_rule(name: str, angle_deg: Array, values: Array) -> Estimates:
    """The rule's parameters, and `sse` and `rmse` in the values themselves. Empty where it cannot be fitted."""
    rule = RULES[name]
    if len(np.unique(angle_deg)) < len(rule.parameters):
        return {}
    estimates = rule.linearised(angle_deg, values) if rule.linearised else _nonlinear(rule, angle_deg, values)
    if not estimates:
        return {}
    sse = float(
        np.sum((values - rule.curve(angle_deg, *(estimates[key][0] for key in rule.parameters))) ** 2)
    )
    ordered = {key: estimates[key] for key in rule.parameters} | estimates
    return ordered | {"sse": (sse, None, None), "rmse": ((sse / len(values)) ** 0.5, None, None)}


def _nonlinear(rule: Rule, angle_deg: Array, values: Array) -> Estimates:
    """Least squares in the values. Positive parameters are fitted, and get their intervals, as logarithms."""
    from scipy.optimize import least_squares

    decode, encode = (np.asarray, np.asarray) if rule.signed else (np.exp, np.log)
    first, last = values[angle_deg == angle_deg.min()].mean(), values[angle_deg == angle_deg.max()].mean()
    third = {"n": 1.5, "f_v": last / 2}.get(rule.parameters[-1], 1)

    def residuals(encoded: Array) -> Array:
        return np.nan_to_num(
            rule.curve(angle_deg, *decode(encoded)) - values, nan=1e3 * first, posinf=1e3 * first
        )

    starts = [encode([first, share * last, third][: len(rule.parameters)]) for share in (1, 0.2)]
    with np.errstate(all="ignore"):
        fit = min(
            (least_squares(residuals, start, xtol=1e-12, ftol=1e-12) for start in starts),
            key=lambda fit: fit.cost,
        )
        freedom = len(values) - len(rule.parameters)
        half = np.full(len(fit.x), np.nan)
        if freedom and np.linalg.cond(fit.jac) < 1e7:
            variances = np.diag(np.linalg.inv(fit.jac.T @ fit.jac)) * 2 * fit.cost / freedom
            half = special.stdtrit(freedom, 0.975) * np.sqrt(variances)
        ends = zip(rule.parameters, decode(fit.x), decode(fit.x - half), decode(fit.x + half), strict=True)
        return {name: (value, finite(low), finite(high)) for name, value, low, high in ends}


def fit_points(specimens: pd.DataFrame, series: pd.DataFrame, fit: AngleFit) -> dict[str, pd.DataFrame]:
    """For each group, the `angle`, `value` and `lower_bound` of the points that its rules are fitted to."""
    if not is_cyclic(specimens[specimens[fit.quantity].notna()]).all():
        specimens = specimens[~is_cyclic(specimens)]
    if fit.on == "tests":
        points = specimens[is_used(specimens, fit.quantity)]
        points = points.assign(value=points[fit.quantity], lower_bound=False)
    else:
        means = series[series.quantity == fit.quantity].set_index("series")
        specimens = specimens.assign(**{fit.angle: setups(specimens)[fit.angle]})
        # A series has a place on the axis only if all its tests share the angle.
        points = specimens[specimens.groupby("series")[fit.angle].transform("nunique") == 1].drop_duplicates(
            "series"
        )
        points = points.assign(
            value=points.series.map(means["mean"]), lower_bound=points.series.map(means.lower_bound)
        )
    points = points.assign(angle=points[fit.angle]).dropna(subset=["angle", "value", *fit.by])
    if not fit.by:
        return {"all": points[["angle", "value", "lower_bound"]]} if len(points) else {}
    names = [", ".join(map(as_text, key)) for key in points[fit.by].to_numpy()]
    return dict(iter(points[["angle", "value", "lower_bound"]].groupby(np.array(names), sort=False)))


def angle_fits(specimens: pd.DataFrame, series: pd.DataFrame, fit: AngleFit) -> list[FittedParameter]:
    """A rule that cannot be fitted to a group has parameters with no value."""
    found = []
    for group, points in fit_points(specimens, series, fit).items():
        for name in fit.rules:
            estimates = fit_rule(name, points.angle.to_numpy(dtype=float), points.value.to_numpy(dtype=float))
            if not estimates:
                estimates = dict.fromkeys(RULES[name].parameters, (np.nan, None, None))
            for parameter, (value, low, high) in estimates.items():
                found.append(
                    FittedParameter(
                        name, group, fit.quantity, parameter, finite(value), low, high, len(points)
                    )
                )
    return found
