"""Each test against each model that applies to it."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from pipeline.arrays import Row
from pipeline.models.lateral import Modes
from pipeline.models.model import Model
from pipeline.stats.series import is_listed, is_used


def predict(specimens: pd.DataFrame, models: Iterable[Model]) -> tuple[list[Row], list[Row]]:
    """The rows of `predictions`, and of `missing_inputs`."""
    predictions: list[Row] = []
    missing: list[Row] = []
    for model in models:
        tests = specimens[_holds(specimens, model.applies)]
        if tests.empty:
            continue
        needed, optional = model.arguments()
        required = list(dict.fromkeys([*needed, *model.also_needs, *filter(None, [model.mode_column])]))
        absent = tests[required].isna().to_numpy()
        rows = _predictions(tests[~absent.any(axis=1)], model, needed, optional)
        predictions += [row for row in rows if np.isfinite(row["predicted"])]
        # An argument whose default is NaN is needed only in some cases, which the result shows.
        undecided = {row["specimen_id"] for row in rows if not np.isfinite(row["predicted"])}
        sometimes = [name for name, default in optional.items() if default != default]
        names = np.array([*required, model.quantity, *sometimes])
        lacking = tests[list(names)].isna().to_numpy().copy()
        lacking[~tests.specimen_id.isin(undecided).to_numpy(), len(required) + 1 :] = False
        missing += [
            {"specimen_id": specimen_id, "model": model.name, "missing": names[row].tolist()}
            for specimen_id, row in zip(tests.specimen_id, lacking, strict=True)
            if row.any()
        ]
    return predictions, missing


def _holds(specimens: pd.DataFrame, condition: str) -> np.ndarray:
    if not condition or specimens.empty:
        return np.ones(len(specimens), dtype=bool)
    named = {name: specimens[name] for name in specimens.columns if name in condition}
    return np.asarray(pd.eval(condition, resolvers=[named], engine="python"), dtype=bool)


def _predictions(tests: pd.DataFrame, model: Model, needed: list[str], optional: dict[str, Any]) -> list[Row]:
    if tests.empty:
        return []
    arguments = {name: tests[name].to_numpy() for name in needed}
    for name, default in optional.items():
        if name in tests:
            given = np.where(tests[name].isna(), default, tests[name].to_numpy())
            arguments[name] = given.astype(type(default)) if isinstance(default, bool | float) else given
    with np.errstate(all="ignore"):
        result = model.function(**arguments, **model.constants)
    mode = None
    if isinstance(result, Modes):
        picked = tests[model.mode_column].to_numpy() if model.mode_column else None
        mode = result.governing() if picked is None else picked
        result = result.capacity(picked)
    used = is_used(tests, model.quantity)
    for name in needed:
        used &= ~is_listed(tests, "excluded_quantities", name)
    columns = {
        "specimen_id": tests.specimen_id,
        "quantity": model.quantity,
        "model": model.name,
        "level": model.level,
        "observed": tests[model.quantity],
        "predicted": np.broadcast_to(np.asarray(result, dtype=float), len(tests)),
        "mode": mode,
        "in_range": _holds(tests, model.valid),
        "used": used & (np.asarray(result) > 0) & (tests[model.quantity] > 0),
    }
    return pd.DataFrame(columns).to_dict("records")
