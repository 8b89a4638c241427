"""Importing the heavy libraries while Prefect's server starts on another core."""

import gc
import importlib

_EVALUATION = (
    "flows.evaluate",
    "pipeline.evaluation.publication",
    "pipeline.evaluation.stored_outcomes",
    "statsmodels.regression.linear_model",
)


def preload(*, report: bool) -> None:
    # Collecting garbage while thousands of classes are made would cost a tenth of the start.
    gc.disable()
    for module in (*_EVALUATION, *["pipeline.report.site"] * report):
        importlib.import_module(module)
    gc.freeze()
    gc.enable()
