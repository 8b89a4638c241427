"""What Prefect's UI shows, and what its buttons do. One `loadslip serve` answers them all, in this order."""

import contextlib
import logging
import os
import shutil
import signal
import sqlite3
import sys
import time
from datetime import UTC, datetime, timedelta
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from flows.runtime.server import any_free_port
from flows.runtime.state_folder import serve_home
from flows.serving.nightly import last_night, record_night
from tests.flows.processes import (
    Api,
    are_gone,
    eventually,
    on_free_ports,
    output,
    press_ctrl_c,
    specimens,
    started,
)
from tests.support import make_lab, simple_log, write

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("prefect-ui")]
needs_posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX's signals or file names")

# With this, a log called held.txt is locked and one called slow.txt takes as long as the test wants.
_SERVE_WITH_TROUBLE = """
import pathlib, time
from flows.cli import main
read_bytes = pathlib.Path.read_bytes
def troubled(path):
    if path.name == "held.txt" and (held := path.parents[2] / "held").exists():
        (path.parents[2] / "tried").touch()
        raise PermissionError(13, "Permission denied")
    while path.name == "slow.txt" and (path.parents[2] / "slow").exists():
        (path.parents[2] / "tried").touch()
        time.sleep(0.05)
    return read_bytes(path)
pathlib.Path.read_bytes = troubled
main()
"""


class Served:
    def __init__(self, root):
        files = {"a.txt": simple_log(), "slow.txt": simple_log(9000), "bad.txt": "nothing here"}
        self.lab, self.port = make_lab(root, files), any_free_port()
        self.api, self.running = Api(self.port), contextlib.ExitStack()

    def start(self):
        self.running.close()
        (self.lab.root / "output.log").unlink(missing_ok=True)
        command = [
            sys.executable,
            "-c",
            _SERVE_WITH_TROUBLE,
            "serve",
            "--jobs=2",
            self.lab.root,
            *on_free_ports(self.port),
        ]
        environment = {name: value for name, value in os.environ.items() if name != "PREFECT_API_URL"}
        self.process = self.running.enter_context(started(self.lab.root, *command, env=environment))
        eventually(lambda: "Watching" in output(self.lab.root))

    def drop(self, name, content):
        write(self.lab.raw_data / "tests" / name, content)
        return eventually(lambda: self.api.run_named(f"drop: {name}"))

    def ask_for_a_run(self, **parameters):
        path = f"/deployments/{self.api.deployment('drop-folder')['id']}/create_flow_run"
        return self.api.post(path, state={"type": "SCHEDULED"}, parameters=parameters)

    @contextlib.contextmanager
    def run_that_waits(self):
        """A run that is reading a log until the block ends."""
        (self.lab.root / "tried").unlink(missing_ok=True)
        gate = write(self.lab.root / "slow", "")
        try:
            run = self.ask_for_a_run(force=True, report=False)
            eventually((self.lab.root / "tried").exists)
            yield run
        finally:
            gate.unlink()

    def published_at(self):
        return (self.lab.processed / "tests" / "manifest.json").stat().st_mtime_ns


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    served = Served(tmp_path_factory.mktemp("ui") / "My%20Lab {2026}")
    with served.running:
        served.start()
        served.first_run = eventually(lambda: served.api.run_named("drop: catching up"))
        served.api.await_state(served.first_run, "COMPLETED")
        yield served


def test_the_graph_is_the_jobs_steps(served):
    def graph():
        tasks = served.api.task_runs(served.first_run)
        steps = {task["id"]: task["name"].removeprefix("tests: ").partition(",")[0] for task in tasks}
        return {
            (steps.get(source["id"]), steps[task["id"]])
            for task in tasks
            for sources in task["task_inputs"].values()
            for source in sources
        }

    expected = {
        ("read", "logs"),
        ("read", "statistics"),
        ("logs", "statistics"),
        ("statistics", "models"),
        ("statistics", "publish"),
        ("models", "publish"),
        ("publish", "pages"),
        ("pages", "report"),
    }
    eventually(lambda: graph() >= expected, 30)
    assert graph() == expected


