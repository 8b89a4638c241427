"""Importing the heavy libraries while Prefect's server starts on another core."""

import gc
import importlib


def preload(*, report: bool) -> None:
    modules = ["flows.evaluate", "statsmodels.regression.linear_model"]
    if report:
        modules.append("pipeline.report.site")
    # Collecting garbage while thousands of classes are made would cost a tenth of the start.
    gc.disable()
    for module in modules:
        importlib.import_module(module)
    gc.freeze()
    gc.enable()
