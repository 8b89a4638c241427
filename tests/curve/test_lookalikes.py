"""Traits that are harmless alone, but together look like something else."""

import numpy as np
import pytest
from pytest import approx

from pipeline.flags import needing_attention
from tests.curve.corners import PLAIN, RISE, columns_through, evaluated, later

TIME, FORCE, SLIP = "t [s]", "F [N]", "displacement_north [mm]"


def hum(log, amplitude, hertz, phase=0.0):
    return amplitude * np.sin(2 * np.pi * hertz * log[TIME] + phase)


def noise(log, deviation, seed=0):
    return np.random.default_rng(seed).normal(0, deviation, len(log[TIME]))


def sampled_at(times_s, corners):
    time, force, slip = np.array(corners, dtype=float).T
    return {TIME: times_s, FORCE: np.interp(times_s, time, force), SLIP: np.interp(times_s, time, slip)}


def test_a_crack_under_hum_is_no_pause(tmp_path):
    crack = [(190, 9900, 1.3), (190.1, 7000, 1.3), (210, 9500, 1.4), (400, 6000, 2.4)]
    log = columns_through([(0, 0, 0), (80, 8000, 0.4), (180, 10000, 1.25), *crack])
    log[SLIP] += hum(log, 0.009, 1 / 11)
    assert evaluated(tmp_path, log).specimen["w_u_mm"] == approx(1.3, rel=0.02)


def test_a_finely_sampled_crack_is_no_loop(tmp_path):
    crack = [(130, 9000, 7), (130.06, 5000, 7), (132, 5100, 7), (135, 9000, 7.5)]
    log = columns_through([*RISE[:2], *crack, *later(crack, 8, 1), *PLAIN[2:]], step_s=0.01)
    log[FORCE] += noise(log, 60)
    assert "no_loop" in evaluated(tmp_path, log).specimen["flags"]


def test_a_locked_loop_under_a_very_slow_beat(tmp_path):
    loop = [(120, 4000, 0.1), (150, 4000, 0.1), (240, 1000, 0.1), (270, 1000, 0.1), (360, 4000, 0.1)]
    log = columns_through([(0, 0, 0), *loop, (450, 7000, 0.2), (650, 10000, 1.2), (800, 7000, 2)], step_s=5)
    log[SLIP] += hum(log, 0.01, 1 / 100)
    assert evaluated(tmp_path, log).specimen["f_est_used_N"] == approx(10000, rel=0.01)


def test_a_snap_in_a_noisy_record_is_no_earlier_peak(tmp_path):
    log = columns_through([*RISE, (180.1, -1500, 12), (181, -1500, 12), (182, 0, 12), (190, 0, 12)])
    log[FORCE] += noise(log, 25)
    log[FORCE][1800] += 100
    assert "earlier_peak" not in evaluated(tmp_path, log).specimen["flags"]


def test_a_stiff_joint_that_snaps_just_after_a_saw_tooth_was_not_stopped(tmp_path):
    end = [(280, 10000, 1.4), (280.1, 9300, 1.4005), (282, 9330, 1.41), (282.1, 0, 3), (290, 0, 3)]
    specimen = evaluated(tmp_path, [(0, 0, 0), (80, 8000, 0.4), *end]).specimen
    assert (specimen["lower_bound"], specimen["w_u_mm"]) == (False, approx(1.41, rel=0.01))


def test_a_stop_with_long_relaxation_after_the_gauge_ran_out(tmp_path):
    relaxing = [(131, 8900, 5), (134, 8840, 5), (150, 8780, 5)]
    specimen = evaluated(tmp_path, [*RISE[:2], (110, 8600, 5), (130, 9000, 5), *relaxing]).specimen
    assert needing_attention(specimen) == ["gauge_out_of_travel", "peak_at_end"]


def test_an_end_stop_of_a_stiff_joint_under_fast_hum(tmp_path):
    stuck = [(130, 9000, 0.4), (180, 10000, 0.4), (180.1, 0, 0.4), (182, 0, 0.4)]
    log = columns_through([(0, 0, 0), (80, 8000, 0.2), *stuck], step_s=0.005)
    log[SLIP] += hum(log, 0.008, 50.03)
    specimen = evaluated(tmp_path, log).specimen
    assert ("gauge_out_of_travel" in specimen["flags"], specimen["w_max_mm"]) == (True, None)


def test_a_coarse_converter_on_a_top_with_a_kink_is_no_clipping(tmp_path):
    log = columns_through([*RISE, (260, 10000, 20), (460, 6000, 40)])
    log[FORCE] = np.minimum(log[FORCE], 10000 - 2 * np.maximum(log[SLIP] - 12, 0) ** 2)
    log[FORCE] = np.round(log[FORCE] / 20) * 20
    assert "force_clipped" not in evaluated(tmp_path, log).specimen["flags"]


