"""What is stored opens anywhere, survives trouble, and is never a mix of two runs."""

import errno
import hashlib
import json
import math
import shutil
from dataclasses import replace

import duckdb
import pandas as pd
import pyarrow.parquet as pq
import pytest
from pytest import approx

from pipeline import ResultsError, load_results
from pipeline.campaign.log_file import LogFile
from pipeline.evaluation.log_setup import LogSetup
from pipeline.evaluation.outcomes import LogOutcome
from pipeline.evaluation.stored_outcomes import evaluate_readable, outcome_file, read_outcome
from pipeline.files import write_atomically
from pipeline.lab import Lab
from pipeline.results.parquet import to_table
from pipeline.results.schema import TABLES
from pipeline.settings import Channels
from tests.support import ROOT, assert_same_results, evaluate, fail, make_lab, simple_log, write

FORMAT_1 = ROOT / "tests" / "fixtures" / "format-1"


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.setattr("pipeline.files.RETRY_PAUSES_S", (0, 0))
    monkeypatch.setattr("pipeline.results.loading._PAUSES_S", (0, 0))
    lab = make_lab(tmp_path, {"a.txt": simple_log()})
    evaluate(lab)
    return lab


def test_every_table_has_the_same_types_even_when_empty(examples):
    for table in TABLES.keys() - {"specimens"}:
        assert len({pq.read_schema(path) for path in examples.processed.glob(f"*/{table}.parquet")}) == 1, (
            table
        )
    assert pd.read_parquet(examples.processed / "graz-2021" / "curves").empty
    assert duckdb.sql(
        f"select count(distinct specimen_id) from '{examples.processed.as_posix()}/*/curves/*.parquet'"
    ).fetchone() == (28 + 12,)


def test_missing_is_null_and_never_nan(examples):
    query = (
        "select count(k_lateral_N_per_mm), count_if(isnan(k_lateral_N_per_mm)) from "
        f"'{examples.processed.as_posix()}/demo/specimens.parquet'"
    )
    assert duckdb.sql(query).fetchone() == (21, 0)


def test_a_result_names_its_files_hash(lab):
    results = load_results(lab.processed / "tests")
    assert (
        results.specimens.sha256[0]
        == hashlib.sha256((lab.raw_data / "tests" / "a.txt").read_bytes()).hexdigest()
    )
    assert results.specimens.version[0] == results.manifest["program"]


def test_a_mix_of_two_runs_is_refused_and_then_mended(lab):
    series = lab.processed / "tests" / "series.parquet"
    old = series.read_bytes()
    write(lab.raw_data / "tests" / "b.txt", simple_log(9000))
    evaluate(lab)
    write(series, old)
    with pytest.raises(ResultsError, match=r"series\.parquet.*must be repeated"):
        load_results(series.parent)
    evaluate(lab)
    assert load_results(series.parent).series.n.max() == 2


def test_a_newer_format_is_refused(lab):
    path = lab.processed / "tests" / "manifest.json"
    write(path, json.dumps(json.loads(path.read_bytes()) | {"format_version": 2}))
    with pytest.raises(ResultsError, match=r"format_version 2.*upgrade"):
        load_results(path.parent)


@pytest.mark.parametrize(
    ("method", "name", "error", "words"),
    [
        ("open", ".stiffness.parquet", OSError(errno.ENOSPC, "No space left on device"), "free space"),
        ("open", ".manifest.json", OSError(errno.ENOSPC, "No space left on device"), "free space"),
        ("replace", ".series.parquet", PermissionError(), "holds it open"),
    ],
)
def test_a_full_disk_or_an_open_table_leaves_the_last_run_whole(lab, monkeypatch, method, name, error, words):
    folder = lab.processed / "tests"
    before = load_results(folder)
    write(lab.raw_data / "tests" / "b.txt", simple_log(9000))
    with monkeypatch.context() as patch, pytest.raises(ResultsError, match=words):
        fail(patch, method, name, error)
        evaluate(lab)
    assert_same_results(before, load_results(folder))
    evaluate(lab)
    assert len(load_results(folder).specimens) == len(list((folder / "curves").iterdir())) == 2
    assert not list(folder.glob(".*"))


@pytest.mark.parametrize(("times", "status"), [(2, "evaluated"), (10**6, "rejected")])
def test_a_locked_log_is_retried_and_then_reported(lab, monkeypatch, times, status):
    write(lab.raw_data / "tests" / "b.txt", simple_log(9000))
    with monkeypatch.context() as patch:
        fail(patch, "read_bytes", "b.txt", PermissionError(), times)
        evaluate(lab)
    assert load_results(lab.processed / "tests").files.status.tolist() == ["evaluated", status]
    evaluate(lab)
    assert len(load_results(lab.processed / "tests").specimens) == 2


def test_a_lab_of_format_1_opens_and_is_evaluated_again(tmp_path):
    stored = load_results(FORMAT_1 / "processed" / "screws")
    assert stored.specimens.specimen_id.tolist() == ["S1/1", "S1/2"]
    assert (stored.specimens.k_ser_N_per_mm[0], stored.specimens.f_max_N[1]) == (
        approx(6000, rel=0.015),
        13000,
    )
    assert len(stored.curve("S1/1")) == len(stored.curves) > 100
    lab = Lab(shutil.copytree(FORMAT_1, tmp_path / "lab"))
    evaluate(lab)
    again = load_results(lab.processed / "screws")
    assert (again.manifest["problem"], again.manifest["rejected"]) == (None, [])
    for table in TABLES:
        assert set(getattr(stored, table).columns) <= set(getattr(again, table).columns)
    assert again.specimens.f_max_N.tolist() == stored.specimens.f_max_N.tolist()


def test_a_name_that_is_not_unicode_is_stored_beside_the_others():
    files = to_table("files", [{"path": "Prüfung.txt"}, {"path": "\udcff.txt"}, {}])
    assert files["path"].to_pylist() == ["Prüfung.txt", "?.txt", None]


@pytest.mark.parametrize("stored", [b"", b'{"key": "k', b"[]", b'{"key": "k", "sha256": "s", "tests": []}'])
def test_an_outcome_that_is_damaged_or_of_the_first_release_is_not_used(tmp_path, stored):
    log = LogFile("a.txt", "a")
    write_atomically(outcome_file(tmp_path, log), stored)
    assert read_outcome(tmp_path, log) is None


def test_a_stored_outcome_keeps_every_digit_and_what_is_not_finite(lab, monkeypatch):
    log = LogFile("a.txt", "a")
    test = read_outcome(lab.work("tests"), log).connection_tests[0]
    headline = replace(test.result.headline, f_max_N=0.1 + 0.2, f_max_raw_N=math.inf, w_max_mm=5e-324)
    odd = LogOutcome("k", "s", [replace(test, result=replace(test.result, headline=headline))])
    monkeypatch.setattr("pipeline.evaluation.stored_outcomes._evaluate", lambda *_: odd)
    evaluate_readable([LogSetup(log, lab.raw_data / "tests" / "a.txt", Channels(), None, {})], lab.root)
    assert read_outcome(lab.root, log) == odd
