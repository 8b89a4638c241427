"""The specimen table, the settings and the IDs, as people and spreadsheets write them."""

import io

import pytest
from openpyxl import Workbook
from pytest import approx

from pipeline import load_results
from pipeline.campaign.template import settings_template
from tests.support import evaluate, make_lab, results_of, simple_log

LOG = simple_log()
ID = "B25-(34)-08-225-30-90-30-00-05"


def workbook(rows):
    book, buffer = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(buffer)
    return buffer.getvalue()


TABLES = {
    "plain": ("specimens.csv", "specimen_id,series,d_mm,f_est_N,note\n7,15,8.5,12500,Prüfung\n"),
    "german": (
        "specimens.csv",
        "specimen_id;series;d_mm;f_est_N;note\r\n7;15;8,5;12.500,0;Prüfung\r\n".encode("cp1252"),
    ),
    "unicode text": (
        "specimens.csv",
        "SPECIMEN_ID\tSeries\tD_MM\tF_EST_N\tnote\r\n07\t15\t8,5\t12500\tPrüfung\r\n".encode("utf-16"),
    ),
    "title and gaps": (
        "Specimens.CSV",
        "\ufeffTests of May,,,,\n,,,,\n specimen_id , "
        'series,d_mm,f_est_N,note\n,,,,\n7,15,8.5,"12,500.0",Prüfung\n,,,,\n',
    ),
    "sep line": ("specimens.csv", "sep=;\nspecimen_id;series;d_mm;f_est_N;note\n7;15;8.5;12500;Prüfung\n"),
    "workbook": (
        "specimens.xlsx",
        workbook(
            [
                ["Tests of May"],
                [],
                ["Specimen_ID", "series", "d_mm", "f_est_N", "note"],
                [7, 15.0, 8.5, 12500, "Prüfung"],
            ]
        ),
    ),
}


@pytest.mark.parametrize("form", TABLES)
def test_a_table_in_any_form(tmp_path, form):
    results = results_of(tmp_path, {"S1/07.txt": LOG} | dict([TABLES[form]]))
    assert results.specimens[["specimen_id", "series", "d_mm", "f_est_N", "note"]].to_numpy().tolist() == [
        ["S1/07", "15", 8.5, 12500, "Prüfung"]
    ]
    assert (results.manifest["rejected"], results.manifest["notices"]) == ([], [])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_settings_as_notepad_saves_them(tmp_path, encoding):
    results = results_of(
        tmp_path,
        {"a.txt": LOG, "campaign.toml": 'title = "Prüfung"\r\n[specimen]\r\nd_mm = 8\r\n'.encode(encoding)},
    )
    assert (results.manifest["settings"]["title"], results.specimens.d_mm[0]) == ("Prüfung", 8)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("[rig]\ngauge_spacing = 55", "gauge_spacing_mm"),
        ("[rig]\ngauge_spacing_mm = 5,5", "with a point"),
        ("[rig]\ngauge_spacing_mm = -1", "gauge_spacing_mm"),
        ("title = Screws", "quotes"),
        ('[evaluation]\nyield_variant = "D"', "yield_variant"),
        ("[specimen]\ngamma_deg = 120", "from 0 to 90"),
    ],
)
def test_wrong_settings_name_the_file_and_the_fix(tmp_path, settings, words):
    problem = results_of(tmp_path, {"a.txt": LOG, "campaign.toml": settings}).manifest["problem"]
    assert problem.startswith("campaign.toml")
    assert words in problem


def test_the_template_is_valid_with_every_line_switched_on(tmp_path):
    text = "\n".join(
        line.removeprefix("# ")
        for line in settings_template().splitlines()[1:]
        if not line.startswith(("# displacement", "# force_sum"))
    )
    assert (
        results_of(
            tmp_path, {"campaign.toml": text, "specimens.csv": "specimen_id,f_max_N,failure\na,1000,\n"}
        ).manifest["problem"]
        is None
    )


