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
