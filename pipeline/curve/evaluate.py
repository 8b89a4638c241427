"""Everything that one connection test's curve says, whether it is monotonic or cyclic."""

from dataclasses import fields, replace

from pipeline.arrays import finite
from pipeline.curve.checks.force import clipped_from, starts_loaded, stopped_before_cycles_failed
from pipeline.curve.cyclic.evaluate import evaluate_cyclic
from pipeline.curve.given import CurveInputs
from pipeline.curve.measurement import Measurement
from pipeline.curve.monotonic.capacity import furthest_sample
from pipeline.curve.monotonic.evaluate import evaluate_monotonic
from pipeline.curve.points import points_at
from pipeline.curve.results import CurveResult, DuctilityValues, Headline
from pipeline.curve.verdicts import LOSS_REASONS, PEAK_QUANTITIES, STIFFNESSES, Verdicts
from pipeline.settings import CurveRules


def evaluate_curve(
    test: Measurement, rules: CurveRules, inputs: CurveInputs, reading_flags: set[str]
) -> CurveResult:
    verdicts = Verdicts(inputs.accepted_flags, test.flags | reading_flags, unapplied=dict(test.unapplied))
    if starts_loaded(test):
        verdicts.flag("starts_loaded")
    if test.stretches.cyclic:
        result = _evaluate_cycles(test, rules, inputs, verdicts)
    else:
        result = evaluate_monotonic(test, rules, inputs, verdicts)
    return replace(
        result,
        flags=sorted(verdicts.flags),
        left_out_quantities=verdicts.left_out,
        lower_bound_quantities=verdicts.lower_bounds,
        null_reasons=verdicts.null_reasons(result.columns()),
        unapplied=verdicts.unapplied,
    )


def _evaluate_cycles(
    test: Measurement, rules: CurveRules, inputs: CurveInputs, verdicts: Verdicts
) -> CurveResult:
    stretches, slip_mm = test.stretches, test.whole.w_global_mm
    cyclic = evaluate_cyclic(
        test.file_sign * test.force.raw[stretches.test],
        test.file_sign * slip_mm[stretches.test],
        ultimate_slip_limit_mm=rules.ultimate_slip_limit_mm,
    )
    if cyclic.is_reversed:
        verdicts.flag("reversed_loading")
    peaks = (*PEAK_QUANTITIES, "f_max_positive_N" if test.file_sign > 0 else "f_max_negative_N")
    if clipped_from(test) is not None:
        verdicts.flag("force_clipped", bounds=peaks)
    elif stopped_before_cycles_failed(test):
        verdicts.flag("peak_at_end", bounds=peaks)
    verdicts.lower_bounds += cyclic.lower_bounds

    if test.loss:
        verdicts.explain(LOSS_REASONS[test.loss.flag], "w_f_max_mm", "w_max_mm", "energy_Nmm")
        if cyclic.cycles:
            verdicts.lower_bounds += ["energy_Nmm", "n_cycles", "n_steps"]
    monotonic_only = ["f_15_N", *STIFFNESSES, "k_i_N_per_mm", "k_s_N_per_mm"]
    verdicts.explain(
        "the test is cyclic", *monotonic_only, *(field.name for field in fields(DuctilityValues))
    )
    verdicts.explain("no cycle was found", "energy_Nmm")
    verdicts.reasons |= cyclic.null_reasons
    for name in ("use_loop", "window_from_N", "window_to_N"):
        if getattr(inputs, name) is not None:
            verdicts.unapplied[name] = "the test is cyclic"

    w_max = furthest_sample(test)
    headline = Headline(
        f_max_N=test.f_max_N,
        f_max_raw_N=test.f_max_raw_N,
        w_f_max_mm=finite(abs(slip_mm[stretches.peak])),
        w_max_mm=None if w_max is None else float(abs(slip_mm[w_max])),
        energy_Nmm=cyclic.energy_Nmm,
        lower_bound="f_max_N" in verdicts.lower_bounds,
        loading_protocol="cyclic",
    )
    return CurveResult(
        headline,
        cyclic=cyclic.values,
        points=points_at(test, {"f_max": stretches.peak, "w_max": w_max}),
        cycles=cyclic.cycles,
        envelopes=cyclic.envelopes,
        yield_points=cyclic.yield_points,
    )
