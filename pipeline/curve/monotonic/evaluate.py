"""Everything that a monotonic test's curve says."""

from dataclasses import replace

import numpy as np

from pipeline.arrays import finite
from pipeline.curve import limits
from pipeline.curve.checks.force import clipped_from, has_earlier_peak, stopped_while_rising
from pipeline.curve.cyclic.results import YieldPoint
from pipeline.curve.cyclic.yield_rules import yield_points
from pipeline.curve.given import CurveInputs
from pipeline.curve.measurement import Measurement
from pipeline.curve.monotonic.capacity import (
    EMBEDMENT_LIMIT_MM,
    f_15_position,
    furthest_sample,
    ultimate_slip_mm,
)
from pipeline.curve.monotonic.ductility import YIELD_COLUMNS, ductility_values
from pipeline.curve.monotonic.envelope import Envelope, envelope_of
from pipeline.curve.monotonic.moduli import ModuliFinder
from pipeline.curve.monotonic.standards import UPPER_SHARE, en26891_values, estimated_load_N
from pipeline.curve.points import loading_positions, points_at, unloadings_of
from pipeline.curve.results import CurveResult, DuctilityValues, Headline
from pipeline.curve.signal import at, smooth
from pipeline.curve.stretches.division import loop_problem
from pipeline.curve.verdicts import LOSS_REASONS, PEAK_QUANTITIES, STIFFNESSES, Verdicts
from pipeline.settings import CurveRules

_HUM_PERIODS_S = 0.1
"""A whole number of the mains' periods, at 50 and at 60 Hz."""


def evaluate_monotonic(
    test: Measurement, rules: CurveRules, inputs: CurveInputs, verdicts: Verdicts
) -> CurveResult:
    stretches, slip_mm = test.stretches, test.whole.w_global_mm
    slip_limit_mm = rules.slip_limit_mm
    if inputs.kind == "embedment":
        slip_limit_mm = min(slip_limit_mm, EMBEDMENT_LIMIT_MM)
    f_est_N = estimated_load_N(test, inputs.f_est_N)
    cut_by = _judge_peak(test, slip_limit_mm, f_est_N, inputs, verdicts)
    is_cut = cut_by is not None or bool(inputs.lower_bound)
    _judge_loop(test, inputs, verdicts, is_cut=is_cut)
    # The levels of a stiffness must not follow the cut.
    scale_N = max(test.f_max_N, f_est_N or 0) if is_cut else test.f_max_N

    envelope = envelope_of(test)
    if has_earlier_peak(test.force.smooth[envelope.samples[: envelope.peak + 1]]):
        verdicts.flag("earlier_peak")
    moduli = ModuliFinder(test, scale_N, rules, inputs, verdicts).find(envelope, slip_limit_mm)
    f_15, w_max = f_15_position(test, slip_limit_mm), furthest_sample(test)
    headline = Headline(
        f_max_N=test.f_max_N,
        f_max_raw_N=test.f_max_raw_N,
        f_15_N=None if f_15 is None else at(test.force.raw, f_15),
        w_f_max_mm=None if cut_by == "force_clipped" else finite(slip_mm[stretches.peak]),
        w_max_mm=None if w_max is None else float(slip_mm[w_max]),
        k_ser_N_per_mm=moduli.k_ser_N_per_mm,
        k_axial_N_per_mm=moduli.k_axial_N_per_mm,
        k_lateral_N_per_mm=moduli.k_lateral_N_per_mm,
        energy_Nmm=finite(_energy_Nmm(test)),
        lower_bound="f_15_N" in verdicts.lower_bounds,
        loading_protocol="monotonic",
    )
    w_u_mm = None if cut_by else ultimate_slip_mm(test, envelope)
    if test.loss:
        lost = ("f_15_N", "w_f_max_mm", "w_max_mm", "energy_Nmm", "w_u_mm")
        verdicts.explain(LOSS_REASONS[test.loss.flag], *lost)
    positions = loading_positions(test, scale_N, rules.start_force_N)
    return CurveResult(
        headline=headline,
        en26891=en26891_values(test, f_est_N, verdicts),
        ductility=_ductility(test, envelope, w_u_mm, rules, inputs, verdicts, is_cut=cut_by is not None),
        points=points_at(test, positions | {"f_15": f_15, "f_max": stretches.peak, "w_max": w_max}),
        stiffness=moduli.table,
        yield_points=_yield_points(test, envelope, w_u_mm, rules, is_cut=cut_by is not None),
        unloadings=unloadings_of(test),
    )


