"""The exponent of the power-law interaction that fits the tests best."""

import numpy as np
import pandas as pd

from pipeline.arrays import Array
from pipeline.models.angles import interaction
from pipeline.stats.fitted import FittedParameter
from pipeline.stats.series import is_used

_GRID = np.geomspace(0.3, 20, 1201)
_RESAMPLES = 2000
_SEED = 26891
_MIN_TESTS = 3


def fit_exponent(f_N: Array, gamma_deg: Array, r_ax_N: Array, r_lat_N: Array) -> tuple[float | None, ...]:
    """The exponent by least squares on ln(test/model), and the ends of its 95 % bootstrap interval.

    The tests are resampled, with R_ax and R_lat held fixed. A value beyond 0.3 to 20 is None.
    """
    squares = np.log(f_N / interaction(gamma_deg, r_ax_N, r_lat_N, _GRID[:, None])) ** 2
    counts = np.random.default_rng(_SEED).multinomial(len(f_N), np.full(len(f_N), 1 / len(f_N)), _RESAMPLES)
    best = _least(np.vstack([np.ones(len(f_N)), counts]) @ squares.T)
    found = (best[0], *np.percentile(best[1:], [2.5, 97.5]))
    return tuple(round(float(value), 6) if _GRID[1] < value < _GRID[-2] else None for value in found)


def _least(sums: Array) -> Array:
    """Each row's minimum over the grid, refined by a parabola through its neighbours."""
    index = np.clip(sums.argmin(axis=1), 1, len(_GRID) - 2)
    before, at, after = (sums[np.arange(len(sums)), index + step] for step in (-1, 0, 1))
    shift = np.clip((before - after) / np.maximum(2 * (before - 2 * at + after), 1e-300), -1, 1)
    return _GRID[index] * (_GRID[1] / _GRID[0]) ** shift


def exponent_group(l_e_mm: float, *, end_grain: bool) -> str:
    return f"l_e_mm={l_e_mm:g}, end grain" if end_grain else f"l_e_mm={l_e_mm:g}"


def combined_tests(specimens: pd.DataFrame) -> pd.DataFrame:
    """The screws under combined load that the exponent is fitted to."""
    complete = specimens[["r_ax_N", "r_lat_N", "l_e_mm", "epsilon_deg"]].notna().all(axis=1)
    return specimens[complete & (specimens.gamma_deg < 90) & is_used(specimens, "f_15_N")]


def exponent_fits(specimens: pd.DataFrame) -> list[FittedParameter]:
    """One exponent for each l_e, with end grain as a group of its own."""
    tests = combined_tests(specimens)
    fits = []
    for (end_grain, l_e_mm), group in tests.groupby([tests.epsilon_deg == 0, "l_e_mm"]):
        if len(group) >= _MIN_TESTS:
            value, low, high = fit_exponent(*group[["f_15_N", "gamma_deg", "r_ax_N", "r_lat_N"]].to_numpy().T)
            name = exponent_group(l_e_mm, end_grain=bool(end_grain))
            fits.append(
                FittedParameter("interaction_exponent", name, "f_15_N", "n", value, low, high, len(group))
            )
    return fits
