"""The Prefect tasks. Each takes a batch: a task per file would flood the server."""

from pathlib import Path
from typing import Any, Generic, TypeVar

from prefect import task
from prefect.cache_policies import NO_CACHE

from flows.runtime.workers import perform
from pipeline.errors import ResultsError
from pipeline.evaluation.outdated_logs import Plan
from pipeline.lab import Lab
from pipeline.version import program_version

# We decide by content what is up to date, so Prefect need neither hash arguments nor store results.
_OPTIONS: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}

T = TypeVar("T")


class Parcel(Generic[T]):
    """An argument that Prefect and Dask do not look into. Searching it for futures is slow, and rebuilds it."""

    def __init__(self, content: T) -> None:
        self.content = content


def _check_worker(version: str, folder: Path) -> None:
    if version != program_version():
        raise ResultsError(
            f"A worker has loadslip {program_version()}, and this run {version}. Install the same on all."
        )
    if not folder.is_dir():
        raise ResultsError(
            f"A worker cannot see {folder}. Every worker needs the lab's folder at the same path."
        )


@task(name="evaluate logs", task_run_name="{label}", **_OPTIONS)
def evaluate_logs(label: str, jobs: Parcel[list], work: Path, heavy: bool, version: str) -> int:
    from pipeline.evaluation.stored_outcomes import evaluate_batch

    _check_worker(version, work)
    return perform(heavy, evaluate_batch, jobs.content, work)


@task(name="publish results", task_run_name="{label}", **_OPTIONS)
def publish_results(label: str, lab: Lab, plan: Parcel[Plan], trigger: str) -> None:
    from pipeline.evaluation.publication import release

    release(lab, plan.content, trigger)


@task(name="draw report", task_run_name="{label}", **_OPTIONS)
def draw_report(
    label: str, drawings: Parcel[list], folder: Path, heavy: bool, version: str
) -> dict[str, str | None]:
    from pipeline.report.drawing import draw_all

    _check_worker(version, folder)
    return perform(heavy, draw_all, drawings.content, folder)
