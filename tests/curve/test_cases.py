"""Simulated logs with one hard trait each, against the joint's own values."""

import pandas as pd
import pytest
from pytest import approx

from pipeline import evaluate_log
from pipeline.flags import needing_attention
from tests.support import ROOT

FOLDER = ROOT / "tests" / "cases" / "curves"
TRUTH = pd.read_csv(FOLDER / "truth.csv", index_col="file")
TOLERANCES = {
    "f_max_N": 0.02,
    "f_15_N": 0.02,
    "w_max_mm": 0.02,
    "k_ser_N_per_mm": 0.05,
    "k_i_N_per_mm": 0.1,
    "k_s_N_per_mm": 0.1,
    "w_u_mm": 0.1,
}
ENVELOPE = {0: "k_axial_N_per_mm", 90: "k_lateral_N_per_mm"}
STIFFNESSES = ["k_ser_N_per_mm", "k_i_N_per_mm", "k_s_N_per_mm", "k_axial_N_per_mm"]
# The flags that need attention, and the values that may be null or kept out for them.
HONEST = {
    "end-stop-with-hum.csv": (["gauge_out_of_travel"], ["f_15_N", "w_max_mm", "w_u_mm"]),
    "stopped-early.csv": (["peak_at_end"], []),
    "stopped-and-unloaded.csv": (["peak_at_end"], []),
    "gauge-reset.csv": (["gauge_jump"], []),
    "rope-effect.csv": (["stiffness_ambiguous"], ["k_lateral_N_per_mm"]),
    "stiff-with-hum.csv": (["below_resolution"], STIFFNESSES),
}


@pytest.mark.parametrize("name", TRUTH.index)
def test_a_log_gives_its_truth_or_an_honest_null(name):
    truth = TRUTH.loc[name]
    result = evaluate_log(FOLDER / name, gamma_deg=truth.gamma_deg, d_mm=truth.d_mm)
    specimen, (flags, doubtful) = result.specimen, HONEST.get(name, ([], []))
    assert needing_attention(specimen) == flags
    assert specimen["lower_bound"] == truth.lower_bound

    expected = {column: (truth[column], tolerance) for column, tolerance in TOLERANCES.items()}
    expected[ENVELOPE[truth.gamma_deg]] = (truth.chord_10_45_N_per_mm, 0.25)
    explained = [reason.partition(":")[0] for reason in specimen["null_reasons"]]
    for column, (value, tolerance) in expected.items():
        counted_as = "k_ser_N_per_mm" if column in ("k_i_N_per_mm", "k_s_N_per_mm") else column
        if specimen[column] is None:
            assert column in explained
            assert pd.isna(value) or column in doubtful, column
        elif counted_as in specimen["left_out_quantities"]:
            assert column in doubtful
        else:
            assert specimen[column] == approx(value, rel=tolerance), column

    points = {column.removesuffix("_s"): truth[column] for column in truth.index if column.endswith("_s")}
    assert result.points.set_index("point").time_s[list(points)].to_dict() == approx(points, abs=5)


@pytest.mark.parametrize(
    ("name", "phase", "from_s", "to_s"),
    [
        ("gauge-touched-while-idle.csv", "idle", 0, 202.5),
        ("seating-cycle.csv", "seating", 0.5, 63.5),
        ("stopped-early.csv", "tail", 552, 556.3),
        ("gauges-taken-off.csv", "tail", 763.7, 816.5),
    ],
)
def test_the_stretches(name, phase, from_s, to_s):
    times_s = evaluate_log(FOLDER / name).curve.query("phase == @phase").time_s
    assert (times_s.min(), times_s.max()) == approx((from_s, to_s), abs=1)


@pytest.mark.parametrize(
    ("log", "flag", "is_lower_bound"),
    [
        ("force-not-tared/07.txt", "starts_loaded", False),
        ("force-clipped/07.txt", "force_clipped", True),
        ("paused-test-two-files/A/07_Teil1.txt", "peak_at_end", True),
        ("paused-test-two-files/A/07_Teil2.txt", "starts_loaded", False),
    ],
)
def test_a_force_that_is_not_the_capacity(log, flag, is_lower_bound):
    specimen = evaluate_log(FOLDER.parent / "inputs" / log).specimen
    assert (flag in needing_attention(specimen), specimen["lower_bound"]) == (True, is_lower_bound)
