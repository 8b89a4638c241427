"""Importing the heavy libraries while this process would only wait."""

import gc
import importlib
from collections.abc import Sequence

FOR_LOGS = ("pipeline.evaluation.stored_outcomes",)
FOR_THE_FLOW = ("flows.evaluate",)
_FOR_THE_MODELS = ("statsmodels.regression.linear_model",)
_FOR_THE_REPORT = ("pipeline.report.site",)


def after_the_logs(*, report: bool) -> tuple[str, ...]:
    """The modules that only the later steps need."""
    return _FOR_THE_MODELS + _FOR_THE_REPORT if report else _FOR_THE_MODELS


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