def test_a_twin_without_load_may_flicker_by_one_step(tmp_path):
    log = columns_through(PLAIN)
    slip_mm = log.pop(SLIP)
    log |= {"lateral 1 [mm]": slip_mm, "lateral 2 [mm]": slip_mm + 1, "axial 1 [mm]": 0 * slip_mm + 0.5}
    log["axial 2 [mm]"] = np.round(0.504 + noise(log, 0.0005), 2)
    assert needing_attention(evaluated(tmp_path, log).specimen) == []


@pytest.mark.parametrize(
    "corners",
    [
        pytest.param(
            [(0, 0, 0), (40, 4000, 1), (50, 5000, 1.5), (70, 7000, 12), (470, 10000, 22), (700, 7000, 28)],
            id="it yields under force control",
        ),
        pytest.param(
            [(0, 0, 0), (400, 7000, 2), (402, 7400, 2.4), (460, 7400, 2.4), (500, 10000, 9), (560, 7000, 19)],
            id="the machine speeds up just before a pause",
        ),
    ],
)
def test_a_lone_gauge_that_follows_the_joint_has_not_jumped(tmp_path, corners):
    specimen = evaluated(tmp_path, corners).specimen
    assert ("gauge_jump" in specimen["flags"], specimen["w_max_mm"]) == (
        False,
        approx(corners[-1][2], rel=0.002),
    )


def test_a_gauge_set_back_between_few_samples_is_joined_up(tmp_path):
    standstill = [(130, 9000, 7), (133, 8850, 7), (138, 8750, 1), (140, 8700, 1), (141, 9020, 1.1)]
    times_s = np.array([*range(0, 131, 2), 135, 140, *range(142, 271, 2)], dtype=float)
    log = sampled_at(times_s, [*RISE[:2], *standstill, *later(PLAIN[2:], 10, -6)])
    specimen = evaluated(tmp_path, log).specimen
    assert (needing_attention(specimen), specimen["w_max_mm"]) == (["gauge_jump"], approx(20, rel=0.002))


def test_a_gauge_set_back_just_before_the_machine_speeds_up_is_joined_up(tmp_path):
    standstill = [(300, 6000, 1.5), (302, 5900, 1.5), (305, 5850, 0.7), (307, 5800, 0.7)]
    corners = [(0, 0, 0), *standstill, (357, 10000, 14.2), (400, 7000, 24.2)]
    specimen = evaluated(tmp_path, corners).specimen
    assert ("gauge_jump" in specimen["flags"], specimen["w_max_mm"]) == (True, approx(25, rel=0.002))


def test_a_gauge_seated_seconds_before_the_start_shows_no_play(tmp_path):
    slow = [(0, 0, 0), (10, 200, 0.5), (300, 8000, 2.5), (600, 10000, 12), (700, 6000, 20)]
    specimen = evaluated(tmp_path, [(0, 0, -0.8), (55, 0, -0.8), (56, 0, 0), *later(slow, 60)]).specimen
    assert specimen["w_max_mm"] == approx(20, rel=0.002)


def test_creep_before_the_first_sample_of_a_hold_is_no_part_of_the_loading(tmp_path):
    hold = [(120, 4000, 1), (121, 4000, 1.08), (150, 4000, 1.14)]
    loop = [(240, 1000, 0.7), (270, 1000, 0.7), (360, 4000, 1.14)]
    corners = [(0, 0, 0), *hold, *loop, (480, 8000, 2.14), *later(PLAIN[2:], 480, 0.14)]
    specimen = evaluated(tmp_path, sampled_at(np.r_[0, 1:740:3.0], corners)).specimen
    assert [specimen["k_ser_N_per_mm"], specimen["k_lateral_N_per_mm"]] == approx([4000, 4000], rel=0.005)


def test_a_wave_of_hum_does_not_choose_among_evenly_bent_windows(tmp_path):
    time_s = np.arange(0, 297, 0.1)
    share = time_s / 297
    log = {TIME: time_s, FORCE: 10000 * share, SLIP: 0.5 * np.expm1(2 * share) + 0.03 * share**6}
    calm = evaluated(tmp_path, log).specimen["k_lateral_N_per_mm"]
    for phase in range(6):
        humming = log | {SLIP: log[SLIP] + hum(log, 0.006, 1 / 13, phase)}
        assert evaluated(tmp_path, humming).specimen["k_lateral_N_per_mm"] == approx(calm, rel=0.05)


def test_hum_on_force_and_slip_adds_no_energy(tmp_path):
    log = columns_through([(0, 0, 0), (80, 8000, 0.2), (180, 10000, 1.2), (260, 6000, 2)], step_s=0.005)
    calm = evaluated(tmp_path, log).specimen
    log[FORCE] += hum(log, 30, 50.03, np.pi / 2)
    log[SLIP] += hum(log, 0.005, 50.03)
    specimen = evaluated(tmp_path, log).specimen
    for name in ("energy_Nmm", "f_y_energy_N"):
        assert specimen[name] == approx(calm[name], rel=0.03)
