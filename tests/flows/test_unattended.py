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
from pipeline import ResultsError, load_results
from pipeline.lab import Lab
from pipeline.results.changes import read_history
from tests.support import LOADSLIP, assert_same_results, evaluate, loadslip, make_lab, simple_log, write

pytestmark = pytest.mark.slow


def eventually(condition, limit_s=120):
    deadline = time.monotonic() + limit_s
    while time.monotonic() < deadline:
        with contextlib.suppress(ResultsError, OSError, httpx.HTTPError):
            if found := condition():
                return found
        time.sleep(0.1)
    pytest.fail(f"Not within {limit_s} s")


def specimens(lab):
    return load_results(lab.processed / "tests").specimens.specimen_id.tolist()


def fresh_results(lab, folder):
    fresh = Lab(shutil.copytree(lab.raw_data, folder / "raw_data").parent)
    evaluate(fresh)
    return load_results(fresh.processed / "tests")


def ask(port, what):
    return (
        httpx.post(f"http://127.0.0.1:{port}/api/{what}/filter", json={}, trust_env=False)
        .raise_for_status()
        .json()
    )


def are_gone(processes):
    def is_gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(is_gone, processes))


@contextlib.contextmanager
def started(folder, *command):
    with (folder / "output.log").open("ab") as log:
        process = psutil.Popen(list(map(str, command)), stdout=log, stderr=log)
    try:
        yield process
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()
            process.wait()


def test_the_drop_folder(tmp_path):
    lab, port = make_lab(tmp_path, {"before.txt": simple_log()}), any_free_port()
    folder, page = lab.raw_data / "tests", lab.reports / "tests" / "index.html"
    with started(tmp_path, *LOADSLIP, "serve", tmp_path, "--port", port) as serve:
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
        assert listening == ["127.0.0.1"]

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
    with started(tmp_path, *LOADSLIP, "serve", tmp_path, "--port", port, "--cron", "* * * * *"):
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
                b"nightly run" in (page := (lab.reports / "tests" / "index.html").read_bytes())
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
        with started(tmp_path, *LOADSLIP, "serve", tmp_path) as serve:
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


def test_20_kills_lose_nothing(tmp_path):
    lab = make_lab(tmp_path, {f"S1/{index}.txt": simple_log(12000 + 100 * index) for index in range(4)})
    folder, moments, killed = lab.processed / "tests", random.Random(12512), 0
    evaluate(lab)
    for attempt in range(20):
        write(lab.raw_data / "tests" / "S1" / f"{attempt % 6}.txt", simple_log(seed=attempt + 1))
        raw = {path: path.read_bytes() for path in lab.raw_data.rglob("*.txt")}
        # Most of a short run is Prefect's start, so the moments count from signs of each stage.
        stage, longest_s = [
            (None, 6),
            (lab.work("tests") / "logs", 0.3),
            (folder, 0.02),
            (folder / "curves", 0.005),
            (lab.reports / "tests", 1.5),
        ][attempt % 5]
        untouched = stage and stage.exists() and stage.stat().st_mtime_ns
        with started(tmp_path, *LOADSLIP, "run", tmp_path, "--force") as run:
            while stage and run.poll() is None and (stage.exists() and stage.stat().st_mtime_ns) == untouched:
                time.sleep(0.001)
            time.sleep(moments.uniform(0, longest_s))
            children, killed = run.children(True), killed + (run.poll() is None)
        eventually(lambda children=children: are_gone(children), 30)
        assert all(pq.read_table(path).num_columns for path in folder.rglob("*.parquet"))
        try:
            results = load_results(folder)
            assert set(results.points.specimen_id) == set(results.specimens.specimen_id)
        except ResultsError as error:
            assert "must be repeated" in str(error)
        assert {path: path.read_bytes() for path in raw} == raw
    assert killed == 20
    assert loadslip("run", tmp_path).returncode == 0
    assert_same_results(load_results(folder), fresh_results(lab, tmp_path / "fresh"))
    assert len(list((lab.reports / "tests" / "sheets").iterdir())) == 3 * 6
    assert not [*lab.processed.rglob("*.tmp"), *lab.reports.rglob("*.tmp")]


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
