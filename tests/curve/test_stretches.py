"""What happens before, in and after a test changes no value that it should not."""

import numpy as np
import pytest
from pytest import approx

from pipeline.flags import needing_attention
from tests.curve.corners import PLAIN, RISE, columns_through, evaluated, later

VALUES = {"f_max_N": 10000, "k_ser_N_per_mm": 4000, "k_lateral_N_per_mm": 4000, "w_u_mm": 16, "w_max_mm": 20}
LOOP = [(0, 0, 0), (40, 4000, 1), (70, 4000, 1.1), (100, 1000, 0.7), (130, 1000, 0.7), (160, 4000, 1.2)]


def values(specimen, names=VALUES):
    return {name: specimen[name] for name in names}


def reason(specimen, column):
    return dict(line.split(": ", 1) for line in specimen["null_reasons"])[column]


@pytest.mark.parametrize(
    "corners",
    [
        pytest.param(
            [(0, 0, -3), (20, 0, -3), (21, 0, 0), *later(PLAIN, 60)], id="a gauge seated while idle"
        ),
        pytest.param([*PLAIN, (290, 5400, 20), (300, 0, 18.5), (305, 0, 45), (310, 0, -9)], id="taken off"),
        pytest.param(
            [*PLAIN, (263, 5700, 20), (275, 5550, 20), (278, 5540, 50), (290, 5500, 3)],
            id="taken off under load",
        ),
        pytest.param(
            [
                *RISE,
                (215, 8250, 15.5),
                (218, 7700, 15.5),
                (245, 7400, 15.5),
                (247, 8150, 15.7),
                (290, 6000, 20),
            ],
            id="a pause that relaxes below 0.8 F_max",
        ),
    ],
)
def test_what_people_do_around_the_test(tmp_path, corners):
    specimen = evaluated(tmp_path, corners).specimen
    assert values(specimen) == approx(VALUES, rel=0.002)
    assert specimen["flags"] == ["no_loop"]


def test_a_joint_has_the_same_stiffness_with_and_without_its_loop(tmp_path):
    curved = [(0, 0, 0), (20, 2000, 0.45), (40, 4000, 1), (60, 6000, 1.7), (80, 8000, 2.9), *PLAIN[2:]]
    plain = evaluated(tmp_path, curved).specimen
    looped = evaluated(tmp_path, [*curved[:2], *LOOP[1:], *later(curved[3:], 120, 0.2)]).specimen
    names = ["k_ser_N_per_mm", "k_lateral_N_per_mm", "f_y_en12512_N", "f_y_energy_N"]
    assert values(looped, names) == approx(values(plain, names), rel=0.002)


def test_a_seating_cycle_is_not_the_loop_and_the_zero_stays_before_it(tmp_path):
    seating = [(0, 0, 0), (8, 800, 0.3), (16, 0, 0.1)]
    result = evaluated(tmp_path, [*seating, *later([*LOOP, *later(PLAIN[1:], 120, 0.2)], 20, 0.1)])
    assert values(result.specimen, ["f_est_used_N", "v04_mm", "k_s_N_per_mm"]) == approx(
        {"f_est_used_N": 10000, "v04_mm": 1.1, "k_s_N_per_mm": 4000}, rel=1e-3
    )
    assert result.curve.query("phase == 'seating'").time_s.max() == approx(20, abs=0.2)


def test_nothing_is_interpolated_across_a_fracture(tmp_path):
    specimen = evaluated(
        tmp_path, [*RISE, (190, 9500, 13), (190.1, -2500, 40), (190.3, 0, 35), (200, 0, 35)]
    ).specimen
    assert values(specimen, ["w_u_mm", "w_max_mm", "energy_Nmm"]) == approx(
        {"w_u_mm": 13, "w_max_mm": 13, "energy_Nmm": 8000 + 90000 + 9750}
    )
    assert specimen["flags"] == ["no_loop"]


@pytest.mark.parametrize(
    ("end", "bounds"),
    [
        ((130, 9000, 7), ["f_15_N", "f_max_N"]),
        ((260, 11000, 20), ["f_max_N"]),
    ],
)
def test_a_stop_censors_the_quantities_that_it_cuts(tmp_path, end, bounds):
    time, force, slip = end
    specimen = evaluated(
        tmp_path, [*RISE[:2], end, (time + 3, 0.95 * force, slip), (time + 20, 0, slip - 2)]
    ).specimen
    assert [name for name in ("f_15_N", "f_max_N") if name in specimen["lower_bound_quantities"]] == bounds
    assert (specimen["lower_bound"], needing_attention(specimen)) == ("f_15_N" in bounds, ["peak_at_end"])
    assert "stopped" in reason(specimen, "w_u_mm")


def test_the_levels_of_a_stopped_test_follow_f_est_and_not_the_cut(tmp_path):
    stopped = [(0, 0, 0), (20, 2000, 0.2), (50, 5000, 1.7)]
    known = evaluated(tmp_path, stopped, f_est_N=10000).specimen
    assert known["k_ser_N_per_mm"] == approx(3000 / 1.1, rel=1e-3)
    assert "k_ser_N_per_mm" not in known["left_out_quantities"]
    assert "k_ser_N_per_mm" in evaluated(tmp_path, stopped).specimen["left_out_quantities"]


def test_a_gauge_set_back_in_a_standstill_is_joined_up(tmp_path):
    standstill = [(130, 9000, 7), (133, 8800, 7), (135, 8750, 1), (140, 8700, 1), (141, 9020, 1.1)]
    specimen = evaluated(tmp_path, [*RISE[:2], *standstill, *later(PLAIN[2:], 10, -6)]).specimen
    assert values(specimen) == approx(VALUES, rel=0.002)
    assert needing_attention(specimen) == ["gauge_jump"]


