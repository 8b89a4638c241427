"""Only what changed is evaluated, and that gives what a run from nothing gives."""

import os
import shutil

import pytest

from pipeline import load_results
from pipeline.evaluation.fingerprint import HashedFolder, campaign_folders
from pipeline.evaluation.outdated_logs import find_outdated_logs
from pipeline.evaluation.stored_outcomes import evaluate_readable
from pipeline.files import sha256
from pipeline.lab import Lab
from pipeline.results.changes import MAX_RUNS, read_history
from tests.support import assert_same_results, evaluate, make_lab, simple_log, write

FILES = {
    f"S{series}/{number}.txt": simple_log(12000 + 500 * number, seed=series)
    for series in (1, 2)
    for number in (1, 2)
}
FILES["specimens.csv"] = "specimen_id,d_mm,rho_12_kg_m3\nS1/1,8,400\n"


def edit_in_place(folder):
    """The same size and time, as after a restore from a backup."""
    path = folder / "S1/1.txt"
    before = path.stat()
    write(path, path.read_bytes().replace(b"Force", b"Kraft"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


CHANGES = {
    "nothing": (lambda folder: None, []),
    "touched": (lambda folder: (folder / "S1/1.txt").touch(), []),
    "added": (lambda folder: write(folder / "S2/3.txt", simple_log()), ["S2/3.txt"]),
    "edited": (edit_in_place, ["S1/1.txt"]),
    "broken": (lambda folder: write(folder / "S1/2.txt", "oops"), ["S1/2.txt"]),
    "renamed": (lambda folder: (folder / "S1/2.txt").rename(folder / "S2/9.txt"), ["S2/9.txt"]),
    "removed": (lambda folder: (folder / "S2/1.txt").unlink(), []),
    "density": (
        lambda folder: write(folder / "specimens.csv", FILES["specimens.csv"].replace("400", "450")),
        [],
    ),
    "diameter": (
        lambda folder: write(folder / "specimens.csv", FILES["specimens.csv"].replace(",8,", ",10,")),
        ["S1/1.txt"],
    ),
    "one series' settings": (
        lambda folder: write(folder / "campaign.toml", "[series.S2.evaluation]\nslip_limit_mm = 5"),
        ["S2/1.txt", "S2/2.txt"],
    ),
    "a lost curve": (
        lambda folder: next((folder.parent.parent / "processed/tests/curves").glob("S1-2*")).unlink(),
        ["S1/2.txt"],
    ),
}


@pytest.fixture
def lab(tmp_path):
    lab = make_lab(tmp_path / "lab", FILES)
    evaluate(lab)
    return lab


@pytest.mark.parametrize("name", CHANGES)
def test_an_incremental_run_equals_a_fresh_one(lab, tmp_path, name):
    change, expected = CHANGES[name]
    change(lab.raw_data / "tests")
    assert evaluate(lab) == expected
    fresh = Lab(shutil.copytree(lab.raw_data, tmp_path / "fresh" / "raw_data").parent)
    evaluate(fresh, force=True)
    assert_same_results(*(load_results(each.processed / "tests") for each in (lab, fresh)))


def latest_changes(lab):
    evaluate(lab)
    return {
        change["id"]: (change["change"], change["cause"])
        for change in read_history(lab.processed / "tests")[0]["changes"]
    }


def test_a_change_is_recorded_with_its_cause(lab, monkeypatch):
    folder = lab.raw_data / "tests"
    write(folder / "S1/1.txt", simple_log(hold="no_loop"))
    (folder / "S1/2.txt").rename(folder / "S1/3.txt")
    assert latest_changes(lab) == {
        "S1/1": ("changed", "file"),
        "S1/2": ("removed", "file"),
        "S1/3": ("added", "file"),
    }
    assert [
        change.get("new_flags")
        for change in read_history(lab.processed / "tests")[0]["changes"]
        if change["id"] == "S1/1"
    ] == [["no_loop"]]
    write(folder / "campaign.toml", "[series.S2.evaluation]\nslip_limit_mm = 5")
    assert latest_changes(lab) == dict.fromkeys(["S2/1", "S2/2"], ("changed", "settings"))


def test_another_version_evaluates_everything_again(lab, monkeypatch):
    monkeypatch.setattr("pipeline.evaluation.log_setup.program_version", lambda: "9.9.9")
    assert len(evaluate(lab)) == 4


def test_the_history_is_bounded(tmp_path):
    for run in range(MAX_RUNS + 2):
        evaluate(lab := make_lab(tmp_path, {"specimens.csv": f"specimen_id,f_max_N\na,{1000 + run}\n"}))
    history = read_history(lab.processed / "tests")
    assert (len(history), history[0]["changes"][0]["values"]["f_max_N"]) == (
        MAX_RUNS,
        [1000 + MAX_RUNS, 1001 + MAX_RUNS],
    )


def test_wrong_settings_keep_the_last_results(lab):
    before = load_results(lab.processed / "tests")
    write(lab.raw_data / "tests" / "campaign.toml", "titel = 'x'")
    evaluate(lab)
    after = load_results(lab.processed / "tests")
    assert "titel" in after.manifest["problem"]
    assert_same_results(before, after)


def test_a_log_that_changes_after_its_hash_was_taken_is_hashed_again(tmp_path):
    lab = make_lab(tmp_path, FILES)
    (folder,) = campaign_folders(lab)
    for path in folder.files:
        os.utime(folder.path / path, (1e9, 1e9))
    logs = find_outdated_logs(lab, HashedFolder.of(lab, campaign_folders(lab)[0]))
    assert all(setup.known_hash for setup in logs.outdated)

    edit_in_place(folder.path)
    evaluate_readable(logs.outdated, logs.work)

    hashes = {log.path: outcome.sha256 for log, outcome in logs.outcomes().items()}
    assert hashes == {path: sha256((folder.path / path).read_bytes()) for path in hashes}
    assert [path for path in hashes if hashes[path] != logs.files.sha256[path]] == ["S1/1.txt"]
