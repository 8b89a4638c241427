"""The routes and their guards, without a socket."""

import socket
import tomllib
from pathlib import Path

import numpy as np
import pytest
from fastapi.testclient import TestClient

from flows.serving.status import ServiceStatus
from flows.workbench import server
from flows.workbench.app import workbench_app
from pipeline import LoadslipError, load_results
from pipeline.report.source import sheet_path
from pipeline.simulation.connection import Joint, simulate
from pipeline.simulation.fastener import bending_test
from pipeline.simulation.writing import log_text
from tests.support import make_lab, simple_log, write
from tests.workbench.simulated import ROLES, SETTINGS, series_with_a_bad_gauge, six_gauge_log
from tests.workbench.stand_in import StandInService

OWN = "http://127.0.0.1:8400"
DEMO_CYCLIC = Path(__file__).parents[2] / "raw_data" / "demo-cyclic"
SIX_ROLES = ["time", "force", "axial", "axial", "lateral", "lateral", "rotation", "rotation"]


class Bench:
    def __init__(self, root, files, *, reports=False):
        self.service = StandInService(make_lab(root, files), reports=reports)
        self.folder = self.service.lab.raw_data / "tests"
        self.client = TestClient(workbench_app(self.service), base_url=OWN)
        self.token = {"X-Loadslip-Token": self.get("status")["token"]}

    def get(self, route, page="/"):
        return self.client.get(f"/.workbench/{route}", params={"page": page}).json()

    def post(self, route, status=200, **content):
        answer = self.client.post(
            f"/.workbench/{route}", json={"campaign": "tests"} | content, headers=self.token
        )
        assert answer.status_code == status, answer.text
        return answer.json()

    def save(self, specimen, changes, status=200, **content):
        signed = {
            "reason": "Came loose",
            "by": "lab",
            "revision": self.post("trial", specimen=specimen)["revision"],
        }
        return self.post("corrections", status, specimen=specimen, changes=changes, **signed | content)

    def results(self):
        self.service.run()
        return load_results(self.service.lab.processed / "tests")

    def raw_files(self):
        return {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}

    def queue(self):
        return [test["specimen_id"] for test in self.get("to-do")["campaigns"][0]["queue"]]


def chosen(roles, **by_number):
    return [
        {"number": number, "role": role} | by_number.get(f"_{number}", {})
        for number, role in enumerate(roles, 1)
    ]


@pytest.fixture(scope="module")
def unchanging(tmp_path_factory):
    """For tests that must write nothing."""
    files = series_with_a_bad_gauge() | {"campaign.toml": SETTINGS}
    bench = Bench(tmp_path_factory.mktemp("lab"), files, reports=True)
    before = bench.raw_files()
    yield bench
    assert bench.raw_files() == before


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path, series_with_a_bad_gauge() | {"campaign.toml": SETTINGS})


def test_the_reports_own_pages_are_served_with_a_script_added(unchanging):
    on_disk = (unchanging.service.lab.reports / "tests" / "index.html").read_text(encoding="utf-8")
    answer = unchanging.client.get("/tests")
    assert answer.text.partition("</head>")[2] == on_disk.partition("</head>")[2]
    assert "workbench.js" in answer.text and "workbench.js" not in on_disk
    assert "frame-ancestors 'none'" in answer.headers["content-security-policy"]
    assert unchanging.client.get("/tests/report.pdf").content.startswith(b"%PDF")
    assert b"plotly.js" in unchanging.client.get("/.workbench/plotly.js").content[:100]


@pytest.mark.parametrize(
    "address",
    [
        "/%2e%2e/raw_data/tests/A/1.txt",
        "/tests/..%2f..%2fsecret.html",
        "/tests/..%5c..%5csecret.html",
        "/tests/.drawn.json",
        "/link/secret.html",
        "/a%00.html",
        "/.workbench/static/..%2fapp.py",
        "/docs",
    ],
)
def test_nothing_outside_the_reports_is_served(unchanging, address):
    lab = unchanging.service.lab
    write(lab.root / "secret.html", "Secret")
    if address.startswith("/link"):
        try:
            (lab.reports / "link").symlink_to(lab.root, target_is_directory=True)
        except OSError:
            pytest.skip("This user may not make links")
    answer = unchanging.client.get(address)
    assert answer.status_code == 404 and "Secret" not in answer.text


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "lab.example:8400"},
        {"Origin": "http://lab.example"},
        {"Origin": "http://127.0.0.1:4200"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"X-Loadslip-Token": ""},
        {"X-Loadslip-Token": "guessed"},
    ],
)
def test_a_foreign_or_forged_request_is_refused(unchanging, headers):
    seen = unchanging.post("trial", specimen="A/1")["revision"]
    content = {
        "campaign": "tests",
        "specimen": "A/1",
        "changes": {"exclude": "all"},
        "reason": "x",
        "revision": seen,
    }
    answer = unchanging.client.post(
        "/.workbench/corrections", json=content, headers=unchanging.token | headers
    )
    assert answer.status_code == 403
    if "X-Loadslip-Token" not in headers:
        assert unchanging.client.get("/.workbench/status", headers=headers).status_code == 403


