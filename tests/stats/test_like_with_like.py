"""Made-up campaigns whose tests follow a known exponent, among tests of another sort."""

import shutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pipeline import load_results
from pipeline.lab import Lab
from pipeline.stats.setups import mixtures, setups
from tests.support import ROOT, evaluate, results_of

CASES = ROOT / "tests" / "cases" / "statistics"


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("cases"))
    shutil.copytree(CASES, lab.raw_data)
    evaluate(lab)
    return lambda name: load_results(lab.processed / name)


def exponents(results):
    return results.fits.query("fit == 'interaction_exponent'").set_index("group").value.to_dict()


def table_of(name):
    return pd.read_csv(CASES / name / "specimens.csv")


def evaluated(root, table, settings=""):
    return results_of(root, {"specimens.csv": table.to_csv(index=False), "campaign.toml": settings})


@pytest.mark.parametrize("name", ["two-woods", "two-fasteners", "two-grain-angles", "screws-that-snap"])
def test_the_references_come_from_tests_that_are_alike(case, name):
    combined = case(name).specimens.query("gamma_deg == 45")
    assert combined.r_ax_N.tolist() == approx([15000] * 5)
    assert combined.r_lat_N.tolist() == approx([9000] * 5)
    assert exponents(case(name)) == {"l_e_mm=105": approx(2, abs=0.01)}
    assert case(name).manifest["notices"] == []


def test_each_reference_names_its_series(case):
    test = case("two-woods").specimens.query("gamma_deg == 45").iloc[0]
    assert (list(test.r_ax_series), list(test.r_lat_series)) == (["spruce0"], ["spruce90"])


def test_broken_screws_stay_out_of_the_withdrawal_models(case):
    results = case("screws-that-snap")
    assert set(results.specimens.series[results.specimens.screw_broke]) == {"long"}
    assert results.model_fit.query("model == 'ec5_mean' and group == 'all'").n.tolist() == [5]


def test_models_can_be_compared_test_by_test(tmp_path):
    results = evaluated(tmp_path, table_of("screws-that-snap"), 'model_groups = ["specimen_id"]')
    fits = results.model_fit.query("model == 'ec5_mean' and group.str.startswith('specimen_id=')")
    tests = results.predictions.query("model == 'ec5_mean' and used")
    assert len(fits) == 10
    assert dict(zip(fits.group, fits.b, strict=True)) == approx(
        dict(zip("specimen_id=" + tests.specimen_id, tests.observed / tests.predicted, strict=True))
    )


def test_each_diameter_has_its_exponent(case):
    assert exponents(case("two-diameters")) == approx(
        {"l_e_mm=105, d_mm=6": 2.5, "l_e_mm=105, d_mm=12": 1.1}, abs=0.02
    )


def test_four_screws_are_not_held_against_one(case):
    results = case("four-screws")
    means = results.series.set_index("quantity")["mean"]
    assert (means.strength_N_per_mm2, means.f_15_per_fastener_N) == approx((6.24, 15000), abs=0.005)
    assert results.model_fit.query("model == 'ringhofer_mean'").b.iloc[0] == approx(1.08, abs=0.01)


def test_a_mixed_series_gets_a_notice_and_its_smaller_part_is_no_outlier(case):
    (notice,) = case("mixed-series").manifest["notices"]
    assert "Series x mixes lengths (l_e_mm = 40, 225)" in notice
    assert not case("mixed-series").specimens.outlier_f_15.any()


def test_an_excluded_peak_is_excluded_under_both_names(case):
    counts = case("excluded-peak").series.set_index("quantity").n
    assert counts[["f_max_N", "f_15_N", "strength_N_per_mm2"]].tolist() == [3, 3, 3]


def test_measured_sizes_and_groups_of_screws_change_no_exponent(tmp_path):
    table = table_of("two-woods")
    scatter = np.random.default_rng(3).uniform(-1, 1, len(table))
    screws = table.gamma_deg.map({0: 2, 45: 4, 90: 3})
    table = table.assign(
        l_e_mm=(105 + 1.5 * scatter).round(1),
        d_mm=(8 + 0.08 * scatter).round(2),
        n_fasteners=screws,
        f_max_N=table.f_max_N * screws,
        f_15_N=table.f_15_N * screws,
    )
    results = evaluated(tmp_path, table)
    assert exponents(results) == {"l_e_mm=105": approx(2, abs=0.05)}
    assert results.manifest["notices"] == []
    assert results.model_fit.query("model == 'interaction_2'").b.iloc[0] == approx(1, abs=0.01)


def test_a_fastener_without_withdrawal_tests_borrows_them_but_not_from_another_product(tmp_path):
    table = table_of("two-fasteners").query("series != 'A0'")
    glulam = table.query("series == 'A45'").assign(series="G", product="glulam")
    glulam["specimen_id"] += "g"
    tests = evaluated(tmp_path, pd.concat([table, glulam])).specimens.groupby("series").first()
    assert (tests.r_ax_N["A45"], list(tests.r_ax_series["A45"])) == (approx(12000), ["B0"])
    assert tests.r_ax_source["G"] == "ec5_mean"
    assert np.isnan(tests.r_lat_N["G"])


def test_cyclic_tests_share_neither_statistics_nor_models(tmp_path):
    table = table_of("two-woods")
    cyclic = table.assign(loading_protocol="cyclic", f_max_N=table.f_max_N / 2, f_15_N=table.f_15_N / 2)
    cyclic["specimen_id"] += "c"
    results = evaluated(tmp_path, pd.concat([table, cyclic]))
    means = results.series.query("quantity == 'f_max_N'").set_index(["series", "loading_protocol"])["mean"]
    assert (means["spruce0", "monotonic"], means["spruce0 (cyclic)", "cyclic"]) == approx((15000, 7500))
    assert exponents(results) == {"l_e_mm=105": approx(2, abs=0.01)}
    assert not results.predictions.specimen_id.str.endswith("c").any()
    assert "mixes monotonic and cyclic" in results.manifest["notices"][0]


