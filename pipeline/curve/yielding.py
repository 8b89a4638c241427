"""Yield points of a curve that rises to a peak, for connections and fasteners alike."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Array
from pipeline.curve.signal import at, crossing, secant_ends


@dataclass(frozen=True)
class Secant:
    """The line y = slope (x − offset)."""

    slope: float
    offset: float

    def meets_tangent(self, x: Array, y: Array, slope: float) -> tuple[float, float]:
        """Where it meets the line of another slope that touches the curve from above."""
        intercept = float(np.max(y - slope * x))
        x_met = (intercept + self.slope * self.offset) / (self.slope - slope)
        return x_met, self.slope * (x_met - self.offset)


def secant_10_40(x: Array, y: Array) -> Secant | None:
    return secant_between(x, y, 0.1, 0.4)


def secant_between(x: Array, y: Array, low_share: float, high_share: float) -> Secant | None:
    """The line through the curve at two shares of its peak; None unless it rises."""
    peak = y.max()
    ends = secant_ends(y, low_share * peak, high_share * peak)
    if ends is None or not at(x, ends[1]) > at(x, ends[0]):
        return None
    slope = (at(y, ends[1]) - at(y, ends[0])) / (at(x, ends[1]) - at(x, ends[0]))
    return Secant(slope, at(x, ends[0]) - at(y, ends[0]) / slope)


def without_play(x: Array, y: Array) -> tuple[Array, Array]:
    """The curve shifted until its secant passes through the origin, and that secant below 10 % of the peak."""
    secant = secant_10_40(x, y)
    if secant is None:
        return x, y
    level = max(0.1 * y.max(), y[0])
    start = int(np.argmax(y >= level))
    return (
        np.concatenate([[0, level / secant.slope], x[start:] - secant.offset]),
        np.concatenate([[0, level], y[start:]]),
    )


def equal_energy_yield(x: Array, y: Array) -> tuple[float, float] | None:
    """The corner (x, y) of the elastic-plastic line with the curve's area up to its peak.

    y_y = K (x_u − √(x_u² − 2A/K)), with the 10–40 % secant K (Burtscher 2021, eq. 3.45 to 3.50). None where
    the radicand is negative.
    """
    x, y = x[: y.argmax() + 1], y[: y.argmax() + 1]
    secant = secant_10_40(x, y)
    if secant is None:
        return None
    radicand = x[-1] ** 2 - 2 * np.trapezoid(y, x) / secant.slope
    if not radicand >= -1e-9 * x[-1] ** 2:
        return None
    x_yield = float(x[-1] - np.sqrt(max(radicand, 0)))
    return (x_yield, secant.slope * x_yield) if x_yield > 0 else None


def tangent_yield(x: Array, y: Array) -> tuple[float, float] | None:
    """Where the 10–40 % secant meets the curve's tangent of one sixth its slope, after EN 12512."""
    x, y = x[: y.argmax() + 1], y[: y.argmax() + 1]
    secant = secant_10_40(x, y)
    return None if secant is None else secant.meets_tangent(x, y, secant.slope / 6)


def offset_yield(x: Array, y: Array, offset: float) -> tuple[float, float] | None:
    """Where the 10–40 % secant, shifted by `offset`, meets the curve; the peak if that comes first."""
    x, y = x[: y.argmax() + 1], y[: y.argmax() + 1]
    secant = secant_10_40(x, y)
    if secant is None:
        return None
    past_secant = int(crossing(y, 0.4 * y[-1]) or 0)
    met = crossing(secant.slope * (x - secant.offset - offset) - y, 0, past_secant)
    position = len(x) - 1 if met is None else met
    return at(x, position), at(y, position)
