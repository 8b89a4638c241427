"""How well a model predicts the tests, for all of them and by group."""

import numpy as np
import pandas as pd

from pipeline.arrays import Array, Row
from pipeline.inputs import as_text
from pipeline.stats.regression import fit_line

GROUP_COLUMNS = ("epsilon_deg", "gamma_deg", "l_e_mm")
_MAX_GROUPS = 24


def annex_d(observed: Array, predicted: Array) -> tuple[float, float | None]:
    """The mean correction b and the error's coefficient of variation V_δ, after EN 1990 Annex D."""
    b = float(np.sum(observed * predicted) / np.sum(predicted**2))
    if len(observed) < 2:
        return b, None
    return b, float(np.sqrt(np.expm1(np.var(np.log(observed / (b * predicted)), ddof=1))))


def model_fit(predictions: list[Row], specimens: pd.DataFrame, more_groups: list[str]) -> list[Row]:
    used = pd.DataFrame([row for row in predictions if row["used"]])
    if used.empty:
        return []
    by_id = specimens.set_index("specimen_id")
    rows = []
    for (quantity, model), tests in used.groupby(["quantity", "model"], sort=False):
        observed, predicted = tests.observed.to_numpy(dtype=float), tests.predicted.to_numpy(dtype=float)
        groups = {"all": np.arange(len(tests))}
        for column in dict.fromkeys([*GROUP_COLUMNS, *more_groups]):
            values = by_id[column].reindex(tests.specimen_id)
            # A column of measured values would make a group of every test.
            if values.nunique() <= _MAX_GROUPS:
                members = values.groupby(values.to_numpy()).indices
                groups |= {f"{column}={as_text(value)}": members[value] for value in sorted(members)}
        for group, members in groups.items():
            rows.append(
                {
                    "quantity": quantity,
                    "model": model,
                    "group": group,
                    **_fit(observed[members], predicted[members]),
                }
            )
    return rows


def _fit(observed: Array, predicted: Array) -> Row:
    b, v_delta = annex_d(observed, predicted)
    below = int(np.sum(observed < predicted))
    row: Row = {
        "n": len(observed),
        "b": b,
        "v_delta": v_delta,
        "mean_ratio": float(np.mean(observed / predicted)),
    }
    row |= {"n_below": below, "share_below": below / len(observed)}
    if line := fit_line(predicted, observed):
        row |= {"r2": line.r2, "slope": line.slope, "intercept": line.intercept}
        row |= {"slope_ci_low": line.slope_interval[0], "slope_ci_high": line.slope_interval[1]}
    return row