def test_a_rejected_file_is_a_warning_in_the_log(served):
    eventually(lambda: any("2 specimens" in text for _, text in served.api.log(served.first_run)))
    assert [level for level, text in served.api.log(served.first_run) if "bad.txt" in text] == [
        logging.WARNING
    ]
    assert "INFO" not in output(served.lab.root)


def test_the_database_is_not_in_the_labs_folder(served):
    assert (serve_home(served.lab) / "prefect.db").exists()
    assert not list(served.lab.root.rglob("*.db*"))


def test_a_foreign_page_is_refused_and_the_ui_works(served, tmp_path):
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or pytest.skip("needs Chromium")
    write(tmp_path / "index.html", "<p>Another site")
    other_site = ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    Thread(target=other_site.serve_forever, daemon=True).start()
    with playwright.sync_playwright() as driver, other_site:
        page = driver.chromium.launch(executable_path=chromium).new_page()
        page.set_default_timeout(120_000)
        page.goto(f"http://127.0.0.1:{other_site.server_port}/")
        # A body without a type needs no permission from the server, and Prefect would take it as JSON.
        forge = (
            """url => fetch(url, {method: "POST", mode: "no-cors", body: new Blob(['{"name": "forged"}'])})"""
        )
        page.evaluate(forge, f"{served.api.url}/api/flows/")
        other_site.shutdown()
        assert [flow["name"] for flow in served.api.all("flows")] == ["loadslip"]
        page.goto(f"http://localhost:{served.port}/")
        page.goto(f"{page.url.partition('/dashboard')[0].rstrip('/')}/deployments")
        page.get_by_text("drop-folder").first.wait_for()
    assert served.api.http.get("/health", headers={"host": "rebound.example"}).status_code == 403


def test_a_locked_log_is_retried_by_prefect(served):
    held = write(served.lab.root / "held", "")
    run = served.drop("held.txt", simple_log(8000))
    eventually(lambda: any("Retry 1/2" in text for _, text in served.api.log(run)))
    held.unlink()
    served.api.await_state(run, "COMPLETED")
    assert "held" in specimens(served.lab)
    eventually(lambda: any(task["run_count"] > 1 for task in served.api.task_runs(run)))


def test_a_run_that_cannot_publish_is_retried_and_then_failed(served):
    table = served.lab.processed / "tests" / "series.parquet"
    content = table.read_bytes()
    table.unlink()
    table.mkdir()
    try:
        run = served.ask_for_a_run(report=False)
        assert "series.parquet cannot be written" in served.api.await_state(run, "FAILED")["message"]
    finally:
        table.rmdir()
        write(table, content)
    eventually(
        lambda: (
            ("tests: publish", "FAILED", 3)
            in [(task["name"], task["state_type"], task["run_count"]) for task in served.api.task_runs(run)]
        )
    )
    eventually(lambda: any(level == logging.ERROR for level, _ in served.api.log(run)))


def test_wrong_settings_fail_the_run_at_once(served):
    run = served.drop("campaign.toml", "titel = 'x'")
    try:
        assert "Did you mean title" in served.api.await_state(run, "FAILED")["message"]
    finally:
        (served.lab.raw_data / "tests" / "campaign.toml").unlink()
    assert eventually(lambda: served.api.task_runs(run))[0]["run_count"] <= 1
    eventually(lambda: b'"problem": null' in (served.lab.processed / "tests" / "manifest.json").read_bytes())


def test_runs_that_wait_are_merged_only_where_they_ask_for_the_same(served):
    with served.run_that_waits():
        twice = [served.ask_for_a_run(report=False, campaigns=["tests"]) for _ in range(2)]
        misspelt = served.ask_for_a_run(report=False, campaigns=["test"])
    assert served.api.await_state(misspelt, "FAILED")["message"].startswith("There is no campaign test.")
    assert [served.api.state(run)["type"] for run in twice] == ["CANCELLED", "COMPLETED"]


