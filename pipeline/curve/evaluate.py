"""Everything that one connection test's curve says."""

import numpy as np

from pipeline.arrays import Array, finite
from pipeline.curve.branches import Branch, envelope, phases
from pipeline.curve.capacity import f_15_position
from pipeline.curve.checks import CHECKS, is_below_resolution
from pipeline.curve.correction import force_shares
from pipeline.curve.given import CurveInputs
from pipeline.curve.loops import Loop, find_loops
from pipeline.curve.measurement import Measurement
from pipeline.curve.results import CurveResult, DuctilityValues, En26891Values, Headline, Point, Stiffness
from pipeline.curve.signal import at, crossing
from pipeline.curve.standards import ductility_values, en26891_values
from pipeline.curve.stiffness import regression_ends, secant_ends, stiffness_by_direction
from pipeline.settings import CurveRules

HEADLINE_STIFFNESS = {
    "k_ser_N_per_mm": ("first_loading", "secant", "global"),
    "k_axial_N_per_mm": ("envelope", "regression", "axial"),
    "k_lateral_N_per_mm": ("envelope", "regression", "lateral"),
}
_LEVELS_PERCENT = {"first_loading": (10, 25, 40), "envelope": (80,), "reloading": (10, 17.5, 32.5, 40)}


def evaluate_curve(
    test: Measurement, rules: CurveRules, inputs: CurveInputs
) -> tuple[CurveResult, np.ndarray]:
    """The results, and each sample's phase."""
    whole, peak = test.whole, test.peak
    loops = find_loops(_clock(test), test.force, test.slip)
    flags = {check.__name__ for check in CHECKS if check(test, loops[0] if loops else None)}
    cyclic = "reversed_loading" in flags
    if cyclic:
        loops, flags = [], flags - {"no_loop", "f_est_off", "initial_slip"}
    loop = loops[0] if loops else None
    outline, outline_peak = envelope(whole, loops, peak, test.slip.window)
    stiffness = (
        []
        if cyclic
        else _stiffness(test, loop, outline[: outline_peak + 1], rules, force_shares(inputs.gamma_deg))
    )
    f_15 = f_15_position(whole, peak, rules.slip_limit_mm)
    w_max = None if test.out_of_travel_at is not None else int(whole.w_global_mm.argmax())
    before_limit = not (whole.w_global_mm >= rules.slip_limit_mm).any()
    left_out = ["f_max_N", "f_15_N", "strength_N_per_mm2"] if cyclic else []
    moduli = {}
    for each in stiffness:
        for name, wanted in HEADLINE_STIFFNESS.items():
            if wanted == (each.branch, each.method, each.direction):
                moduli[name] = each.k_N_per_mm
                if is_below_resolution(test, each):
                    flags.add("below_resolution")
                    left_out.append(name)
    headline = Headline(
        f_max_N=test.f_max_N,
        f_max_raw_N=test.f_max_raw_N,
        w_f_max_mm=finite(whole.w_global_mm[peak]),
        f_15_N=None if f_15 is None else at(whole.force_N, f_15),
        w_max_mm=None if w_max is None else float(whole.w_global_mm[w_max]),
        lower_bound="peak_at_end" in flags and before_limit,
        **moduli,
    )
    en26891 = En26891Values() if cyclic else en26891_values(whole, loop, peak, inputs.f_est_N)
    ductility = DuctilityValues() if cyclic else ductility_values(outline, outline_peak, inputs.d_mm)
    if ductility.f_y_en12512_N is not None and ductility.f_y_energy_N is None:
        flags.add("no_yield_point")
    positions = _positions(test, loop, rules) | {"f_15": f_15, "f_max": peak, "w_max": w_max}
    points = [_point(name, position, test) for name, position in positions.items() if position is not None]
    result = CurveResult(headline, en26891, ductility, sorted(flags), left_out, points, stiffness)
    return result, phases(len(whole.force_N), loop, peak)


def _clock(test: Measurement) -> Array:
    """Time where it tells samples apart, else their count."""
    time = test.time_s
    if time is not None and (np.diff(time) > 0).all():
        return time - time[0]
    return np.arange(len(test.force.raw), dtype=float)


def _stiffness(
    test: Measurement, loop: Loop | None, outline: Branch, rules: CurveRules, shares: dict[str, float]
) -> list[Stiffness]:
    f_max_N = test.f_max_N
    low_N, high_N = (share * f_max_N for share in rules.loading_range)
    branches = {"first_loading": test.whole[: (loop.loading_end if loop else test.peak) + 1]}
    if loop:
        branches["reloading"] = test.whole[loop.reloading_start : loop.reloading_end + 1]
    top_N = branches["first_loading"].force_N[-1]
    rows = []
    for name, branch in branches.items():
        rows += stiffness_by_direction(
            name, "secant", branch, secant_ends(branch.force_N, low_N, high_N, top_N), shares
        )
        ends = regression_ends(branch, low_N, np.inf if loop else high_N, rules.loading_span * f_max_N)
        rows += stiffness_by_direction(name, "regression", branch, ends, shares)
    low_N, high_N = (share * f_max_N for share in rules.envelope_range)
    ends = regression_ends(outline, low_N, high_N, rules.envelope_span * f_max_N)
    return rows + stiffness_by_direction("envelope", "regression", outline, ends, shares)


def _positions(test: Measurement, loop: Loop | None, rules: CurveRules) -> dict[str, float | None]:
    force, f_max_N = test.force.raw, test.f_max_N
    end = loop.loading_end if loop else test.peak
    positions: dict[str, float | None] = {
        "first_loading_start": crossing(force, min(rules.start_force_N, 0.2 * f_max_N)),
        "first_loading_end": end,
    }
    spans = {"first_loading": (0, end), "envelope": (0, test.peak)}
    if loop:
        names = ("unloading_start", "unloading_end", "reloading_start", "reloading_end")
        positions |= {name: getattr(loop, name) for name in names}
        spans["reloading"] = (loop.reloading_start, loop.reloading_end)
    for branch, (start, stop) in spans.items():
        for percent in _LEVELS_PERCENT[branch]:
            level_N = percent / 100 * f_max_N
            if force[start] <= level_N:
                positions[f"{branch}_{percent:g}"] = crossing(force, level_N, start, stop)
    return positions


def signals(test: Measurement) -> dict[str, Array | None]:
    """The columns that points and curves share."""
    slips = {f"w_{name}_mm": test.whole.slips_mm.get(name) for name in ("global", "axial", "lateral")}
    return {"time_s": test.time_s, "force_N": test.force.raw, **slips, "rotation_deg": test.rotation_deg}


def _point(name: str, position: float, test: Measurement) -> Point:
    values = {
        key: None if signal is None else finite(at(signal, position)) for key, signal in signals(test).items()
    }
    return Point(name, **values)
