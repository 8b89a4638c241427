"""Workbooks as logs."""

import datetime

import numpy as np
import pytest
from pytest import approx

from pipeline.logs.table import decoding
from tests.inputs_support import (
    FORCE_KN,
    HEADER,
    SLIP,
    TIME,
    cells,
    curve,
    gathered,
    log,
    open_document,
    workbook,
)

RESULTS = [["Probe", "Fmax [kN]", "Weg [mm]"], *([n, 9 + n / 10, 8 + n / 20] for n in range(30))]
SIZES = cells(
    ["Nr", "b [mm]", "Last [kN]"], np.arange(30), *(40 + np.random.default_rng(0).normal(size=(2, 30)))
)
CLOCK = [datetime.datetime(2026, 5, 4, 9) + datetime.timedelta(seconds=each) for each in TIME]
ONE_CURVE = {
    "plain.xlsx": workbook(S=curve()),
    "plain.ods": open_document(curve()),
    "text.xls": log(),
    "offset.xlsx": workbook(S=[["Test 7"], ["d", 8, "mm"], [], *([None, None, *row] for row in curve())]),
    "unit row.xlsx": workbook(S=cells([["Zeit", "Kraft", "Weg"], ["s", "kN", "mm"]], TIME, FORCE_KN, SLIP)),
    "wrapped.xlsx": workbook(S=cells(["Kraft\n[kN]", "Weg\n[mm]"], FORCE_KN, SLIP)),
    "like thousands.xlsx": workbook(S=cells(["F [N]", "w [mm]"], 1000 * FORCE_KN, SLIP + 100.001)),
    "numbers as text.xlsx": workbook(S=[[str(cell).replace(".", ",") for cell in row] for row in curve()]),
    "clock.xlsx": workbook(S=cells(["Uhrzeit", *HEADER[1:]], CLOCK, FORCE_KN, SLIP)),
    "among others.xlsx": workbook(
        Info=[["Prüfer", "lab"]], Results=RESULTS, Sizes=SIZES, Data=curve(), Empty=[]
    ),
    "worked on.xlsx": workbook(Raw=curve(), Plot=cells(HEADER[1:], FORCE_KN, SLIP)),
    "side notes.xlsx": workbook(
        S=[[*HEADER, None, "Fmax", 10], [*curve()[1], None, "Kser", 5], *curve()[2:]]
    ),
}


@pytest.mark.parametrize("name", ONE_CURVE)
def test_one_curve(tmp_path, name):
    found = gathered(tmp_path, {name: ONE_CURVE[name]})
    assert found.files[name].status == "evaluated", found.files[name].message
    row = found.specimens[name.partition(".")[0]]
    assert (row["f_max_N"], row["k_ser_N_per_mm"]) == approx((10000, 5000))
    assert "incomplete_rows" not in row["flags"]


@pytest.mark.parametrize("ids", [("P1", "P2"), ("A/P1", "A.xlsx/p2")])
def test_a_sheet_for_each_specimen(tmp_path, ids):
    table = "specimen_id,d_mm,force_offset_N\n{},8,\n{},10,-100\n".format(*ids)
    found = gathered(
        tmp_path, {"A.xlsx": workbook(Results=RESULTS, P1=curve(), P2=curve(2)), "specimens.csv": table}
    )
    assert found.column("f_max_N") == approx({"A/P1": 10000, "A/P2": 20100})
    assert (list(found.column("d_mm").values()), found.notices) == ([8, 10], "")


def test_specimens_side_by_side(tmp_path):
    rows = cells(
        [["P1", None, None, "P2"], [*HEADER[1:], None, *HEADER[1:]]],
        FORCE_KN,
        SLIP,
        [None] * 37,
        2 * FORCE_KN,
        SLIP,
    )
    rows[-3:] = [row[:2] for row in rows[-3:]]
    found = gathered(tmp_path, {"A.xlsx": workbook(S=rows)})
    assert found.column("f_max_N") == approx({"A/P1": 10000, "A/P2": 20000})
    assert not any("incomplete_rows" in flags for flags in found.column("flags").values())


def test_what_holds_no_curve_or_is_also_text_is_passed_over(tmp_path):
    files = {"07.txt": log(), "07.xlsx": workbook(S=curve(2)), "sums.xlsx": workbook(A=RESULTS, B=SIZES)}
    found = gathered(tmp_path, files)
    assert (found.column("f_max_N"), found.notices) == ({"07": 10000}, "")
    assert [found.files[name].status for name in files] == ["evaluated", "ignored", "ignored"]
    assert "07.txt" in found.files["07.xlsx"].message
    assert "No sheet" in found.files["sums.xlsx"].message


def far_cell(book):
    book["S"]["XFD1048576"] = "stray"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (workbook(A=curve(), B=cells(["Kraft", "Weg"], FORCE_KN, SLIP)), "Sheet B: It states no unit"),
        (workbook(S=curve()[1:]), "known unit"),
        (workbook(S=curve()[:6]), "only 5 rows"),
        (workbook(S=curve() + curve()[1:]), "starts again at line 39"),
        (workbook(S=curve())[:-200], "not a readable workbook"),
        (workbook(far_cell, S=curve()), "stray cells"),
        (workbook(S=[[1.5] * 1001] * 2), "1000 columns"),
    ],
    ids=range(7),
)
def test_a_workbook_is_refused_as_a_text_would_be(tmp_path, content, cause):
    file = gathered(tmp_path, {"07.xlsx": content}).files["07.xlsx"]
    assert file.status == "rejected"
    assert cause in file.message


def test_the_size_limit_counts_the_unpacked_workbook(tmp_path, monkeypatch):
    content = workbook(S=curve())
    monkeypatch.setattr(decoding, "MAX_FILE_BYTES", len(content) + 1)
    assert "Unpacked" in gathered(tmp_path, {"07.xlsx": content}).files["07.xlsx"].message
