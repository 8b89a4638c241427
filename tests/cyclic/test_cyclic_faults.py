"""Cyclic logs in which the joint breaks, a gauge is knocked or the rig is not at rest."""

import numpy as np
import pytest
from pytest import approx

from pipeline import evaluate_log
from pipeline.simulation.cyclic import PinchingJoint, in_steps, run_protocol
from pipeline.simulation.writing import log_text
from tests.support import write

JOINT = PinchingJoint(negative_share=0.9)
LOOPS = run_protocol(JOINT, [*in_steps(JOINT.backbone_mm[1:], 2), 0.0])


@pytest.fixture
def specimen_of(tmp_path):
    def evaluate(force, slip):
        text = log_text({"Force [N]": force, "Slip [mm]": slip})
        specimen = evaluate_log(write(tmp_path / "a.txt", text)).specimen
        return specimen | {"flags": set(specimen["flags"]) - {"reversed_loading"}}

    return evaluate


def along(corners, samples):
    """The force and the slip, straight between corners (slip, force)."""
    slips, forces = np.transpose(corners)
    at = np.arange((len(corners) - 1) * samples + 1) / samples
    return np.interp(at, np.arange(len(corners)), forces), np.interp(at, np.arange(len(corners)), slips)


@pytest.mark.parametrize("left_N", [-50, 0, 50])
def test_a_final_push_that_ends_in_a_fracture_is_on_the_envelope(specimen_of, left_N):
    cycles = [(0, 0), (1, 500), (0.2, 0), (2, 1000), (0.5, 0), (4, 2000), (1, 0)]
    force, slip = along([*cycles, (5, 2500), (20, 10000), (40, 10000.1), (50, 0)], 20)
    force[-20:] = left_N
    specimen = specimen_of(force, slip)
    assert specimen["n_cycles"] == 4
    assert (specimen["f_y_eeep_positive_N"], specimen["w_u_positive_mm"]) == approx((10000, 40.1), rel=0.003)


@pytest.mark.parametrize("ends_at_mm", [20, 16, 5])
def test_a_last_primary_is_no_push_wherever_the_record_ends_on_its_way_back(specimen_of, ends_at_mm):
    force, slip = run_protocol(JOINT, [*in_steps(JOINT.backbone_mm[1:-1], 1), 26, ends_at_mm]).sampled(100)
    assert specimen_of(force, slip)["w_u_positive_mm"] == approx(22, rel=0.001)


def test_the_last_coarse_rise_before_a_fracture_is_no_spike(specimen_of):
    slip = along([(0, 0), *((w, 0) for w in in_steps([2, 3, 4, 5, 6, 7, 8, 9], 1)), (0, 0)], 20)[1]
    # Each time, the joint takes up its load within two samples, and the last time within one.
    bearing = np.where(np.abs(slip) > 1.5, 5000 + 10 * np.abs(slip), 100) * np.sign(slip)
    force = np.convolve(bearing, [0.5, 0.5])[:-1]
    breaks = 170 + np.argmax(slip[170:] > 1.5)
    force[breaks], force[breaks + 1 :] = 5200, 0
    specimen = specimen_of(force, slip)
    assert (specimen["flags"], specimen["f_max_N"]) == (set(), 5200)


def test_growing_cycles_at_one_frequency_go_on_after_an_early_fracture(specimen_of):
    force, slip = LOOPS.sampled(30)
    force[200:] = 0
    assert specimen_of(force, slip)["w_max_mm"] == approx(26)


def test_a_gauge_that_is_knocked_after_the_peak_is_joined_up(specimen_of):
    force, slip = LOOPS.sampled(200)
    slip[4060:] += 6
    specimen = specimen_of(force, slip)
    assert specimen["flags"] == {"gauge_jump"}
    assert specimen["w_u_positive_mm"] == approx(22, rel=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_a_noisy_first_ramp_is_no_loaded_rest(specimen_of, seed):
    force, slip = LOOPS.sampled(200)
    random = np.random.default_rng(seed)
    force, slip = force + random.normal(0, 80, len(force)), slip + random.normal(0, 0.02, len(slip))
    assert specimen_of(force[28:], slip[28:])["flags"] == set()


def test_a_rest_under_load_is_flagged(specimen_of):
    force, slip = LOOPS.sampled(100)
    assert specimen_of(np.r_[np.zeros(50), force] + 500, np.r_[np.zeros(50), slip])["flags"] == {
        "starts_loaded"
    }
