"""The least-squares line, with its intervals."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.arrays import Array


@dataclass(frozen=True)
class Trend:
    intercept: float
    slope: float
    r2: float
    slope_interval: tuple[float, float]
    """At 95 % confidence."""


@dataclass(frozen=True)
class Line:
    intercept: float
    slope: float
    r2: float
    residual_std: float
    slope_interval: tuple[float, float]
    """At 95 % confidence."""
    covariance: Array
    """Of the intercept and the slope."""


def fit_trend(x: Array, y: Array) -> Trend | None:
    """As `fit_line`, but in closed form: every run needs it, and statsmodels takes a second to load."""
    if not _has_line(x, y):
        return None
    dx, dy = x - x.mean(), y - y.mean()
    slope = (dx @ dy) / (dx @ dx)
    residuals = dy - slope * dx
    squares, freedom = residuals @ residuals, len(x) - 2
    half = special.stdtrit(freedom, 0.975) * np.sqrt(squares / freedom / (dx @ dx))
    return Trend(y.mean() - slope * x.mean(), slope, 1 - squares / (dy @ dy), (slope - half, slope + half))


def fit_line(x: Array, y: Array) -> Line | None:
    """y = intercept + slope x. None for fewer than three points, or where x or y never varies."""
    if not _has_line(x, y):
        return None
    # Loaded here, so that only a campaign with angle fits pays for it.
    from statsmodels.regression.linear_model import OLS

    fit = OLS(y, np.column_stack([np.ones(len(x)), x])).fit()
    low, high = fit.conf_int()[1]
    intercept, slope = fit.params
    return Line(intercept, slope, fit.rsquared, np.sqrt(fit.scale), (low, high), fit.cov_params())


def _has_line(x: Array, y: Array) -> bool:
    return bool(len(x) >= 3 and np.ptp(x) > 1e-12 * np.abs(x).max() and np.ptp(y) > 0)