def test_a_jump_that_cannot_be_joined_up_leaves_nulls_with_their_reason(tmp_path):
    specimen = evaluated(
        tmp_path, [*RISE[:2], (130, 9000, 7), (134, 9080, 1), *later(PLAIN[2:], 0, -6)]
    ).specimen
    assert values(specimen, ["f_15_N", "w_u_mm", "w_max_mm"]) == dict.fromkeys(
        ["f_15_N", "w_u_mm", "w_max_mm"]
    )
    assert specimen["k_ser_N_per_mm"] == approx(4000)
    assert "jumped" in reason(specimen, "f_15_N")


@pytest.mark.parametrize(
    ("step_N", "clip_N", "clipped"), [(1, 9500, True), (20, 9500, True), (150, 20000, False)]
)
def test_clipping_is_not_a_coarse_converter(tmp_path, step_N, clip_N, clipped):
    slip = np.linspace(0, 20, 2000)
    force = np.minimum(10000 * np.sin(np.pi / 2 * (slip / 12) ** 0.7), clip_N)
    specimen = evaluated(tmp_path, {"F [N]": np.round(force / step_N) * step_N, "w [mm]": slip}).specimen
    assert ("force_clipped" in specimen["flags"], specimen["lower_bound"]) == (clipped, clipped)


@pytest.mark.parametrize(("offset_N", "flagged"), [(50, False), (250, False), (500, True), (-500, True)])
def test_an_idle_force_is_flagged_and_never_taken_off(tmp_path, offset_N, flagged):
    corners = [(time, force + offset_N, slip) for time, force, slip in [(0, 0, 0), *later(PLAIN, 10)]]
    specimen = evaluated(tmp_path, corners).specimen
    assert ("starts_loaded" in specimen["flags"], specimen["f_max_N"]) == (flagged, 10000 + offset_N)


def test_play_does_not_lower_the_equal_energy_yield_force(tmp_path):
    tight = evaluated(tmp_path, PLAIN).specimen
    loose = evaluated(tmp_path, [(0, 0, 0), (1, 100, 3.025), *later(PLAIN[1:], 0, 3)]).specimen
    assert loose["f_y_energy_N"] == approx(tight["f_y_energy_N"], rel=1e-4)
    assert loose["w_y_energy_mm"] == approx(tight["w_y_energy_mm"] + 3, rel=1e-4)


def test_a_yield_slip_beyond_w_u_gives_no_ductility(tmp_path):
    specimen = evaluated(tmp_path, [(time, force, 20 * slip) for time, force, slip in PLAIN]).specimen
    assert (specimen["w_u_mm"], specimen["ductility_en12512"]) == (30, None)
    assert "no_yield_point" in specimen["flags"]
    assert "beyond w_u" in reason(specimen, "ductility_en12512")


def test_a_steep_start_is_only_a_note(tmp_path):
    specimen = evaluated(
        tmp_path, [(0, 0, 0), (20, 3000, 0.1), (30, 4000, 0.4), (180, 10000, 9), PLAIN[-1]]
    ).specimen
    assert "stiffness_ambiguous" in specimen["flags"]
    assert (needing_attention(specimen), specimen["left_out_quantities"]) == ([], [])


def test_a_gauge_that_falls_silent_in_the_tail_raises_no_flag(tmp_path):
    columns = columns_through([*PLAIN, (270, 0, 18.5), (300, 0, 18.5)])
    columns["displacement_north [mm]"][columns["t [s]"] > 275] = np.nan
    specimen = evaluated(tmp_path, columns).specimen
    assert (values(specimen), specimen["flags"]) == (approx(VALUES, rel=0.002), ["no_loop"])


def test_embedment_takes_its_capacity_up_to_5_mm(tmp_path):
    assert evaluated(tmp_path, PLAIN, kind="embedment").specimen["f_15_N"] == approx(8600)


def test_a_blip_in_a_gauge_is_bridged_and_flagged(tmp_path):
    columns = columns_through(PLAIN)
    columns["displacement_north [mm]"][900:902] += 25
    specimen = evaluated(tmp_path, columns).specimen
    assert values(specimen, [*VALUES, "f_15_N"]) == approx(VALUES | {"f_15_N": 10000}, rel=0.002)
    assert needing_attention(specimen) == ["gauge_jump"]


@pytest.mark.parametrize("seconds", [0.5, 1, 3, 8, 30])
def test_an_unloading_of_any_speed_is_no_fracture(tmp_path, seconds):
    specimen = evaluated(tmp_path, [*RISE, (180 + seconds, 0, 10), (220, 0, 10)]).specimen
    assert (needing_attention(specimen), specimen["w_u_mm"]) == (["peak_at_end"], None)


def test_play_that_takes_no_force_is_slip_and_not_idle_time(tmp_path):
    specimen = evaluated(tmp_path, [(0, 0, 0), (30, 0, 0), *later(PLAIN, 36, 1)]).specimen
    assert (specimen["w_max_mm"], needing_attention(specimen)) == (approx(21, abs=0.02), ["initial_slip"])


@pytest.mark.parametrize("step_s", [0.1, 1])
def test_a_hold_that_relaxes_as_much_as_a_slow_ramp_unloads(tmp_path, step_s):
    relaxing = [(200 + second, 4000 - 480 * np.log1p(second / 2) / np.log1p(15), 1) for second in range(31)]
    corners = [
        (0, 0, 0),
        *relaxing,
        (370, 1000, 0.6),
        (400, 1000, 0.6),
        (550, 4000, 1),
        *later(PLAIN[1:], 600),
    ]
    times_s = evaluated(tmp_path, columns_through(corners, step_s)).points.set_index("point").time_s
    assert times_s[["first_loading_end", "unloading_start"]].tolist() == approx([200, 230], abs=1)
