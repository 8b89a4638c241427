"""Importing the heavy libraries while this process would only wait."""

import gc
import importlib
from collections.abc import Sequence

FOR_LOGS = ("pipeline.evaluation.stored_outcomes",)
FOR_THE_FLOW = ("flows.evaluate",)
FOR_THE_REPORT = ("pipeline.report.site",)
FOR_ANGLE_FITS = ("statsmodels.regression.linear_model",)


def import_all(modules: Sequence[str]) -> None:
    for module in modules:
        importlib.import_module(module)


def import_quickly(modules: Sequence[str]) -> None:
    """Only for a process's start: whatever is alive now is never collected as garbage."""
    # Collecting garbage while thousands of classes are made would cost a tenth of the start.
    gc.disable()
    try:
        import_all(modules)
    finally:
        gc.freeze()
        gc.enable()
