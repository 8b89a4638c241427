"""Simulated joints under the protocols that labs use, clean and as a poor rig would record them."""

import numpy as np
import pytest
from pytest import approx

from pipeline.curve.cyclic.evaluate import evaluate_cyclic
from pipeline.curve.cyclic.history import History
from pipeline.curve.cyclic.protocol import is_cyclic
from pipeline.simulation.cyclic import PinchingJoint, in_steps, run_protocol, with_trailing_cycles

JOINT = PinchingJoint()
AMPLITUDES_MM = JOINT.backbone_mm[1:]
PROTOCOLS = {
    "three cycles a step": ([*in_steps(AMPLITUDES_MM, 3), 0.0], [1, 2, 3] * 7),
    "one cycle a step": ([*in_steps(AMPLITUDES_MM, 1), 0.0], [1] * 7),
    "trailing cycles": ([*with_trailing_cycles(AMPLITUDES_MM, 2), 0.0], [1, None, None] * 7),
    "lopsided": ([*in_steps(AMPLITUDES_MM, 2, back_share=0.1), 0.0], [1, 2] * 7),
    "back to zero slip": (in_steps(AMPLITUDES_MM, 2, back_share=0.0), [1, 2] * 7),
    "back to zero force": (in_steps(AMPLITUDES_MM, 2, back_share=None), [1, 2] * 7),
}


def evaluate(force, slip):
    return evaluate_cyclic(force, slip, ultimate_slip_limit_mm=30)


def envelope(result, direction, repeat=1):
    return np.array(
        [(p.w_mm, p.force_N) for p in result.envelopes if (p.direction, p.repeat) == (direction, repeat)]
    )


def record(targets, samples=60, joint=JOINT):
    return run_protocol(joint, targets).sampled(samples)


def noisy(force, slip, force_N=30.0, slip_mm=0.01, seed=0):
    random = np.random.default_rng(seed)
    return force + random.normal(0, force_N, len(force)), slip + random.normal(0, slip_mm, len(slip))


def with_hum(force, slip):
    beat = np.sin(0.7 * np.arange(len(force)))
    return force + 50 * beat, slip + 0.01 * beat


def with_idle_ends(force, slip):
    idle = (3 * len(force), len(force))
    return noisy(np.pad(force, idle, mode="edge"), np.pad(slip, idle, mode="edge"), 5, 0.002)


def with_dropouts(force, slip):
    slip = slip.copy()
    slip[[1010, 1500, 1501]] = 99
    slip[1234] = np.nan
    return force, slip


RIGS = {
    "clean": (60, lambda force, slip: (force, slip)),
    "tips only": (1, lambda force, slip: (force, slip)),
    "coarse": (4, lambda force, slip: noisy(force, slip, 5, 0.002)),
    "noisy": (100, noisy),
    "dense and very noisy": (1000, lambda force, slip: noisy(force, slip, 40, 0.05)),
    "hum": (1000, with_hum),
    "converter's steps": (300, lambda force, slip: (np.round(force / 50) * 50, np.round(slip / 0.02) * 0.02)),
    "idle ends": (100, with_idle_ends),
    "dropouts": (200, with_dropouts),
    "gauge the other way": (60, lambda force, slip: (force, -slip)),
}


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("rig", RIGS)
def test_cycles_steps_and_yield_point_under_any_protocol_on_any_rig(protocol, rig):
    targets, repeats = PROTOCOLS[protocol]
    samples, spoil = RIGS[rig]
    force, slip = spoil(*record(targets, samples))
    assert is_cyclic(force, slip)
    result = evaluate(force, slip)
    assert [cycle.repeat for cycle in result.cycles] == repeats
    assert result.values.n_steps == 7
    assert result.values.f_y_eeep_positive_N == approx(9090.69, rel=0.02)
    assert result.values.w_u_positive_mm == approx(22, rel=0.03)


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("sign", [1, -1])
def test_the_envelope_is_the_backbone_and_keeps_the_files_signs(protocol, sign):
    loops = run_protocol(JOINT, PROTOCOLS[protocol][0])
    result = evaluate(sign * loops.force_N, sign * loops.slip_mm)
    found = envelope(result, "positive" if sign > 0 else "negative")
    assert found == approx(sign * np.column_stack([JOINT.backbone_mm, JOINT.backbone_N]))
    assert sum(cycle.energy_Nmm for cycle in result.cycles) == approx(loops.energy_Nmm)
    assert all(cycle.finished for cycle in result.cycles)
    directions = {point.direction for point in result.yield_points}
    assert len(directions) == (1 if "zero" in protocol else 2 if protocol == "lopsided" else 3)


