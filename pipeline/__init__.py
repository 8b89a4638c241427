"""loadslip's library: evaluates laboratory tests of timber connections.

The public names are those in `__all__`, and the formulas that docs/researchers.md lists.
"""

import importlib
from typing import TYPE_CHECKING, Any

from pipeline.errors import LoadslipError, LogError, ResultsError, SettingsError
from pipeline.version import __version__

if TYPE_CHECKING:
    from pipeline.api.logs import LogResult, evaluate_log, evaluate_specimens, read_log
    from pipeline.api.models import Comparison, compare_model
    from pipeline.results.loading import Results, load_results

__all__ = [
    "Comparison",
    "LoadslipError",
    "LogError",
    "LogResult",
    "Results",
    "ResultsError",
    "SettingsError",
    "__version__",
    "compare_model",
    "evaluate_log",
    "evaluate_specimens",
    "load_results",
    "read_log",
]

# Loaded on first use, so that the command line starts without pandas.
_HOMES = {
    **dict.fromkeys(("LogResult", "evaluate_log", "evaluate_specimens", "read_log"), "pipeline.api.logs"),
    **dict.fromkeys(("Comparison", "compare_model"), "pipeline.api.models"),
    **dict.fromkeys(("Results", "load_results"), "pipeline.results.loading"),
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pipeline' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
