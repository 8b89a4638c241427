"""Worker processes for the tasks' heavy work. They never import Prefect, so they start in a moment."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from pipeline.errors import ResultsError
from pipeline.version import program_version

T = TypeVar("T")

_MAX_DEFAULT_JOBS = 8
_pool: ProcessPoolExecutor | None = None
# Matplotlib is not safe in threads.
_one_at_a_time = threading.Lock()


def default_jobs() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MAX_DEFAULT_JOBS)


@contextmanager
def worker_pool(jobs: int) -> Iterator[None]:
    """While this is open, heavy work goes to processes, which are started when first needed."""
    global _pool
    if jobs > 1:
        _pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), initializer=_follow_parent)
    try:
        yield
    except BaseException:
        stop_workers()
        raise
    finally:
        if _pool:
            _pool.shutdown(cancel_futures=True)
        _pool = None


def stop_workers() -> None:
    for child in multiprocessing.active_children():
        child.terminate()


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
    if not (heavy and _pool):
        with _one_at_a_time:
            return function(*arguments)
    try:
        return _pool.submit(function, *arguments).result()
    except BrokenProcessPool:
        raise ResultsError(
            "A worker process died, perhaps for lack of memory. Run again with --jobs 1."
        ) from None


def _follow_parent() -> None:
    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