def test_the_form_of_a_custom_run_has_only_what_counts(served):
    form = served.api.deployment("drop-folder")["parameter_openapi_schema"]
    assert set(form["properties"]) == {"force", "campaigns", "report"}


def test_a_nightly_run_of_a_part_does_not_count_as_the_night(served):
    path = f"/deployments/{served.api.deployment('nightly')['id']}/create_flow_run"
    before = last_night(served.lab)
    part = served.api.post(path, state={"type": "SCHEDULED"}, parameters={"report": False})
    served.api.await_state(part, "COMPLETED")
    served.api.await_state(served.ask_for_a_run(report=False), "COMPLETED")
    assert last_night(served.lab) == before
    served.api.http.delete(f"/flow_runs/{part['id']}").raise_for_status()


def test_cancel(served):
    with served.run_that_waits() as run:
        before = served.published_at()
        served.api.set_state(run, "CANCELLING")
        time.sleep(1)
    served.api.await_state(run, "CANCELLED")
    assert served.published_at() == before


@pytest.mark.parametrize("state", [{"name": "Suspended", "state_details": {"pause_reschedule": True}}, {}])
def test_pause_and_resume(served, state):
    """The first is what the UI's button sends."""
    with served.run_that_waits() as run:
        before = served.published_at()
        served.api.set_state(run, "PAUSED", **state)
        time.sleep(1)
    time.sleep(4)
    assert (served.api.state(run)["type"], served.published_at()) == ("PAUSED", before)
    served.api.post(f"/flow_runs/{run['id']}/resume")
    served.api.await_state(run, "COMPLETED")
    assert served.published_at() > before


@needs_posix
def test_a_paused_drop_folder_waits_and_an_odd_name_stays_text(served):
    deployment = served.api.deployment("drop-folder")["id"]
    served.api.post(f"/deployments/{deployment}/pause_deployment")
    before = served.published_at()
    write(served.lab.raw_data / "tests" / "\x1b[2J\udcff{0}.txt", "nothing here")
    time.sleep(7)
    assert served.published_at() == before
    served.api.post(f"/deployments/{deployment}/resume_deployment")
    eventually(lambda: "drop: \\u001b[2J\\udcff{0}.txt" in output(served.lab.root))
    assert served.published_at() > before
    assert "\x1b" not in output(served.lab.root)


def test_cancel_and_pause_end_the_workers_and_leave_no_task_running(served):
    def stop_midway(run, kind, **state):
        eventually(lambda: any(outcomes.iterdir()))
        workers = [
            child for child in served.process.children() if "--multiprocessing-fork" in child.cmdline()
        ]
        served.api.set_state(run, kind, **state)
        eventually(lambda: workers and are_gone(workers))
        eventually(lambda: {task["state_type"] for task in served.api.task_runs(run)} <= ended, 30)

    ended, outcomes = {"COMPLETED", "CANCELLED"}, served.lab.work("many") / "logs"
    log = write(served.lab.root / "many" / "0.txt", simple_log(rate_hz=40))
    for index in range(1, 600):
        os.link(log, log.with_name(f"{index}.txt"))
    folder = log.parent.rename(served.lab.raw_data / "many")
    try:
        run = eventually(lambda: served.api.run_named("drop: 600 files"))
        stop_midway(run, "CANCELLING")
        served.api.await_state(run, "CANCELLED")
        shutil.rmtree(outcomes)
        run = served.ask_for_a_run(campaigns=["many"], force=True)
        stop_midway(run, "PAUSED", name="Suspended", state_details={"pause_reschedule": True})
        assert served.api.state(run)["type"] == "PAUSED"
        assert served.lab.published_campaigns() == ["tests"]
    finally:
        shutil.rmtree(folder)


