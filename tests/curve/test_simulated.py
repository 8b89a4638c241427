"""Whole logs against the simulator's truth."""

import numpy as np
import pytest
from pytest import approx

from pipeline import LogError, evaluate_log
from pipeline.curve.correction import correct_displacement
from pipeline.curve.thinning import thin
from pipeline.simulation.connection import Joint, simulate
from pipeline.simulation.writing import log_text
from tests.support import write


def evaluated(tmp_path, columns, **inputs):
    return evaluate_log(
        write(tmp_path / "log.txt", log_text(columns)), **{"l_e_mm": 105, "gamma_deg": 30} | inputs
    )


def test_the_worked_example_of_the_correction():
    assert [round(float(value), 4) for value in correct_displacement(0.89655, 1.841, 9.124, 225)] == [
        7.1624,
        1.0195,
        0.9838,
    ]


@pytest.mark.parametrize("hold", ["displacement", "force", "none", "no_loop"])
@pytest.mark.parametrize("f_est_ratio", [0.75, 1, 1.25])
@pytest.mark.parametrize(("rate_hz", "gauges"), [(2, 6), (2, 1), (5, 4), (10, 2), (50, 6)])
def test_points_and_stiffnesses(tmp_path, rate_hz, gauges, f_est_ratio, hold):
    truth = simulate(
        Joint(rate_hz=rate_hz, gauges=gauges, f_est_ratio=f_est_ratio, hold=hold, seed=rate_hz + gauges)
    )
    result = evaluated(tmp_path, truth.columns)
    times = result.points.set_index("point").time_s
    assert {name: times[name] for name in truth.times_s} == approx(truth.times_s, abs=1)
    assert ("reloading_end" in times) == (hold != "no_loop")
    total = result.stiffness.query("direction == 'global'")
    assert len(total) == (3 if hold == "no_loop" else 5)
    for row in total.itertuples():
        assert row.k_N_per_mm == approx(
            truth.stiffness_N_per_mm[row.branch], rel=0.03 if row.branch == "reloading" else 0.015
        ), row


def test_six_gauges_give_back_the_plates_true_slip(tmp_path):
    truth = simulate(Joint(gauge_noise_mm=0, rotation_deg_per_mm=0.3))
    curve = evaluated(tmp_path, truth.columns).curve
    assert curve.w_global_mm.to_numpy() == approx(truth.w_global_mm, abs=1e-3)
    assert (curve.w_uncorrected_mm - truth.w_global_mm).max() > 1


def test_the_directions(tmp_path):
    specimen = evaluated(tmp_path, simulate(Joint(gamma_deg=30, slip_angle_deg=50)).columns).specimen
    assert specimen["k_axial_N_per_mm"] == approx(
        6000 * np.cos(np.radians(30)) / np.cos(np.radians(50)), rel=0.015
    )
    assert specimen["k_lateral_N_per_mm"] == approx(
        6000 * np.sin(np.radians(30)) / np.sin(np.radians(50)), rel=0.015
    )


@pytest.mark.parametrize(
    ("gamma_deg", "present"), [(0, ["k_axial_N_per_mm"]), (90, ["k_lateral_N_per_mm"]), (45, [])]
)
def test_one_gauge_serves_only_the_loaded_direction(tmp_path, gamma_deg, present):
    specimen = evaluated(tmp_path, simulate(Joint(gauges=1)).columns, gamma_deg=gamma_deg).specimen
    assert [
        name for name in ("k_axial_N_per_mm", "k_lateral_N_per_mm") if specimen[name] is not None
    ] == present


def test_f_15_is_interpolated_at_the_limit(tmp_path):
    slip = np.linspace(0, 30, 44)
    specimen = evaluated(
        tmp_path, {"F [N]": np.interp(slip, [0, 3, 25, 30], [0, 6000, 8200, 4000]), "w [mm]": slip}
    ).specimen
    assert specimen["f_15_N"] == approx(7200, abs=0.1)


def test_a_crack_is_no_loop(tmp_path):
    slip = np.linspace(0, 12, 2400)
    force = np.interp(slip, [0, 2, 2.02, 6, 12], [0, 8000, 2500, 9000, 3000])
    assert "no_loop" in evaluated(tmp_path, {"F [N]": force, "w [mm]": slip}).specimen["flags"]


def test_a_negative_record_is_turned_round(tmp_path):
    columns = simulate(Joint(gauges=1)).columns
    turned = {name: values if name.startswith("Time") else -values for name, values in columns.items()}
    assert evaluated(tmp_path, turned).stiffness.equals(evaluated(tmp_path, columns).stiffness)


def test_a_reversed_gauge_is_refused_with_the_line_that_mends_it(tmp_path):
    columns = simulate(Joint()).columns
    expected = evaluated(tmp_path, columns).specimen["k_ser_N_per_mm"]
    columns["rotation_north [mm]"] *= -1
    with pytest.raises(LogError, match="scale") as refusal:
        evaluated(tmp_path, columns)
    settings = write(tmp_path / "fix.toml", str(refusal.value)[str(refusal.value).rindex("[channels]") :])
    assert evaluated(tmp_path, columns, settings=settings).specimen["k_ser_N_per_mm"] == expected


def test_six_gauges_without_a_length_are_refused(tmp_path):
    with pytest.raises(LogError, match=r"log\.txt.*l_e_mm"):
        evaluate_log(write(tmp_path / "log.txt", log_text(simulate(Joint()).columns)))


def test_thinning_keeps_peaks_and_what_is_asked_for():
    force = np.random.default_rng(0).normal(size=50_000)
    kept = thin([force], keep=np.array([12_345]))
    assert len(kept) < 500
    assert {0, 12_345, force.argmax(), force.argmin(), 49_999} <= set(kept)


def test_the_rounded_tip_of_a_cycle_is_no_hold(tmp_path):
    time = np.arange(0, 12, 0.01)
    force = np.convolve(
        np.interp(time, [0, 0.5, 2, 3, 4, 9, 12], [0, 0, 700, 150, 700, 3000, 1000]), np.ones(31) / 31, "same"
    )[:-20]
    points = (
        evaluated(
            tmp_path, {"t [s]": time[:-20], "F [N]": force, "w [mm]": force / 2000 + (time[:-20] - 5).clip(0)}
        )
        .points.set_index("point")
        .force_N
    )
    assert points[["first_loading_end", "unloading_start"]].tolist() == approx(
        [force[:300].max()] * 2, abs=0.1
    )
