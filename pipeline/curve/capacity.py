"""F_15, and whether the record holds the peak at all."""

import numpy as np

from pipeline.arrays import first_true
from pipeline.curve.branches import Branch
from pipeline.curve.signal import Trace, at, crossing


def f_15_position(whole: Branch, peak: int, slip_limit_mm: float) -> float | None:
    """The fractional index of the highest force until the slip first passes the limit.

    None where the gauges ran out before the limit while the force still rose.
    """
    limit = crossing(whole.w_global_mm, slip_limit_mm)
    if limit is None:
        lost = first_true(np.isnan(whole.w_global_mm))
        return float(peak) if lost is None or peak < lost else None
    highest = int(whole.force_N[: int(limit) + 1].argmax())
    return limit if at(whole.force_N, limit) > whole.force_N[highest] else float(highest)


def ends_while_rising(force: Trace) -> bool:
    values = force.smooth
    f_max_N = values.max()
    tolerance_N = 5 * force.noise / force.window**0.5 * 2 + 1e-3 * f_max_N
    if (
        values[-1] < f_max_N - tolerance_N
        or force.raw[-1] < force.raw.max() - 8 * force.noise - 0.01 * f_max_N
    ):
        return False
    tail = force.raw[-max(4, len(values) // 20) :]
    half = len(tail) // 2
    gain_N = tail[half:].mean() - tail[:half].mean()
    return bool(gain_N > 3 * force.noise * (2 / half) ** 0.5 + 1e-4 * f_max_N)
