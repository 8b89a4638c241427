"""Everything that a cyclic test's curve says."""

from dataclasses import asdict

from pipeline.arrays import Array
from pipeline.curve.cyclic.cycles import measure_cycles, pair_up
from pipeline.curve.cyclic.envelopes import DIRECTIONS, Envelope, find_envelopes
from pipeline.curve.cyclic.excursions import Excursion, find_excursions
from pipeline.curve.cyclic.history import History
from pipeline.curve.cyclic.protocol import REVERSED_SHARE
from pipeline.curve.cyclic.results import Cycle, CyclicResult, CyclicValues, EnvelopePoint, YieldPoint
from pipeline.curve.cyclic.turning import find_tips
from pipeline.curve.cyclic.yield_rules import yield_points


def evaluate_cyclic(force_N: Array, slip_mm: Array, *, ultimate_slip_limit_mm: float) -> CyclicResult:
    """Force and slip are signed as in the file, and the slip is zeroed. Samples that lack either are skipped."""
    history = History.of(force_N, slip_mm)
    tips = find_tips(history) if history else []
    if history is None or not tips:
        reason = "the slip does not follow the force, so no cycle was found"
        return CyclicResult(CyclicValues(), null_reasons=dict.fromkeys(asdict(CyclicValues()), reason))
    excursions = find_excursions(history, tips)
    pairs = pair_up(excursions)
    highest_N = {1: float(history.force_N.max()), -1: -float(history.force_N.min())}
    least_N = REVERSED_SHARE * max(highest_N.values())
    loaded_signs = [sign for sign in DIRECTIONS if _is_loaded(excursions, sign, least_N)]
    cycles = measure_cycles(history, pairs, loaded_signs)
    envelopes = find_envelopes(history, excursions, pairs, loaded_signs)
    points = []
    for envelope in envelopes:
        if envelope.repeat == 1:
            points += yield_points(
                envelope.slip_mm,
                envelope.force_N,
                envelope.direction,
                ultimate_slip_limit_mm=ultimate_slip_limit_mm,
            )
    f_max_N = {DIRECTIONS[sign]: force for sign, force in highest_N.items() if force > least_N}
    values = _specimen_values(cycles, points, f_max_N)
    return CyclicResult(
        values,
        energy_Nmm=cycles[-1].cumulative_energy_Nmm,
        cycles=cycles,
        envelopes=[point for envelope in envelopes for point in _signed_points(envelope)],
        yield_points=points,
        null_reasons=_null_reasons(values, points),
        lower_bounds=_lower_bounds(values, points),
        slip_sign=history.slip_sign,
        is_reversed=len(f_max_N) == 2,
    )


def _is_loaded(excursions: list[Excursion], sign: int, least_N: float) -> bool:
    """Both the slip and the force went to this side."""
    return any(each.sign == sign and each.repeat == 1 and each.highest_N > least_N for each in excursions)


def _signed_points(envelope: Envelope) -> list[EnvelopePoint]:
    sign = -1 if envelope.direction == "negative" else 1
    # Adding zero keeps the origin from being written as −0.
    slips_mm, forces_N = sign * envelope.slip_mm + 0.0, sign * envelope.force_N + 0.0
    return [
        EnvelopePoint(envelope.direction, envelope.repeat, w_mm, force_N)
        for w_mm, force_N in zip(slips_mm.tolist(), forces_N.tolist(), strict=True)
    ]


def _eeep(points: list[YieldPoint], direction: str) -> YieldPoint:
    for point in points:
        if (point.direction, point.rule) == (direction, "eeep"):
            return point
    return YieldPoint(direction, "eeep", null_reason=f"the joint was not loaded in the {direction} direction")


def _specimen_values(
    cycles: list[Cycle], points: list[YieldPoint], f_max_N: dict[str, float]
) -> CyclicValues:
    positive, negative = _eeep(points, "positive"), _eeep(points, "negative")
    peak = max(cycles, key=lambda cycle: max(cycle.f_positive_N or 0, -(cycle.f_negative_N or 0)))
    # The cycle that holds F_max often breaks the joint or is a final push, so the one before it may have to do.
    dampings = [c.damping for c in cycles[: peak.cycle] if c.repeat == 1 and c.damping is not None]
    stronger_is_positive = f_max_N.get("positive", 0) >= f_max_N.get("negative", 0)
    losses = [
        cycle.loss_positive if stronger_is_positive else cycle.loss_negative
        for cycle in cycles
        if cycle.step < peak.step or peak.step == 1
    ]
    return CyclicValues(
        n_cycles=len(cycles),
        n_steps=cycles[-1].step,
        f_max_positive_N=f_max_N.get("positive"),
        f_max_negative_N=f_max_N.get("negative"),
        k_eeep_positive_N_per_mm=positive.k_N_per_mm,
        k_eeep_negative_N_per_mm=negative.k_N_per_mm,
        f_y_eeep_positive_N=positive.f_y_N,
        f_y_eeep_negative_N=negative.f_y_N,
        w_u_positive_mm=positive.w_u_mm,
        w_u_negative_mm=negative.w_u_mm,
        ductility_eeep_positive=positive.ductility,
        ductility_eeep_negative=negative.ductility,
        damping_at_peak=dampings[-1] if dampings else None,
        loss_before_peak=max((loss for loss in losses if loss is not None), default=None),
    )


def _null_reasons(values: CyclicValues, points: list[YieldPoint]) -> dict[str, str]:
    reasons = {
        "damping_at_peak": "no primary cycle up to F_max is a closed loop",
        "loss_before_peak": "no step before that of F_max has a repeat",
    }
    nulls = [name for name, value in asdict(values).items() if value is None]
    for direction in DIRECTIONS.values():
        reason = _eeep(points, direction).null_reason or "the force did not go that way"
        reasons |= {name: reason for name in nulls if direction in name}
    return {name: reasons[name] for name in nulls}


def _lower_bounds(values: CyclicValues, points: list[YieldPoint]) -> list[str]:
    names = []
    for direction in DIRECTIONS.values():
        if _eeep(points, direction).w_u_at_end:
            names += [f"w_u_{direction}_mm", f"ductility_eeep_{direction}"]
    return [name for name in names if getattr(values, name) is not None]
