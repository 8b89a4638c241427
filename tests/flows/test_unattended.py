"""Real processes on loopback: serving, crashes, two runs at once, and a cluster."""

import contextlib
import random
import shutil
import socket
import subprocess
import sys
import time
from datetime import datetime, timedelta

import httpx
import psutil
import pyarrow.parquet as pq
import pytest

from flows.runtime.server import OwnServer, any_free_port
from flows.serving.nightly import record_night
from pipeline import load_results
from pipeline.lab import Lab
from pipeline.results.changes import read_history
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
from tests.support import LOADSLIP, assert_same_results, evaluate, loadslip, make_lab, simple_log, write

pytestmark = pytest.mark.slow


def fresh_results(lab, folder):
    fresh = Lab(shutil.copytree(lab.raw_data, folder / "raw_data").parent)
    evaluate(fresh)
    return load_results(fresh.processed / "tests")


def ask(port, what):
    return Api(port).all(what)


def test_the_drop_folder(tmp_path):
    lab, port = make_lab(tmp_path, {"before.txt": simple_log()}), any_free_port()
    folder, page = lab.raw_data / "tests", lab.reports / "tests" / "index.html"
    with started(tmp_path, *LOADSLIP, "serve", tmp_path, *on_free_ports(port)) as serve:
        eventually(page.exists)
        assert sorted(each["name"] for each in ask(port, "deployments")) == ["drop-folder", "nightly"]
        assert (
            httpx.get(f"http://127.0.0.1:{port}/", trust_env=False)
            .headers["content-type"]
            .startswith("text/html")
        )
        listening = [
            each.laddr.ip
            for child in (serve, *serve.children(True))
            for each in child.net_connections()
            if each.status == psutil.CONN_LISTEN
        ]
        assert set(listening) == {"127.0.0.1"}

        content = simple_log(9000).encode()
        with (folder / "slow.txt").open("wb", buffering=0) as file:
            for start in range(0, len(content), len(content) // 8):
                time.sleep(1.5)
                assert specimens(lab) == ["before"]
                file.write(content[start : start + len(content) // 8])
        eventually(lambda: b">slow<" in page.read_bytes())
        assert_same_results(load_results(lab.processed / "tests"), fresh_results(lab, tmp_path / "fresh"))
        assert "drop: slow.txt" in [run["name"] for run in ask(port, "flow_runs")]
        eventually(lambda: any("2 specimens" in artifact["data"] for artifact in ask(port, "artifacts")))

        next(child for child in serve.children() if "flows.runtime.server_process" in child.cmdline()).kill()
        (folder / "before.txt").unlink()
        eventually(lambda: specimens(lab) == ["slow"])

        children = serve.children(True)
        serve.terminate()
        assert serve.wait(60) == 0 or sys.platform == "win32"
        eventually(lambda: are_gone(children), 30)
    assert b"Traceback" not in (tmp_path / "output.log").read_bytes()


def test_the_schedule_fires_and_reports_a_change(tmp_path):
    lab, port = make_lab(tmp_path, {"a.txt": simple_log()}), any_free_port()
    with started(tmp_path, *LOADSLIP, "serve", tmp_path, *on_free_ports(port), "--cron", "* * * * *"):
        eventually(
            lambda: any(
                run["auto_scheduled"] and run["state_type"] == "COMPLETED" for run in ask(port, "flow_runs")
            ),
            240,
        )
        write(lab.raw_data / "tests" / "a.txt", simple_log(9000))
        eventually(lambda: any(run["count"] for run in read_history(lab.processed / "tests")))
        eventually(
            lambda: (
                b"nightly run" in (page := (lab.reports / "tests" / "record.html").read_bytes())
                and b"1 test added, removed or changed" in page
            )
        )
    (change,) = [change for run in read_history(lab.processed / "tests") for change in run["changes"]]
    assert (change["id"], change["cause"], round(change["values"]["f_max_N"][1], -2)) == ("a", "file", 9000)


def test_a_missed_night_is_made_up_for_on_the_users_own_server(tmp_path, monkeypatch):
    lab = make_lab(tmp_path, {"a.txt": simple_log()})
    evaluate(lab)
    record_night(lab, datetime.now().astimezone() - timedelta(days=3))
    for name, value in {
        "PREFECT_API_URL": "",
        "NO_PROXY": "",
        "no_proxy": "",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    }.items():
        monkeypatch.setenv(name, value)
    server = OwnServer(tmp_path / "users-prefect", any_free_port(), embedded=False)
    server.start()
    try:
        server.await_ready()
        with started(tmp_path, *LOADSLIP, "serve", tmp_path, *on_free_ports()) as serve:
            eventually(
                lambda: any(
                    run["name"].startswith("nightly") and run["state_type"] == "COMPLETED"
                    for run in ask(server.port, "flow_runs")
                )
            )
            assert not any("flows.runtime.server_process" in child.cmdline() for child in serve.children())
            server.stop()
            write(lab.raw_data / "tests" / "b.txt", simple_log(9000))
            time.sleep(10)
            server.start()
            eventually(lambda: specimens(lab) == ["a", "b"])
    finally:
        server.stop()


def test_a_port_in_use(tmp_path):
    make_lab(tmp_path, {"a.txt": "x"})
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = loadslip("serve", tmp_path, "--port", taken.getsockname()[1])
    assert done.returncode == 1
    assert "is in use" in done.stderr and "--port" in done.stderr


def test_10_kills_lose_nothing(tmp_path):
    lab = make_lab(tmp_path, {f"S1/{index}.txt": simple_log(12000 + 100 * index) for index in range(4)})
    folder, moments, killed = lab.processed / "tests", random.Random(12512), 0
    began = time.monotonic()
    assert loadslip("run", tmp_path).returncode == 0
    # A kill must come before the run's end, however fast the machine is.
    surely_running_s = 0.7 * (time.monotonic() - began)
    for attempt in range(10):
        write(lab.raw_data / "tests" / "S1" / f"{attempt % 6}.txt", simple_log(seed=attempt + 1))
        raw = {path: path.read_bytes() for path in lab.raw_data.rglob("*.txt")}
        # Most of a short run is Prefect's start, so the moments count from signs of each stage.
        stage, longest_s = [
            (None, surely_running_s),
            (lab.work("tests") / "logs", 0.3),
            (folder, 0.02),
            (folder / "curves", 0.005),
            (lab.reports / "tests", 0.5),
        ][attempt % 5]
        untouched = stage and stage.exists() and stage.stat().st_mtime_ns
        with started(tmp_path, *LOADSLIP, "run", tmp_path, "--force") as run:
            while stage and run.poll() is None and (stage.exists() and stage.stat().st_mtime_ns) == untouched:
                time.sleep(0.001)
            time.sleep(moments.uniform(0, longest_s))
            children, killed = run.children(True), killed + (run.poll() is None)
        eventually(lambda children=children: are_gone(children), 30)
        assert all(pq.read_table(path).num_columns for path in folder.rglob("*.parquet"))
        results = load_results(folder)
        assert set(results.points.specimen_id) == set(results.specimens.specimen_id)
        assert set(results.curves.specimen_id) == set(results.specimens.specimen_id)
        assert {path: path.read_bytes() for path in raw} == raw
    assert killed == 10
    assert loadslip("run", tmp_path).returncode == 0
    assert_same_results(load_results(folder), fresh_results(lab, tmp_path / "fresh"))
    assert len(list((lab.reports / "tests" / "sheets").iterdir())) == 3 * 6
    assert not [*lab.processed.rglob("*.tmp"), *lab.reports.rglob("*.tmp")]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX's process groups")
@pytest.mark.parametrize("moment", ["starting", "evaluating"])
def test_ctrl_c_ends_a_run_within_5_s(tmp_path, moment):
    log = simple_log(rate_hz=20)
    lab = make_lab(tmp_path, {f"{index}.txt": log for index in range(300)})
    with started(tmp_path, *LOADSLIP, "run", tmp_path, "--jobs", 2) as run:
        eventually(lambda: sum("--multiprocessing-fork" in child.cmdline() for child in run.children()) == 2)
        if moment == "evaluating":
            eventually(lambda: any((lab.work("tests") / "logs").iterdir()))
            port = next(child for child in run.children() if "embedded" in child.cmdline()).cmdline()[-2]
            from_a_page = Api(port).http.get("/health", headers={"origin": "https://other.example"})
            assert from_a_page.status_code == 403
        assert press_ctrl_c(run) == 130
    lines = output(tmp_path).splitlines()
    assert lines[-1] == "Stopped." and all(line.startswith(("Starting", "tests: ")) for line in lines[:-1])
    assert not list(lab.state.glob("*.claim"))


@pytest.mark.parametrize(
    ("cron", "zone", "status", "words"),
    [
        ("0 2 LW * *", "UTC", 2, "--cron is"),
        ("0 2 * * *", "CET-1CEST,M3.5.0,M10.5.0/3", 1, "TZ=Europe/Vienna"),
    ],
)
@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not take its zone from TZ")
def test_a_schedule_that_prefect_refuses_is_refused_at_the_start(
    tmp_path, monkeypatch, cron, zone, status, words
):
    make_lab(tmp_path, {"a.txt": "x"})
    monkeypatch.setenv("TZ", zone)
    done = loadslip("serve", tmp_path, *on_free_ports(), "--cron", cron)
    assert (done.returncode, words in done.stderr, "Traceback" in done.stderr) == (status, True, False)


def test_prune_spares_results_whose_files_are_out_of_reach(tmp_path):
    lab = make_lab(tmp_path, {"a.txt": simple_log()})
    evaluate(lab)
    lab.raw_data.rename(tmp_path / "away")
    done = loadslip("run", tmp_path, "--prune", "--no-report")
    assert (done.returncode, "cannot be reached" in done.stderr, specimens(lab)) == (1, True, ["a"])


def test_two_runs_at_once(tmp_path):
    lab = make_lab(tmp_path, {f"{index}.txt": simple_log(seed=index) for index in range(120)})
    runs = [
        subprocess.Popen(
            [*LOADSLIP, "run", tmp_path, "--force", "--no-report", "--jobs", "2"], stderr=subprocess.PIPE
        )
        for _ in range(2)
    ]
    errors = [run.communicate(timeout=300)[1] for run in runs]
    assert [run.returncode for run in runs] == [0, 0]
    assert sum(b"Another run" in text for text in errors) == 1
    assert_same_results(load_results(lab.processed / "tests"), fresh_results(lab, tmp_path / "fresh"))


def test_a_dask_cluster_gives_the_same_tables(tmp_path):
    pytest.importorskip("prefect_dask", reason='needs the extra "dask"')
    from distributed import Client

    lab, address = (
        make_lab(tmp_path, {f"{index}.txt": simple_log(seed=index) for index in range(6)}),
        f"tcp://127.0.0.1:{any_free_port()}",
    )
    dask = [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with contextlib.ExitStack() as cluster:
        cluster.enter_context(
            started(tmp_path, *dask, "scheduler", "--port", address.rpartition(":")[2], *local)
        )
        for _ in range(2):
            cluster.enter_context(
                started(
                    tmp_path,
                    *dask,
                    "worker",
                    address,
                    "--nthreads",
                    1,
                    "--no-nanny",
                    "--local-directory",
                    tmp_path,
                    *local,
                )
            )
        with Client(address, timeout=60) as client:
            client.wait_for_workers(2)
            done = loadslip("run", tmp_path, "--dask", address)
            executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr
    assert len(executed) == 2 and all(executed.values())
    assert_same_results(load_results(lab.processed / "tests"), fresh_results(lab, tmp_path / "fresh"))
    assert len(list((lab.reports / "tests" / "sheets").glob("*.pdf"))) == 6
