"""Starting and stopping a Prefect server of our own. Must be set up before Prefect is imported."""

import http.client
import os
import shutil
import socket
import subprocess
import sys
import time
import tomllib
from pathlib import Path

from pipeline.errors import LoadslipError

_START_LIMIT_S = 180
_DATABASE_KEYS = ("PREFECT_API_DATABASE_CONNECTION_URL", "PREFECT_SERVER_DATABASE_CONNECTION_URL")
_PRIVATE = {
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "DO_NOT_TRACK": "1",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}
_QUIET = {
    "PREFECT_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_TO_API_WHEN_MISSING_FLOW": "ignore",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",
    "PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED": "false",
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

    def start(self, *, migrate: bool = False) -> None:
        """Returns at once, so that the caller can load Prefect meanwhile."""
        self.home.mkdir(parents=True, exist_ok=True)
        settings = {
            "PREFECT_SERVER_UI_ENABLED": str(not self.embedded).lower(),
            "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
            "PREFECT_UI_STATIC_DIRECTORY": str(self.home / "ui"),
            "PREFECT_API_DATABASE_MIGRATE_ON_START": str(migrate or not self.embedded).lower(),
            # A database that the user has set up for a server of their own is not ours to use.
            **dict.fromkeys(_DATABASE_KEYS, f"sqlite+aiosqlite:///{self.home / 'prefect.db'}"),
            "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
            "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "15",
        }
        command = [
            sys.executable,
            "-P",
            "-m",
            "flows.runtime.server_process",
            str(self.port),
            "embedded" if self.embedded else "full",
        ]
        with (self.home / "server.log").open("wb") as log:
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=log, stderr=log, env=os.environ | settings
            )

    @property
    def is_running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def await_ready(self) -> None:
        if self._becomes_ready():
            return
        # A crash while the database was being set up leaves one that cannot be opened. It holds no results.
        self.stop()
        if port_is_free(self.port):
            for path in self.home.glob("prefect.db*"):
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
                self._process.wait(10)
            except subprocess.TimeoutExpired:
                self._process.kill()
                self._process.wait()
