"""Which values of a series count, and their statistics."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pipeline.arrays import Array, Indices, Mask
from pipeline.columns import split_unit
from pipeline.settings import Evaluation
from pipeline.stats.characteristic import characteristic_value
from pipeline.stats.outliers import whisker_outliers
from pipeline.stats.quantities import (
    DENSITY,
    DERIVED,
    MULTIPLES,
    STRENGTH,
    is_density,
    is_resistance,
    is_stiffness,
)
from pipeline.stats.setups import Mixture

_CAPACITIES = ("f_max_N", "f_15_N", STRENGTH)
_KNOWN_BEFORE_THE_END = ("rho_", "moisture_", "f_est_", "v0", "v1", "v2", "v_")
"""The timber's values and those of the loop, which stopping a test does not touch."""


def outlier_column(quantity: str) -> str:
    return f"outlier_{split_unit(MULTIPLES.get(quantity, quantity))[0]}"


def is_marked(tests: pd.DataFrame, column: str) -> Mask:
    """Where a column of flags is true. An absent column marks nothing."""
    if column not in tests:
        return np.zeros(len(tests), dtype=bool)
    marks = tests[column]
    return (marks if marks.dtype == np.bool_ else marks.eq(True)).to_numpy(dtype=bool)


def is_listed(tests: pd.DataFrame, column: str, quantity: str) -> Mask:
    """Where a column of lists names the quantity, or the one that it comes from."""
    if column not in tests:
        return np.zeros(len(tests), dtype=bool)
    wanted = {quantity, DERIVED.get(quantity, quantity)}
    lists = tests[column].tolist()
    return np.array([len(names) > 0 and not wanted.isdisjoint(names) for names in lists], dtype=bool)


def is_lower_bound(tests: pd.DataFrame, quantity: str) -> Mask:
    """Where the value is only known to be at least this. A stop censors a quantity, not a test."""
    listed = is_listed(tests, "lower_bound_quantities", quantity)
    if is_stiffness(quantity) or quantity.startswith(_KNOWN_BEFORE_THE_END):
        return listed
    stopped = is_marked(tests, "lower_bound")
    if DERIVED.get(quantity, quantity) in _CAPACITIES:
        # The list has the last word on these. Results of the first release have none.
        stopped = stopped & ~is_listed(tests, "lower_bound_quantities", "f_max_N")
    return listed | stopped


def is_eligible(tests: pd.DataFrame, quantity: str, *, with_lower_bounds: bool = False) -> Mask:
    """Values that exist, and that neither the user nor a flag keeps out."""
    out = is_marked(tests, "excluded") | tests[quantity].isna().to_numpy()
    out |= is_listed(tests, "excluded_quantities", quantity)
    out |= is_listed(tests, "left_out_quantities", quantity)
    if not with_lower_bounds:
        out |= is_lower_bound(tests, quantity)
    return ~out


def is_used(tests: pd.DataFrame, quantity: str, *, with_lower_bounds: bool = False) -> Mask:
    """Eligible values without the quantity's outliers and the density's."""
    outlying = is_marked(tests, outlier_column(quantity)) | is_marked(tests, outlier_column(DENSITY))
    return is_eligible(tests, quantity, with_lower_bounds=with_lower_bounds) & ~outlying


def mark_outliers(
    tests: pd.DataFrame,
    by: str,
    quantities: list[str],
    rules: Mapping[str, Evaluation],
    mixtures: Sequence[Mixture] = (),
) -> dict[str, Mask]:
    """A column of marks for each quantity, found per series, after exclusions and in one pass.

    In a mixed series a test is held only against its like, or the smaller part would be all outliers.
    """
    parts: dict[str, list[Indices]] = {name: [rows] for name, rows in tests.groupby(by).indices.items()}
    parts |= {mixture.series: mixture.parts for mixture in mixtures}
    marks = {}
    for quantity in quantities:
        if quantity in MULTIPLES:
            continue
        values = np.where(is_eligible(tests, quantity), tests[quantity].to_numpy(dtype=float), np.nan)
        marks[outlier_column(quantity)] = marked = np.zeros(len(tests), dtype=bool)
        if np.isnan(values).all():
            continue
        for name, alike in parts.items():
            rule = rules[name].outlier_rule
            if rule == "none":
                continue
            for rows in alike:
                marked[rows] = whisker_outliers(values[rows], lognormal=rule == "lognormal")
    return marks


@dataclass(frozen=True)
class Sample:
    """A field is named as its column of `series`."""

    n: int
    median: float | None = None
    mean: float | None = None
    std: float | None = None
    cov: float | None = None
    min: float | None = None
    max: float | None = None
    q05: float | None = None


@dataclass(frozen=True)
class SeriesStatistics:
    name: str
    """Of the series, or of the fastener."""
    quantity: str
    sample: Sample
    n_left_out: int
    lower_bound: bool
    characteristic: float | None = None
    characteristic_cleaned: float | None = None
    n_characteristic: int | None = None


def summarise(values: Array) -> Sample:
    """n, median, mean, s (n − 1), CoV = s/mean, the extremes and the empirical 5 % quantile."""
    if not len(values):
        return Sample(n=0)
    mean = float(np.mean(values))
    std = float(np.std(values, ddof=1)) if len(values) > 1 else None
    cov = std / mean if std is not None and mean else None
    q05, median = np.quantile(values, [0.05, 0.5])
    return Sample(len(values), median, mean, std, cov, values.min(), values.max(), q05)


def series_statistics(
    tests: pd.DataFrame, by: str, quantities: list[str], rules: Mapping[str, Evaluation]
) -> list[SeriesStatistics]:
    """For each series and each quantity that it has values of."""
    found = []
    groups = tests.groupby(by, sort=False).indices
    for quantity in quantities:
        values = tests[quantity].to_numpy(dtype=float)
        if not np.isfinite(values).any():
            continue
        eligible, used = is_eligible(tests, quantity), is_used(tests, quantity)
        with_bounds = is_used(tests, quantity, with_lower_bounds=True)
        for name, members in groups.items():
            rule, own = rules[name], values[members]
            present = int(np.isfinite(own).sum())
            if not present:
                continue
            if rule.lower_bounds == "include" and (with_bounds[members] & ~used[members]).any():
                sample = replace(summarise(own[with_bounds[members]]), std=None, cov=None, q05=None)
                found.append(SeriesStatistics(name, quantity, sample, present - sample.n, lower_bound=True))
                continue
            cleaned, with_outliers = own[used[members]], own[eligible[members]]
            characteristic = _characteristic(with_outliers, quantity, rule)
            found.append(
                SeriesStatistics(
                    name,
                    quantity,
                    summarise(cleaned),
                    present - len(cleaned),
                    lower_bound=False,
                    characteristic=characteristic,
                    characteristic_cleaned=_characteristic(cleaned, quantity, rule),
                    n_characteristic=None if characteristic is None else len(with_outliers),
                )
            )
    order = {name: index for index, name in enumerate(tests[by].unique())}
    return sorted(found, key=lambda each: order[each.name])


def _characteristic(values: Array, quantity: str, rule: Evaluation) -> float | None:
    has_one = is_density(quantity) or is_resistance(quantity) or is_stiffness(quantity)
    if not has_one or not (values > 0).all():
        return None
    return characteristic_value(values, rule.characteristic_rule, is_density=is_density(quantity))