def _hum_window(test: Measurement) -> int:
    """The samples over which the slip is smoothed for an area. One, unless they are fast and noisy."""
    if test.time_s is None:
        return 1
    per_s = (test.stretches.peak - test.stretches.start) / test.course.rise_time
    return max(1, min(test.slip.window, int(_HUM_PERIODS_S * per_s) - 1)) | 1


def _energy_Nmm(test: Measurement) -> float:
    """Hum on both force and slip draws fifty small loops a second, whose areas would add up."""
    span = test.stretches.test
    return float(np.trapezoid(test.force.raw[span], smooth(test.whole.w_global_mm[span], _hum_window(test))))


def _judge_peak(
    test: Measurement, slip_limit_mm: float, f_est_N: float | None, inputs: CurveInputs, verdicts: Verdicts
) -> str | None:
    """The flag by which F_max is only a lower bound, if it is."""
    # A cut can raise a secant by half, so without F_est the stiffnesses cannot count.
    left_out = STIFFNESSES if f_est_N is None else ()
    cut_at = clipped_from(test)
    if cut_at is not None:
        code = "force_clipped"
        verdicts.explain("the force was clipped, so its peak is not known", "w_f_max_mm", "w_u_mm")
    elif stopped_while_rising(test):
        code, cut_at = "peak_at_end", test.stretches.end
        verdicts.explain("the test was stopped while the force still rose", "w_u_mm")
    else:
        if inputs.lower_bound:
            verdicts.left_out += left_out
        return None
    passed_limit = (test.whole.w_global_mm[test.stretches.start : cut_at + 1] >= slip_limit_mm).any()
    verdicts.flag(code, left_out, bounds=PEAK_QUANTITIES if passed_limit else ("f_15_N", *PEAK_QUANTITIES))
    return code


def _judge_loop(test: Measurement, inputs: CurveInputs, verdicts: Verdicts, *, is_cut: bool) -> None:
    if problem := loop_problem(test.stretches.unloadings, inputs.use_loop):
        verdicts.unapplied["use_loop"] = problem
    loop = test.stretches.loop
    if loop is None:
        verdicts.flag("no_loop")
        return
    excess = loop.top_N / UPPER_SHARE / test.f_max_N - 1
    # A test that was cut short may well have reached its estimate.
    if excess < -limits.F_EST_TOLERANCE or (excess > limits.F_EST_TOLERANCE and not is_cut):
        verdicts.flag("f_est_off")


def _ductility(
    test: Measurement,
    envelope: Envelope,
    w_u_mm: float | None,
    rules: CurveRules,
    inputs: CurveInputs,
    verdicts: Verdicts,
    *,
    is_cut: bool,
) -> DuctilityValues:
    limit_mm = rules.ultimate_slip_limit_mm
    if w_u_mm is not None:
        w_u_mm = min(w_u_mm, limit_mm)
    elif not is_cut and (test.whole.w_global_mm[test.stretches.test] >= limit_mm).any():
        w_u_mm = limit_mm
    verdicts.explain(
        f"the test ends before the force has fallen to 0.8 F_max, and before {limit_mm:g} mm", "w_u_mm"
    )
    if test.loss and test.loss.index <= test.stretches.peak:
        verdicts.explain(LOSS_REASONS[test.loss.flag], *YIELD_COLUMNS)
        return DuctilityValues(w_u_mm)
    return ductility_values(
        envelope.rise, w_u_mm, inputs.d_mm, verdicts, is_cut=is_cut, window=_hum_window(test)
    )


def _yield_points(
    test: Measurement, envelope: Envelope, w_u_mm: float | None, rules: CurveRules, *, is_cut: bool
) -> list[YieldPoint]:
    """By the rules for cyclic tests, so that a lab can compare its two kinds."""
    curve = envelope.curve
    points = yield_points(
        curve.w_global_mm,
        curve.force_N,
        "positive",
        ultimate_slip_limit_mm=rules.ultimate_slip_limit_mm,
        w_u_mm=w_u_mm,
    )
    if w_u_mm is None and (is_cut or test.loss):
        return [replace(point, w_u_mm=None, ductility=None) for point in points]
    return points
