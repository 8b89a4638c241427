"""The commands, run as their users run them."""

import json
import shutil
import sys

import pytest
from pytest import approx

from pipeline import __version__, load_results
from tests.support import ROOT, loadslip, make_lab, simple_log, write


def test_a_lab_from_its_first_run_to_a_campaign_that_is_gone(tmp_path, monkeypatch):
    # Neither is a URL or a format string.
    monkeypatch.setenv("LOADSLIP_STATE_HOME", str(tmp_path / "My%20State"))
    tmp_path = tmp_path / "My%20Lab {2026}"
    make_lab(tmp_path, {"a.txt": simple_log(), "campaign.toml": "titel = 'x'"}, "mistyped")
    make_lab(tmp_path, {"specimens.csv": "specimen_id,f_max_N\na,1000\n"}, "share")
    make_lab(tmp_path, {"bad.txt": "nothing here"}, "mistake")
    lab = make_lab(tmp_path, {"good.txt": simple_log(), "bad.txt": "nothing here"})
    before = {path: path.read_bytes() for path in lab.raw_data.rglob("*.*")}

    first = loadslip("run", tmp_path)
    assert first.returncode == 1
    assert "bad.txt" in first.stderr and "Did you mean title" in first.stderr
    assert not any(noise in first.stderr for noise in ("Traceback", "INFO", "Warning"))
    assert first.stdout.splitlines()[-1] == f"Report: {lab.reports / 'index.html'}"
    assert load_results(lab.processed / "tests").specimens.specimen_id.tolist() == ["good"]
    assert {path: path.read_bytes() for path in lab.raw_data.rglob("*.*")} == before

    again = loadslip("run", tmp_path)
    assert (again.returncode, "Starting Prefect" in again.stderr, "up to date" in again.stdout) == (
        1,
        False,
        True,
    )

    for gone in ("mistyped/campaign.toml", "tests/bad.txt"):
        (lab.raw_data / gone).unlink()
    for gone in ("share", "mistake"):
        shutil.rmtree(lab.raw_data / gone)
    assert loadslip("run", tmp_path).returncode == 0
    assert lab.published_campaigns() == ["mistyped", "share", "tests"]
    stale = load_results(lab.processed / "share")
    assert (stale.manifest["stale"], len(stale.specimens)) == (True, 1)
    assert "Stale" in (lab.reports / "index.html").read_text(encoding="utf-8")

    assert loadslip("run", tmp_path, "--prune").returncode == 0
    assert lab.published_campaigns() == ["mistyped", "tests"]
    assert not (lab.reports / "share").exists()


def test_inspect(tmp_path):
    path = next((ROOT / "raw_data" / "demo").glob("SIM1-(02)*"))
    found = json.loads(loadslip("inspect", path, "--json", "--plot", tmp_path / "sheet.pdf").stdout)
    assert list(found)[:4] == ["file", "specimen", "points", "stiffness"]
    assert found["cycles"] == found["corrections"] == []
    assert [len(found["file"]["channels"][role]) for role in ("axial", "lateral", "rotation")] == [2, 2, 2]
    assert (found["specimen"]["gamma_deg"], found["specimen"]["flags"]) == (30, [])
    assert (tmp_path / "sheet.pdf").read_bytes().startswith(b"%PDF")
    assert "(simulated)" in loadslip("inspect", path).stdout


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no such name")
def test_a_names_control_characters_do_not_reach_the_terminal(tmp_path):
    done = loadslip("inspect", write(tmp_path / "\x1b]0;title\x07\x9b\n\t.txt", b"%PDF-1.4"))
    assert done.stderr.startswith("Error: \\u001b]0;title\\u0007\\u009b\\u000a\\u0009.txt: ")


def test_inspect_refuses_with_the_cause(tmp_path):
    done = loadslip("inspect", write(tmp_path / "a.txt", b"%PDF-1.4"))
    assert (done.returncode, done.stdout, done.stderr.strip()) == (
        1,
        "",
        "Error: a.txt: It is a PDF, not text. Export it as text (TXT or CSV).",
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ["run"],
        ["run", "--jobs", "0"],
        ["inspect", "absent.txt"],
        ["serve", "--cron", "daily"],
        ["plan", "--d", "8"],
    ],
)
def test_a_wrong_call_ends_with_2(tmp_path, arguments):
    done = loadslip(*arguments, cwd=tmp_path)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)


def test_init_never_overwrites(tmp_path):
    mine = write(tmp_path / "raw_data" / "demo" / "campaign.toml", "# mine")
    assert "kept 1 file" in loadslip("init", tmp_path, "--examples").stdout
    assert mine.read_bytes() == b"# mine"
    made = {path.name for path in (tmp_path / "raw_data").iterdir() if path.is_dir()}
    assert made == {"my-campaign", *(path.name for path in (ROOT / "raw_data").iterdir())}


def test_plan(examples, graz):
    modelled = json.loads(
        loadslip(
            "plan", "--d", 8, "--l-ef", 105, "--gamma", 0, "--epsilon", 30, "--cov", 0.1, "--json"
        ).stdout
    )
    assert modelled["f_est_N"] == approx(8436.4 / 0.8355, abs=0.1)
    tested = json.loads(
        loadslip("plan", examples.root, "--campaign", "graz-2021", "--series", 52, "--json").stdout
    )
    assert tested["upper_N"] == approx(
        0.4 * graz.series.set_index(["series", "quantity"])["mean"]["52", "f_max_N"]
    )
    assert "hinge" in tested["failure_mode"]


def test_version():
    assert loadslip("--version").stdout.strip() == f"loadslip {__version__}"
