"""The values that stand for a whole cyclic test, and that its series gets statistics of."""

from dataclasses import asdict
from typing import Any

from pipeline.curve.cyclic.envelopes import DIRECTIONS, PUSH_FACTOR
from pipeline.curve.cyclic.results import Cycle, CyclicValues, YieldPoint


def specimen_values(cycles: list[Cycle], points: list[YieldPoint], f_max_N: dict[str, float]) -> CyclicValues:
    """`f_max_N` has the directions in which the force went."""
    peak = max(cycles, key=lambda cycle: max(cycle.f_positive_N or 0, -(cycle.f_negative_N or 0)))
    loops = cycles[:-1] if _ends_in_a_push(cycles) else cycles
    dampings = [c.damping for c in loops[: peak.cycle] if c.repeat == 1 and c.damping is not None]
    stronger_is_positive = f_max_N.get("positive", 0) >= f_max_N.get("negative", 0)
    losses = [
        cycle.loss_positive if stronger_is_positive else cycle.loss_negative
        for cycle in cycles
        if cycle.step < max(peak.step, 2)
    ]
    of_envelopes: dict[str, Any] = {}
    for point in points:
        of_envelopes |= _columns(point)
    return CyclicValues(
        n_cycles=len(cycles),
        n_steps=cycles[-1].step,
        f_max_positive_N=f_max_N.get("positive"),
        f_max_negative_N=f_max_N.get("negative"),
        damping_at_peak=dampings[-1] if dampings else None,
        loss_before_peak=max((loss for loss in losses if loss is not None), default=None),
        **of_envelopes,
    )


def _ends_in_a_push(cycles: list[Cycle]) -> bool:
    """The unloading after a final push closes a loop, but its damping is that of no cycle."""
    *others_mm, last_mm = (max(cycle.w_positive_mm or 0, -(cycle.w_negative_mm or 0)) for cycle in cycles)
    return last_mm >= PUSH_FACTOR * max(others_mm, default=last_mm)


def _columns(point: YieldPoint) -> dict[str, float | None]:
    """What a yield point gives to the specimen's row."""
    rule, direction = point.rule, point.direction
    if direction not in DIRECTIONS.values():
        return {}
    columns = {f"f_y_{rule}_{direction}_N": point.f_y_N, f"ductility_{rule}_{direction}": point.ductility}
    if rule == "eeep":
        columns |= {f"k_eeep_{direction}_N_per_mm": point.k_N_per_mm, f"w_u_{direction}_mm": point.w_u_mm}
    return columns


def null_reasons(values: CyclicValues, points: list[YieldPoint]) -> dict[str, str]:
    nulls = [name for name, value in asdict(values).items() if value is None]
    reasons = {
        "damping_at_peak": "no primary cycle up to F_max is a closed loop",
        "loss_before_peak": "no step before that of F_max has a repeat",
    }
    for direction in DIRECTIONS.values():
        reason = f"the joint was not loaded in the {direction} direction"
        reasons |= {name: reason for name in nulls if direction in name}
    for point in points:
        if point.null_reason:
            reasons |= dict.fromkeys(_columns(point), point.null_reason)
    return {name: reasons[name] for name in nulls}


def lower_bounds(values: CyclicValues, points: list[YieldPoint]) -> list[str]:
    """An envelope that ends before it has fallen to 0.8 F_max says only that w_u is at least its end."""
    names = [name for point in points if point.w_u_at_end for name in _columns(point)]
    return [
        name
        for name in names
        if name.startswith(("w_u_", "ductility_")) and getattr(values, name) is not None
    ]
