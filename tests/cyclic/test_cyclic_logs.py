"""Cyclic logs on their whole way: the checks, `evaluate_log`, `inspect` and the demo campaign."""

import json

import numpy as np
import pytest
from pytest import approx

from flows.cli.inspection_text import inspect_log
from pipeline import evaluate_log, load_results
from pipeline.report.charts.description import as_plain
from pipeline.report.sheets.plots import sheet_chart
from pipeline.report.sheets.rows import SpecimenRows
from pipeline.simulation.cyclic import PinchingJoint, in_steps, run_protocol
from pipeline.simulation.cyclic_demo import demo_files, demo_tests
from pipeline.simulation.writing import log_text
from tests.support import ROOT, write

JOINT = PinchingJoint(negative_share=0.9)
LOOPS = run_protocol(JOINT, [*in_steps(JOINT.backbone_mm[1:], 2), 0.0])
DEMO = ROOT / "raw_data" / "demo-cyclic"


def record(samples=100, loops=LOOPS):
    force, slip = loops.sampled(samples)
    random = np.random.default_rng(3)
    return force + random.normal(0, 5, len(force)), slip + random.normal(0, 0.001, len(slip))


@pytest.fixture
def evaluated(tmp_path):
    def evaluate(force, slip, **inputs):
        return evaluate_log(
            write(tmp_path / "a.txt", log_text({"Force [N]": force, "Slip [mm]": slip})), **inputs
        )

    return evaluate


def flags_of(result):
    return set(result.specimen["flags"]) - {"reversed_loading"}


def assert_true_values(result, rel=0.01):
    expected = {"f_max_N": 10000, "f_y_eeep_positive_N": 9090.69, "w_u_positive_mm": 22, "n_cycles": 14}
    assert {name: result.specimen[name] for name in expected} == approx(expected, rel=rel)


@pytest.mark.parametrize("samples", [3, 4, 6, 10, 20, 100])
def test_the_tips_of_coarse_cycles_are_neither_spikes_nor_rest(evaluated, samples):
    result = evaluated(*record(samples))
    assert flags_of(result) == set()
    assert_true_values(result)


@pytest.mark.parametrize("height_N", [25000, -25000])
@pytest.mark.parametrize("row", [650, 1700])
def test_a_true_spike_is_left_out_wherever_it_lies(evaluated, row, height_N):
    force, slip = record()
    force[row] = height_N
    result = evaluated(force, slip)
    assert flags_of(result) == {"force_spike"}
    assert_true_values(result)


def test_a_gauge_that_is_knocked_is_joined_up(evaluated):
    force, slip = record()
    slip[850:] += 3
    result = evaluated(force, slip)
    assert flags_of(result) == {"gauge_jump"}
    assert_true_values(result)


def test_a_gauge_that_is_taken_off_is_no_cycle(evaluated):
    force, slip = record()
    result = evaluated(np.r_[force, np.zeros(200)], np.r_[slip, np.zeros(100), np.full(100, 70)])
    assert flags_of(result) == set()
    assert result.specimen["w_max_mm"] == approx(26, abs=0.01)
    assert_true_values(result)


def test_cycles_after_the_failure_still_belong_to_the_test(evaluated):
    force, slip = record()
    force[2150:] *= 0.02
    specimen = evaluated(force, slip).specimen
    assert (specimen["n_cycles"], specimen["energy_Nmm"]) == (14, approx(np.trapezoid(force, slip), rel=1e-3))


def test_a_gauge_lost_before_the_peak_costs_the_yield_points_but_not_the_forces(evaluated):
    force, slip = record()
    slip[1250:] = slip[1250]
    result = evaluated(force, slip)
    assert flags_of(result) == {"gauge_out_of_travel"}
    assert result.specimen["f_max_negative_N"] == approx(9000, rel=0.01)
    assert result.yield_points.f_y_N.isna().all()
    assert "f_y_eeep_positive_N: the slip was lost before the joint failed" in result.specimen["null_reasons"]
    assert "energy_Nmm" in result.specimen["lower_bound_quantities"]


def test_a_test_that_is_stopped_early_gives_lower_bounds(evaluated):
    result = evaluated(*record(loops=run_protocol(JOINT, [*in_steps([1, 2, 4], 2), 0.0])))
    assert flags_of(result) == {"peak_at_end"}
    assert {"f_max_N", "w_u_negative_mm"} <= set(result.specimen["lower_bound_quantities"])


@pytest.mark.parametrize(("force_sign", "slip_sign"), [(1, 1), (-1, -1), (1, -1), (-1, 1)])
def test_directions_keep_the_signs_of_the_files_force(evaluated, force_sign, slip_sign):
    force, slip = record()
    result = evaluated(force_sign * force, slip_sign * slip + 40)
    stronger = result.envelopes.loc[result.envelopes.force_N.abs().idxmax()]
    assert (stronger.w_mm, stronger.force_N) == approx((force_sign * 14, force_sign * 10000), rel=0.01)
    peak = result.curve.loc[result.curve.force_N.abs().idxmax()]
    assert (peak.w_global_mm, peak.force_N) == approx((stronger.w_mm, stronger.force_N))


