"""The job's steps as Prefect tasks. Each takes the results of those before it, so the UI draws that graph.

Logs and drawings go in batches: a task for each file would flood the server.
"""

import threading
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.states import Cancelled

from flows.runtime.interruption import on_interrupt
from flows.runtime.options import RunOptions
from flows.runtime.parcels import Batch, Parcel, Workplace
from flows.runtime.retries import retry_options, retry_unless_last_attempt
from flows.runtime.workers import WorkersStopped, check_worker, perform
from pipeline.evaluation import campaign_tables, publication
from pipeline.evaluation.campaign_tables import Comparisons, Summaries
from pipeline.evaluation.campaign_tests import gather_tests
from pipeline.evaluation.fingerprint import HashedFolder
from pipeline.evaluation.log_setup import LogSetup
from pipeline.evaluation.outdated_logs import CampaignLogs, find_outdated_logs
from pipeline.evaluation.stored_outcomes import evaluate_readable
from pipeline.files import NOT_WRITTEN
from pipeline.lab import Lab

if TYPE_CHECKING:
    from pipeline.report.drawing import Drawing
    from pipeline.report.site import CampaignSite

# We decide by content what is up to date, so Prefect need neither hash arguments nor store results.
_OPTIONS: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False, "task_run_name": "{label}"}
_WITH_FILES = _OPTIONS | retry_options()


@dataclass(frozen=True)
class Published:
    """A campaign whose results are in processed/."""

    lab: Lab
    campaign: str


@task(name="read the campaign", **_WITH_FILES)
def read_campaign(
    label: str, options: Parcel[RunOptions], files: Parcel[HashedFolder]
) -> Parcel[CampaignLogs]:
    """Its settings and tables, and which of its logs are out of date."""
    run, hashed = options.content, files.content
    if hashed.folder.unreadable:
        listed_again = [folder for folder in run.folders() if folder.name == hashed.folder.name]
        if listed_again:
            hashed = HashedFolder.of(run.lab, listed_again[0], afresh=run.force)
        retry_unless_last_attempt(list(hashed.folder.unreadable))
    return Parcel(
        find_outdated_logs(run.lab, hashed, force=run.force, unsettled=run.unsettled(hashed.folder))
    )


@task(name="evaluate the logs", **_WITH_FILES)
def evaluate_logs(label: str, logs: Batch[LogSetup], place: Workplace) -> Any:
    check_worker(place.version, place.folder)
    try:
        logs.left = perform(place.in_worker_process, evaluate_readable, logs.left, place.folder)
    except WorkersStopped:
        return Cancelled()
    retry_unless_last_attempt([setup.log.path for setup in logs.left])
    return Parcel(place.folder)


evaluate_fastener_tests = evaluate_logs.with_options(name="evaluate the fastener tests")


@task(name="clean outliers and summarise", **_WITH_FILES)
def clean_and_summarise(label: str, logs: Parcel[CampaignLogs], evaluated: list[Any]) -> Parcel[Summaries]:
    """`evaluated` are the batches, whose outcomes lie in the working folder."""
    return Parcel(campaign_tables.clean_and_summarise(gather_tests(logs.content)))


@task(name="compare with the models", **_OPTIONS)
def compare_with_models(label: str, summaries: Parcel[Summaries]) -> Parcel[Comparisons]:
    return Parcel(campaign_tables.compare_with_models(summaries.content))


@task(name="publish", **_WITH_FILES)
def publish(
    label: str, lab: Lab, summaries: Parcel[Summaries], comparisons: Parcel[Comparisons], trigger: str
) -> Published:
    # It takes a moment, and Ctrl-C in that moment would leave tables of two runs to other programs.
    publishing = threading.Lock()
    with publishing, on_interrupt(publishing.acquire):
        publication.publish_results(lab, summaries.content, comparisons.content, trigger)
    return Published(lab, summaries.content.tests.logs.name)


@task(name="report: write the pages", **_WITH_FILES)
def write_pages(label: str, published: Published, force: bool) -> Parcel["CampaignSite"]:
    # Matplotlib is loaded only for a run that reports.
    from pipeline.report.site import CampaignSite

    site = CampaignSite(published.lab, published.campaign, force=force)
    site.write_pages()
    return Parcel(site)


@task(name="report: draw", **_WITH_FILES)
def draw_report(label: str, drawings: Batch["Drawing"], place: Workplace) -> Any:
    """For each drawing's first file, None if it was written, and else why not."""
    from pipeline.report.drawing import draw_all

    check_worker(place.version, place.folder)
    try:
        drawings.done |= perform(place.in_worker_process, draw_all, drawings.left, place.folder)
    except WorkersStopped:
        return Cancelled()
    unwritten = [file for file, failure in drawings.done.items() if NOT_WRITTEN in (failure or "")]
    drawings.left = [drawing for drawing in drawings.left if drawing.files[0] in unwritten]
    retry_unless_last_attempt(unwritten)
    return drawings.done
