"""Worker processes for the tasks' heavy work. They never import Prefect, so they start in a moment.

Python's own pools cannot be ended in the middle of a call, and do not outlive a worker that dies.
"""

import contextlib
import multiprocessing
import os
import queue
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any, TypeVar

from flows.runtime.interruption import halt_if_interrupted, on_interrupt
from flows.runtime.preloading import import_quickly
from pipeline.errors import ResultsError
from pipeline.version import program_version

T = TypeVar("T")

_MAX_DEFAULT_JOBS = 8
# Below these, starting worker processes costs more than it saves.
HEAVY_BYTES = 30e6
HEAVY_LOGS = 100
HEAVY_DRAWINGS = 12

_pool: "_Pool | None" = None
# Matplotlib is not safe in threads.
_one_at_a_time = threading.Lock()


class WorkerDied(ResultsError):
    """Another worker takes its place."""


class WorkersStopped(Exception):
    """The run no longer wants the result."""


def default_jobs() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MAX_DEFAULT_JOBS)


@contextlib.contextmanager
def worker_pool(jobs: int) -> Iterator[None]:
    """While this is open, heavy work goes to processes. Inside another such block, it uses that one's."""
    global _pool
    if _pool or jobs == 1:
        yield
        return
    _pool = _Pool(jobs)
    try:
        with on_interrupt(stop_workers):
            yield
    finally:
        stop_workers()
        _pool = None


def start_workers(modules: Sequence[str], *, all_but: int = 0) -> None:
    """Start them ahead of their first work, and have them import these meanwhile."""
    if _pool:
        _pool.start(modules, all_but)


def stop_workers() -> None:
    if _pool:
        _pool.stop()


def check_worker(version: str, folder: Path) -> None:
    """A cluster's worker may have other code, or another view of the disks."""
    if version != program_version():
        raise ResultsError(
            f"A worker has loadslip {program_version()}, and this run {version}. Install the same on all."
        )
    if not folder.is_dir():
        raise ResultsError(
            f"A worker cannot see {folder}. Every worker needs the lab's folder at the same path."
        )


def perform(heavy: bool, function: Callable[..., T], *arguments: Any) -> T:
    """Call the function: in a worker if the work repays that, and here if not or on a Dask worker."""
    if heavy and _pool:
        return _pool.call(function, arguments)
    with _one_at_a_time:
        return function(*arguments)


class _Worker:
    def __init__(self, modules: Sequence[str] = ()) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, its_end = context.Pipe()
        self.process = context.Process(target=_answer_calls, args=(its_end, modules), daemon=True)
        with _deaf_to_ctrl_c():
            self.process.start()
        its_end.close()


class _Pool:
    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._workers: list[_Worker] = []
        self._stopped = False
        self._changing = threading.Lock()
        self._idle: queue.Queue[_Worker | None] = queue.Queue()
        """None stands for a worker that is started when it is needed."""
        for _ in range(jobs):
            self._idle.put(None)

    def start(self, modules: Sequence[str], all_but: int) -> None:
        for _ in range(self._jobs - all_but):
            self._idle.put(self._idle.get() or self._new_worker(modules))

    def call(self, function: Callable[..., T], arguments: tuple[Any, ...]) -> T:
        worker = self._idle.get()
        try:
            worker = worker or self._new_worker(())
            worker.pipe.send((function, arguments))
            result, error = worker.pipe.recv()
        except (EOFError, OSError):
            worker = None
            halt_if_interrupted()
            if self._stopped:
                raise WorkersStopped from None
            raise WorkerDied(
                "A worker process died, perhaps for lack of memory. Run again with --jobs 1."
            ) from None
        finally:
            self._idle.put(worker)
        if error:
            raise error
        return result

    def stop(self) -> None:
        with self._changing:
            self._stopped = True
            for worker in self._workers:
                worker.process.kill()
            for worker in self._workers:
                worker.process.join()

    def _new_worker(self, modules: Sequence[str]) -> _Worker:
        with self._changing:
            if self._stopped:
                raise WorkersStopped
            self._workers.append(_Worker(modules))
            return self._workers[-1]


@contextlib.contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A terminal signals the workers too. One that inherits this mask prints no traceback while it starts."""
    if sys.platform == "win32":
        yield
        return
    # Its first start, which the first worker would cause, clears the mask.
    resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _answer_calls(pipe: Any, modules: Sequence[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    import_quickly(modules)
    with contextlib.suppress(EOFError, OSError):
        while True:
            function, arguments = pipe.recv()
            try:
                result = function(*arguments)
            except Exception as error:
                error.add_note(traceback.format_exc())
                pipe.send((None, error))
            else:
                pipe.send((result, None))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
