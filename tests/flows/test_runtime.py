"""What stands around a run: the guard, the lock, the workers, the state folder and the terminal."""

import asyncio
import json
import multiprocessing
import os
import re
import shutil
import subprocess
import sys
import threading
import time
import tomllib
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from flows.runtime import locking
from flows.runtime.guard import LocalOnly
from flows.runtime.locking import run_lock, serve_lock
from flows.runtime.options import RunOptions
from flows.runtime.preloading import FOR_LOGS
from flows.runtime.server import OwnServer
from flows.runtime.state_folder import run_home, serve_home, state_home
from flows.runtime.summary import Summary, summarise
from flows.runtime.terminal import printable, show_summary
from flows.runtime.workers import (
    WorkerDied,
    WorkersStopped,
    perform,
    start_workers,
    stop_workers,
    worker_pool,
)
from flows.serving.nightly import last_night, night_was_missed
from pipeline import load_results
from pipeline.errors import LoadslipError
from pipeline.evaluation.fingerprint import HashedFolder, stamps_of
from pipeline.evaluation.publication import keep_last_results
from pipeline.lab import Lab
from tests.support import ROOT, evaluate, make_lab, simple_log, write


def passes(headers, kind="http", method="GET"):
    reached, sent = [], []

    async def app(scope, receive, send):
        reached.append(scope)

    async def send(message):
        sent.append(message)

    pairs = [(name.encode(), text.encode()) for name, text in ({"host": "127.0.0.1:4200"} | headers).items()]
    request = LocalOnly(app)({"type": kind, "method": method, "headers": pairs}, None, send)
    # In a thread, since a browser's test may have left an event loop in this one.
    thread = threading.Thread(target=asyncio.run, args=(request,))
    thread.start()
    thread.join()
    assert bool(reached) != bool(sent)
    return bool(reached)


@pytest.mark.parametrize(
    ("headers", "allowed"),
    [
        ({}, True),
        (
            {"host": "localhost:9000", "origin": "http://localhost:9000", "sec-fetch-site": "same-origin"},
            True,
        ),
        ({"sec-fetch-site": "cross-site", "sec-fetch-dest": "document"}, True),
        ({"host": "rebound.example:4200", "origin": "http://rebound.example:4200"}, False),
        ({"host": "127.0.0.1.rebound.example"}, False),
        ({"host": ""}, False),
        ({"origin": "https://other.example"}, False),
        ({"origin": "http://127.0.0.1:8000"}, False),
        ({"origin": "null"}, False),
        ({"sec-fetch-site": "cross-site", "sec-fetch-dest": "iframe"}, False),
        ({"sec-fetch-site": "same-site", "sec-fetch-dest": "script"}, False),
    ],
)
def test_the_guard(headers, allowed):
    assert passes(headers) == allowed


def test_the_guard_refuses_a_foreign_socket_and_form():
    assert passes({"origin": "http://127.0.0.1:4200"}, "websocket")
    assert not passes({"origin": "https://other.example"}, "websocket")
    assert not passes({"sec-fetch-site": "cross-site", "sec-fetch-dest": "document"}, method="POST")


class _LockThatNobodySees:
    def __init__(self, path):
        pass

    def acquire(self, **options):
        pass

    def release(self):
        pass


@pytest.fixture
def share(tmp_path, monkeypatch):
    """A lab on which each thread is a machine, and none sees another's locks."""
    monkeypatch.setattr(locking, "FileLock", _LockThatNobodySees)
    monkeypatch.setattr(locking, "this_machine", lambda: threading.current_thread().name)
    monkeypatch.setattr(locking, "interrupt", pytest.fail)
    for name in ("RENEW_EVERY_S", "_POLL_S", "_TAKEOVER_S"):
        monkeypatch.setattr(locking, name, 0.01)
    return Lab(tmp_path)


def test_machines_take_turns_though_their_locks_do_not_meet(share):
    events = []

    def run():
        with run_lock(share):
            events.append("in")
            time.sleep(0.05)
            events.append("out")

    machines = [threading.Thread(target=run) for _ in range(4)]
    for machine in machines:
        machine.start()
    for machine in machines:
        machine.join()
    assert events == ["in", "out"] * 4


def test_a_second_serve_on_another_machine_is_refused(share, monkeypatch):
    with serve_lock(share):
        monkeypatch.setattr(locking, "this_machine", lambda: "another")
        with pytest.raises(LoadslipError, match="Another loadslip serve"), serve_lock(share):
            pass


@pytest.mark.parametrize("claim", ["another\ntoken\n7", ""])
def test_the_claim_of_a_dead_machine_runs_out(share, monkeypatch, claim):
    monkeypatch.setattr(locking, "RUNS_OUT_AFTER_S", 0.2)
    write(share.state / "serve.claim", claim)
    start = time.monotonic()
    with serve_lock(share):
        assert time.monotonic() - start >= 0.2