@pytest.mark.parametrize(
    ("route", "content"),
    [
        ("trial", {"campaign": "..", "specimen": "A/1"}),
        ("trial", {"specimen": "../tests/A/1"}),
        ("columns", {"path": "../tests/A/1.txt"}),
        ("columns", {"path": "campaign.toml"}),
    ],
)
def test_only_a_campaigns_own_logs_are_read(unchanging, route, content):
    assert unchanging.post(route, 409, **content)["message"]


def test_the_status_counts_and_a_pages_version_follows_its_figures(unchanging):
    unchanging.service.now = ServiceStatus("evaluating", "tests", 12, 40)
    before = unchanging.get("status", "/tests/")
    assert before["activity"] == "Evaluating 12 of 40 (tests)"
    assert before["page_version"] in unchanging.client.get("/tests/").text
    for figure in (unchanging.service.lab.reports / "tests" / "figures").iterdir():
        figure.touch()
    assert unchanging.get("status", "/tests/")["page_version"] != before["page_version"]


def test_a_trial_shows_the_true_stiffness_beside_the_automatic_one(unchanging):
    assert unchanging.get("to-do", f"/tests/{sheet_path('A/2', 'html')}")["sheet"]["specimen_id"] == "A/2"
    trial = unchanging.post("trial", specimen="A/2", changes={"ignore_gauges": "WA3", "use_loop": None})
    k_ser = next(value for value in trial["values"] if value["label"] == "K_{ser}")
    assert float(k_ser["corrected"].split()[0]) == pytest.approx(6000, rel=0.01)
    assert float(k_ser["automatic"].split()[0]) < 5000
    assert [(flag["code"], flag["is_gone"]) for flag in trial["flags"]] == [("gauge_disagreement", True)]
    assert [line["field"] for line in trial["pending"]] == ["ignore_gauges"]
    assert [gauge["name"] for gauge in trial["gauges"] if not gauge["is_used"]] == ["WA3"]


@pytest.mark.parametrize(
    ("changes", "label"),
    [({"window_from_N": 9000, "window_to_N": 12000}, "K envelope"), ({"use_loop": 0}, "K reloading")],
)
def test_a_trial_with_one_gauge_shows_what_the_window_and_the_loop_change(tmp_path, changes, label):
    bench = Bench(tmp_path, {"a.txt": simple_log()})

    def compared(changes):
        values = bench.post("trial", specimen="a", changes=changes)["values"]
        return {value["label"]: value for value in values}[label]

    before, after = compared({}), compared(changes)
    assert before["automatic"] == before["corrected"] == after["automatic"] != after["corrected"]


def test_a_cyclic_test_taken_for_monotonic_has_no_automatic_envelope(tmp_path):
    bench = Bench(tmp_path, {"a.txt": (DEMO_CYCLIC / "one-sided" / "SIM-1.txt").read_bytes()})
    assert bench.post("trial", specimen="a")["is_cyclic"]
    trial = bench.post("trial", specimen="a", changes={"loading_protocol": "monotonic"})
    envelope = {value["label"]: value for value in trial["values"]}["K envelope"]
    assert envelope["automatic"] == "–" != envelope["corrected"]


def test_zooming_reaches_every_sample(tmp_path):
    bench = Bench(tmp_path, {"a.txt": simple_log(rate_hz=100)})
    chart = bench.post("trial", specimen="a")["chart"]
    assert sum(len(line["x"]) for line in chart["rows"][0][0]["lines"]) < 2500
    zoomed = bench.post("zoom", chart=chart["key"], panel="force_time", x=[10.005, 10.095], y=[0, 20])
    times = [time for line in zoomed["lines"] for time in line["x"]]
    assert times == pytest.approx(np.arange(10, 10.105, 0.01))