@pytest.mark.parametrize(
    ("column", "values", "nominal"),
    [
        ("l_e_mm", [104.2, 105.1, 106.9, 103.5], [105]),
        ("l_e_mm", [38.5, 40, 41.7, 40.2], [40]),
        ("l_e_mm", [100, 100, 105, 105], [100, 105]),
        ("l_e_mm", [79, 80.6, 99.5, 100.8], [80, 100]),
        ("d_mm", [7.5, 7.5, 8, 8], [7.5, 8]),
        ("epsilon_deg", [88, 90, 90, 90], [90]),
        ("gamma_deg", [30, 30, 45, 45], [30, 45]),
        ("wood_type", [None, "softwood", None, None], ["softwood"]),
        ("wood_type", [None, "ring_porous", None, None], ["ring_porous", "softwood"]),
        ("fastener", ["A", "A", "B", "B"], ["A", "B"]),
    ],
)
def test_scatter_is_no_mixture_and_two_sizes_are(case, column, values, nominal):
    specimens = case("excluded-peak").specimens.assign(**{column: values})
    assert sorted(set(setups(specimens)[column])) == nominal
    assert len(mixtures(specimens)) == len(nominal) - 1


def spruce():
    return table_of("two-woods").query("series.str.startswith('spruce')")


@pytest.mark.parametrize("gamma_deg", [45, 90])
def test_an_alpha_that_only_some_series_give_loses_no_r_lat(tmp_path, gamma_deg):
    table = spruce()
    results = evaluated(tmp_path, table.assign(alpha_deg=table.gamma_deg.map({gamma_deg: 0})))
    assert exponents(results) == {"l_e_mm=105": approx(2, abs=0.01)}
    assert list(results.specimens.query("gamma_deg == 45").r_lat_series.iloc[0]) == ["spruce90"]


@pytest.mark.parametrize(("combined_deg", "shear_deg"), [(None, [0, 0, 0, 90, 90]), (90, [0] * 5)])
def test_no_r_lat_is_taken_from_another_alpha_or_from_several(tmp_path, combined_deg, shear_deg):
    table = spruce().assign(alpha_deg=combined_deg)
    table.loc[table.gamma_deg == 90, "alpha_deg"] = shear_deg
    assert evaluated(tmp_path, table).specimens.query("gamma_deg == 45").r_lat_N.isna().all()


@pytest.mark.parametrize(
    ("density", "r_ax_N", "source"), [(420, 15000, "withdrawal tests"), (600, 15500, "f_tens")]
)
def test_where_all_screws_broke_r_ax_is_no_less_than_they_carried(tmp_path, density, r_ax_N, source):
    """Eurocode 5's mean is 12907 N in the lighter timber, and 17169 N in the denser."""
    table = spruce().assign(rho_12_kg_m3=density)
    specimens = evaluated(tmp_path, table, "[fasteners.A]\nf_tens_N = 15500\n").specimens
    assert specimens.query("gamma_deg == 0").screw_broke.all()
    test = specimens.query("gamma_deg == 45").iloc[0]
    assert (test.r_ax_N, test.r_ax_source) == (approx(r_ax_N), source)


def test_an_excluded_density_lives_on_in_no_strength_and_no_r_ax(tmp_path):
    table = spruce().assign(rho_12_kg_m3=420, exclude=None)
    table.loc[table.specimen_id.str.endswith("-3"), ["rho_12_kg_m3", "exclude"]] = [42, "rho_12"]
    table.loc[table.gamma_deg == 45, "epsilon_deg"] = 60
    results = evaluated(tmp_path, table, "[evaluation]\nreference_density_kg_m3 = 420\n")
    series = results.series.query("series == 'spruce0'").set_index("quantity")
    assert series.n_characteristic[["strength_N_per_mm2", "strength_at_reference_N_per_mm2"]].tolist() == [
        5,
        4,
    ]
    assert results.specimens.query("gamma_deg == 45").r_ax_N.isna().tolist() == [
        False,
        False,
        True,
        False,
        False,
    ]


def test_measured_sizes_stay_in_a_range_and_other_sizes_do_not(tmp_path):
    table = spruce().query("gamma_deg == 0").assign(d_mm=[7.93, 8.06, 8.2, 5.95, 12.1], k_axial_N_per_mm=9000)
    table["epsilon_deg"] = [89, 90, 85, 29, 25]
    in_range = (
        evaluated(tmp_path, table, "[specimen]\nrho_k_kg_m3 = 350\n").predictions.groupby("model").in_range
    )
    assert in_range.get_group("eta_k").tolist() == [True, True, False, False, False]
    assert in_range.get_group("ec5_k").tolist() == [True, True, True, True, False]
    assert in_range.get_group("k_blass").tolist() == [True, True, False, False, False]


@pytest.mark.parametrize(("cells", "k_mat"), [(None, 1 + np.log(3) / 12), (10, 1.15), ("3 of 5", 1)])
def test_laminations_are_an_input_unless_the_column_is_the_labs_own(tmp_path, cells, k_mat):
    table = spruce().assign(l_ef_mm=100, n_laminations=cells)
    settings = "[specimen]\nrho_k_kg_m3 = 350\n" + ("" if cells else "n_laminations = 3\n")
    predicted = evaluated(tmp_path, table, settings).predictions.query("model == 'ec5_2025_k'").predicted
    assert predicted.tolist() == approx([10376.1 * k_mat] * 5, abs=0.1)
