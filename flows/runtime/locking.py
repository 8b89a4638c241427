"""One run at a time in a lab's folder, also when several machines share it.

The system's lock keeps out this machine's other processes, and is free as soon as its holder dies. But a file
server and its SMB clients may not see each other's locks. So the holder also creates a claim file, which only
one can do on any share, and keeps changing it. Another machine's claim that stops changing has run out.
"""

import contextlib
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4

from filelock import FileLock, Timeout

from flows.runtime.interruption import interrupt, on_interrupt
from pipeline.errors import LoadslipError
from pipeline.files import remove, retrying
from pipeline.lab import Lab

RENEW_EVERY_S = 2.0
RUNS_OUT_AFTER_S = 30.0
"""By the waiting machine's own clock, since two machines' clocks may differ."""
_POLL_S = 0.2
_TAKEOVER_S = 1.0
"""Long enough for a second machine, which saw the claim run out at the same moment, to have replaced it."""


@contextlib.contextmanager
def run_lock(lab: Lab, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
    with _holding(lab.state / "run.lock", on_wait):
        yield


@contextlib.contextmanager
def serve_lock(lab: Lab) -> Iterator[None]:
    def refuse() -> None:
        raise LoadslipError(f"Another loadslip serve is watching {lab.root}. Stop that one first.")

    with _holding(lab.state / "serve.lock", refuse):
        yield


def this_machine() -> str:
    # Windows and the Linux inside it have one name, and locks of their own.
    return f"{socket.gethostname()} ({sys.platform})"


@contextlib.contextmanager
def _holding(path: Path, on_taken: Callable[[], None]) -> Iterator[None]:
    """`on_taken` is called once if a living process has the lock, and may raise instead of waiting."""
    path.parent.mkdir(exist_ok=True)
    lock, claim = FileLock(path), _Claim(path.with_suffix(".claim"))
    try:
        lock.acquire(timeout=0)
    except Timeout:
        on_taken()
        on_taken = _do_nothing
        lock.acquire(poll_interval=_POLL_S)
    try:
        claim.take(on_taken)
        with on_interrupt(claim.give_up):
            yield
    finally:
        claim.give_up()
        lock.release()


def _do_nothing() -> None:
    pass


@dataclass(frozen=True)
class _Holder:
    machine: str
    token: str
    renewals: str


class _Claim:
    """Only for the holder of the system's lock."""

    def __init__(self, path: Path) -> None:
        self._path, self._machine, self._token = path, this_machine(), uuid4().hex
        self._given_up = threading.Event()
        self._writing = threading.Lock()

    def take(self, on_taken: Callable[[], None]) -> None:
        last, since = None, time.monotonic()
        while not self._create():
            holder = self._holder()
            if holder != last:
                if last and holder:
                    on_taken()
                    on_taken = _do_nothing
                last, since = holder, time.monotonic()
            if holder and holder.machine == self._machine:
                # It would still have the system's lock if it lived.
                self._path.unlink(missing_ok=True)
            elif time.monotonic() - since < RUNS_OUT_AFTER_S:
                time.sleep(_POLL_S)
            elif self._take_over():
                break
        threading.Thread(target=self._keep_renewing, daemon=True).start()

    def give_up(self) -> None:
        with self._writing, contextlib.suppress(OSError):
            self._given_up.set()
            if self._is_ours():
                remove(self._path)

    def _take_over(self) -> bool:
        self._path.unlink(missing_ok=True)
        if not self._create():
            return False
        time.sleep(_TAKEOVER_S)
        return self._is_ours()

    def _keep_renewing(self) -> None:
        renewals = 0
        while not self._given_up.wait(RENEW_EVERY_S):
            renewals += 1
            # The share may be away for a moment.
            with self._writing, contextlib.suppress(OSError):
                if not self._given_up.is_set():
                    self._renew(renewals)

    def _renew(self, renewals: int) -> None:
        holder = self._holder()
        if holder is None:
            self._create()
        elif holder.token == self._token:
            with self._path.open("r+b") as file:
                file.write(self._content(renewals))
        else:
            interrupt("Another machine took over the lab's folder while this one was cut off from it.")

    def _create(self) -> bool:
        try:
            file = retrying(lambda: self._path.open("xb"))
        except FileExistsError:
            return False
        with file:
            file.write(self._content(0))
        return True

    def _content(self, renewals: int) -> bytes:
        return f"{self._machine}\n{self._token}\n{renewals}".encode()

    def _holder(self) -> _Holder | None:
        """None if there is no claim, or only the start of one."""
        try:
            lines = retrying(self._path.read_bytes).decode("utf-8", "replace").split("\n")
        except FileNotFoundError:
            return None
        return _Holder(*lines) if len(lines) == 3 else None

    def _is_ours(self) -> bool:
        holder = self._holder()
        return holder is not None and holder.token == self._token
