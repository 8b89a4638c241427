"""Type names and small helpers for numbers."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
Floats: TypeAlias = float | NDArray[np.float64]
Texts: TypeAlias = str | NDArray[Any]
Bools: TypeAlias = bool | NDArray[np.bool_]
Row: TypeAlias = dict[str, Any]
"""A row of a table whose columns are open, since labs add their own. Stages hand each other dataclasses."""


def finite(value: Any) -> float | None:
    """The value as a plain float, or None where it is missing or not finite."""
    return float(value) if value is not None and math.isfinite(value) else None


def is_nan(value: Any) -> bool:
    """For a value of any type: pandas writes NaN for missing text too."""
    return isinstance(value, float) and math.isnan(value)


def first_true(mask: Mask) -> int | None:
    """Index of the first true element."""
    if not mask.size:
        return None
    index = int(mask.argmax())
    return index if mask[index] else None


def last_true(mask: Mask) -> int | None:
    """Index of the last true element."""
    from_end = first_true(mask[::-1])
    return None if from_end is None else len(mask) - 1 - from_end


def spread_indices(first: int, last: int, at_most: int) -> Indices:
    """Distinct and evenly spaced, with both ends."""
    return np.linspace(first, last, min(at_most, last - first + 1)).round().astype(np.intp)


def quantile(values: Array, share: float) -> float:
    """The nearest value. NumPy's own takes many times as long on a few values, and each log needs dozens."""
    place = round(share * (len(values) - 1))
    return float(np.partition(values, place)[place])


def median(values: Array) -> float:
    """Of values that are all finite, and quicker than NumPy's for the same reason."""
    ordered = np.sort(values)
    return float(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2
