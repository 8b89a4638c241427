"""The drop folder and the nightly run, until Ctrl-C or SIGTERM."""

import contextlib
import os
import signal
import threading
import time
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

import tzlocal
from filelock import FileLock, Timeout

from flows.runtime.locking import run_lock
from flows.runtime.options import RunOptions
from flows.runtime.preloading import preload
from flows.runtime.server import OwnServer, configure_prefect, port_is_free, users_server
from flows.runtime.summary import summarise
from flows.runtime.terminal import say, show, show_summary
from flows.runtime.workers import stop_workers
from flows.serving.nightly import last_night, next_night, record_night
from flows.serving.watcher import DropWatcher
from pipeline.errors import LoadslipError
from pipeline.lab import Lab

if TYPE_CHECKING:
    from flows.serving.deployments import Deployments

_LOOK_EVERY_S = 0.5
_ASK_SERVER_EVERY_S = 3.0
_RETRY_AFTER_S = (3.0, 60.0)
"""After the server or the folder was away, and after a file could not be written or read."""
_SCHEDULER_GRACE = timedelta(seconds=45)


def serve_lab(lab: Lab, cron: str, port: int, jobs: int) -> None:
    lab.state.mkdir(exist_ok=True)
    configure_prefect()
    # Trouble is handled in the loop below, which must not wait for minutes of retries.
    os.environ.setdefault("PREFECT_CLIENT_MAX_RETRIES", "3")
    url = users_server()
    if url is None and not port_is_free(port):
        raise LoadslipError(
            f"Port {port} is in use, perhaps by another loadslip serve. Stop that, or choose another with --port."
        )
    only_one = FileLock(lab.state / "serve.lock")
    try:
        only_one.acquire(timeout=0)
    except Timeout:
        raise LoadslipError(f"Another loadslip serve is watching {lab.root}. Stop that one first.") from None
    server = None if url else OwnServer(lab.state / "prefect-serve", port, embedded=False)
    service = _Service(lab, cron, jobs, server, url)
    # Prefect takes over the main thread's signals during a run, so the runs get a thread of their own.
    thread = threading.Thread(target=service.loop, daemon=True)
    stopped = threading.Event()
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: stopped.set())
    thread.start()
    while thread.is_alive() and not stopped.is_set():
        time.sleep(0.1)
    service.stopping = True
    stop_workers()
    if server:
        server.stop()
    say("Stopped." if stopped.is_set() else f"Error: {service.fatal}")
    # A run may end at any moment without loss, and Prefect's threads would wait for a server that is gone.
    os._exit(0 if stopped.is_set() else 1)


class _Service:
    def __init__(self, lab: Lab, cron: str, jobs: int, server: OwnServer | None, url: str | None) -> None:
        self.lab, self.cron, self.jobs, self.server = lab, cron, jobs, server
        self.url = server.url if server else url
        self.zone = tzlocal.get_localzone()
        self.watcher = DropWatcher(lab)
        self.deployments: Deployments | None = None
        self.stopping, self.fatal, self.trouble = False, "", ""
        self.ask_at, self.retry_at = 0.0, float("inf")

    def loop(self) -> None:
        try:
            self.watcher.look(time.monotonic())
            if self.server:
                self.server.start()
            preload(report=True)
            if self.server:
                self.server.await_ready()
        except (LoadslipError, OSError) as error:
            self.fatal = str(error)
            return
        while not self.stopping:
            try:
                self._step()
                self.trouble = ""
                time.sleep(_LOOK_EVERY_S)
            except Exception as error:  # Nobody watches, so whatever went wrong is said once and tried again.
                trouble = f"{type(error).__name__}: {error}".splitlines()[0]
                if trouble != self.trouble and not self.stopping:
                    say(
                        f"{self._now():%Y-%m-%d %H:%M:%S} Prefect's server or the folder is away "
                        f"({trouble}). Trying again."
                    )
                self.trouble, self.deployments = trouble, None
                self.watcher.forget()
                time.sleep(_RETRY_AFTER_S[0])

    def _now(self) -> datetime:
        return datetime.now(self.zone)

    def _step(self) -> None:
        from flows.serving.deployments import DROP, NIGHTLY

        deployments = self._connected()
        self.watcher.look(time.monotonic())
        if not self.watcher.is_ready:
            return
        if time.monotonic() >= self.retry_at:
            self.retry_at = float("inf")
            self.watcher.forget()
        if (changed := self.watcher.due()) is not None:
            files = f"{len(changed)} files" if len(changed) > 1 else "".join(changed) or "catching up"
            self._run(deployments, DROP, f"drop: {files}", only_if_needed=True)
        elif time.monotonic() >= self.ask_at:
            self.ask_at = time.monotonic() + _ASK_SERVER_EVERY_S
            scheduled = deployments.scheduled()
            if DROP in scheduled:
                self._run(deployments, DROP, "drop: on request", scheduled[DROP])
            elif NIGHTLY in scheduled or self._night_was_missed():
                started = self._now()
                self._run(deployments, NIGHTLY, f"nightly {started:%Y-%m-%d %H:%M}", scheduled.get(NIGHTLY))
                record_night(self.lab, started)

    def _connected(self) -> "Deployments":
        from flows.serving.deployments import Deployments

        if self.server and not self.server.is_running and not self.stopping:
            say("Prefect's server has stopped; starting it again.")
            self.server.stop()
            self.server.start()
            self.server.await_ready()
        if self.deployments is None:
            self.deployments = Deployments(
                self.lab, self.cron, str(self.zone), shared_server=self.server is None
            )
            show(
                f'Watching {self.lab.raw_data}, with a full run at "{self.cron}". Prefect: {self.url}. Ctrl-C stops it.'
            )
        return self.deployments

    def _night_was_missed(self) -> bool:
        last = last_night(self.lab)
        if last is None:
            record_night(self.lab, self._now())
        return (
            last is not None
            and next_night(self.cron, last.astimezone(self.zone)) + _SCHEDULER_GRACE < self._now()
        )

    def _run(
        self,
        deployments: "Deployments",
        trigger: str,
        name: str,
        run: Any = None,
        *,
        only_if_needed: bool = False,
    ) -> None:
        with run_lock(self.lab):
            options = RunOptions(self.lab, jobs=self.jobs, trigger=trigger, settled=self.watcher.take())
            if only_if_needed and not options.has_work():
                return
            outcome = deployments.execute(options, name, run)
            summary = summarise(
                self.lab, tuple(outcome.evaluated) if only_if_needed else (), outcome.evaluated
            )
            if outcome.failures or summary.has_unread_files:
                self.retry_at = time.monotonic() + _RETRY_AFTER_S[1]
        summary.errors[:0] = outcome.failures
        with contextlib.suppress(OSError):
            show(f"{self._now():%Y-%m-%d %H:%M:%S} {name}")
            show_summary(summary)