def test_losses_and_the_envelopes_of_repeats_and_of_the_average():
    joint = PinchingJoint(negative_share=0.8)
    result = evaluate(*record(PROTOCOLS["three cycles a step"][0], joint=joint))
    for losses in ([c.loss_positive for c in result.cycles], [c.loss_negative for c in result.cycles]):
        assert losses == approx([None, 0.08, 0.12] * 7)
    assert envelope(result, "negative", 3)[:, 1] == approx(-0.8 * 0.88 * np.array(joint.backbone_N))
    assert envelope(result, "average")[:, 1] == approx(0.9 * np.array(joint.backbone_N))
    assert result.values.loss_before_peak == approx(0.12)


def test_an_ideal_elasto_plastic_loop():
    slip = np.array([0, 1, *[4, 2, -4, -2] * 3, 0.0])
    force = np.array([0, 1, *[1, -1, -1, 1] * 3, 1.0])
    assert is_cyclic(force, slip)
    cycles = evaluate(force, slip).cycles
    assert [cycle.repeat for cycle in cycles] == [1, 2, 3]
    for cycle in cycles[1:]:
        assert (cycle.energy_Nmm, cycle.damping) == approx((12, 0.477465), abs=5e-7)
        assert (cycle.w_positive_mm, cycle.w_negative_mm, cycle.f_negative_N) == (4, -4, -1)


@pytest.mark.parametrize("samples_cut", [50, 100, 130])
def test_an_unfinished_last_cycle_has_its_energy_but_no_damping(samples_cut):
    force, slip = record([*in_steps([1, 2, 4], 2), 0.0])
    force, slip = force[:-samples_cut], slip[:-samples_cut]
    result = evaluate(force, slip)
    assert [cycle.finished for cycle in result.cycles] == [True] * 5 + [False]
    assert result.cycles[-1].damping is None
    assert result.energy_Nmm == approx(np.trapezoid(force, slip))
    assert "w_u_positive_mm" in result.lower_bounds


@pytest.mark.parametrize(("end_mm", "comes_back"), [(26, True), (12, False)])
def test_a_final_push_joins_sample_by_sample(end_mm, comes_back):
    force, slip = record(in_steps([1, 2, 4, 8], 2))
    push_mm = np.linspace(-8, end_mm, 100 * (end_mm + 8) + 1)[1:]
    push_N = np.interp(
        push_mm, [-8, -6, 4, 8.3, 8.4, 14, 20, 26], [force[-1], 0, 0, 7000, 9530, 1e4, 9e3, 6e3]
    )
    back = np.linspace(1, 0, 50)[1:] if comes_back else np.array([])
    result = evaluate(np.r_[force, push_N, back * push_N[-1]], np.r_[slip, push_mm, back * end_mm])
    assert envelope(result, "positive")[4:6, 0] == approx([8, 8.4], abs=0.011)
    assert result.values.w_u_positive_mm == approx(min(22, end_mm))
    assert len(envelope(result, "average")) == (0 if comes_back else 5)


def test_a_record_that_opens_with_half_a_cycle_keeps_its_steps_whole():
    cycles = evaluate(*record([-0.3, *PROTOCOLS["three cycles a step"][0]])).cycles
    assert (cycles[0].w_positive_mm, cycles[0].damping) == (None, None)
    assert [cycle.w_positive_mm for cycle in cycles[1:]] == approx([-c.w_negative_mm for c in cycles[1:]])


def test_amplitudes_that_grow_by_small_gains_still_open_steps():
    result = evaluate(*record(in_steps(np.arange(1, 14, 0.2).tolist(), 1)))
    assert envelope(result, "positive")[-1, 0] > 12.5


