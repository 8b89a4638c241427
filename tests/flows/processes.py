"""Starting real processes, waiting for what they do, and asking a Prefect server of the tests' own."""

import contextlib
import os
import signal
import time

import httpx
import psutil
import pytest

from flows.runtime.server import any_free_port
from pipeline import ResultsError, load_results


def eventually(condition, limit_s=120):
    deadline = time.monotonic() + limit_s
    while time.monotonic() < deadline:
        with contextlib.suppress(ResultsError, OSError, httpx.HTTPError):
            if found := condition():
                return found
        time.sleep(0.2)
    pytest.fail(f"Not within {limit_s} s")


def specimens(lab):
    return load_results(lab.processed / "tests").specimens.specimen_id.tolist()


def are_gone(processes):
    def is_gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(is_gone, processes))


@contextlib.contextmanager
def started(folder, *command, **options):
    """In a process group of its own, as a shell would start it. Its output goes to output.log."""
    with (folder / "output.log").open("ab") as log:
        process = psutil.Popen(
            list(map(str, command)), stdout=log, stderr=log, start_new_session=True, **options
        )
    try:
        yield process
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()
            process.wait()


def on_free_ports(port=None):
    """The options of `serve`."""
    return ["--port", port or any_free_port(), "--web-port", any_free_port()]


def output(folder):
    return (folder / "output.log").read_text(encoding="utf-8")


def press_ctrl_c(process, number=signal.SIGINT):
    """As a terminal does: to the whole group. Returns the exit status, which must come within 5 s."""
    children = process.children(True)
    os.killpg(process.pid, number)
    status = process.wait(5)
    eventually(lambda: are_gone(children), 10)
    return status


class Api:
    def __init__(self, port):
        self.url = f"http://127.0.0.1:{port}"
        self.http = httpx.Client(base_url=f"{self.url}/api", trust_env=False, timeout=60)

    def post(self, path, **body):
        response = self.http.post(path, json=body)
        # Its database is busy. Prefect's own clients try again too.
        while response.status_code == httpx.codes.SERVICE_UNAVAILABLE:
            time.sleep(0.2)
            response = self.http.post(path, json=body)
        response.raise_for_status()
        return response.json() if response.content else None

    def all(self, what, **filters):
        return self.post(f"/{what}/filter", **filters)

    def deployment(self, name):
        return next(each for each in self.all("deployments") if each["name"].startswith(name))

    def run_named(self, name):
        return next((run for run in self.all("flow_runs") if run["name"] == name), None)

    def state(self, run):
        return eventually(lambda: self.http.get(f"/flow_runs/{run['id']}").raise_for_status()).json()["state"]

    def await_state(self, run, kind):
        return eventually(lambda: (state := self.state(run))["type"] == kind and state)

    def set_state(self, run, kind, **state):
        self.post(f"/flow_runs/{run['id']}/set_state", state={"type": kind, **state})

    def task_runs(self, run):
        return self.all("task_runs", flow_runs={"id": {"any_": [run["id"]]}})

    def log(self, run):
        """As pairs of level and message."""
        lines = self.all("logs", logs={"flow_run_id": {"any_": [run["id"]]}})
        return [(line["level"], line["message"]) for line in lines]
