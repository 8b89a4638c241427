"""How well a model predicts the tests, for all of them and by group."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pipeline.arrays import Array, Indices
from pipeline.inputs import as_text
from pipeline.stats.predictions import Prediction
from pipeline.stats.regression import fit_trend
from pipeline.stats.setups import setups

GROUP_COLUMNS = ("epsilon_deg", "gamma_deg", "l_e_mm")
_MAX_GROUPS = 24
"""A column with more values holds measurements, and would make a group of every test."""


@dataclass(frozen=True)
class ModelFit:
    """A field is named as its column of `model_fit`."""

    quantity: str
    model: str
    group: str
    n: int
    b: float
    v_delta: float | None
    mean_ratio: float
    n_below: int
    share_below: float
    rms_log: float
    r2: float | None = None
    slope: float | None = None
    intercept: float | None = None
    slope_ci_low: float | None = None
    slope_ci_high: float | None = None


def annex_d(observed: Array, predicted: Array) -> tuple[float, float | None]:
    """The mean correction b and the error's coefficient of variation V_δ, after EN 1990 Annex D."""
    b = float(np.sum(observed * predicted) / np.sum(predicted**2))
    if len(observed) < 2:
        return b, None
    return b, float(np.sqrt(np.expm1(np.var(np.log(observed / (b * predicted)), ddof=1))))


def rms_log(observed: Array, predicted: Array) -> float:
    """The root mean square of ln(test/model): bias and scatter in one, with every test weighted alike."""
    return float(np.sqrt(np.mean(np.log(observed / predicted) ** 2)))


def model_fit(
    predictions: list[Prediction], specimens: pd.DataFrame, more_groups: list[str]
) -> list[ModelFit]:
    used = pd.DataFrame([vars(each) for each in predictions if each.used])
    if used.empty:
        return []
    nominal = setups(specimens)[list(GROUP_COLUMNS)]
    by_id = specimens.assign(**nominal).set_index("specimen_id", drop=False)
    columns = dict.fromkeys([*GROUP_COLUMNS, *more_groups])
    coded = {column: pd.factorize(by_id[column], sort=True) for column in columns}
    fits = []
    for (quantity, model), tests in used.groupby(["quantity", "model"], sort=False):
        observed, predicted = tests.observed.to_numpy(dtype=float), tests.predicted.to_numpy(dtype=float)
        groups = {"all": np.arange(len(tests))}
        rows = by_id.index.get_indexer(tests.specimen_id)
        for column, (codes, values) in coded.items():
            groups |= _groups(column, codes[rows], values)
        for group, members in groups.items():
            fits.append(_fit(quantity, model, group, observed[members], predicted[members]))
    return fits


def _groups(column: str, codes: Indices, values: pd.Index) -> dict[str, Indices]:
    """A code is the place of a test's value among the values, and -1 where it has none."""
    present = np.unique(codes[codes >= 0])
    if len(present) > _MAX_GROUPS:
        return {}
    return {f"{column}={as_text(values[code])}": np.flatnonzero(codes == code) for code in present}


def _fit(quantity: str, model: str, group: str, observed: Array, predicted: Array) -> ModelFit:
    b, v_delta = annex_d(observed, predicted)
    n, n_below = len(observed), int(np.sum(observed < predicted))
    mean_ratio = float(np.mean(observed / predicted))
    fit = ModelFit(
        quantity, model, group, n, b, v_delta, mean_ratio, n_below, n_below / n, rms_log(observed, predicted)
    )
    line = fit_trend(predicted, observed)
    if line is None:
        return fit
    low, high = line.slope_interval
    return replace(
        fit, r2=line.r2, slope=line.slope, intercept=line.intercept, slope_ci_low=low, slope_ci_high=high
    )
