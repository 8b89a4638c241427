"""Comparing a campaign with a model of one's own."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from pipeline.errors import LoadslipError
from pipeline.inputs import suggestion
from pipeline.models.conditions import from_text
from pipeline.models.model import Model
from pipeline.results.loading import Results
from pipeline.results.parquet import typed_table
from pipeline.stats.model_fit import model_fit
from pipeline.stats.predictions import predict
from pipeline.stats.ranking import model_ranking


@dataclass(frozen=True, eq=False)
class Comparison:
    """One model's rows, in the form of the tables of the same names."""

    predictions: pd.DataFrame
    model_fit: pd.DataFrame
    missing_inputs: pd.DataFrame
    model_ranking: pd.DataFrame = field(default_factory=pd.DataFrame)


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
    `valid` is the range of validity, both as in `DataFrame.query`, such as "gamma_deg == 0". It predicts the
    quantity as it stands, for all of a specimen's fasteners. Cyclic tests stay out unless `applies` names
    `loading_protocol`.
    """
    model = Model(
        name or function.__name__,
        function,
        "",
        quantity=quantity,
        applies=from_text(applies),
        valid=from_text(valid),
        for_cyclic_tests="loading_protocol" in applies,
    )
    specimens = results.specimens
    needed, _ = model.arguments()
    unknown = [column for column in (*needed, quantity) if column not in specimens]
    if unknown:
        raise LoadslipError(
            f"{model.name} needs {unknown[0]}, which is not a column of specimens. {suggestion(unknown[0], specimens)}"
        )
    predictions, missing = predict(specimens, [model])
    fit = model_fit(predictions, specimens, results.manifest["settings"].get("model_groups", []))
    predicted = typed_table("predictions", predictions).to_pandas()
    return Comparison(
        predicted,
        typed_table("model_fit", fit).to_pandas(),
        typed_table("missing_inputs", missing).to_pandas(),
        typed_table("model_ranking", model_ranking(predicted, specimens, [model])).to_pandas(),
    )
