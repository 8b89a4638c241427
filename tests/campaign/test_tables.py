"""Tables as people keep them."""

import datetime

import pytest

from pipeline.errors import SettingsError
from pipeline.inputs import LATER_INPUTS
from tests.inputs_support import gathered, log, workbook
from tests.support import results_of

LOGS = {"01.txt": log(), "02.txt": log(1.1)}


def merge(*ranges):
    def change(book):
        for each in ranges:
            book.worksheets[0].merge_cells(each)

    return change


TABLES = {
    "blocks": "specimen_id;series;d_mm;rho_12_kg_m3\n1;A;8;431\n\nseries;rho_12_kg_m3;d_mm;specimen_id\nA;402;10;2",
    "ditto": workbook(
        S=[["specimen_id", "series", "d_mm", "rho_12_kg_m3"], [1, "A", 8, 431], [2, '"', 10, 402]]
    ),
    "row of units": "specimen_id;series;d;rho_12\n-;-;mm;kg/m³\n1;A;8;431\n2;A;10;402\n",
    "row of units below ours": "specimen_id;series;d_mm;rho_12_kg_m3\nEinheit;;[mm];[kg/m3]\n1;A;8;431\n2;A;10;402\n",
    "german": "Probe-Nr.;Serie;Durchmesser [mm];Rohdichte 12 % [g/cm³]\n1;A;8;0,4310\n2;A;10;0,402\n",
    "english": "Tests of May\nNo.,Specimen,Test series,Diameter (cm),ρ12 in kg/m3\n7,1,A,0.8,431\n8,2,A,1,402\n",
    "units in cells": 'specimen_id;series;d_mm;rho_12_kg_m3\n="01";A;8 mm;431 kg/m³\n2.0;A;10mm;402\n',
    "merged header": workbook(
        merge("A1:A2", "B1:B2", "C1:D1", "B3:B4"),
        S=[
            ["specimen_id", "series", "Sizes"],
            [None, None, "d_mm", "rho_12_kg_m3"],
            [1, "A", 8, 431],
            [2, None, 10, 402],
        ],
    ),
    "merged above units": workbook(
        merge("A1:A2", "B1:B2"),
        S=[
            ["specimen_id", "series", "d", "rho_12"],
            [None, None, "mm", "kg/m³"],
            [1, "A", 8, 431],
            [2, "A", 10, 402],
        ],
    ),
    "sheets that add up": workbook(
        Notes=[["Tested in May", "by the lab"]],
        Sizes=[["specimen_id", "series", "d_mm"], [1, "A", 8], [2, "A", 10]],
        Density=[["specimen_id", "rho_12_kg_m3"], [2, 402], [1, 431]],
    ),
}


def with_table(tmp_path, table, logs=LOGS):
    return gathered(tmp_path, logs | {"specimens.csv" if isinstance(table, str) else "specimens.xlsx": table})


@pytest.mark.parametrize("name", TABLES)
def test_a_table(tmp_path, name):
    found = with_table(tmp_path, TABLES[name])
    rows = [[row.get(key) for key in ("series", "d_mm", "rho_12_kg_m3")] for row in found.specimens.values()]
    assert (rows, found.notices) == ([["A", 8, 431], ["A", 10, 402]], "")


@pytest.mark.parametrize(
    ("value", "number_format", "name"),
    [
        (7, '"P"00', "P07"),
        (7, '"S1-"0', "S1-7"),
        (1.1, "0.00", "1.10"),
        (datetime.datetime(2026, 2, 1), "d-m", "1-2"),
        (datetime.datetime(2026, 2, 1), "yyyy-mm-dd", "2026-02-01"),
    ],
)
def test_an_id_as_excel_shows_it(tmp_path, value, number_format, name):
    def change(book):
        book["S"]["A2"].number_format = number_format

    table = workbook(change, S=[["specimen_id", "d_mm"], [value, 8]])
    found = with_table(tmp_path, table, {f"{name}.txt": log(), "1.1.txt": log(2)})
    assert found.column("d_mm") == {name: 8, "1.1": None}


SUMMARIES = (
    "Mittelwert A|Mean (A)|A mean|MW A|Standardabw.|S.D.|St.Dev.|x̄|Ø|σ|5%-Quantil|5 %-Fraktile|5th percentile|"
    "CoV [%]|Variationskoeffizient|char. Wert|Anzahl|Serienmittel|Min.|Max Serie A|s|n"
)


@pytest.mark.parametrize("name", SUMMARIES.split("|"))
def test_a_summary_row(tmp_path, name):
    found = with_table(tmp_path, f"specimen_id;series;f_max_N\n1;A;1000\n2;A;1200\n{name};A;1100\n", {})
    assert list(found.specimens) == ["1", "2"]
    assert "line 4" in found.notices


@pytest.mark.parametrize("rows", ["Gemiddelde;1100\nSpreiding;100", "Moy.;1100\n5%下限値;800", "変動係数;9"])
def test_summaries_in_other_languages(tmp_path, rows):
    found = with_table(tmp_path, f"specimen_id;f_max_N\n1;1000\n2;1200\n3;1100\n{rows}\n", {})
    assert list(found.specimens) == ["1", "2", "3"]


def test_a_test_without_a_number_is_no_summary(tmp_path):
    assert (
        "Ref" in with_table(tmp_path, "specimen_id;f_max_N\n1;1000\n2;1200\n3;1100\nRef;1150\n", {}).specimens
    )


