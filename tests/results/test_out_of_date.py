"""What makes a campaign out of date, and what does not."""

import pytest

from flows.runtime.options import RunOptions
from pipeline.evaluation.fingerprint import HashedFolder, campaign_folders
from pipeline.results import hashes
from pipeline.results.manifest import read_manifest
from pipeline.version import source_digest
from tests.support import evaluate, make_lab, simple_log, write


def fingerprint(lab):
    return HashedFolder.of(lab, campaign_folders(lab)[0]).fingerprint


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("corrections.csv", True),
        ("photos/a.JPG", True),
        ("logo.png", True),
        ("a.xls", True),
        ("a.ods", True),
        ("a.xlsx", True),
        ("film.mp4", False),
    ],
)
def test_a_files_content(tmp_path, name, counts):
    before = fingerprint(make_lab(tmp_path, {name: "one"}))
    assert (fingerprint(make_lab(tmp_path, {name: "two"})) != before) == counts


@pytest.mark.parametrize(
    ("name", "counts"),
    [("report/sheet.typ", True), ("a.toml", True), ("__pycache__/a.pyc", False), ("report/.a.swp", False)],
)
def test_a_source_of_the_program(tmp_path, name, counts):
    write(tmp_path / name, "one")
    before = source_digest(tmp_path)
    write(tmp_path / name, "two")
    assert (source_digest(tmp_path) != before) == counts


def test_an_accepted_flag_is_not_counted(tmp_path):
    files = dict.fromkeys(["a.txt", "b.txt"], simple_log() + "1\n2\t\t\n")
    lab = make_lab(tmp_path, files | {"specimens.csv": "specimen_id,accept_flags\na,incomplete_rows\n"})
    evaluate(lab)
    assert read_manifest(lab.processed / "tests")["counts"]["flagged"] == 1


def test_a_dropped_log_makes_no_other_file_be_read_again(tmp_path, monkeypatch):
    monkeypatch.setattr("pipeline.results.hashes._SETTLED_NS", -(10**9))
    lab = make_lab(tmp_path, {"a.txt": simple_log()})
    evaluate(lab)
    read, hash_file = [], hashes._hash
    monkeypatch.setattr(hashes, "_hash", lambda path: read.append(path.name) or hash_file(path))
    make_lab(tmp_path, {"b.txt": simple_log(9000)})
    assert RunOptions(lab).has_work()
    assert evaluate(lab) == ["b.txt"]
    assert read == ["b.txt"]