@pytest.mark.parametrize(
    ("changes", "content", "cause"),
    [
        ({"exclude": "all"}, {"reason": " "}, "Give a reason"),
        ({"exclude": "all"}, {"revision": None}, "in the meantime"),
        ({"ignore_gauges": "WA3, WA4"}, {}, "no lateral gauge would be left"),
        ({"use_to_s": "soon"}, {}, "plain number"),
        ({"window_to_N": "1,500"}, {}, "thousands mark"),
        ({"d_mm": 8}, {}, "not a field"),
        ({"exclude": None}, {}, "Nothing differs"),
    ],
)
def test_what_cannot_be_saved_says_why(unchanging, changes, content, cause):
    assert cause in unchanging.save("A/2", changes, 409, **content)["message"]


def test_a_saved_correction_is_on_record_and_can_be_taken_back(bench):
    assert bench.queue() == ["A/2"]
    automatic = bench.results().specimens.k_ser_N_per_mm[1]
    bench.save("A/2", {"ignore_gauges": "WA3"})
    assert bench.service.saved == [("tests", "corrections.csv")]
    test = bench.results().specimens.iloc[1]
    assert test.corrected and test.k_ser_automatic_N_per_mm == automatic
    assert test.k_ser_N_per_mm == pytest.approx(6000, rel=0.01)
    assert bench.queue() == []
    bench.save("A/2", {"ignore_gauges": None})
    results = bench.results()
    assert results.specimens.k_ser_N_per_mm[1] == automatic
    assert results.corrections.in_force.tolist() == [False, False]


def test_a_changed_log_returns_to_the_queue_until_its_corrections_are_confirmed(bench):
    bench.save("A/2", {"accept_flags": "gauge_disagreement"})
    bench.results()
    assert bench.queue() == []
    write(bench.folder / "A/2.txt", six_gauge_log(wa3_gain=2, seed=9))
    bench.results()
    assert bench.queue() == ["A/2"] and bench.post("trial", specimen="A/2")["log_changed"]
    bench.save("A/2", {}, confirm=True)
    assert not bench.post("trial", specimen="A/2")["log_changed"]
    assert bench.results().manifest["notices"] == [] and bench.queue() == []


def test_one_of_several_specimens_in_a_log_is_corrected_alone(tmp_path):
    _, force, slip = simulate(Joint(gauges=1, rate_hz=2)).columns.values()
    rows = "".join(f"{w:.4f}\t{f:.1f}\t{w:.4f}\t{f / 2:.1f}\n" for w, f in zip(slip, force, strict=True))
    bench = Bench(tmp_path, {"both.txt": "Weg [mm]\tKraft [N]\tWeg [mm]\tKraft [N]\n" + rows})
    bench.save("both/2", {"force_offset_N": 40})
    specimens = bench.results().specimens
    assert specimens.corrected.tolist() == [False, True]
    assert specimens.f_max_automatic_N[1] - specimens.f_max_N[1] == pytest.approx(40)


def test_a_correction_that_matches_no_specimen_can_be_taken_back(tmp_path):
    lines = "specimen_id,field,value,reason,by,at\ngone,exclude,all,Knot,,\na,exclude,all,,,\n"
    bench = Bench(tmp_path, {"a.txt": simple_log(), "corrections.csv": lines})
    assert [line["specimen_id"] for line in bench.get("to-do")["campaigns"][0]["unused"]] == ["gone"]
    bench.post("corrections", specimen="gone", changes={"exclude": None}, reason="Its log was removed")
    (notice,) = bench.results().manifest["notices"]
    assert "no reason" in notice


def test_the_corrections_of_a_refused_log_are_not_offered_for_taking_back(tmp_path):
    lines = "specimen_id,field,value,reason,by,at\na,ignore_gauges,WA3,Loose,,\n"
    (to_do,) = Bench(tmp_path, {"a.txt": six_gauge_log(), "corrections.csv": lines}).get("to-do")["campaigns"]
    assert len(to_do["refused"]) == 1 and to_do["unused"] == []


def test_a_time_without_a_unit_is_proposed_by_its_name(tmp_path):
    samples = zip(*simulate(Joint(gauges=1, rate_hz=2)).columns.values(), strict=True)
    rows = "".join(f"{t:.1f}\t{f:.1f}\t{w:.4f}\n" for t, f, w in samples)
    columns = Bench(tmp_path, {"a.txt": "Zeit\tKraft\tWeg\n" + rows}).post("columns", path="a.txt")["columns"]
    assert [column["role"] for column in columns] == ["time", "force", "displacement"]


