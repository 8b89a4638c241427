"""Sharing logs or drawings out among a few tasks for each worker."""

import contextlib
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from prefect.exceptions import Pause
from prefect.futures import PrefectFuture
from prefect.task_runners import ThreadPoolTaskRunner

from flows.runtime.parcels import Batch, Workplace
from flows.runtime.preloading import import_all
from flows.runtime.progress import report_progress
from flows.runtime.steering import LOOK_EVERY_S, CancelRequested, Steering
from flows.runtime.terminal import printable
from flows.runtime.workers import HEAVY_BYTES, HEAVY_DRAWINGS, HEAVY_LOGS, stop_workers
from pipeline.evaluation.outdated_logs import CampaignLogs
from pipeline.version import program_version

_BATCHES_PER_WORKER = 8
"""Enough for the workers to end together, and for the progress bar to move."""


def threads_for(jobs: int) -> Any:
    # One more than the workers, so that none waits while Prefect books a finished task.
    return ThreadPoolTaskRunner(max_workers=jobs + 1)


def logs_place(logs: CampaignLogs) -> Workplace:
    logs.work.mkdir(parents=True, exist_ok=True)
    stats = [logs.files.folder.files[setup.log.path] for setup in logs.outdated]
    size = sum(stat.st_size for stat in stats if stat)
    return Workplace(logs.work, program_version(), size > HEAVY_BYTES or len(stats) > HEAVY_LOGS)


def drawing_place(folder: Path, drawings: int) -> Workplace:
    return Workplace(folder, program_version(), drawings > HEAVY_DRAWINGS)


def even_batches(items: Sequence[Any], at_most: int) -> list[list[Any]]:
    count = min(at_most, len(items))
    return [list(items[number::count]) for number in range(count)]


def shrinking_batches(items: Sequence[Any], at_most: int) -> list[list[Any]]:
    """The last are the smallest, so that no worker idles long while another ends its own."""
    count = min(at_most, len(items))
    batches: list[list[Any]] = [[] for _ in range(count)]
    turns = [number for length in range(count, 0, -1) for number in range(length)]
    for item, number in zip(items, itertools.cycle(turns)):
        batches[number].append(item)
    return batches


@dataclass(frozen=True)
class Batches:
    """Runs one campaign's batches."""

    campaign: str
    jobs: int
    steering: Steering

    def run(
        self,
        task: Any,
        step: str,
        items: Sequence[Any],
        place: Workplace,
        *,
        after: Any,
        preload: Sequence[str] = (),
    ) -> list[PrefectFuture]:
        """Returns once every batch is done, and raises if one failed. They follow from the result `after`.

        The modules in `preload` are imported while workers do the first batches.
        """
        workers = max(2, self.jobs)
        if place.in_worker_process:
            waiting = shrinking_batches(items, workers * _BATCHES_PER_WORKER)
        else:
            waiting = even_batches(items, workers)
        count = len(waiting)
        futures: list[PrefectFuture] = []
        running: dict[PrefectFuture, int] = {}
        ended: SimpleQueue[PrefectFuture] = SimpleQueue()
        done = 0
        try:
            while waiting or running:
                report_progress(step, done, len(items), self.campaign)
                self.steering.obey()
                # Only one waits for a worker, so that a run that is stopped leaves few tasks behind.
                while waiting and len(running) <= self.jobs:
                    batch = waiting.pop(0)
                    label = printable(f"{self.campaign}: {step}, batch {len(futures) + 1} of {count}")
                    future = task.submit(label, Batch(batch), place, wait_for=[after])
                    futures.append(future)
                    running[future] = len(batch)
                    future.add_done_callback(ended.put)
                with contextlib.suppress(Empty):
                    future = ended.get(timeout=LOOK_EVERY_S)
                    done += running.pop(future)
                    future.result()
                if place.in_worker_process:
                    import_all(preload)
        except (CancelRequested, Pause):
            stop_workers()
            raise
        finally:
            # No task may still be writing when the lock is given up.
            for _ in running:
                ended.get()
        return futures