def test_the_claim_of_a_dead_process_on_this_machine_is_free_at_once(tmp_path, monkeypatch):
    monkeypatch.setattr(time, "sleep", lambda seconds: pytest.fail("It waited"))
    write(Lab(tmp_path).state / "run.claim", f"{locking.this_machine()}\ntoken\n7")
    with run_lock(Lab(tmp_path)):
        pass


def test_a_run_that_lost_its_claim_ends_and_leaves_the_new_one(share, monkeypatch):
    ended = threading.Event()
    monkeypatch.setattr(locking, "interrupt", lambda error: ended.set())
    with run_lock(share):
        (share.state / "run.claim").unlink()
        while not ended.wait(0.02):
            write(share.state / "run.claim", "another\ntoken\n0")
    assert (share.state / "run.claim").read_bytes().startswith(b"another")


def test_a_dead_worker_is_replaced_and_a_busy_one_can_be_stopped():
    with worker_pool(2):
        with pytest.raises(WorkerDied):
            perform(True, os._exit, 1)
        with pytest.raises(ValueError, match="invalid literal"):
            perform(True, int, "x")
        assert perform(True, os.getpid) != os.getpid()
        threading.Timer(0.2, stop_workers).start()
        with pytest.raises(WorkersStopped):
            perform(True, time.sleep, 600)


def test_workers_that_are_started_in_two_steps_are_started_once():
    others = set(multiprocessing.active_children())
    with worker_pool(3):
        start_workers([], all_but=1)
        first = set(multiprocessing.active_children()) - others
        start_workers([])
        every = set(multiprocessing.active_children()) - others
        assert (len(first), len(every)) == (2, 3) and first < every
        assert {perform(True, os.getpid) for _ in range(3)} == {worker.pid for worker in every}


def test_each_lab_has_its_own_local_home_and_keeps_its_history(tmp_path):
    one, other = Lab(tmp_path / "one" / "lab"), Lab(tmp_path / "other" / "lab")
    write(one.state / "prefect-serve" / "prefect.db", "history")
    homes = {serve_home(one), run_home(one), serve_home(other)}
    assert len(homes) == 3 and all(home.is_relative_to(state_home()) for home in homes)
    assert (serve_home(one) / "prefect.db").read_bytes() == b"history"
    assert not list(one.state.iterdir())


def test_an_account_without_a_home_gets_a_temporary_one(tmp_path, monkeypatch):
    monkeypatch.setenv("LOADSLIP_STATE_HOME", str(write(tmp_path / "file", "") / "state"))
    assert state_home().is_dir()
    lab = Lab(tmp_path / "lab")
    history = write(lab.state / "prefect-serve" / "prefect.db", "of release 0.1.0")
    assert (serve_home(lab) / "prefect.db").read_bytes() == history.read_bytes()


def test_the_server_does_not_load_prefects_collections(tmp_path, monkeypatch):
    """That imports NumPy, which would hang it on Windows."""
    monkeypatch.setattr(os, "environ", {})
    settings = OwnServer(tmp_path, 1, embedded=True)._environment(migrate=False)
    assert settings["PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION"] == "false"


def test_control_characters_are_spelled_out(capsys):
    name = "Prüfung\x1b[2J\r\x9b\u202e\udcff"
    show_summary(Summary([name], [name], [f"{name}\nIts fix."]))
    printed = "".join(capsys.readouterr())
    assert printed.count("Prüfung\\u001b[2J\\u000d\\u009b\\u202e\\udcff\n") == 3
    assert json.loads(printable(json.dumps(name, ensure_ascii=False))) == name


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such names")
def test_a_name_cannot_break_a_line_but_a_message_can(tmp_path, capsys):
    unnamed_columns = "".join(f"{row};{row * 2};{row * 3}\n" for row in range(100))
    lab = make_lab(tmp_path, {"a\nb\tc.txt": unnamed_columns}, campaign="x\ny")
    evaluate(lab)
    show_summary(summarise(lab, (), {}, ["x\ny: the disk is full"]))
    out, err = capsys.readouterr()
    assert out.startswith("x\\u000ay: ") and out.count("\n") == 1
    assert "Error: x\\u000ay: the disk is full\n" in err
    assert "Error: x\\u000ay: a\\u000ab\\u0009c.txt: " in err
    assert "\n[channels]\n" in err