def test_after_a_kill_the_run_is_crashed_a_pause_holds_and_old_runs_go(served):
    nightly = served.api.deployment("nightly")
    schedule = f"/deployments/{nightly['id']}/schedules/{nightly['schedules'][0]['id']}"
    eventually(lambda: served.api.http.patch(schedule, json={"active": False}).raise_for_status())
    as_release_0_1_left_it = served.api.post(
        f"/deployments/{nightly['id']}/create_flow_run", name="untagged", state={"type": "RUNNING"}
    )
    with served.run_that_waits() as killed:
        served.api.http.patch(
            f"/flow_runs/{as_release_0_1_left_it['id']}", json={"tags": []}
        ).raise_for_status()
        children = served.process.children(True)
        served.process.kill()
        eventually(lambda: are_gone(children), 30)
    long_ago = datetime.now(UTC) - timedelta(days=31)
    record_night(served.lab, long_ago)
    with contextlib.closing(sqlite3.connect(serve_home(served.lab) / "prefect.db")) as database, database:
        ended = f"{long_ago:%Y-%m-%d %H:%M:%S.%f}"
        database.execute("update flow_run set end_time = ? where id = ?", (ended, served.first_run["id"]))

    served.start()
    assert [served.api.state(run)["type"] for run in (killed, as_release_0_1_left_it)] == ["CRASHED"] * 2
    eventually(lambda: served.first_run["id"] not in [run["id"] for run in served.api.all("flow_runs")])
    # The missed night would have its turn between these two.
    for _ in range(2):
        served.api.await_state(served.ask_for_a_run(report=False), "COMPLETED")
        time.sleep(4)
    assert not served.api.deployment("nightly")["schedules"][0]["active"]
    assert not any(run["name"].startswith("nightly") for run in served.api.all("flow_runs"))
    assert last_night(served.lab) == long_ago


def test_a_program_that_calls_the_flow_gets_the_outcome_of_a_failed_run(served, tmp_path, monkeypatch):
    lab = make_lab(tmp_path, {"a.txt": simple_log()})
    write(lab.processed, "a file in the folder's place")
    monkeypatch.setenv("PREFECT_API_URL", f"{served.api.url}/api")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setenv("DO_NOT_TRACK", "1")
    program = (
        "import sys; from flows.evaluate import evaluate_lab; "
        "flows = evaluate_lab, evaluate_lab.with_options(name='mine'); "
        "print([len(flow(sys.argv[1], report=False).failures) for flow in flows], 'failures')"
    )
    with started(tmp_path, sys.executable, "-c", program, lab.root) as process:
        assert process.wait(180) == 0
    assert "[1, 1] failures" in output(tmp_path)
    runs = [run for run in served.api.all("flow_runs") if run["parameters"]["folder"] == str(lab.root)]
    assert [run["state_type"] for run in runs] == ["FAILED", "FAILED"]


@pytest.fixture
def as_in_a_terminal():
    """Under nohup a run would inherit that SIGHUP is ignored, and rightly go on."""
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    yield
    signal.signal(signal.SIGHUP, before)


@needs_posix
@pytest.mark.usefixtures("as_in_a_terminal")
@pytest.mark.parametrize("name", ["SIGINT", "SIGHUP"])
def test_ctrl_c_or_closing_the_terminal_ends_a_run_on_the_users_server(served, tmp_path, monkeypatch, name):
    lab = make_lab(tmp_path / name, {"slow.txt": simple_log()})
    write(lab.root / "slow", "")
    monkeypatch.setenv("PREFECT_API_URL", f"{served.api.url}/api")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with started(tmp_path, sys.executable, "-c", _SERVE_WITH_TROUBLE, "run", lab.root) as run:
        eventually((lab.root / "tried").exists)
        assert press_ctrl_c(run, getattr(signal, name)) == 130
    served.api.await_state(served.api.run_named(f"run {name}"), "CRASHED")


@needs_posix
def test_ctrl_c_ends_serve_in_the_middle_of_a_run(served):
    with served.run_that_waits() as run:
        assert press_ctrl_c(served.process) == 0
    assert output(served.lab.root).endswith("Stopped.\n") and "Traceback" not in output(served.lab.root)
    with contextlib.closing(sqlite3.connect(serve_home(served.lab) / "prefect.db")) as database:
        query = "select state_type from flow_run where id = ?"
        assert database.execute(query, (run["id"],)).fetchone() == ("CRASHED",)
