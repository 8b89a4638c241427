"""Characteristic (5 %) values of a sample, by several rules."""

from functools import cache

import numpy as np
from scipy import special

from pipeline.arrays import Array

MIN_VALUES = 3
"""The least sample for which EN 14358 gives a factor."""
_LEAST_COV_EN14358 = 0.05
_LEAST_COV_DIN1052 = 0.1
"""Both rules distrust a sample that scatters less than timber does."""
_REPORTED_K_N = {6: 2.18, 10: 1.92, 11: 1.92, 18: 1.76, 19: 1.76, 20: 1.76}


@cache
def k_s(n: int) -> float:
    """The one-sided factor for the 5 % quantile at 75 % confidence, from the noncentral t distribution."""
    return float(special.nctdtrit(n - 1, special.ndtri(0.95) * np.sqrt(n), 0.75) / np.sqrt(n))


def en14358(values: Array, *, lognormal: bool = True) -> float:
    """After EN 14358: lognormal for strengths, normal for density; the scatter counts as at least 5 %."""
    if lognormal:
        logs = np.log(values)
        return float(np.exp(logs.mean() - k_s(len(values)) * max(logs.std(ddof=1), _LEAST_COV_EN14358)))
    mean = np.mean(values)
    return float(mean - k_s(len(values)) * max(np.std(values, ddof=1), _LEAST_COV_EN14358 * mean))


def din1052_draft(values: Array) -> float:
    """mean (1 − k_n max(CoV, 0.10)), as inferred from the numbers of Blaß & Bejtka (2002).

    k_n is the report's where it shows one, and else t(0.95, n − 1) √(1 + 1/n), which those are close to.
    """
    n, mean = len(values), np.mean(values)
    k_n = _REPORTED_K_N.get(n) or special.stdtrit(n - 1, 0.95) * np.sqrt(1 + 1 / n)
    return float(mean - k_n * max(np.std(values, ddof=1), _LEAST_COV_DIN1052 * mean))


def student_fractile(mean: float, std: float, n: int) -> float:
    """mean − t(0.95, n − 1) s (Blaß et al. 1996, table 3-4)."""
    return float(mean - special.stdtrit(n - 1, 0.95) * std)


def rank_fractile(values: Array) -> float:
    """The sorted sample at rank 0.05 n, and its minimum below rank 1 (Blaß et al. 1996, table 2-4)."""
    return float(np.quantile(values, 0.05, method="interpolated_inverted_cdf"))


def characteristic_value(values: Array, rule: str, *, is_density: bool = False) -> float | None:
    """By the rule's name in the settings. None for fewer than three values, or where it is not positive."""
    if len(values) < MIN_VALUES or rule == "none":
        return None
    value = {
        "en14358": lambda: en14358(values, lognormal=not is_density),
        "din1052_draft": lambda: din1052_draft(values),
        "student": lambda: student_fractile(
            float(np.mean(values)), float(np.std(values, ddof=1)), len(values)
        ),
        "rank": lambda: rank_fractile(values),
    }[rule]()
    return value if value > 0 else None
