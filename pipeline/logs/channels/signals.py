"""Telling measured values from the marks that loggers write in their place."""

from dataclasses import replace

import numpy as np

from pipeline.arrays import Array
from pipeline.logs.table.text_table import LogColumn

_NO_SIGNAL_MARKS = np.array(
    [999, 999.9, 999.99, 999.999, 9999, 9999.9, 9999.99, 32767, 32768, 99999, 99999.9, 999999, 1e6, 9999999]
)
_IMPOSSIBLE = {"length": 1e5, "force": 1e9, "moment": 1e13, "angle": 1e5}


def without_no_signal(column: LogColumn) -> LogColumn:
    """The column with NaN for impossible values, and for marks such as -9999 that stand apart."""
    values, unit = column.values, column.unit
    limit = _IMPOSSIBLE.get(unit.dimension, 1e15) / unit.factor if unit else 1e15
    if not max(np.fmax.reduce(values), -np.fmin.reduce(values)) < limit:
        values = np.where(np.abs(values) < limit, values, np.nan)
    for _ in range(4):
        extremes = np.fmin.reduce(values), np.fmax.reduce(values)
        marks = [
            value for value in extremes if abs(value) in _NO_SIGNAL_MARKS and _stands_apart(values, value)
        ]
        if not marks:
            break
        values = np.where(values == marks[0], np.nan, values)
    return column if values is column.values else replace(column, values=values)


def _stands_apart(values: Array, mark: float) -> bool:
    others = values[np.isfinite(values) & (values != mark)]
    return not others.size or np.abs(others - mark).min() > 0.2 * np.ptp(others)


def is_dead(values: Array) -> bool:
    """Whether a channel has no values, or only ever one."""
    return not np.fmax.reduce(values) > np.fmin.reduce(values)
