"""Importing the heavy libraries while Prefect's server starts on another core."""

import gc
import importlib
from collections.abc import Sequence

FOR_LOGS = ("pipeline.evaluation.stored_outcomes",)
FOR_THE_FLOW = ("flows.evaluate", "statsmodels.regression.linear_model")
FOR_THE_REPORT = ("pipeline.report.site",)


def import_quickly(modules: Sequence[str]) -> None:
    # Collecting garbage while thousands of classes are made would cost a tenth of the start.
    gc.disable()
    try:
        for module in modules:
            importlib.import_module(module)
    finally:
        gc.freeze()
        gc.enable()
