"""The drop folder and the nightly run, until Ctrl-C or SIGTERM."""

import contextlib
import os
import queue
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING, Any

import httpx

from flows.runtime.interruption import halt_if_interrupted
from flows.runtime.locking import run_lock, serve_lock
from flows.runtime.options import RunOptions
from flows.runtime.preloading import FOR_ANGLE_FITS, FOR_THE_FLOW, FOR_THE_REPORT, import_quickly
from flows.runtime.progress import PAUSED, Progress, listening_to_progress
from flows.runtime.server import OwnServer, configure_prefect, port_is_free, users_server
from flows.runtime.state_folder import serve_home
from flows.runtime.summary import summarise
from flows.runtime.terminal import say, show, show_summary
from flows.serving import nightly
from flows.serving.status import Activity, ServiceStatus
from flows.serving.watcher import DropWatcher
from pipeline.errors import LoadslipError
from pipeline.lab import Lab

if TYPE_CHECKING:
    from flows.runtime.outcome import Outcome
    from flows.serving.deployments import Deployments

_LOOK_EVERY_S = 0.5
_LEAST_WAIT_S = 0.05
_ASK_SERVER_EVERY_S = 3.0
_RECONNECT_AFTER_S = 3.0
_FIRST_RETRY_S, _LONGEST_RETRY_S = 60.0, 600.0
"""After a file could not be written or read. The wait doubles, since each failed run may send an alert."""
_ACTIVITIES: dict[str, Activity] = {"pages": "reporting", "report": "reporting", PAUSED: "paused"}


