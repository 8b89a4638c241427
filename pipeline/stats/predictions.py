"""Each test against each model that applies to it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from pipeline.arrays import Mask, is_nan
from pipeline.models.conditions import Condition
from pipeline.models.lateral import Modes
from pipeline.models.model import Model
from pipeline.stats.quantities import count_of, is_cyclic
from pipeline.stats.series import is_eligible, is_listed, is_marked, is_used


@dataclass(frozen=True)
class Prediction:
    """A field is named as its column of `predictions`."""

    specimen_id: str
    quantity: str
    model: str
    level: str
    observed: float
    predicted: float
    mode: str | None
    in_range: bool
    used: bool
    eligible: bool


@dataclass(frozen=True)
class MissingInputs:
    specimen_id: str
    model: str
    missing: list[str]


def predict(specimens: pd.DataFrame, models: Iterable[Model]) -> tuple[list[Prediction], list[MissingInputs]]:
    predictions: list[Prediction] = []
    missing: list[MissingInputs] = []
    # A copy holds like columns in one block, from which rows are taken far more quickly.
    specimens, cyclic = specimens.copy(), is_cyclic(specimens)
    meeting: dict[Condition, Mask] = {}
    for model in models:
        if model.applies not in meeting:
            meeting[model.applies] = _meets(specimens, model.applies)
        applies = meeting[model.applies]
        if not model.for_cyclic_tests:
            applies = applies & ~cyclic
        if not applies.any():
            continue
        tests = specimens[applies]
        if model.columns:
            tests = tests.assign(**{name: tests[column] for name, column in model.columns.items()})
        is_complete = tests[_required(model)].notna().all(axis=1)
        complete = tests if is_complete.all() else tests[is_complete]
        found = [each for each in _predictions(complete, model) if math.isfinite(each.predicted)]
        predictions += found
        predicted = {each.specimen_id for each in found}
        has_result = np.array([specimen_id in predicted for specimen_id in tests.specimen_id.tolist()])
        missing += _missing_inputs(tests, model, is_undecided=is_complete & ~has_result)
    return predictions, missing


def _required(model: Model) -> list[str]:
    names = [*model.arguments()[0], *model.also_needs]
    if model.mode_column:
        names.append(model.mode_column)
    return list(dict.fromkeys(names))


def _missing_inputs(tests: pd.DataFrame, model: Model, is_undecided: pd.Series) -> list[MissingInputs]:
    lacking = tests[[*_required(model), model.quantity]].isna()
    for name, default in model.arguments()[1].items():
        # An argument whose default is NaN is needed only in some cases, which the lack of a result shows.
        if is_nan(default):
            lacking[name] = tests[name].isna() & is_undecided
    names, lacks = lacking.columns.to_numpy(), lacking.to_numpy()
    ids = tests.specimen_id.tolist()
    return [
        MissingInputs(ids[row], model.name, names[lacks[row]].tolist())
        for row in np.flatnonzero(lacks.any(axis=1))
    ]


def _meets(specimens: pd.DataFrame, condition: Condition) -> Mask:
    if specimens.empty:
        return np.zeros(0, dtype=bool)
    return np.asarray(condition(specimens), dtype=bool)


def _predictions(tests: pd.DataFrame, model: Model) -> list[Prediction]:
    if tests.empty:
        return []
    needed, optional = model.arguments()
    arguments = {name: tests[name].to_numpy() for name in needed}
    arguments |= {
        name: _or_default(tests[name], default) for name, default in optional.items() if name in tests
    }
    with np.errstate(all="ignore"):
        result = model.function(**arguments, **model.constants)
    mode = None
    if isinstance(result, Modes):
        picked = tests[model.mode_column].to_numpy() if model.mode_column else None
        mode = result.governing() if picked is None else picked
        result = result.capacity(picked)
    predicted = np.broadcast_to(np.asarray(result, dtype=float), len(tests))
    for column in model.counts:
        predicted = predicted * count_of(tests, column)
    eligible = is_eligible(tests, model.quantity) & (predicted > 0) & (tests[model.quantity].to_numpy() > 0)
    for name in _required(model):
        eligible &= ~is_listed(tests, "excluded_quantities", name)
    if model.timber_must_fail:
        eligible &= ~is_marked(tests, "screw_broke")
    columns = {
        "specimen_id": tests.specimen_id,
        "quantity": model.quantity,
        "model": model.name,
        "level": model.level,
        "observed": tests[model.quantity],
        "predicted": predicted,
        "mode": mode,
        "in_range": _meets(tests, model.valid),
        "used": eligible & is_used(tests, model.quantity),
        "eligible": eligible,
    }
    in_order = [np.broadcast_to(columns[field.name], len(tests)).tolist() for field in fields(Prediction)]
    return [Prediction(*row) for row in zip(*in_order, strict=True)]


def _or_default(column: pd.Series, default: Any) -> np.ndarray:
    if isinstance(default, float):
        # A lab's own column of this name may hold text.
        return pd.to_numeric(column, errors="coerce").astype(float).fillna(default).to_numpy()
    given = np.where(column.isna(), default, column.to_numpy())
    return given.astype(bool) if isinstance(default, bool) else given
