"""How often the evaluation is wrong on simulated tests with traits mixed at random.

    python -m benchmarks.records [tests] [first seed]

A value is right, or else it is null or kept out of the statistics with a flag that says why.
"""

import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from pipeline import evaluate_log
from pipeline.flags import needing_attention
from pipeline.simulation.harsh.history import History, history_of
from pipeline.simulation.harsh.sensors import L_E_MM, recorded
from pipeline.simulation.harsh.traits import Traits, mixed_traits
from pipeline.simulation.harsh.truth import Truth, truth_of
from pipeline.simulation.writing import log_text

TOLERANCES = {
    "f_max_N": 0.02,
    "f_15_N": 0.02,
    "k_ser_N_per_mm": 0.05,
    "k_i_N_per_mm": 0.1,
    "k_s_N_per_mm": 0.1,
    "w_u_mm": 0.1,
    "w_max_mm": 0.1,
    "k_axial_N_per_mm": 0.25,
    "k_lateral_N_per_mm": 0.25,
}
POINT_TOLERANCE_S = 5.0
_ENVELOPE = ("k_axial_N_per_mm", "k_lateral_N_per_mm")
_STIFFNESSES = ("k_ser_N_per_mm", "k_i_N_per_mm", "k_s_N_per_mm", *_ENVELOPE)


@dataclass
class Score:
    wrong: list[str] = field(default_factory=list)
    """Values that are off and count all the same, and faults that have no flag."""
    false_alarms: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)
    """Values that could be measured, but are null or kept out."""


def score(traits: Traits, folder: Path) -> Score:
    history = history_of(traits)
    truth = truth_of(traits, history)
    path = folder / "log.txt"
    path.write_text(log_text(recorded(traits, history)), encoding="utf-8")
    result = evaluate_log(path, gamma_deg=traits.sensors.gamma_deg, l_e_mm=L_E_MM, d_mm=8)
    specimen, found = result.specimen, Score()
    due, allowed = _due_flags(traits, history, truth), _allowed_flags(traits, history, truth)
    found.wrong += sorted(due - set(specimen["flags"]))
    found.false_alarms += [code for code in needing_attention(specimen) if code not in due | allowed]
    for name, true_value in truth.values.items():
        _score_value(found, name, true_value, specimen, _may_be_lost(name, traits, history, truth))
    times_s = result.points.set_index("point").time_s
    for name, true_s in truth.points_s.items():
        if name not in times_s:
            found.lost.append(name)
        elif abs(times_s[name] - true_s) > POINT_TOLERANCE_S:
            found.wrong.append(name)
    if "reloading_end" in times_s and not truth.points_s:
        found.wrong.append("a loop")
    return found


def _score_value(
    found: Score, name: str, true_value: float | None, specimen: dict, may_be_lost: bool
) -> None:
    value = specimen[name]
    if true_value is None:
        if value is not None:
            found.wrong.append(name)
        return
    # k_i and k_s are no statistics, and share the doubt of K_ser, which covers the same stretch.
    kept_out = {"k_i_N_per_mm": "k_ser_N_per_mm", "k_s_N_per_mm": "k_ser_N_per_mm"}.get(name, name)
    if value is None or kept_out in specimen["left_out_quantities"]:
        if not may_be_lost:
            found.lost.append(name)
    elif abs(value / true_value - 1) > TOLERANCES[name]:
        found.wrong.append(name)


def _due_flags(traits: Traits, history: History, truth: Truth) -> set[str]:
    due = set()
    if truth.stopped:
        due.add("peak_at_end")
    if "reset" in history.moments_s:
        due.add("gauge_jump")
    if _missed_share(traits, history) > 0.1:
        due.add("gauge_out_of_travel")
    return due


def _missed_share(traits: Traits, history: History) -> float:
    """Of the test's slip, what lies beyond the end stop."""
    if traits.sensors.end_stop_share is None:
        return 0
    w_max_mm = history.slip_mm[history.time_s <= history.moments_s["end"]].max()
    return 1 - traits.sensors.end_stop_share * history.backbone.w_peak_mm / w_max_mm


def _allowed_flags(traits: Traits, history: History, truth: Truth) -> set[str]:
    """Those that are true of this test, without being needed for a right result."""
    allowed = set()
    if _missed_share(traits, history) > 0:
        allowed.add("gauge_out_of_travel")
    if traits.joint.play_mm:
        allowed.add("initial_slip")
    if traits.joint.w_peak_mm >= 30:
        allowed.add("stiffness_ambiguous")
    if len(traits.joint.cracks) > 1:
        allowed.add("earlier_peak")
    if _is_noisy(traits):
        allowed.add("below_resolution")
    if abs(traits.machine.f_est_ratio * traits.joint.f_max_N / (truth.values["f_max_N"] or 1) - 1) > 0.27:
        allowed.add("f_est_off")
    return allowed


def _is_noisy(traits: Traits) -> bool:
    """The sensors' worst error at the secant's two ends is over 5 % of what lies between them."""
    sensors, joint = traits.sensors, traits.joint
    worst_mm = 2 * sensors.gauge_hum_mm + sensors.gauge_step_mm + 4 * sensors.gauge_noise_mm
    worst_share = 2 * sensors.force_hum + sensors.force_step_N / joint.f_max_N + 4 * sensors.force_noise
    return worst_mm / (0.75 * joint.w_40_mm) + worst_share / 0.3 > 0.05


def _may_be_lost(name: str, traits: Traits, history: History, truth: Truth) -> bool:
    if _missed_share(traits, history) > 0 and name not in ("f_max_N", "k_ser_N_per_mm"):
        return True
    if name in _ENVELOPE and traits.joint.w_peak_mm >= 30:
        return True
    has_no_scale = truth.stopped and traits.machine.hold == "no_loop"
    return name in _STIFFNESSES and (has_no_scale or _is_noisy(traits))


def main(tests: int = 1000, first_seed: int = 0) -> None:
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first_seed, first_seed + tests):
            faults = {
                kind: names for kind, names in vars(score(mixed_traits(seed), Path(folder))).items() if names
            }
            counts.update(faults.keys())
            if faults:
                print(f"Seed {seed}: {faults}", flush=True)
    print(f"\nOf {tests} simulated tests:")
    print(f"  a wrong value or a missed fault, with no flag  {counts['wrong'] / tests:.1%}")
    print(f"  a false alarm                                  {counts['false_alarms'] / tests:.1%}")
    print(f"  a lost value that could be measured            {counts['lost'] / tests:.1%}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
