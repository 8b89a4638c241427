"""Everything that a cyclic test's curve says."""

from dataclasses import asdict

import numpy as np

from pipeline.arrays import Array, last_true
from pipeline.curve.cyclic.cycles import measure_cycles, pair_up
from pipeline.curve.cyclic.envelopes import DIRECTIONS, Envelope, find_envelopes
from pipeline.curve.cyclic.excursions import Excursion, find_excursions
from pipeline.curve.cyclic.history import History
from pipeline.curve.cyclic.protocol import REVERSED_SHARE
from pipeline.curve.cyclic.results import CyclicResult, CyclicValues, EnvelopePoint, YieldPoint
from pipeline.curve.cyclic.summary import lower_bounds, null_reasons, specimen_values
from pipeline.curve.cyclic.turning import find_tips
from pipeline.curve.cyclic.yield_rules import RULES, ULTIMATE_SHARE, yield_points


def evaluate_cyclic(force_N: Array, slip_mm: Array, *, ultimate_slip_limit_mm: float) -> CyclicResult:
    """Force and slip are signed as in the file, and the slip is zeroed. Samples that lack either are skipped."""
    history = History.of(force_N, slip_mm)
    tips = find_tips(history) if history else []
    if history is None or not tips:
        reason = "the slip does not follow the force, so no cycle was found"
        return CyclicResult(CyclicValues(), null_reasons=dict.fromkeys(asdict(CyclicValues()), reason))
    excursions = find_excursions(history, tips)
    pairs = pair_up(excursions)
    highest_N = {1: float(np.nanmax(force_N)), -1: -float(np.nanmin(force_N))}
    least_N = REVERSED_SHARE * max(highest_N.values())
    loaded_signs = [sign for sign in DIRECTIONS if _is_loaded(excursions, sign, least_N)]
    cycles = measure_cycles(history, pairs, loaded_signs)
    envelopes = find_envelopes(history, excursions, pairs, loaded_signs)
    points = []
    for envelope in envelopes:
        if envelope.repeat == 1:
            points += _yield_points(envelope, ultimate_slip_limit_mm)
    unseen_N = force_N[(last_true(np.isfinite(slip_mm)) or 0) + 1 :]
    points = [_unless_cut_short(point, points, unseen_N) for point in points]
    f_max_N = {DIRECTIONS[sign]: force for sign, force in highest_N.items() if force > least_N}
    values = specimen_values(cycles, points, f_max_N)
    return CyclicResult(
        values,
        energy_Nmm=cycles[-1].cumulative_energy_Nmm,
        cycles=cycles,
        envelopes=[point for envelope in envelopes for point in _signed_points(envelope)],
        yield_points=points,
        null_reasons=null_reasons(values, points),
        lower_bounds=lower_bounds(values, points),
        slip_sign=history.slip_sign,
        is_reversed=len(f_max_N) == 2,
    )


def _yield_points(envelope: Envelope, limit_mm: float) -> list[YieldPoint]:
    slip_mm, force_N, direction = envelope.slip_mm, envelope.force_N, envelope.direction
    if len(force_N) <= 2:
        reason = "the envelope has a single point"
        return [YieldPoint(direction, rule, float(force_N[-1]), null_reason=reason) for rule in RULES]
    return yield_points(slip_mm, force_N, direction, ultimate_slip_limit_mm=limit_mm)


def _unless_cut_short(point: YieldPoint, points: list[YieldPoint], unseen_N: Array) -> YieldPoint:
    """`unseen_N` is the force after the slip was lost. If the joint still carried, its envelope is not whole."""
    carried_N = {"positive": unseen_N, "negative": -unseen_N, "average": np.abs(unseen_N)}[point.direction]
    still_carries = (carried_N > ULTIMATE_SHARE * (point.f_max_N or 0)).any()
    if still_carries and any(each.w_u_at_end for each in points if each.direction == point.direction):
        return YieldPoint(
            point.direction, point.rule, null_reason="the slip was lost before the joint failed"
        )
    return point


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
