"""Slip moduli by secant and by best-R² regression (Burtscher 2021, eq. 3.79 to 3.93)."""

import numpy as np

from pipeline.arrays import Array, finite, first_true
from pipeline.curve.branches import DIRECTIONS, Branch
from pipeline.curve.results import Stiffness
from pipeline.curve.signal import Ends, at
from pipeline.curve.window import best_window


def regression_ends(branch: Branch, low_N: float, high_N: float, span_N: float) -> Ends | None:
    """The best window from the first sample at or above `low_N` to the last before the first above `high_N`.

    Where a gauge is lost within that range, the part before is searched.
    """
    start = first_true(branch.force_N >= low_N)
    if start is None:
        return None
    searched = branch[start : first_true(branch.force_N > high_N)]
    searched = searched[: first_true(~np.isfinite(searched.w_global_mm))]
    window = best_window(searched.w_global_mm, searched.force_N, span_N)
    return None if window is None else (start + window[0], start + window[1])


def lowest_window(branch: Branch, low_N: float, span_N: float) -> Ends | None:
    """The first window of the range that reaches the span."""
    first = first_true(branch.force_N >= low_N)
    if first is None:
        return None
    length = first_true(branch.force_N[first:] >= branch.force_N[first] + span_N)
    return (first, first + length) if length else None


def stiffness_by_direction(
    name: str, method: str, branch: Branch, ends: Ends | None, shares: dict[str, float]
) -> list[Stiffness]:
    """K is the chord between the ends. It is null in a direction that was not measured or carries no force."""
    found = []
    for direction in DIRECTIONS:
        if ends and direction in shares and direction in branch.slips_mm:
            found.append(_measured(name, method, direction, branch, shares[direction], ends))
        else:
            found.append(Stiffness(name, method, direction))
    return found


def _measured(name: str, method: str, direction: str, branch: Branch, share: float, ends: Ends) -> Stiffness:
    slip_mm = branch.slips_mm[direction]
    f_lo, f_hi = (share * at(branch.force_N, end) for end in ends)
    w_lo, w_hi = (at(slip_mm, end) for end in ends)
    k = finite((f_hi - f_lo) / (w_hi - w_lo)) if w_hi != w_lo else None
    slope, r2 = None, None
    if method == "regression" and k is not None:
        window = slice(int(ends[0]), int(ends[1]) + 1)
        slope, r2 = _line(slip_mm[window], share * branch.force_N[window])
    return Stiffness(
        name,
        method,
        direction,
        k_N_per_mm=k,
        slope_N_per_mm=slope,
        r2=r2,
        f_lo_N=f_lo,
        f_hi_N=f_hi,
        w_lo_mm=finite(w_lo),
        w_hi_mm=finite(w_hi),
    )


def _line(slip_mm: Array, force_N: Array) -> tuple[float | None, float | None]:
    """The least-squares line's slope and R²."""
    x, y = slip_mm - slip_mm.mean(), force_N - force_N.mean()
    sxx, sxy, syy = (x * x).sum(), (x * y).sum(), (y * y).sum()
    return finite(sxy / sxx), finite(min(1.0, sxy**2 / (sxx * syy)))
