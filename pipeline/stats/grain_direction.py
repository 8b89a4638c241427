"""Loading with the grain against loading against it, within the series that have both."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from pipeline.arrays import Array
from pipeline.stats.fitted import FittedParameter
from pipeline.stats.quantities import is_cyclic
from pipeline.stats.series import is_used

FIT = "grain_direction"
QUANTITIES = ("f_15_N", "f_max_N", "k_lateral_N_per_mm")
_MIN_EACH_WAY = 2
"""One test has no scatter to judge a difference by."""


@dataclass(frozen=True)
class BothWays:
    series: str
    gamma_deg: float
    with_grain: Array
    against_grain: Array


def both_ways(specimens: pd.DataFrame, quantity: str) -> list[BothWays]:
    counted = is_used(specimens, quantity) & ~is_cyclic(specimens) & specimens.grain_direction.notna()
    found = []
    needed = specimens.loc[counted, ["series", "gamma_deg", "grain_direction", quantity]]
    values, is_with = needed[quantity].to_numpy(dtype=float), (needed.grain_direction == "with").to_numpy()
    by_series = needed.groupby("series", sort=False)
    for name, gamma_deg in by_series.gamma_deg.median().items():
        members = by_series.indices[name]
        along, against = values[members[is_with[members]]], values[members[~is_with[members]]]
        if min(len(along), len(against)) >= _MIN_EACH_WAY:
            found.append(BothWays(str(name), gamma_deg, along, against))
    return found


def grain_direction_fits(specimens: pd.DataFrame) -> list[FittedParameter]:
    """The ratio with/against for all series together, for each γ, and for each series."""
    fits = []
    for quantity in QUANTITIES:
        series = both_ways(specimens, quantity)
        groups: dict[str, list[BothWays]] = {}
        for each in series:
            groups.setdefault("all", []).append(each)
            groups.setdefault(f"gamma_deg={each.gamma_deg:g}", []).append(each)
        groups |= {f"series={each.series}": [each] for each in series}
        fits += [_ratio(name, quantity, members) for name, members in groups.items()]
    return fits


def _ratio(group: str, quantity: str, series: list[BothWays]) -> FittedParameter:
    """Least squares on ln x, with a level for each series and one factor for the direction."""
    differences, weights, squares, n = [], [], 0.0, 0
    for each in series:
        along, against = np.log(each.with_grain), np.log(each.against_grain)
        differences.append(along.mean() - against.mean())
        weights.append(1 / (1 / len(along) + 1 / len(against)))
        squares += np.sum((along - along.mean()) ** 2) + np.sum((against - against.mean()) ** 2)
        n += len(along) + len(against)
    effect = np.average(differences, weights=weights)
    squares += np.dot(weights, (np.array(differences) - effect) ** 2)
    freedom = n - len(series) - 1
    half = special.stdtrit(freedom, 0.975) * np.sqrt(squares / freedom / sum(weights))
    value, low, high = np.exp([effect, effect - half, effect + half]).tolist()
    return FittedParameter(FIT, group, quantity, "with_over_against", value, low, high, n)
