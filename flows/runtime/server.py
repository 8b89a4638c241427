"""Starting and stopping a Prefect server of our own. Must be set up before Prefect is imported."""

import contextlib
import http.client
import os
import shutil
import socket
import subprocess
import sys
import time
import tomllib
from collections.abc import Iterator
from pathlib import Path

from flows.runtime.interruption import halt_if_interrupted, on_interrupt
from flows.runtime.server_process import DATABASE
from flows.runtime.state_folder import state_home
from pipeline.errors import LoadslipError

_START_LIMIT_S = 180
_STOP_LIMIT_S = 1.2
"""After that it is killed, which its database is made to survive."""
_RUNS_KEPT_S = 30 * 24 * 3600
_DATABASE_KEYS = ("PREFECT_API_DATABASE_CONNECTION_URL", "PREFECT_SERVER_DATABASE_CONNECTION_URL")
_PRIVATE = {
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "DO_NOT_TRACK": "1",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}
_QUIET = {
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_TO_API_WHEN_MISSING_FLOW": "ignore",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",
    "PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED": "false",
}
_HOUSEKEEPING = {
    "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
    "PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD": str(_RUNS_KEPT_S),
}


def users_server() -> str | None:
    """The server that the user has pointed Prefect at, by the environment or the active profile."""
    if url := os.environ.get("PREFECT_API_URL"):
        return url
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    try:
        stored = tomllib.loads((home / "profiles.toml").read_text(encoding="utf-8"))
        return stored["profiles"][os.environ.get("PREFECT_PROFILE") or stored["active"]]["PREFECT_API_URL"]
    except (OSError, ValueError, KeyError):
        return None


def configure_prefect() -> None:
    os.environ.update(_PRIVATE)
    for name, value in _QUIET.items():
        os.environ.setdefault(name, value)
    if "PREFECT_LOGGING_LEVEL" not in os.environ:
        # The log goes to the UI, and the terminal has our own summary.
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")


def port_is_free(port: int) -> bool:
    with socket.socket() as probe:
        if sys.platform != "win32":
            # As the server will: a port that a stopped server has just left is free.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", port))
        except OSError:
            return False
    return True


def any_free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class OwnServer:
    """The embedded server serves one run. The full one also runs schedules and shows the UI."""

    def __init__(self, home: Path, port: int, *, embedded: bool) -> None:
        self.home, self.port, self.embedded = home, port, embedded
        self.url = f"http://127.0.0.1:{port}"
        self._process: subprocess.Popen[bytes] | None = None
        bypass = ",".join(
            filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), "127.0.0.1"])
        )
        os.environ.update(
            PREFECT_HOME=str(home), PREFECT_API_URL=f"{self.url}/api", NO_PROXY=bypass, no_proxy=bypass
        )

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Does not wait until it is ready, so that the caller can load Prefect meanwhile."""
        self.start()
        try:
            with on_interrupt(self.stop):
                yield
        finally:
            self.stop()

    def start(self, *, migrate: bool = False) -> None:
        self.home.mkdir(parents=True, exist_ok=True)
        kind = "embedded" if self.embedded else "full"
        with (self.home / "server.log").open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "flows.runtime.server_process", str(self.port), kind],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env=self._environment(migrate or not self.embedded),
                # Out of the terminal's reach: after Ctrl-C it must still record that the run has ended.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )

    def _environment(self, migrate: bool) -> dict[str, str]:
        return {
            **({} if self.embedded else _HOUSEKEEPING),
            **os.environ,
            "PREFECT_HOME": str(self.home),
            "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
            "PREFECT_SERVER_UI_ENABLED": str(not self.embedded).lower(),
            "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
            # So that the UI calls the API under whichever name it was opened, which alone the guard allows.
            "PREFECT_SERVER_UI_API_URL": "/api",
            "PREFECT_UI_STATIC_DIRECTORY": str(state_home() / "ui"),
            "PREFECT_API_DATABASE_MIGRATE_ON_START": str(migrate).lower(),
            # A database that the user has set up for a server of their own is not ours to use.
            **dict.fromkeys(_DATABASE_KEYS, f"sqlite+aiosqlite:///{DATABASE}"),
            "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
            # Memoizing imports prefect-dask and so NumPy, which hangs on Windows while the standard input is read.
            "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
            "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "15",
            # A library of the server would else add type checks to all its functions at every start.
            "PY_KEY_VALUE_DISABLE_BEARTYPE": "true",
        }

    @property
    def is_running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def await_ready(self) -> None:
        if self._becomes_ready():
            return
        # A crash while the database was being set up leaves one that cannot be opened. It holds no results.
        halt_if_interrupted()
        self.stop()
        if port_is_free(self.port):
            for path in self.home.glob(f"{DATABASE}*"):
                shutil.move(path, path.with_name(f"damaged-{path.name}"))
            self.start(migrate=True)
            if self._becomes_ready():
                return
        raise LoadslipError(
            f"Prefect's server did not start on port {self.port}. See {self.home / 'server.log'} for the cause."
        )

    def _becomes_ready(self) -> bool:
        deadline = time.monotonic() + _START_LIMIT_S
        while self.is_running and time.monotonic() < deadline:
            connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=5)
            try:
                connection.request("GET", "/api/health")
                return connection.getresponse().status == http.client.OK
            except (OSError, http.client.HTTPException):
                time.sleep(0.05)
            finally:
                connection.close()
        return False

    def stop(self) -> None:
        if self._process and self._process.stdin:
            self._process.stdin.close()
            try:
                self._process.wait(_STOP_LIMIT_S)
            except subprocess.TimeoutExpired:
                self._process.kill()
                self._process.wait()
