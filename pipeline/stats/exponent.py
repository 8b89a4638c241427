"""The exponent of the power-law interaction that fits the tests best."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from pipeline.arrays import Array, Indices
from pipeline.inputs import as_text
from pipeline.models.angles import interaction
from pipeline.stats.fitted import FittedParameter
from pipeline.stats.quantities import count_of
from pipeline.stats.series import is_used
from pipeline.stats.setups import setups

POOLED, BY_EPSILON = "interaction_exponent", "interaction_exponent_by_epsilon"
_APART = ["d_mm", "wood_type", "product", "fastener"]
"""Fitted apart, like l_e and end grain."""
_TEST_COLUMNS = ["specimen_id", "gamma_deg", "r_ax_N", "r_lat_N", "r_ax_source", "r_ax_series"]
LEAST_EXPONENT, GREATEST_EXPONENT = 0.3, 20
_GRID = np.geomspace(LEAST_EXPONENT, GREATEST_EXPONENT, 1201)
_COARSE = 20
"""Steps of the grid. A first search in such strides shows which part of it holds the minima."""
_RESAMPLES = 2000
_BLOCKS = 10
"""Of resamples, so that their sums over the grid stay in the processor's cache."""
_ROUNDING = 1e-12
_SEED = 26891
_MIN_TESTS = 3


def fit_exponent(f_N: Array, gamma_deg: Array, r_ax_N: Array, r_lat_N: Array) -> tuple[float | None, ...]:
    """The exponent by least squares on ln(test/model), and the ends of its 95 % bootstrap interval.

    The tests are resampled, with R_ax and R_lat held fixed. A value beyond the grid is None.
    """

    def squares(exponents: Array) -> Array:
        return np.log(f_N / interaction(gamma_deg, r_ax_N, r_lat_N, exponents[:, None])).T ** 2

    counts = _resampled_counts(len(f_N))
    roughly = _COARSE * _lowest(counts @ squares(_GRID[::_COARSE]))
    near = _GRID[max(roughly.min() - _COARSE, 0) : roughly.max() + _COARSE + 1]
    squares_near = squares(near)
    best = np.concatenate([_least(block @ squares_near, near) for block in np.array_split(counts, _BLOCKS)])
    found = (best[0], *np.percentile(best[1:], [2.5, 97.5]))
    return tuple(round(float(value), 6) if _GRID[1] < value < _GRID[-2] else None for value in found)


@lru_cache(maxsize=16)
def _resampled_counts(n: int) -> Array:
    """How often each of n tests is drawn: once in the first row, and at random in the others."""
    return np.vstack([np.ones(n), np.random.default_rng(_SEED).multinomial(n, np.full(n, 1 / n), _RESAMPLES)])


def _lowest(sums: Array) -> Indices:
    """Each row's minimum. Where a sum levels out towards the end, rounding alone would pick one before it."""
    index = sums.argmin(axis=1)
    levels_out = sums[:, -1] <= (1 + _ROUNDING) * sums[np.arange(len(sums)), index]
    return np.where(levels_out, sums.shape[1] - 1, index)


def _least(sums: Array, grid: Array) -> Array:
    """Each row's minimum over the grid, refined by a parabola through its neighbours."""
    lowest = _lowest(sums)
    index = np.clip(lowest, 1, len(grid) - 2)
    before, at, after = (sums[np.arange(len(sums)), index + step] for step in (-1, 0, 1))
    shift = np.clip((before - after) / np.maximum(2 * (before - 2 * at + after), 1e-300), -1, 1)
    return np.where(lowest == len(grid) - 1, grid[-1], grid[index] * (_GRID[1] / _GRID[0]) ** shift)


@dataclass(frozen=True)
class ExponentGroup:
    """Tests under combined load that are alike enough to share an exponent."""

    fit: str
    name: str
    """Its `group` in `fits`."""
    tests: pd.DataFrame
    """Their angles and references, and `f_N`, the capacity of one screw."""


def exponent_groups(specimens: pd.DataFrame) -> list[ExponentGroup]:
    """The pooled groups, side grain first, and then those of each ε. Each has at least three tests."""
    complete = specimens[["r_ax_N", "r_lat_N", "l_e_mm", "epsilon_deg"]].notna().all(axis=1)
    counted = complete & (specimens.gamma_deg < 90) & is_used(specimens, "f_15_N")
    f_N = specimens.f_15_N / count_of(specimens, "n_fasteners")
    tests = specimens[_TEST_COLUMNS].assign(f_N=f_N)[counted]
    setup = setups(specimens)[counted]
    setup = setup.assign(end_grain=setup.epsilon_deg == 0, fastener=setup.fastener.fillna("unnamed"))
    pooled, by_epsilon = [], []
    for (end_grain, l_e_mm), of_length in setup.groupby(["end_grain", "l_e_mm"]):
        # A name has only what it takes to tell the groups of one length apart.
        differing = [column for column in _APART if of_length[column].nunique() > 1]
        for _, alike in of_length.groupby(_APART):
            parts = [f"{column}={as_text(alike[column].iloc[0])}" for column in differing]
            name = ", ".join([f"l_e_mm={l_e_mm:g}", *parts])
            whole_name = f"{name}, end grain" if end_grain else name
            pooled.append(ExponentGroup(POOLED, whole_name, tests.loc[alike.index]))
            for epsilon_deg, at_angle in alike.groupby("epsilon_deg"):
                own_name = f"{name}, epsilon_deg={epsilon_deg:g}"
                by_epsilon.append(ExponentGroup(BY_EPSILON, own_name, tests.loc[at_angle.index]))
    return [group for group in pooled + by_epsilon if len(group.tests) >= _MIN_TESTS]


def exponent_fits(specimens: pd.DataFrame) -> list[FittedParameter]:
    fits = []
    # With one ε, a pooled group comes again under another name.
    by_tests: dict[tuple, tuple[float | None, ...]] = {}
    for group in exponent_groups(specimens):
        members = tuple(group.tests.index)
        if members not in by_tests:
            columns = ("f_N", "gamma_deg", "r_ax_N", "r_lat_N")
            by_tests[members] = fit_exponent(*(group.tests[name].to_numpy(dtype=float) for name in columns))
        value, low, high = by_tests[members]
        fits.append(FittedParameter(group.fit, group.name, "f_15_N", "n", value, low, high, len(group.tests)))
    return fits
