"""The least-squares line, with its intervals."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Array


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


def fit_line(x: Array, y: Array) -> Line | None:
    """y = intercept + slope x. None for fewer than three points, or where x or y never varies."""
    if len(x) < 3 or np.ptp(x) <= 1e-12 * np.abs(x).max() or np.ptp(y) == 0:
        return None
    # statsmodels takes seconds to load, which a campaign without models should not pay.
    from statsmodels.regression.linear_model import OLS

    fit = OLS(y, np.column_stack([np.ones(len(x)), x])).fit()
    low, high = fit.conf_int()[1]
    intercept, slope = fit.params
    return Line(intercept, slope, fit.rsquared, np.sqrt(fit.scale), (low, high), fit.cov_params())
