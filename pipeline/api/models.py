"""Comparing a campaign with a model of one's own."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pipeline.errors import LoadslipError
from pipeline.inputs import suggestion
from pipeline.models.model import Model
from pipeline.results.loading import Results
from pipeline.results.parquet import to_table
from pipeline.stats.model_fit import model_fit
from pipeline.stats.predictions import predict


@dataclass(frozen=True, eq=False)
class Comparison:
    """One model's rows, in the form of the tables of the same names."""

    predictions: pd.DataFrame
    model_fit: pd.DataFrame
    missing_inputs: pd.DataFrame


def compare_model(
    results: Results,
    function: Callable[..., Any],
    *,
    quantity: str = "f_15_N",
    applies: str = "",
    valid: str = "",
    name: str | None = None,
) -> Comparison:
    """Hold the campaign's tests against a function, as the built-in models are.

    Its arguments are named after columns of `specimens`, and get arrays. `applies` selects the specimens and
    `valid` is the range of validity, both as in `DataFrame.query`, such as "gamma_deg == 0".
    """
    model = Model(name or function.__name__, function, "", quantity=quantity, applies=applies, valid=valid)
    specimens = results.specimens
    for column in (column for column in (*model.arguments()[0], quantity) if column not in specimens):
        raise LoadslipError(
            f"{model.name} needs {column}, which is not a column of specimens. {suggestion(column, specimens)}"
        )
    predictions, missing = predict(specimens, [model])
    fit = model_fit(predictions, specimens, results.manifest["settings"].get("model_groups", []))
    tables = {"predictions": predictions, "model_fit": fit, "missing_inputs": missing}
    return Comparison(**{table: to_table(table, rows).to_pandas() for table, rows in tables.items()})
