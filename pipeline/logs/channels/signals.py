"""Telling measured values from noise, and from the marks that loggers write in their place."""

import re
from dataclasses import replace

import numpy as np

from pipeline.arrays import Array
from pipeline.logs.table.text_table import LogColumn

_MARK_DIGITS = re.compile(r"[1-8]?9{3,}|8{4,}|7{4,}|3276[78]|6553[56]|838860[78]|214748364[78]")
"""Runs of one digit, and the ends of 16, 24 and 32 bits, wherever the decimal mark stands."""
_IMPOSSIBLE = {"length": 1e5, "force": 1e9, "moment": 1e13, "angle": 1e5}
_MIN_MARK = 99
_MARK_GAP = 0.2
"""A usual mark must lie this far from every other value, as a share of their range."""
_UNUSUAL_MARK_GAP = 3
_UNUSUAL_MARK_ROWS = 3
"""Any value is a mark if it lies that far off and recurs to the last digit. Fewer rows are a spike."""
_NO_SPIKE = 50
"""No spike is so many times the rest."""
_MAX_MARKS = 4
_ROUGH = 0.8
"""Steps as large as this share of the scatter mean no order in time. White noise has 1.4, a test under 0.4."""
_BULK, _ROUGH_BULK = 0.75, 0.3
"""That quantile of the steps, over the same of the distances from the median. Noise has 1.4."""


def without_no_signal(column: LogColumn) -> LogColumn:
    """The column with NaN for impossible values, and for marks such as -9999 that stand apart."""
    values, unit = column.values, column.unit
    if unit and unit.dimension == "time" and values[0] >= 0 and (values[1:] >= values[:-1]).all():
        return column
    limit = _IMPOSSIBLE.get(unit.dimension, 1e15) / unit.factor if unit else 1e15
    least, greatest = column.extremes
    if not max(greatest, -least) < limit:
        column = replace(column, values=np.where(np.abs(values) < limit, values, np.nan))
    for _ in range(_MAX_MARKS):
        marks = [value for value in column.extremes if _is_mark(column.values, value)]
        if not marks:
            break
        column = replace(column, values=np.where(column.values == marks[0], np.nan, column.values))
    return column


def _is_mark(values: Array, value: float) -> bool:
    if not abs(value) >= _MIN_MARK:
        return False
    digits = f"{abs(value):.10g}".replace(".", "")
    is_usual = abs(value) == 1e6 or bool(_MARK_DIGITS.fullmatch(digits))
    if not is_usual and np.count_nonzero(values == value) < _UNUSUAL_MARK_ROWS:
        return bool(np.count_nonzero(np.abs(values) > abs(value) / _NO_SPIKE) < _UNUSUAL_MARK_ROWS)
    others = values[np.isfinite(values) & (values != value)]
    if not others.size:
        return is_usual
    gap = np.abs(others - value).min()
    if is_usual:
        return bool(gap > _MARK_GAP * np.ptp(others))
    return bool(gap > _UNUSUAL_MARK_GAP * np.abs(others).max())


def is_dead(values: Array) -> bool:
    """Whether a channel has no values, or only ever one."""
    if values[0] < values[-1] or values[0] > values[-1]:
        return False
    return not np.fmax.reduce(values) > np.fmin.reduce(values)


def is_rough(values: Array) -> bool:
    """Whether each value is unrelated to the one before, as in noise or in a list of results."""
    known = values[np.isfinite(values)]
    if len(known) < 3:
        return True
    steps = np.diff(known)
    if steps.std() <= _ROUGH * known.std():
        return False
    # A gauge that is taken off swings wildly for a few rows, so the bulk of the values must be rough too.
    scatter = np.quantile(np.abs(known - np.median(known)), _BULK)
    return bool(np.quantile(np.abs(steps), _BULK) >= _ROUGH_BULK * scatter)


def rises_evenly(values: Array) -> bool:
    """As a clock or a counter does."""
    steps = np.diff(values[np.isfinite(values)])
    return len(steps) > 1 and bool(steps.min() > 0 and np.ptp(steps) < 0.05 * steps.mean())