def test_loading_protocol_overrides_the_record(evaluated):
    loops = record(loops=run_protocol(JOINT, [*in_steps([4], 5, back_share=None), 26]))
    assert evaluated(*loops).cycles.empty
    result = evaluated(*loops, loading_protocol="cyclic")
    assert (len(result.cycles), result.specimen["k_ser_N_per_mm"]) == (6, None)


def test_the_sheet_draws_the_stored_values(evaluated):
    test = evaluated(*record())._inspected
    chart = as_plain(sheet_chart(SpecimenRows(test.specimen, **test.tables), test.curve))
    panels = {panel["key"]: panel for row in chart["rows"] for panel in row["panels"]}
    assert set(panels) == {"force_slip", "yield", "force_time", "slips", "energy", "damping", "loss"}
    eeep_kN = [each["y"][0] for each in panels["yield"]["markers"] if each["label"] == "EEEP"]
    assert eeep_kN == approx([9.09069, -0.9 * 9.09069], rel=0.005)
    assert panels["loss"]["markers"][0]["y"] == approx([8] * 7, abs=0.6)


def test_inspect_shows_cycles_and_yield_points(capsys):
    inspect_log(DEMO / "reversed" / "SIM-1.txt", None, None, as_json=True)
    shown = json.loads(capsys.readouterr().out)
    assert [len(shown[name]) for name in ("cycles", "envelopes", "yield_points")] == [21, 72, 9]
    inspect_log(DEMO / "reversed" / "SIM-1.txt", None, None, as_json=False)
    text = capsys.readouterr().out
    assert "(simulated)" in text and "loss_positive" in text and "japanese" in text


def test_the_shipped_demo_is_small_whole_and_labelled():
    paths = {path.relative_to(DEMO).as_posix(): path for path in DEMO.rglob("*.*")}
    assert set(paths) == set(demo_files())
    assert sum(path.stat().st_size for path in paths.values()) < 5e5
    assert all(b"SIMULATED" in path.read_bytes()[:80] for path in DEMO.rglob("*.txt"))


def test_the_demo_gives_its_known_answers_and_their_statistics(examples):
    results = load_results(examples.processed / "demo-cyclic")
    specimens = results.specimens.set_index("specimen_id")
    for test in demo_tests():
        found = specimens.loc[test.specimen_id]
        assert set(found["flags"]) <= {"reversed_loading"}
        assert found.f_y_eeep_positive_N == approx(9090.69 * test.force_factor, rel=0.003)
        assert found.w_u_positive_mm == approx(22 * test.slip_factor, rel=0.003)
        assert found.ductility_en12512_positive == approx(7.95181, rel=0.01)
        assert found.energy_Nmm == approx(test.loops.energy_Nmm, rel=0.01)
    rows = results.series.set_index(["series", "quantity"])
    ductility = rows.loc["reversed", "ductility_japanese_negative"]
    assert ductility["mean"] == approx(5.13746, rel=0.01)
    assert ("one-sided", "f_y_eeep_negative_N") not in rows.index


def test_many_small_first_cycles_are_not_taken_for_the_idle_time(evaluated):
    loops = run_protocol(JOINT, [*in_steps([0.2, 0.5, 1, 2, 4, 8, 14], 20), 0.0])
    result = evaluated(*record(40, loops))
    assert (result.specimen["n_cycles"], result.specimen["n_steps"]) == (140, 7)


def test_a_few_readings_for_each_movement_with_a_hold_at_each_tip(evaluated):
    force, slip = LOOPS.sampled(3)
    rows = np.repeat(np.arange(len(force)), np.where(np.arange(len(force)) % 3, 1, 3))
    random = np.random.default_rng(0)
    result = evaluated(
        force[rows] + random.normal(0, 10, len(rows)), slip[rows] + random.normal(0, 0.002, len(rows))
    )
    assert flags_of(result) == set()
    assert_true_values(result)


def test_a_joint_that_breaks_in_its_first_cycle_is_still_cyclic(evaluated):
    force, slip = record()
    force[101:] *= 0.05
    assert evaluated(force, slip).specimen["loading_protocol"] == "cyclic"


def test_twin_gauges_along_and_across_the_screw(tmp_path):
    force, slip = record()
    gauges = {
        f"{role}_{side} [mm]": share * factor * slip
        for role, share in (("axial", 0.6), ("lateral", 0.8))
        for side, factor in (("north", 1.02), ("south", 0.98))
    }
    result = evaluate_log(write(tmp_path / "a.txt", log_text({"Force [N]": force, **gauges})), gamma_deg=45)
    assert flags_of(result) == set()
    assert_true_values(result)


@pytest.mark.parametrize("cycles_a_step", [25, 50, 100])
def test_a_long_test_keeps_its_slips_sense_and_shows_whole_loops(evaluated, cycles_a_step):
    result = evaluated(*record(10, run_protocol(JOINT, [*in_steps([1, 2, 4, 8, 14], cycles_a_step), 0.0])))
    assert result.curve.w_global_mm[result.curve.force_N.idxmax()] == approx(14, abs=0.01)
    test = result._inspected
    loops = sheet_chart(SpecimenRows(test.specimen, **test.tables), test.curve).panels[0]
    lengths = [len(line.x) for line in loops.lines if not line.label]
    assert 25 <= len(lengths) <= 35 and set(lengths[1:]) == {21}
