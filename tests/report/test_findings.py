"""The findings claim what the tests support, and no more."""

import pytest

from pipeline import load_results
from pipeline.report.findings import findings
from pipeline.report.sections.models import capacity_models
from pipeline.report.source import Source
from pipeline.report.text import plain_label
from tests.support import results_of


def said(results):
    return {each.topic: plain_label(each.text) for each in findings(Source(results))}


@pytest.fixture(scope="module")
def of_graz(graz):
    return said(graz)


@pytest.mark.parametrize(
    ("topic", "words"),
    [
        ("Withdrawal, characteristic", "1 of 37 for “Eurocode 5”"),
        ("Lateral capacity, characteristic", "0 of 48 for “Eurocode 5”"),
        ("Combined load", "“Power law (n = 1.5)” is the closest of 3 models"),
        ("Combined load", "0.184 against 0.210"),
        ("Combined load", "207 below “Quadratic (n = 2)”"),
        ("Interaction", "overestimates the mean capacity for l_e = 40 mm and l_e = 105 mm."),
        ("Lateral stiffness in shear", "No model here predicts these tests well"),
        ("Lateral stiffness in shear", "No test lies in the range of “SIA 265 for dowels”"),
        ("Withdrawal", "do not show it to be better than “Ringhofer with moisture”"),
        ("Too scattered", "a mean of 12470 and a median of 996"),
        ("Lateral capacity", "the observed failure mode in 87 of 173 tests"),
        ("Interaction", "clearly exceeds R_ax or R_lat for l_e = 225 mm"),
        ("Interaction", "of another length for l_e = 40 mm and l_e = 165 mm."),
        ("Yield moment", "variants A, B and C"),
    ],
)
def test_what_is_said_of_the_thesis(of_graz, topic, words):
    assert words in of_graz[topic]


def test_a_share_over_5_percent_is_told_from_chance(examples):
    text = said(load_results(examples.processed / "glued-rods-1996"))["Glued-in rods, characteristic"]
    assert "For “Riberholt, 5 %” that is clearly more" in text
    assert "For “Blaß et al., 5 %” it is over 5 %, but by no more than chance" in text


def test_small_censored_and_corrected_series_and_modelled_references_are_named(tmp_path):
    table = (
        "specimen_id,series,gamma_deg,f_max_N,f_15_N,lower_bound\n"
        "a1,A,90,9000,9000,\na2,A,90,9400,9400,\na3,A,90,100,100,\nb1,B,45,7000,7000,yes\n"
        "c1,C,45,9900,9900,\nc2,C,45,10000,10000,\nc3,C,45,10100,10100,\n"
    )
    files = {
        "specimens.csv": table,
        "campaign.toml": "[specimen]\nd_mm = 8\nl_e_mm = 105\nepsilon_deg = 90\nrho_12_kg_m3 = 420\n",
        "corrections.csv": "specimen_id,field,value,reason,by,at\na3,exclude,all,a knot,lab,2026-01-05\n",
    }
    results = results_of(tmp_path, files)
    text = said(results)
    assert "“B” has no usable value" in text["Too few tests"]
    assert "“A” has fewer than three" in text["Too few tests"]
    assert "1 as only a lower bound" in text["Screws"]
    assert "n = 2)" in text["Screws"]
    assert "1 of the 7 tests was corrected" in text["Screws"]
    assert "too few to rank" in text["Combined load"]
    assert "R_ax comes from a model" in text["Interaction"]
    assert results.series.groupby("series").n_corrected.max().to_dict() == {"A": 1, "B": 0, "C": 0}
    assert "Eurocode 5 at mean level, for lack of tests" in str(capacity_models(Source(results)).blocks)


SCREW = "[specimen]\nd_mm = 8\nl_e_mm = 105\nepsilon_deg = 90\nrho_12_kg_m3 = 420\n"


def said_of(root, header, rows, **files):
    table = "\n".join([f"specimen_id,{header}", *(f"t{at},{row}" for at, row in enumerate(rows))])
    return said(results_of(root, {"specimens.csv": table, "campaign.toml": SCREW, **files}))


def test_a_model_with_one_test_in_its_range_is_not_called_the_closest(tmp_path):
    # Eurocode 5 gives 12907 N across the grain, and has no other test in its range.
    rows = ["A,0,90,12900", *(f"B,0,15,{9000 + 300 * at}" for at in range(11))]
    text = said_of(tmp_path, "series,gamma_deg,epsilon_deg,f_15_N", rows)["Withdrawal"]
    assert "is the closest of 2 models" in text
    assert "Too few tests lie in the range of “Eurocode 5 at mean level” (1)" in text


def test_shear_planes_equal_means_corrected_values_and_lacking_shear_tests_are_named(tmp_path):
    rows = ["A,45,1,1,9000,5000"] * 3 + ["B,45,2,2,40000,20000"] * 3
    corrections = "specimen_id,field,value,reason,by,at\nt0,exclude,f_max,a slip,lab,2026-01-05\n"
    header = "series,gamma_deg,n_fasteners,n_shear_planes,f_15_N,k_ser_N_per_mm"
    text = said_of(tmp_path, header, rows, **{"corrections.csv": corrections})
    assert "F_15 per fastener and shear plane of 2 series runs from 9000 N" in text["Screws"]
    assert "n = 3, 1 of them corrected" in text["Screws"]
    assert "is 5000 N/mm in each" in text["Screws"]
    assert "No interaction is judged for series “A” and “B”" in text["No shear tests"]


def test_a_mixture_of_kinds_is_given_no_characteristic_value(tmp_path):
    rows = [f"A,{kind},0,15,{3000 + 100 * at}" for kind in ("screw", "head_pull_through") for at in range(3)]
    text = said_of(tmp_path, "series,kind,gamma_deg,head_mm,f_max_N", rows)
    assert "differ in kind" in text["Mixed series"]
    assert not any("characteristic value" in each for each in text.values())


def test_broken_screws_give_no_characteristic_strength_and_bending_tests_alone_compare_variants(tmp_path):
    rows = [f"A,0,{force_N},{force_N}" for force_N in (15000, 15100, 15200)] + ["B,90,8000,8000"]
    files = {
        "campaign.toml": f"{SCREW}[fasteners.S]\ncore_mm = 5.2\nf_tens_N = 15500\n",
        "fasteners.csv": "test_id,fastener,m_y_b_Nmm,m_y_c_Nmm\nb1,S,30000,32000\n",
    }
    text = said_of(tmp_path, "series,gamma_deg,f_max_N,f_15_N", rows, **files)
    assert "strength is 6.282 N/mm² (series “A”, γ = 0°, n = 3)" in text["Screws"]
    assert "characteristic value" not in text["Screws"]
    assert "variants B and C" in text["Yield moment"]
    assert "take variant A" not in text["Yield moment"]
