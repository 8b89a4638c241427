"""Which values of a series count, and their statistics."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pipeline.arrays import Array, Mask, Row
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


def summarise(values: Array) -> Row:
    """n, median, mean, s (n − 1), CoV = s/mean, the extremes and the empirical 5 % quantile."""
    if not len(values):
        return {"n": 0}
    mean, std = float(np.mean(values)), float(np.std(values, ddof=1)) if len(values) > 1 else None
    q05, median = np.quantile(values, [0.05, 0.5])
    spread = {"std": std, "cov": std / mean if std is not None and mean else None}
    return {
        "n": len(values),
        "median": median,
        "mean": mean,
        **spread,
        "min": values.min(),
        "max": values.max(),
        "q05": q05,
    }


def series_statistics(
    tests: pd.DataFrame, by: str, quantities: list[str], rules: Mapping[str, Evaluation]
) -> list[Row]:
    """A row for each series and each quantity that it has values of."""
    rows = []
    groups = tests.groupby(by, sort=False).indices
    for quantity in quantities:
        values = tests[quantity].to_numpy(dtype=float)
        eligible, used = is_eligible(tests, quantity), is_used(tests, quantity)
        with_bounds = is_used(tests, quantity, with_lower_bounds=True)
        is_density = quantity.startswith("rho_")
        has_characteristic = is_density or split_unit(quantity)[1] in _STRENGTH_UNITS
        for name, members in groups.items():
            present = np.isfinite(values[members])
            if not present.any():
                continue
            rule, taken = rules[name], used[members]
            is_bound = rule.lower_bounds == "include" and bool((with_bounds[members] & ~taken).any())
            taken = with_bounds[members] if is_bound else taken
            row = {
                by: name,
                "quantity": quantity,
                **summarise(values[members][taken]),
                "lower_bound": is_bound,
            }
            row["n_left_out"] = int(present.sum() - taken.sum())
            if is_bound:
                row |= dict.fromkeys(("std", "cov", "q05"))
            elif has_characteristic:
                for column, mask in (
                    ("characteristic", eligible[members]),
                    ("characteristic_cleaned", taken),
                ):
                    sample = values[members][mask]
                    if (sample > 0).all():
                        row[column] = characteristic_value(
                            sample, rule.characteristic_rule, is_density=is_density
                        )
            rows.append(row)
    order = {name: index for index, name in enumerate(tests[by].unique())}
    return sorted(rows, key=lambda row: order[row[by]])
