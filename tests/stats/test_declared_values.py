"""Censoring, and what labs declare beside a test's own results."""

import numpy as np
import pytest
from pytest import approx

from flows.cli.plan_estimate import from_results
from pipeline.lab import Lab
from pipeline.stats.characteristic import en14358
from tests.support import results_of

TABLE = """\
specimen_id,series,kind,d_mm,l_e_mm,thickness_mm,head_mm,gamma_deg,epsilon_deg,alpha_deg,rho_12_kg_m3,\
n_fasteners,n_shear_planes,f_max_N,f_15_N,k_ser_N_per_mm,k_lateral_N_per_mm,lower_bound,exclude,energy_Nmm
whole1,stopped,screw,8,105,,,0,90,,420,,,15000,14000,9000,,,,5
whole2,stopped,screw,8,105,,,0,90,,420,,,16000,15000,9500,,,,7
early,stopped,screw,8,105,,,0,90,,420,,,9000,9000,10000,,yes,,
late,stopped,screw,8,105,,,0,90,,420,,,14500,13000,10500,,yes,,
one,one,screw,8,105,,,90,90,0,420,,,9000,8000,3000,2000,,,
six,six,screw,8,105,,,90,90,0,420,3,2,54000,48000,18000,12000,,,
head,head,head_pull_through,8,,,15,,,,437.5,,,4500,,,,,,
pressed,pressed,embedment,8,,20,,,,0,420,,,5000,4000,,,yes,,
published,published,embedment,8,,20,,,,0,,,,4800,,,,,,
same,peaks,screw,8,105,,,0,90,,420,,,9000,9000,,,,f_15,
other,peaks,screw,8,105,,,0,90,,420,,,9000,8000,,,,f_max,
"""
SETTINGS = """
[evaluation]
reference_density_kg_m3 = 350
extra_quantities = ["energy_Nmm"]
[series.pressed]
evaluation.density_exponent = 1
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return results_of(tmp_path_factory.mktemp("lab"), {"specimens.csv": TABLE, "campaign.toml": SETTINGS})


@pytest.fixture
def tests(results):
    return results.specimens.set_index("specimen_id")


@pytest.fixture
def stopped(results):
    return results.series.query("series == 'stopped'").set_index("quantity")


def test_a_lower_bound_censors_quantities_and_not_the_test(tests, stopped):
    assert set(tests.lower_bound_quantities["early"]) == {"f_max_N", "f_15_N", "strength_N_per_mm2"}
    assert set(tests.lower_bound_quantities["late"]) == {"f_max_N", "strength_N_per_mm2"}
    quantities = [
        "f_max_N",
        "strength_N_per_mm2",
        "strength_at_reference_N_per_mm2",
        "f_15_N",
        "k_ser_N_per_mm",
    ]
    assert stopped.n[quantities].tolist() == [2, 2, 2, 3, 4]


def test_a_stiffness_has_a_five_percent_value(stopped):
    assert stopped.characteristic["k_ser_N_per_mm"] == approx(en14358(np.array([9000, 9500, 10000, 10500])))


def test_values_and_models_per_fastener_and_shear_plane(results, tests):
    columns = ["f_max_per_fastener_N", "f_15_per_fastener_N", "k_ser_per_fastener_N_per_mm"]
    assert tests.loc[["one", "six"], columns].to_numpy().tolist() == [[9000, 8000, 3000]] * 2
    predicted = results.predictions.query("model == 'k_ec5'").set_index("specimen_id").predicted
    assert predicted["six"] == approx(6 * predicted["one"])


def test_head_pull_through_at_a_reference_density(tests):
    assert tests.strength_N_per_mm2["head"] == 20
    assert tests.strength_at_reference_N_per_mm2["head"] == approx(20 * 0.8**0.8)


def test_embedment_is_taken_up_to_5_mm_whatever_happens_later(results, tests):
    assert tests.strength_N_per_mm2[["pressed", "published"]].tolist() == [25, 30]
    assert results.series.query("series == 'pressed' and quantity == 'strength_N_per_mm2'").n.item() == 1
    assert tests.strength_at_reference_N_per_mm2["pressed"] == approx(25 * 350 / 420)
    assert np.isnan(tests.strength_at_reference_N_per_mm2["published"])


def test_an_exclusion_spreads_only_to_the_same_peak(tests):
    assert set(tests.excluded_quantities["same"]) == {"f_15_N", "f_max_N", "strength_N_per_mm2"}
    assert set(tests.excluded_quantities["other"]) == {"f_max_N", "strength_N_per_mm2"}


def test_a_labs_own_column_is_still_summarised_when_we_have_its_name(stopped):
    assert stopped["mean"]["table_energy_Nmm"] == 6


def test_logs_that_were_stopped_keep_what_they_measured(tmp_path):
    def stopped_at(end_mm):
        slip = np.linspace(0, end_mm, 400)
        rows = (
            f"{0.2 * row:.1f},{8000 * (1 - np.exp(-w / 1.5)) + 150 * w:.1f},{w:.4f}\n"
            for row, w in enumerate(slip)
        )
        return "time [s],force [N],displacement [mm]\n" + "".join(rows)

    settings = (
        "[specimen]\nf_est_N = 10000\n"
        '[series.E]\nspecimen = { kind = "embedment", d_mm = 10, thickness_mm = 30 }\n'
    )
    logs = {"A/1.txt": stopped_at(20), "A/2.txt": stopped_at(9), "E/3.txt": stopped_at(8)}
    series = results_of(tmp_path, {"campaign.toml": settings, **logs}).series.set_index(
        ["series", "quantity"]
    )
    assert series.n["A"][["f_max_N", "f_15_N", "k_ser_N_per_mm"]].tolist() == [0, 1, 2]
    assert series["mean"]["E", "strength_N_per_mm2"] == approx(8464.6 / 300, rel=1e-3)
    assert from_results(Lab(tmp_path), None, "A").f_est_N == approx(10249.6, rel=1e-3)