@pytest.mark.parametrize(
    "table",
    [
        "Éprouvette;Diamètre (mm);Exclure\n1;6,35;non\n2;6,35;oui\n",
        "試験体,直径 (mm),除外\n１,6.35,\n２,6.35,はい\n",
        "Specimen,Diameter (in),Excluded\n1,0.25,No\n2,0.25,Yes\n",
    ],
)
def test_a_table_from_abroad(tmp_path, table):
    found = with_table(tmp_path, table)
    assert (found.column("excluded"), found.notices) == ({"01": False, "02": True}, "")
    assert found.column("d_mm") == {"01": 6.35, "02": 6.35}


def test_a_column_of_valid_tests_is_not_offered_as_exclude(tmp_path):
    notices = with_table(tmp_path, "specimen_id;gültig\n1;ja\n2;nein\n").notices
    assert "excludes nothing" in notices
    assert "rename" not in notices


def test_the_first_sheet_beats_its_draft(tmp_path):
    header = ["specimen_id", "d_mm"]
    found = with_table(tmp_path, workbook(New=[header, [1, 8], [2, 8]], Old=[header, [1, 6], [2, 6]]))
    assert found.column("d_mm") == {"01": 8, "02": 8}
    assert found.notices.count("\n") == 0
    assert "another sheet has the same ID: 1 (sheet Old, line 2)" in found.notices


@pytest.mark.parametrize("name", ["specimens.ods", "specimens.xls"])
def test_the_original_may_lie_beside_its_export(tmp_path, name):
    files = LOGS | {name: workbook(S=[["specimen_id"], [1], [2]])}
    with pytest.raises(SettingsError, match="Save it as specimens"):
        gathered(tmp_path / "alone", files)
    found = gathered(tmp_path / "both", files | {"specimens.csv": "specimen_id,d_mm\n1,8\n2,8\n"})
    assert found.column("d_mm") == {"01": 8, "02": 8}


def test_tests_that_are_named_like_summaries(tmp_path):
    names = ["SD-1", "MW 2", "Max3", "Mittel-3", "S", "P05", "V1", "min"]
    table = "specimen_id;series;f_max_N\n" + "".join(f"{name};A;1000\n" for name in names)
    assert set(with_table(tmp_path, table, {"min.txt": log()}).specimens) == set(names)


@pytest.mark.parametrize(
    ("header", "ours"),
    [
        ("Rohdichte", "rho_12_kg_m3"),
        ("Density [lb/ft3]", "rho_12_kg_m3"),
        ("Holzfeuchte", "moisture_percent"),
        ("Einschraubtiefe", "l_e_mm"),
        ("Winkel [°]", "gamma_deg"),
        ("ungültig", "exclude"),
        ("gama_deg", "gamma_deg"),
    ],
)
def test_a_column_that_may_be_ours_is_named(tmp_path, header, ours):
    found = with_table(tmp_path, f"specimen_id;{header}\n1;30\n2;30\n")
    assert f"If it means {ours}" in found.notices
    assert (found.specimens["01"].get(ours), found.specimens["01"][header]) == (None, 30)


@pytest.mark.parametrize(
    ("header", "cells", "lost"),
    [
        ("d_mm", "acht", "d_mm"),
        ("f_est_N", "12.500", "f_est_N"),
        ("gamma_deg", "120", "gamma_deg"),
        ("predrilled", "teils", "predrilled"),
        ("product", "oak", "product"),
        ("mass_wet_g;mass_dry_g", "20;25", "moisture_percent"),
        ("d_mm;l_e_mm", "8;0.1", "l_ef_mm"),
    ],
)
def test_a_bad_cell_costs_only_its_value(tmp_path, header, cells, lost):
    found = with_table(tmp_path, f"specimen_id;series;{header}\n1;A;{cells}\n2;A\n")
    row = found.specimens["01"]
    assert (row["f_max_N"], row["series"], row.get(lost)) == (10000, "A", None)
    assert "line 2" in found.notices


def test_an_exclusion_in_unknown_words_excludes(tmp_path):
    found = with_table(tmp_path, "specimen_id;Ausschluss\n1;Riss\n2;nein\n")
    assert found.column("excluded") == {"01": True, "02": False}
    assert "'Riss'" in found.notices


def test_a_name_and_a_unit_that_disagree(tmp_path):
    found = with_table(tmp_path, "specimen_id;f_est_N\n;kN\n1;12\n2;12\n")
    assert found.specimens["01"].get("f_est_N") is None
    assert "in kN by the row below" in found.notices


def test_sheets_that_are_not_used_are_named(tmp_path):
    def hide(book):
        book["Old"].sheet_state = "hidden"

    rows = [["specimen_id", "d_mm"], [1, 8], [2, 8]]
    table = workbook(hide, A=rows, Old=rows, More=[["Probe", "Rohdichte [kg/m³]"], [1, 431]])
    notices = with_table(tmp_path, table).notices
    assert "sheet Old is hidden" in notices
    assert "sheet More has no column specimen_id" in notices


@pytest.mark.parametrize("cells", [("after EN 26891", "1.000"), ("0", "yes"), ("0", "0")])
def test_a_table_that_used_our_new_names_first_still_runs(tmp_path, cells):
    names = [
        *sorted(LATER_INPUTS),
        "corrected",
        "energy_Nmm",
        "null_reasons",
        "f_15_per_fastener_N",
        "excluded",
    ]
    table = ";".join(["specimen_id", *names]) + "\n"
    table += "".join(
        ";".join([str(number), *[cell] * len(names)]) + "\n" for number, cell in enumerate(cells, 1)
    )
    results = results_of(tmp_path, LOGS | {"specimens.csv": table})
    assert (results.manifest["problem"], results.manifest["rejected"]) == (None, [])
    assert results.specimens.f_max_N.tolist() == pytest.approx([10000, 11000])
    for name in ("loading_protocol", "n_fasteners", "corrected", "null_reasons"):
        assert results.specimens[f"table_{name}"][0] in (cells[0], 0)
