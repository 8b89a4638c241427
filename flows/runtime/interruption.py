"""Ending within seconds of Ctrl-C, whatever the work is waiting for.

Prefect, its threads and its retries cannot be unwound that fast. So the work runs in a thread of its own,
and the main thread only waits for a signal, tidies up, and ends the process. Results may be left at any moment.
"""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Any, NoReturn, TypeVar

T = TypeVar("T")

_LOOK_EVERY_S = 0.05
_LIMIT_PER_ACTION_S = 1.5
_LIMIT_IN_ALL_S = 3.5
_LEAST_PER_ACTION_S = 0.1

_actions: list[Callable[[], object]] = []
_causes: list[str | None] = []
"""Why the process is ending: None for a signal, else an error. A list, since a signal handler may take no lock."""


def interrupt(error: str | None = None) -> None:
    _causes.append(error)


def is_interrupted() -> bool:
    return bool(_causes)


def halt_if_interrupted() -> None:
    """Keep this thread from doing more while the process ends."""
    if is_interrupted():
        threading.Event().wait()


@contextlib.contextmanager
def on_interrupt(action: Callable[[], object]) -> Iterator[None]:
    """What to do if the process ends inside this block. Inner blocks come first."""
    _actions.append(action)
    try:
        yield
    finally:
        _actions.remove(action)


def run_until_interrupted(work: Callable[[], T], *, status: int) -> T:
    """Returns or raises as the work does. After a signal it ends the process with this exit status."""
    outcome: Future[T] = Future()

    def do_work() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=do_work, daemon=True)
    with _catching_signals():
        thread.start()
        while thread.is_alive() and not is_interrupted():
            thread.join(_LOOK_EVERY_S)
        if is_interrupted():
            _end_process(status)
    return outcome.result()


@contextlib.contextmanager
def _catching_signals() -> Iterator[None]:
    before: dict[int, Any] = {}
    if threading.current_thread() is threading.main_thread():
        for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
            if number := getattr(signal, name, None):
                before[number] = signal.signal(number, lambda *_: interrupt())
        # A terminal that is closed sends this. Under nohup it stays ignored.
        if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
            before[signal.SIGHUP] = signal.signal(signal.SIGHUP, lambda *_: interrupt())
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _end_process(status: int) -> NoReturn:
    deadline = time.monotonic() + _LIMIT_IN_ALL_S
    for action in _actions[::-1]:
        thread = threading.Thread(target=_try, args=(action,), daemon=True)
        thread.start()
        left_s = max(deadline - time.monotonic(), _LEAST_PER_ACTION_S)
        thread.join(min(left_s, _LIMIT_PER_ACTION_S))
    error = _causes[0]
    with contextlib.suppress(OSError):
        sys.stderr.write(f"Error: {error}\n" if error else "Stopped.\n")
        sys.stderr.flush()
    os._exit(1 if error else status)


def _try(action: Callable[[], object]) -> None:
    with contextlib.suppress(Exception):
        action()