def test_six_gauges_get_their_roles_and_the_missing_length_is_asked_for(tmp_path):
    files = {
        "A/1.txt": six_gauge_log(),
        "B/1.txt": simple_log(),
        "notes.txt": "Words",
        "campaign.toml": "# Ours\n",
    }
    bench = Bench(tmp_path, files)
    assert [group["paths"] for group in bench.get("to-do")["campaigns"][0]["refused"]] == [["A/1.txt"]]
    log = bench.post("columns", path="A/1.txt")
    assert [column["role"] for column in log["columns"]] == ["time", "force", *[""] * 6]
    assert log["is_best_for_series"]
    draft = {"path": "A/1.txt", "columns": chosen(SIX_ROLES), "revision": log["revision"]}
    trial = bench.post("settings-trial", **draft)
    assert trial["numbers"][0]["name"] == "l_e_mm" and trial["also_changes"] == 1
    assert "Fill in" in bench.post("settings", 409, **draft)["message"]
    bench.post("settings", **draft, numbers={"l_e_mm": 105}, for_series=True)
    text = (bench.folder / "campaign.toml").read_text(encoding="utf-8")
    assert text.startswith("# Ours\n") and list(tomllib.loads(text)) == ["series"]
    assert bench.results().specimens.k_ser_N_per_mm.tolist() == pytest.approx([6000, 6000], rel=0.01)


def test_a_series_with_one_gauge_inherits_none_of_the_campaigns_six(tmp_path):
    bench = Bench(tmp_path, {"B/1.txt": simple_log(), "campaign.toml": ROLES})
    revision = bench.post("columns", path="B/1.txt")["revision"]
    columns = chosen(["time", "force", "displacement"])
    bench.post("settings", path="B/1.txt", columns=columns, for_series=True, revision=revision)
    assert bench.results().specimens.k_ser_N_per_mm.tolist() == pytest.approx([6000], rel=0.01)


def test_units_and_a_calibration_are_asked_for_and_shown_again(tmp_path):
    samples = zip(*simulate(Joint(gauges=1, rate_hz=2)).columns.values(), strict=True)
    rows = "".join(f"{f / 2500:.5f}\t{w / 10:.6f}\t{t:.1f}\n" for t, f, w in samples)
    bench = Bench(tmp_path, {"a.txt": "CH1 [V]\tCH2\tt [s]\n" + rows})
    draft = {"path": "a.txt", "revision": bench.post("columns", path="a.txt")["revision"]}
    roles = ["force", "displacement"]
    assert (
        "Choose a unit for CH1 [V] and CH2"
        in bench.post("settings-trial", **draft, columns=chosen(roles))["problem"]
    )
    assert bench.post("settings-trial", **draft, columns=chosen(roles, _1={"unit": "kN"}, _2={"unit": "cm"}))[
        "problem"
    ]
    bench.post(
        "settings", **draft, columns=chosen(roles, _1={"unit": "kN", "scale": "2,5"}, _2={"unit": "cm"})
    )
    assert bench.results().specimens.k_ser_N_per_mm.tolist() == pytest.approx([6000], rel=0.01)
    again = bench.post("columns", path="a.txt")["columns"]
    assert [(each["role"], each["unit"], each["scale"]) for each in again[:2]] == [
        ("force", "kN", "2.5"),
        ("displacement", "cm", ""),
    ]


def test_a_fasteners_log_is_set_up_under_its_fastener(tmp_path):
    columns = bending_test(40)
    moment, angle = (
        next(values for name, values in columns.items() if unit in name) for unit in ("Nm", "deg")
    )
    path = "fasteners/8x120/1.txt"
    bench = Bench(
        tmp_path,
        {path: "A\tB\n" + "".join(f"{m:.3f}\t{a:.3f}\n" for m, a in zip(moment, angle, strict=True))},
    )
    write(bench.folder / "fasteners/known/1.txt", log_text(columns))
    draft = {"path": path, "columns": chosen(["moment", "angle"], _1={"unit": "Nm"}, _2={"unit": "deg"})}
    bench.post("settings", **draft, revision=bench.post("settings-trial", **draft)["revision"])
    first, second = bench.results().fasteners.m_max_Nmm
    assert first == second


def test_a_busy_default_port_is_passed_over_and_a_chosen_one_is_not(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        monkeypatch.setattr(server, "DEFAULT_PORT", port)
        with server.listen(None, avoiding=port + 1) as listener:
            host, other = listener.getsockname()
        assert host == "127.0.0.1" and other not in (port, port + 1)
        with pytest.raises(LoadslipError, match="--web-port"):
            server.listen(port, avoiding=1)