def test_the_id_gives_the_geometry_and_the_short_form_matches(tmp_path):
    table = "specimen_id,mass_wet_g,mass_dry_g,sample_length_mm,sample_width_mm,sample_height_mm\n"
    table += "b25-34-5,27.5,25,40,40,40\n"
    (row,) = results_of(tmp_path, {f"{ID}.TXT": LOG, "specimens.csv": table}).specimens.itertuples()
    assert (
        row.specimen_id,
        row.series,
        row.d_mm,
        row.l_e_mm,
        row.gamma_deg,
        row.alpha_deg,
        row.epsilon_deg,
    ) == (ID, "34", 8, 225, 30, 90, 0)
    assert (row.l_ef_mm, row.moisture_percent, row.rho_12_kg_m3) == approx((225 - 9.36, 10, 429.6875 * 1.01))


def test_the_table_beats_the_series_which_beats_the_id_which_beats_the_campaign(tmp_path):
    settings = (
        "[specimen]\nd_mm = 1\nl_e_mm = 1\ngamma_deg = 1\nrho_k_kg_m3 = 350\n[series.34.specimen]\nd_mm "
        "= 10\nl_e_mm = 100\n"
    )
    specimens = results_of(
        tmp_path,
        {f"{ID}.txt": LOG, "campaign.toml": settings, "specimens.csv": f"specimen_id,d_mm\n{ID},12\n"},
    ).specimens
    assert specimens[["d_mm", "l_e_mm", "gamma_deg", "rho_k_kg_m3"]].to_numpy().tolist() == [
        [12, 100, 30, 350]
    ]


def test_a_row_without_log_or_result_is_reported(tmp_path):
    results = results_of(tmp_path, {"beam1.txt": LOG, "specimens.csv": "specimen_id,d_mm\nbaem1,8\n"})
    assert "baem1" in " ".join(results.manifest["notices"])


def test_two_logs_of_one_id(tmp_path):
    files = results_of(
        tmp_path, {f"a/{ID}.txt": LOG, f"b/{ID}.txt": LOG, f"c/{ID}.txt": simple_log(9000)}
    ).files
    assert files.status.tolist() == ["evaluated", "ignored", "rejected"]
    assert f"a/{ID}.txt" in files.message[2]


def test_what_is_no_log_is_passed_over(tmp_path):
    files = {
        "a.txt": LOG,
        "README.txt": "Hello",
        ".hidden.txt": "x",
        "~$a.txt": "x",
        "trials/b.txt": "x",
        "campaign.toml": 'ignore = ["trials/**"]',
    }
    results = results_of(tmp_path, files)
    assert (results.specimens.specimen_id.tolist(), results.manifest["rejected"]) == (["a"], [])


def test_loose_logs_have_no_outliers_and_no_characteristic_value(tmp_path):
    logs = {
        f"{index}.txt": simple_log(f_max_N)
        for index, f_max_N in enumerate([14000, 14100, 14200, 14300, 14400, 7000])
    }
    lab = make_lab(
        make_lab(tmp_path, logs, "loose").root, {f"S1/{name}": log for name, log in logs.items()}, "declared"
    )
    evaluate(lab)
    found = [load_results(lab.processed / name) for name in ("loose", "declared")]
    assert [
        (each.specimens.outlier_f_max.sum(), each.series.characteristic.notna().any()) for each in found
    ] == [(0, False), (1, True)]


@pytest.mark.parametrize("word", ["Total", "Mittelwert:", "Std. dev."])
def test_a_summary_row_is_no_specimen(tmp_path, word):
    results = results_of(tmp_path, {"specimens.csv": f"specimen_id,f_max_N\na,1000\nb,1200\n{word},2200\n"})
    assert results.specimens.specimen_id.tolist() == ["a", "b"]
    assert "line 4" in results.manifest["notices"][0]


def test_names_that_look_alike_are_one_series(tmp_path):
    table = (
        "specimen_id,f_max_N,series,note\na,1000,Föhre 1,\nb,1200,Fo\u0308hre\u00a01,".encode() + b"\xff\n"
    )
    assert results_of(tmp_path, {"specimens.csv": table}).specimens.series.tolist() == ["Föhre 1"] * 2
