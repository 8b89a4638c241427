"""One run at a time in a lab's folder. The system frees the lock of a process that dies."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from pipeline.lab import Lab


@contextmanager
def run_lock(lab: Lab, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
    lab.state.mkdir(exist_ok=True)
    lock = FileLock(lab.state / "run.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        on_wait()
        lock.acquire(poll_interval=0.2)
    try:
        yield
    finally:
        lock.release()
