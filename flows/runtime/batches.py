"""Sharing logs or drawings out among a few tasks for each worker."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from prefect.futures import PrefectFuture, as_completed

from flows.runtime.progress import report_progress
from flows.tasks import Parcel, Workplace
from pipeline.evaluation.outdated_logs import CampaignLogs
from pipeline.version import program_version

# Below these, starting worker processes costs more than it saves.
_HEAVY_BYTES = 30e6
_HEAVY_LOGS = 100
_HEAVY_DRAWINGS = 12
_BATCHES_PER_WORKER = 8
"""Enough for the workers to end together, and for the progress bar to move."""


def logs_place(logs: CampaignLogs) -> Workplace:
    logs.work.mkdir(parents=True, exist_ok=True)
    stats = [logs.files.folder.files[setup.log.path] for setup in logs.outdated]
    size = sum(stat.st_size for stat in stats if stat)
    return Workplace(logs.work, program_version(), size > _HEAVY_BYTES or len(stats) > _HEAVY_LOGS)


def drawing_place(folder: Path, drawings: int) -> Workplace:
    return Workplace(folder, program_version(), drawings > _HEAVY_DRAWINGS)


def run_in_batches(
    task: Any, step: str, items: Sequence[Any], place: Workplace, jobs: int, *, after: Any = None
) -> list[PrefectFuture]:
    """Returns once every batch is done, and raises if one failed. `after` is the result that they follow from."""
    wanted = max(2, jobs)
    if place.in_worker_process:
        wanted *= _BATCHES_PER_WORKER
    count = min(len(items), wanted)
    sizes = {}
    for index in range(count):
        batch = items[index::count]
        label = f"{step}, batch {index + 1} of {count}"
        sizes[task.submit(label, Parcel(batch), place, wait_for=[after] if after else None)] = len(batch)
    done = 0
    if sizes:
        report_progress(step, done, len(items))
    try:
        for future in as_completed(list(sizes)):
            future.result()
            done += sizes[future]
            report_progress(step, done, len(items))
    except Exception:
        # No task may still be writing when the lock is given up.
        for future in sizes:
            future.wait()
        raise
    return list(sizes)
