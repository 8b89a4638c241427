"""Every file and every row is used, rejected or named in a notice."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flows.runtime.summary import summarise
from pipeline import evaluate_log
from pipeline.evaluation.fingerprint import HashedFolder, campaign_folders
from pipeline.evaluation.outdated_logs import find_outdated_logs
from pipeline.evaluation.publication import files_are_gone
from tests.inputs_support import FORCE_KN, SLIP, as_text, cells, curve, gathered, log, workbook
from tests.support import evaluate, make_lab, write


def logs(*names):
    return {name: log(1 + number / 10) for number, name in enumerate(names)}


MATCHED = {
    "by sheet": (
        logs("A/1.txt", "B/1.txt"),
        workbook(A=[["specimen_id", "d_mm"], [1, 8]], B=[["specimen_id", "d_mm"], [1, 10]]),
    ),
    "by a sheet that says series": (
        logs("A/1.txt", "B/1.txt"),
        workbook(
            **{"Serie A": [["specimen_id", "d_mm"], [1, 8]], "Série B": [["specimen_id", "d_mm"], [1, 10]]}
        ),
    ),
    "series in the name": (logs("A-01.txt", "B_01.txt"), "specimen_id,series,d_mm\n1,A,8\n1,B,10\n"),
    "nested folders": (logs("May/A/01.txt", "May/B/01.txt"), "specimen_id,series,d_mm\n1,a,8\n1,b,10\n"),
    "a loose namesake": (logs("01.txt", "A/01.txt"), "specimen_id,series,d_mm\n1,0,8\n1,A,10\n"),
    "other separators": (logs("A_1.txt", "A_2.txt"), "specimen_id,d_mm\nA 01,8\nA-2.txt,10\n"),
    "folders as specimens": (logs("A/P1/data.txt", "A/P2/data.txt"), "specimen_id,d_mm\nP1,8\nA\\P2,10\n"),
}


@pytest.mark.parametrize("name", MATCHED)
def test_rows_find_their_logs(tmp_path, name):
    files, table = MATCHED[name]
    found = gathered(
        tmp_path, files | {"specimens.csv" if isinstance(table, str) else "specimens.xlsx": table}
    )
    assert (list(found.column("d_mm").values()), found.notices) == ([8, 10], "")


def test_published_numbers_start_again_in_each_series(tmp_path):
    found = gathered(
        tmp_path, {"specimens.csv": "specimen_id,series,f_max_N\n1,A,1000\n1,B,2000\n2,B,2100\n"}
    )
    assert (found.column("f_max_N"), found.notices) == ({"A/1": 1000, "B/1": 2000, "2": 2100}, "")


@pytest.mark.parametrize(
    ("exclude", "notice"), [("", "a row matches no log"), ("all", "an exclusion matches no log")]
)
def test_a_missing_log_is_not_mistaken_for_its_namesake_in_another_series(tmp_path, exclude, notice):
    table = f"specimen_id,series,exclude\n1,A,\n2,A,{exclude}\n1,B,\n2,B,\n"
    found = gathered(tmp_path, logs("A/1.txt", "B/1.txt", "B/2.txt") | {"specimens.csv": table})
    assert notice in found.notices
    assert "not clear" not in found.notices


def hide_last(book):
    book.worksheets[-1].sheet_state = "hidden"


TWO = logs("A/1.txt", "A/2.txt")
LEFT_OVER = {
    "an exclusion": (
        {"specimens.csv": "specimen_id,exclude\n1,\n2,\n3,all\n"},
        "excludes nothing: 3 (line 4)",
    ),
    "an ambiguous row": (
        {"B/2.txt": log(2), "specimens.csv": "specimen_id,exclude\n2,all\n"},
        "as in A/2, B/2",
    ),
    "a table in a series": ({"A/specimens.csv": "specimen_id,d_mm\n1,8\n"}, "A/specimens.csv: It looks like"),
    "a table with results": (
        {
            "Proben.csv": "specimen_id;l_e_mm;f_max_N\n"
            + "".join(f"{n};{80 + n};{9000 + n % 3}\n" for n in range(20))
        },
        "Proben.csv: It looks like",
    ),
    "a german table": (
        {"Proben.csv": "Probe;Serie;Rohdichte\n1;A;431\n2;A;402\n"},
        "Proben.csv: It looks like",
    ),
    "settings in a series": ({"A/campaign.toml": "title = 'A'"}, "A/campaign.toml is not read"),
    "settings of another name": ({"config.toml": "title = 'A'"}, "config.toml is not read"),
    "a log without an ending": ({"A/3": log()}, "look like data: A/3"),
    "an archive": ({"B.zip": b"PK\x03\x04"}, "look like data: B.zip"),
    "a binary log": ({"A/3.tdms": b"TDSm"}, "look like data: A/3.tdms"),
    "series alike": (logs("S 1/1.txt", "S-1/1.txt", "S-1/2.txt"), "look alike"),
    "series with an accent": (logs("Série 1/1.txt", "Serie 1/1.txt", "Serie 1/2.txt"), "look alike"),
    "a hidden curve": (
        {"B.xlsx": workbook(hide_last, P1=curve(2), P2=curve(3))},
        "hidden and so not read: P2",
    ),
    "an empty series": (
        {"3.txt": log(3), "specimens.csv": "specimen_id,series\n1,A\n2,A\n3,\n"},
        "empty for 3",
    ),
    "folders of one log": (logs("B/x/log_1.txt", "B/y/log_2.txt"), "series of one"),
    "a series' settings": (
        {"campaign.toml": "[series.C.rig]\nplate_arm_mm = 80"},
        "[series.C] matches no series",
    ),
}


@pytest.mark.parametrize("name", LEFT_OVER)
def test_what_is_left_over_gets_a_notice(tmp_path, name):
    files, words = LEFT_OVER[name]
    found = gathered(tmp_path, TWO | files)
    assert words in found.notices
    assert not any(found.column("excluded").values())
    assert all(row["curve_file"] for row in found.specimens.values())


@pytest.mark.parametrize(("gamma_deg", "is_named"), [(30, True), (0, False)])
def test_a_rig_read_with_another_series_settings(tmp_path, gamma_deg, is_named):
    names = ["F [kN]", *(f"WA{number} [mm]" for number in range(1, 7))]
    rig = as_text(cells(names, FORCE_KN, *(SLIP * factor for factor in (1, 1.1, 3, 3.1, 1.2, 1.3))))
    settings = f'[specimen]\ngamma_deg = {gamma_deg}\n[channels]\ndisplacement = ["WA1", "WA2"]'
    assert (
        "WA3 [mm], WA4" in gathered(tmp_path, {"1.txt": rig, "campaign.toml": settings}).notices
    ) == is_named


def test_a_file_that_is_asked_for_has_its_row(tmp_path):
    lab = make_lab(tmp_path, {"1.log": log(), "specimens.csv": "specimen_id,d_mm,l_e_mm\n1,8,long\n"})
    result = evaluate_log(lab.raw_data / "tests" / "1.log")
    assert result.specimen["d_mm"] == 8
    assert "l_e_mm is 'long'" in result.file["notes"][0]


def test_what_is_no_cause_for_a_notice(tmp_path):
    files = {
        "A/1.jpg": b"\xff\xd8",
        "photos/rig.PNG": b"\x89PNG",
        "order.pdf": b"%PDF",
        "plan.docx": b"PK\x03\x04",
        "A/1.zs2": b"\x1f\x8b",
        "machine.log": "Started\nStopped\n",
        "old/3.log": log(),
        "campaign.toml": 'ignore = ["old"]',
        "specimens.csv": "specimen_id,series,f_max_N\n1,A,\n2,A,\npublished,B,9000\n",
        "corrections.csv": "specimen_id,field,value,reason,by,at\n",
    }
    found = gathered(tmp_path, TWO | files)
    assert (len(found.specimens), found.notices) == (3, "")


@pytest.mark.parametrize("place", ["raw_data/campaign.toml", "campaign.toml", "specimens.xlsx"])
def test_settings_above_the_campaign_get_a_notice(tmp_path, place):
    write(tmp_path / place, "title = 'A'")
    assert "Move it into its campaign's folder" in gathered(tmp_path, TWO, "default").notices


@pytest.mark.parametrize("files", [{"1.tdms": b"TDSm"}, {"1.log": log()}, {"sums.xlsx": workbook(S=[["a"]])}])
def test_a_campaign_that_cannot_be_read_is_in_the_summary(tmp_path, files):
    lab = make_lab(tmp_path, files)
    (folder,) = campaign_folders(lab)
    assert not files_are_gone(find_outdated_logs(lab, HashedFolder.of(lab, folder)), {})
    evaluate(lab)
    summary = summarise(lab, (), {})
    assert summary.lines[0].startswith("tests: ")
    assert next(iter(files)) in summary.notices[0]


FOLDERS, STEMS = st.sampled_from(["", "A/", "B/", "a/x/"]), st.sampled_from(["1", "01", "2", "A-1", "data"])
KINDS = st.sampled_from([".txt", ".txt", ".csv", ".xlsx", ".log", ".dat", ".zip"])
IDS = st.sampled_from(["1", "02", "3", "A/1", "B/2", "a 1", "data", "x", "Mittelwert", "", "1.txt"])
ROWS = st.tuples(
    IDS, st.sampled_from(["", "A", "B", "C"]), st.sampled_from(["", "all"]), st.sampled_from(["", 9000])
)
WORKBOOK = workbook(S=curve())


@settings(max_examples=80)
@given(st.lists(st.tuples(FOLDERS, STEMS, KINDS), max_size=5), st.lists(ROWS, max_size=6))
def test_each_file_and_row_is_accounted_for(tmp_path_factory, names, rows):
    contents = {".xlsx": WORKBOOK, ".dat": "no numbers", ".zip": b"PK\x03\x04"}
    files = {"".join(name): contents.get(name[2], log(2 + at)) for at, name in enumerate(names)}
    header = ["specimen_id", "series", "exclude", "f_max_N", "mark"]
    table = as_text([header, *([*row, f"line {line}"] for line, row in enumerate(rows, 2))], ";")
    found = gathered(tmp_path_factory.mktemp("lab"), files | {"specimens.csv": table})
    said = "\n".join(
        [found.notices, *(file.message for file in found.files.values() if file.status == "rejected")]
    )
    sources = set(found.column("source").values())
    for path in files:
        file, stem = found.files[path], path.rpartition(".")[0]
        is_exported = any(
            other.rpartition(".")[0].replace("01", "1") == stem.replace("01", "1")
            for other in files
            if other != path
        )
        assert path in sources or file.status == "rejected" or path in said or (is_exported and file.message)
    for name, row in found.specimens.items():
        assert row.get("mark") or re.search(rf"no row for .*{re.escape(name)}", said)
        assert row.get("f_max_N") or not sources - {"specimens.csv"}
    marks = [mark for mark in found.column("mark").values() if mark]
    assert len(marks) == len(set(marks))
    refused = [line for path, line in found.row_lines.items() if found.files[path].status == "rejected"]
    for line in range(2, len(rows) + 2):
        assert f"line {line}" in marks or line in refused or re.search(rf"line {line}\b", said)