class Service:
    """`serve` runs in one thread. Any other may call `status`, `file_saved` and `evaluate_now`."""

    def __init__(self, lab: Lab, cron: str, port: int, jobs: int) -> None:
        self.lab = lab
        self._cron, self._port, self._jobs = cron, port, jobs
        self._zone = nightly.local_zone()
        self._watcher = DropWatcher(lab)
        self._server: OwnServer | None = None
        self._schedule: Any = None
        self._deployments: Deployments | None = None
        self._status = ServiceStatus(last_night=nightly.last_night(lab))
        self._requests: queue.SimpleQueue[tuple[str, str | None]] = queue.SimpleQueue()
        self._ask_at = 0.0
        self._retry_at = float("inf")
        self._retry_after_s = _FIRST_RETRY_S
        self._drops_paused = False
        self._may_have_missed_a_night = False

    def status(self) -> ServiceStatus:
        return self._status

    def file_saved(self, campaign: str, path: str) -> None:
        """Evaluate this change without waiting for the file to be still. Its path is inside the campaign."""
        self._requests.put((campaign, path))

    def evaluate_now(self, campaign: str) -> None:
        """Do what is out of date, such as after a failure. It waits only for a run that is under way."""
        self._requests.put((campaign, None))

    def serve(self, when_locked: Callable[[], None] = lambda: None) -> None:
        """Raises if it cannot start, and else never returns. `when_locked` starts what is served beside it."""
        with contextlib.ExitStack() as cleanup:
            self._start(cleanup, when_locked)
            while True:
                try:
                    self._step()
                except Exception as error:  # Nobody watches, so whatever went wrong is tried again.
                    self._recover(error)

    def _start(self, cleanup: contextlib.ExitStack, when_locked: Callable[[], None]) -> None:
        configure_prefect()
        # Trouble is handled in our own loop, which must not wait for minutes of retries.
        os.environ.setdefault("PREFECT_CLIENT_MAX_RETRIES", "3")
        url = users_server()
        if url is None and not port_is_free(self._port):
            raise LoadslipError(
                f"Port {self._port} is in use, perhaps by another loadslip serve. Stop that, or choose "
                "another with --port."
            )
        cleanup.enter_context(serve_lock(self.lab))
        if url is None:
            self._server = OwnServer(serve_home(self.lab), self._port, embedded=False)
            cleanup.enter_context(self._server.running())
            url = self._server.url
        self._update(prefect_url=url.rstrip("/").removesuffix("/api"))
        self._watcher.look(time.monotonic())
        self._schedule = nightly.prefect_schedule(self._cron, self._zone)
        import_quickly(FOR_THE_FLOW + FOR_THE_REPORT + FOR_ANGLE_FITS)
        when_locked()
        if self._server:
            self._server.await_ready()
        cleanup.enter_context(listening_to_progress(self._note_progress))

    def _step(self) -> None:
        from flows.serving.deployments import DROP

        deployments = self._connected()
        self._look()
        if not self._watcher.is_ready:
            return
        changed = None if self._drops_paused else self._watcher.due()
        if changed is not None:
            self._drops_paused = deployments.is_paused(DROP)
            if not self._drops_paused:
                self._run(deployments, DROP, _drop_name(changed), only_if_needed=True)
        elif time.monotonic() >= self._ask_at:
            self._ask_at = time.monotonic() + _ASK_SERVER_EVERY_S
            self._run_what_is_scheduled(deployments)
        self._rest()

    def _look(self) -> None:
        """Waits for the next look, or for a request."""
        requests = []
        wait_s = min(_LOOK_EVERY_S, max(self._watcher.next_still_at() - time.monotonic(), _LEAST_WAIT_S))
        with contextlib.suppress(queue.Empty):
            requests.append(self._requests.get(timeout=wait_s))
            while True:
                requests.append(self._requests.get_nowait())
        self._watcher.look(time.monotonic())
        for campaign, path in requests:
            if path is None:
                self._watcher.forget()
            else:
                self._watcher.trust(campaign, path)
        if time.monotonic() >= self._retry_at:
            self._retry_at = float("inf")
            self._watcher.forget()

    def _run_what_is_scheduled(self, deployments: "Deployments") -> None:
        from flows.serving.deployments import DROP, NIGHTLY, Scope

        now = self._now()
        self._drops_paused, nights_paused = deployments.is_paused(DROP), deployments.is_paused(NIGHTLY)
        self._update(next_night=None if nights_paused else nightly.next_night(self._cron, now))
        if run := deployments.due(DROP):
            self._run(deployments, DROP, "drop: on request", run)
            return
        run = deployments.due(NIGHTLY)
        # While we are connected the schedule alone counts, so that a night cancelled in the UI stays so.
        missed = self._may_have_missed_a_night and nightly.night_was_missed(self.lab, self._cron, now)
        self._may_have_missed_a_night = False
        if run or (missed and not nights_paused):
            outcome = self._run(deployments, NIGHTLY, f"nightly {now:%Y-%m-%d %H:%M}", run)
            if outcome and not outcome.cancelled and Scope.of(run) == Scope():
                nightly.record_night(self.lab, now)
                self._update(last_night=now)

    def _connected(self) -> "Deployments":
        from flows.runtime.abandoned_runs import KILLED, close_abandoned_runs
        from flows.serving.deployments import Deployments

        if self._server and not self._server.is_running:
            halt_if_interrupted()
            say("Prefect's server has stopped; starting it again.")
            self._server.stop()
            self._server.start()
            self._server.await_ready()
        if self._deployments is None:
            deployments = Deployments(self.lab, self._schedule, shared_server=self._server is None)
            with run_lock(self.lab):
                close_abandoned_runs(self.lab, KILLED)
            self._deployments, self._may_have_missed_a_night = deployments, True
            if self._status.trouble is None:
                self._say_watching()
        return self._deployments

    def _say_watching(self) -> None:
        _tell(
            f'Watching {self.lab.raw_data}, with a full run at "{self._cron}". '
            f"Prefect: {self._status.prefect_url}. Ctrl-C stops it."
        )

    def _run(
        self,
        deployments: "Deployments",
        trigger: str,
        name: str,
        run: Any = None,
        *,
        only_if_needed: bool = False,
    ) -> "Outcome | None":
        with run_lock(self.lab):
            # Any other run may cover only some campaigns, or be cancelled, so a drop still gets its own.
            settled = self._watcher.take() if only_if_needed else self._watcher.settled()
            options = RunOptions(self.lab, jobs=self._jobs, trigger=trigger, settled=settled)
            if only_if_needed and not options.has_work():
                return None
            self._update(activity="evaluating")
            outcome = deployments.execute(options, name, run)
            self._update(runs_ended=self._status.runs_ended + 1)
            heading = f"{self._now():%Y-%m-%d %H:%M:%S} {name}"
            if outcome is None or outcome.cancelled:
                _tell(f"{heading}: {'cancelled' if outcome else 'paused or ended'} in Prefect")
                return outcome
            campaigns = tuple(outcome.evaluated) if only_if_needed else ()
            summary = summarise(self.lab, campaigns, outcome.evaluated, outcome.failures)
        self._plan_retry(needed=bool(outcome.failures) or summary.has_unread_files)
        _tell(heading)
        with contextlib.suppress(OSError):
            show_summary(summary)
        return outcome

    def _plan_retry(self, *, needed: bool) -> None:
        if needed:
            self._retry_at = time.monotonic() + self._retry_after_s
            self._retry_after_s = min(2 * self._retry_after_s, _LONGEST_RETRY_S)
        else:
            self._retry_after_s = _FIRST_RETRY_S

    def _recover(self, error: Exception) -> None:
        halt_if_interrupted()
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        if isinstance(error, httpx.TransportError):
            trouble = f"Prefect's server is away ({cause})."
        elif isinstance(error, OSError):
            trouble = f"The lab's folder cannot be used ({cause})."
        else:
            trouble = f"A run could not be started or finished ({cause})."
        if trouble != self._status.trouble:
            with contextlib.suppress(OSError):
                say(f"{self._now():%Y-%m-%d %H:%M:%S} {trouble} Trying again.")
        self._update(activity="trouble", trouble=trouble, campaign=None, done=0, total=0)
        if not isinstance(error, OSError):
            self._deployments = None
        self._watcher.forget()
        time.sleep(_RECONNECT_AFTER_S)

    def _rest(self) -> None:
        if self._status.trouble:
            self._say_watching()
        activity = "paused" if self._drops_paused else "watching"
        self._update(activity=activity, trouble=None, campaign=None, done=0, total=0)

    def _note_progress(self, progress: Progress) -> None:
        activity = _ACTIVITIES.get(progress.step.partition(",")[0], "evaluating")
        self._update(activity=activity, campaign=progress.campaign, done=progress.done, total=progress.total)

    def _update(self, **changes: Any) -> None:
        """Only the serving thread writes, and it replaces the value whole, so readers need no lock."""
        self._status = replace(self._status, **changes)

    def _now(self) -> datetime:
        return datetime.now(self._zone)


def _drop_name(changed: list[str]) -> str:
    if not changed:
        return "drop: catching up"
    if len(changed) == 1:
        return f"drop: {changed[0]}"
    return f"drop: {len(changed)} files"


def _tell(line: str) -> None:
    """A terminal that has gone must not stop the service."""
    with contextlib.suppress(OSError):
        show(line)
