"""A joint's yield points and ductilities."""

from pipeline.arrays import Array
from pipeline.curve.branches import Branch
from pipeline.curve.results import DuctilityValues
from pipeline.curve.signal import smooth
from pipeline.curve.verdicts import Verdicts
from pipeline.curve.yielding import (
    equal_energy_yield,
    offset_yield,
    secant_10_40,
    tangent_yield,
    without_play,
)

_OFFSET_SHARE = 0.05
"""Of the fastener's diameter."""
_ROUNDING = 1e-9


def columns_of_rule(rule: str) -> tuple[str, str, str]:
    return f"f_y_{rule}_N", f"w_y_{rule}_mm", f"ductility_{rule}"


YIELD_COLUMNS = tuple(name for rule in ("en12512", "offset", "energy") for name in columns_of_rule(rule))


def ductility_values(
    rise: Branch, w_u_mm: float | None, d_mm: float | None, verdicts: Verdicts, *, is_cut: bool, window: int
) -> DuctilityValues:
    """`rise` is the envelope up to its peak. A test that `is_cut` may simply have ended before it yielded."""
    slip_mm, force_N = rise.w_global_mm, rise.force_N
    if secant_10_40(slip_mm, force_N) is None:
        verdicts.explain("the slip does not grow from 10 to 40 % of F_max", *YIELD_COLUMNS)
        return DuctilityValues(w_u_mm)
    # Smoothed over `window` samples, the slip draws no loops of hum that would count as area.
    energy_point = _energy_yield(smooth(slip_mm, window), force_N)
    points = {"en12512": tangent_yield(slip_mm, force_N), "energy": energy_point}
    if d_mm:
        points["offset"] = offset_yield(slip_mm, force_N, _OFFSET_SHARE * d_mm)
    else:
        verdicts.explain("the diameter d_mm is not given", *columns_of_rule("offset"))
    values = {"w_u_mm": w_u_mm}
    for rule, point in points.items():
        force_column, slip_column, ductility_column = columns_of_rule(rule)
        problem = _problem(point, float(force_N[-1]), w_u_mm)
        if point is None or problem:
            verdicts.explain(problem, *columns_of_rule(rule))
            if not is_cut:
                verdicts.flag("no_yield_point")
            continue
        values[slip_column], values[force_column] = point[0], min(point[1], float(force_N[-1]))
        if w_u_mm is not None:
            values[ductility_column] = max(1.0, w_u_mm / point[0])
        verdicts.explain("there is no w_u", ductility_column)
    return DuctilityValues(**values)


def _energy_yield(slip_mm: Array, force_N: Array) -> tuple[float, float] | None:
    """Play adds slip but no area, and would lower the yield force. The point stays on the secant."""
    secant, point = secant_10_40(slip_mm, force_N), equal_energy_yield(*without_play(slip_mm, force_N))
    return None if point is None or secant is None else (point[0] + secant.offset, point[1])


def _problem(point: tuple[float, float] | None, f_max_N: float, w_u_mm: float | None) -> str:
    if point is None or not (point[0] > 0 and point[1] > 0):
        return "the curve does not bend over enough for a yield point"
    if point[1] > f_max_N * (1 + _ROUNDING):
        return "the yield force would lie above F_max"
    if w_u_mm is not None and point[0] > w_u_mm * (1 + _ROUNDING):
        return "the yield slip would lie beyond w_u"
    return ""