def test_cycles_go_on_being_counted_after_the_joint_has_failed():
    force, slip = record(PROTOCOLS["three cycles a step"][0])
    force[len(force) // 2 :] = 0
    assert evaluate(*noisy(force, slip)).values.n_cycles == 21


def test_a_dead_gauge_gives_nulls_with_their_reason():
    force, slip = record(PROTOCOLS["lopsided"][0])
    result = evaluate(force, 0 * slip)
    assert (result.cycles, result.values.n_cycles) == ([], None)
    assert "no cycle" in result.null_reasons["w_u_positive_mm"]


def polyline(*corners, samples=150):
    slip, force = np.array([(0, 0), *corners], dtype=float).T
    position = np.arange(len(corners) * samples + 1) / samples
    return np.interp(position, np.arange(len(slip)), force), np.interp(position, np.arange(len(slip)), slip)


def cracked(drops, springs_back_mm):
    """The force falls at once by a share at each slip, while the gauge springs back."""
    slip = np.linspace(0, 26, 4000)
    force = np.interp(slip, JOINT.backbone_mm, JOINT.backbone_N)
    shown = slip.copy()
    for at_mm, share in drops:
        recovery = np.where(slip > at_mm, np.exp(-np.abs(slip - at_mm) / 0.5), 0)
        force, shown = force * (1 - share * recovery), shown - springs_back_mm * recovery
    return force, shown


def ringing():
    force, slip = polyline((2, 8000), (4, 10000), samples=1000)
    swing = np.exp(-np.arange(400) / 100) * np.cos(np.arange(400) / 2)
    return np.r_[force, 9000 * swing], np.r_[slip, 2 + 2 * swing]


SEATING, LOOP = [(0.3, 1000), (0.1, 0)], [(1.5, 4000), (1.1, 1000)]
FAILURE = [(2, 5000), (14, 10000), (20, 7000), (17, 0)]
CREEPING = [corner for n in range(12) for corner in [(1 + 0.1 * n, 2000), (0.6 + 0.1 * n, 400)]]
MONOTONIC = {
    "seating, loop and unloading": polyline(*SEATING, *LOOP, *FAILURE),
    "loops at one level that creep": polyline(*SEATING, *CREEPING, (4, 5000), *FAILURE[1:]),
    "reversed seating": polyline(*[(0.3, 800), (-0.3, -800)] * 3, *FAILURE),
    "pushed back to zero slip": polyline(*LOOP, *FAILURE, (0, -4000)),
    "cracks": cracked([(2, 0.4), (4, 0.4), (7, 0.45), (11, 0.5), (16, 0.4)], 0.25),
    "stick-slip": cracked([(at_mm, 0.08) for at_mm in np.arange(1, 25, 0.5)], 0.03),
    "ringing after a fracture": ringing(),
}


@pytest.mark.parametrize("name", MONOTONIC)
@pytest.mark.parametrize("stride", [1, 7])
def test_what_belongs_to_a_monotonic_test(name, stride):
    force, slip = (values[::stride] for values in MONOTONIC[name])
    assert not is_cyclic(force, slip)
    assert not is_cyclic(-force, slip - 70)
    assert not is_cyclic(*noisy(force, slip))


def test_three_growing_unloadings_make_a_test_cyclic():
    two = [*SEATING, *LOOP, (3, 6000), (2, 500), (4, 7000)]
    assert not is_cyclic(*polyline(*two, *FAILURE[1:]))
    assert is_cyclic(*polyline(*two, (2.8, 500), (5, 7500), *FAILURE[1:]))


def test_unloadings_that_a_valve_makes_at_once_count_too():
    ramp = np.linspace(0, 1, 200)
    slip = np.concatenate([amplitude * ramp for amplitude in (1, 2, 4, 8)])
    assert is_cyclic(np.interp(slip, JOINT.backbone_mm, JOINT.backbone_N), slip)


def test_long_periodic_records_are_read_alike_from_any_first_sample():
    force, slip = noisy(*record([*in_steps(np.geomspace(1, 26, 10).tolist(), 100), 0.0], 50), 10, 0.005)
    assert [History.of(force[first:], slip[first:]).slip_sign for first in range(25)] == [1] * 25
    assert evaluate(force[11:], slip[11:]).values.n_cycles == 1000


def test_relaxation_in_a_hold_at_the_tips_does_not_change_the_damping():
    force, slip = record([*in_steps([2, 4, 8], 2), 0.0])
    expected = [cycle.damping for cycle in evaluate(force, slip).cycles]
    rows = np.repeat(np.arange(len(force)), np.where(np.arange(len(force)) % 60, 1, 30))
    held_for = np.arange(len(rows)) - np.searchsorted(rows, rows)
    result = evaluate(*noisy(force[rows] * (1 - 0.005 * held_for), slip[rows], 2, 0.001))
    assert [cycle.damping for cycle in result.cycles] == approx(expected, rel=0.03)
