"""Each fault, put into a simulated log, raises its flag. Sound logs raise none."""

import numpy as np
import pytest
from pytest import approx

from pipeline import evaluate_log
from pipeline.flags import FLAGS
from pipeline.simulation.connection import Joint, simulate
from pipeline.simulation.writing import log_text
from tests.support import write

FORCE, TIME, GAUGE = "Force [N]", "Time [s]", "displacement_north [mm]"


def columns(**joint):
    return simulate(Joint(**joint)).columns


def changed(name, change, **joint):
    log = columns(**joint)
    return log | {name: change(log[name], log[TIME])}


def part(start_s, end_s):
    log = columns()
    return {name: values[(log[TIME] >= start_s) & (log[TIME] < end_s)] for name, values in log.items()}


def cyclic():
    time = np.arange(0, 200, 0.1)
    slip = time / 40 * np.sin(time / 5)
    return {TIME: time, FORCE: 9000 * np.tanh(slip / 2), GAUGE: slip}


def stiffening():
    slip = np.linspace(0, 6, 900)
    return {FORCE: np.interp(slip, [0, 2.5, 3, 5, 6], [0, 4000, 9500, 10000, 3000]), GAUGE: slip}


def through(*corners):
    slip = np.linspace(0, corners[-1][0], 1500)
    return {FORCE: np.interp(slip, *zip(*corners, strict=True)), GAUGE: slip}


FAULTS = {
    "no_loop": lambda: columns(hold="no_loop"),
    "machine_travel": lambda: {
        name.replace("displacement_north", "Crosshead"): values for name, values in columns(gauges=1).items()
    },
    "gauge_out_of_travel": lambda: changed("lateral_north [mm]", lambda w, _: np.minimum(w, w[0] + 4)),
    "gauge_disagreement": lambda: changed("axial_south [mm]", lambda w, _: 0.5 * w),
    "gauge_jump": lambda: changed("axial_south [mm]", lambda w, time: w + 0.4 * (time > 30)),
    "below_resolution": lambda: changed(
        GAUGE, lambda w, _: np.round(w, 2), gauges=1, k_N_per_mm=200_000, w_peak_mm=1
    ),
    "stiffness_ambiguous": lambda: through((0, 0), (0.3, 2000), (1, 4000), (30, 10000), (35, 5000)),
    "force_clipped": lambda: changed(FORCE, lambda force, _: np.minimum(force, 13000)),
    "earlier_peak": lambda: through((0, 0), (2, 9000), (3, 3000), (9, 10000), (12, 5000)),
    "initial_slip": lambda: changed(GAUGE, lambda w, time: w + 0.8 * np.minimum(time / 4, 1), gauges=1),
    "starts_loaded": lambda: part(20, 400),
    "f_est_off": lambda: columns(f_est_ratio=0.6),
    "peak_at_end": lambda: part(0, 230),
    "force_spike": lambda: changed(FORCE, lambda force, time: force + 20000 * (time == 30)),
    "reversed_loading": cyclic,
    "stiffness_not_positive": lambda: changed(
        GAUGE, lambda w, time: w - 1.3 * np.interp(time, [0, 48.3], [0, 0.925]), gauges=1
    ),
    "no_yield_point": stiffening,
    "incomplete_rows": lambda: changed(FORCE, lambda force, time: np.where(time == 30, np.nan, force)),
}


def specimen(tmp_path, log):
    return evaluate_log(write(tmp_path / "log.txt", log_text(log)), l_e_mm=105, gamma_deg=30).specimen


@pytest.mark.parametrize("code", [code for code in FLAGS if code != "bent_too_little"])
def test_a_fault_raises_its_flag(tmp_path, code):
    assert code in specimen(tmp_path, FAULTS[code]())["flags"]


def test_200_sound_logs_raise_none(tmp_path):
    random, alarms = np.random.default_rng(26891), {}
    for seed in range(200):
        f_max_N = float(np.exp(random.uniform(np.log(1500), np.log(120_000))))
        elastic_mm = random.uniform(1, 4)
        joint = Joint(
            f_max_N=f_max_N,
            k_N_per_mm=f_max_N / elastic_mm,
            w_peak_mm=elastic_mm * random.uniform(2.5, 6),
            slip_angle_deg=random.uniform(30, 70),
            gauges=random.choice([1, 2, 4, 6]),
            f_est_ratio=random.uniform(0.78, 1.25),
            hold=random.choice(["displacement", "force", "none"]),
            relaxation=random.uniform(0, 0.12),
            rate_hz=random.choice([2, 5, 10, 20]),
            force_noise_N=f_max_N * random.uniform(0, 0.002),
            gauge_noise_mm=random.uniform(0, 0.003),
            side_difference=random.uniform(-0.06, 0.06),
            seed=seed,
        )
        if flags := specimen(tmp_path, simulate(joint).columns)["flags"]:
            alarms[joint] = flags
    assert not alarms


def test_a_spike_is_left_out_but_kept_as_the_raw_peak(tmp_path):
    found = specimen(tmp_path, FAULTS["force_spike"]())
    assert found["f_max_N"] == approx(14000, rel=0.002)
    assert found["f_max_raw_N"] > 23000


def test_a_brittle_peak_is_no_spike(tmp_path):
    slip = np.linspace(0, 3, 300)
    assert (
        "force_spike"
        not in specimen(tmp_path, {FORCE: np.where(slip < 2.5, 4000 * slip, 100), GAUGE: slip})["flags"]
    )


def test_f_15_is_null_where_a_gauge_ran_out_while_the_force_rose(tmp_path):
    found = specimen(tmp_path, FAULTS["gauge_out_of_travel"]())
    assert (found["f_15_N"], found["w_f_max_mm"]) == (None, None)
    assert (found["f_max_N"], found["k_ser_N_per_mm"]) == approx((14000, 6000), rel=0.01)


def test_a_record_that_ends_early_is_a_lower_bound(tmp_path):
    assert specimen(tmp_path, FAULTS["peak_at_end"]())["lower_bound"] is True
