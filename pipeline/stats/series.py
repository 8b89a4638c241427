"""Which values of a series count, and their statistics."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pipeline.arrays import Array, Mask
from pipeline.columns import split_unit
from pipeline.settings import Evaluation
from pipeline.stats.characteristic import characteristic_value
from pipeline.stats.outliers import whisker_outliers

DENSITY = "rho_12_kg_m3"
_STRENGTH_UNITS = ("N", "N/mm²", "Nmm")


def outlier_column(quantity: str) -> str:
    return f"outlier_{split_unit(quantity)[0]}"


def is_marked(tests: pd.DataFrame, column: str) -> Mask:
    """Where a column of flags is true. An absent column marks nothing."""
    return (
        tests[column].eq(True).to_numpy(dtype=bool) if column in tests else np.zeros(len(tests), dtype=bool)
    )


def is_listed(tests: pd.DataFrame, column: str, quantity: str) -> Mask:
    lists = tests[column].tolist() if column in tests else [()] * len(tests)
    return np.array([len(names) and quantity in names for names in lists], dtype=bool)


def is_eligible(tests: pd.DataFrame, quantity: str, *, with_lower_bounds: bool = False) -> Mask:
    """Values that exist, and that neither the user nor a flag keeps out."""
    out = is_marked(tests, "excluded") | tests[quantity].isna().to_numpy()
    out |= is_listed(tests, "excluded_quantities", quantity) | is_listed(
        tests, "left_out_quantities", quantity
    )
    if not with_lower_bounds and not quantity.startswith(("rho_", "moisture_")):
        out |= is_marked(tests, "lower_bound")
    return ~out


def is_used(tests: pd.DataFrame, quantity: str, *, with_lower_bounds: bool = False) -> Mask:
    """Eligible values without the quantity's outliers and the density's."""
    outlying = is_marked(tests, outlier_column(quantity)) | is_marked(tests, outlier_column(DENSITY))
    return is_eligible(tests, quantity, with_lower_bounds=with_lower_bounds) & ~outlying


def mark_outliers(
    tests: pd.DataFrame, by: str, quantities: list[str], rules: Mapping[str, Evaluation]
) -> pd.DataFrame:
    """The tests with a mark for each quantity, found per series, after exclusions and in one pass."""
    marks = {}
    groups = tests.groupby(by).indices
    for quantity in quantities:
        values = np.where(is_eligible(tests, quantity), tests[quantity].to_numpy(dtype=float), np.nan)
        marked = np.zeros(len(tests), dtype=bool)
        for name, rows in groups.items():
            if rules[name].outlier_rule != "none":
                marked[rows] = whisker_outliers(
                    values[rows], lognormal=rules[name].outlier_rule == "lognormal"
                )
        marks[outlier_column(quantity)] = marked
    return tests.assign(**marks)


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
        eligible, used = is_eligible(tests, quantity), is_used(tests, quantity)
        with_bounds = is_used(tests, quantity, with_lower_bounds=True)
        for name, members in groups.items():
            present = int(np.isfinite(values[members]).sum())
            if not present:
                continue
            rule, own = rules[name], values[members]
            if rule.lower_bounds == "include" and (with_bounds[members] & ~used[members]).any():
                sample = replace(summarise(own[with_bounds[members]]), std=None, cov=None, q05=None)
                found.append(SeriesStatistics(name, quantity, sample, present - sample.n, lower_bound=True))
                continue
            sample = summarise(own[used[members]])
            found.append(
                SeriesStatistics(
                    name,
                    quantity,
                    sample,
                    present - sample.n,
                    lower_bound=False,
                    characteristic=_characteristic(own[eligible[members]], quantity, rule),
                    characteristic_cleaned=_characteristic(own[used[members]], quantity, rule),
                )
            )
    order = {name: index for index, name in enumerate(tests[by].unique())}
    return sorted(found, key=lambda each: order[each.name])


def _characteristic(values: Array, quantity: str, rule: Evaluation) -> float | None:
    is_density = quantity.startswith("rho_")
    is_strength = split_unit(quantity)[1] in _STRENGTH_UNITS
    if not (is_density or is_strength) or not (values > 0).all():
        return None
    return characteristic_value(values, rule.characteristic_rule, is_density=is_density)
