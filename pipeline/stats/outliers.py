"""Outliers by the whiskers of a box plot."""

import numpy as np

from pipeline.arrays import Array, Mask

MIN_VALUES = 5
"""The quartiles of fewer values say nothing on any one of them."""
_WHISKER_IQR = 1.5
"""Tukey's length of a whisker, which the thesis uses."""


def whisker_outliers(values: Array, *, lognormal: bool = True) -> Mask:
    """What lies more than 1.5 IQR outside the quartiles, of ln x by default (Burtscher 2021, 3-4.4).

    Nothing is marked among fewer than five values, or where the IQR is 0. NaN takes no part, nor does a
    value that has no logarithm.
    """
    values = np.asarray(values, dtype=float)
    if lognormal:
        values = np.log(np.where(values > 0, values, np.nan))
    known = values[np.isfinite(values)]
    lower, upper = np.percentile(known, [25, 75]) if len(known) >= MIN_VALUES else (0, 0)
    if upper == lower:
        return np.zeros(len(values), dtype=bool)
    return (values < lower - _WHISKER_IQR * (upper - lower)) | (
        values > upper + _WHISKER_IQR * (upper - lower)
    )