def test_nobody_is_told_to_prune_what_is_only_out_of_reach(tmp_path):
    lab = make_lab(tmp_path, {"specimens.csv": "specimen_id,f_max_N\na,1000\n"})
    evaluate(lab)
    lab.raw_data.rename(tmp_path / "away")
    keep_last_results(lab, HashedFolder.of(lab, RunOptions(lab).folders()[0]), stale=True)
    (notice,) = summarise(lab, (), {}).notices
    assert "cannot be reached" in notice and "--prune" not in notice


def test_a_campaign_whose_files_are_all_still_arriving_is_not_published_empty(tmp_path):
    lab = make_lab(tmp_path, {"a.txt": "1", "b.txt": "2"})
    (folder,) = RunOptions(lab).folders()
    assert RunOptions(lab, settled={}).changed_files(folder) is None
    one_is_still = {"tests": {"a.txt": stamps_of(folder)["a.txt"]}}
    assert RunOptions(lab, settled=one_is_still).changed_files(folder) is not None


def test_a_first_serve_has_missed_no_night(tmp_path):
    lab, now = Lab(tmp_path), datetime(2026, 3, 1, 12, tzinfo=UTC)
    missed = [night_was_missed(lab, "0 2 * * *", now + timedelta(hours=hours)) for hours in (0, 13, 15)]
    assert (missed, last_night(lab)) == ([False, False, True], None)


def test_prefects_internals_are_in_one_module():
    internal = re.compile(
        r"(from|import) prefect\.(_|server|\w*engine|utilities|events\.worker|logging\.handlers)"
    )
    users = [path.name for path in (ROOT / "flows").rglob("*.py") if internal.search(path.read_text("utf-8"))]
    assert users == ["prefect_internals.py"]


_RUN_THAT_TELLS_ITS_REQUESTS = """
import httpx
from flows.cli import main

made = httpx.Response.__init__

def tell(self, status_code, **more):
    print(f"answered {status_code}", flush=True)
    made(self, status_code, **more)

httpx.Response.__init__ = tell
main()
"""


@pytest.mark.slow
def test_a_single_runs_server_has_every_endpoint_that_the_run_calls(tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_LOGGING_TO_API_ENABLED", "true")
    make_lab(tmp_path, {"a.txt": simple_log()})
    command = [sys.executable, "-c", _RUN_THAT_TELLS_ITS_REQUESTS, "run", tmp_path, "--no-report"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT).stdout
    statuses = set(re.findall(r"answered (\d+)", printed))
    assert "201" in statuses and not statuses & {"404", "405"}


_RUN_THAT_TELLS_ITS_MODULES = """
import atexit, sys
from flows.cli import main

atexit.register(lambda: print(*sys.modules))
main()
"""


@pytest.mark.slow
def test_a_run_without_a_report_or_angle_fits_loads_none_of_their_libraries(tmp_path):
    shutil.copytree(ROOT / "raw_data" / "graz-2021", tmp_path / "raw_data" / "graz-2021")
    command = [sys.executable, "-c", _RUN_THAT_TELLS_ITS_MODULES, "run", tmp_path, "--no-report"]
    loaded = set(subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT).stdout.split())
    assert load_results(tmp_path / "processed" / "graz-2021").model_fit.slope_ci_low.notna().any()
    assert "prefect" in loaded
    assert not loaded & {"statsmodels", "scipy.stats", "matplotlib", "fastapi"}


@pytest.mark.parametrize(
    "parameters",
    [
        {"folder": "Prüfung", "jobs": 2, "campaigns": None, "settled": {"a": {"b.txt": (10, 2**62)}}},
        {"folder": Path("lab"), "campaigns": {"a"}},
    ],
)
def test_the_flows_parameters_are_recorded_as_prefect_would(parameters):
    from prefect import Flow

    from flows.evaluate import evaluate_lab

    assert evaluate_lab.serialize_parameters(parameters) == Flow.serialize_parameters(
        evaluate_lab, parameters
    )


def test_a_worker_loads_only_what_a_log_needs():
    """It imports the module of the command again, and then those that it is told to."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    modules = [project["scripts"]["loadslip"].partition(":")[0], "flows.runtime.workers", *FOR_LOGS]
    command = [sys.executable, "-c", f"import sys, {', '.join(modules)}; print(*sys.modules)"]
    loaded = set(subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT).stdout.split())
    assert "pyarrow" in loaded
    assert not loaded & {"typer", "prefect", "pandas", "scipy"}


def test_ctrl_c_while_the_command_loads_prints_no_traceback():
    script = """
import sys
from flows.__main__ import main

class Interrupting:
    def find_spec(self, name, *more):
        if name == "typer":
            raise KeyboardInterrupt

sys.meta_path.insert(0, Interrupting())
main()
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, cwd=ROOT)
    assert (ended.returncode, ended.stderr) == (130, b"")
