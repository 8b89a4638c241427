"""The job's steps as Prefect tasks. Each takes the results of those before it, so the UI draws that graph.

Logs and drawings go in batches: a task for each file would flood the server.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from prefect import task
from prefect.cache_policies import NO_CACHE

from flows.runtime.workers import check_worker, perform
from pipeline.evaluation import campaign_tables, publication
from pipeline.evaluation.campaign_tables import Comparisons, Summaries
from pipeline.evaluation.campaign_tests import gather_tests
from pipeline.evaluation.log_setup import LogSetup
from pipeline.evaluation.outdated_logs import CampaignLogs
from pipeline.evaluation.stored_outcomes import evaluate_and_store
from pipeline.lab import Lab

if TYPE_CHECKING:
    from pipeline.report.drawing import Drawing
    from pipeline.report.site import CampaignSite

# We decide by content what is up to date, so Prefect need neither hash arguments nor store results.
_OPTIONS: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False, "task_run_name": "{label}"}

T = TypeVar("T")


class Parcel(Generic[T]):
    """A value that Prefect and Dask do not look into. Searching it for futures is slow, and rebuilds it."""

    def __init__(self, content: T) -> None:
        self.content = content


@dataclass(frozen=True)
class Workplace:
    """Where a batch is done, and by which code."""

    folder: Path
    version: str
    in_worker_process: bool


@dataclass(frozen=True)
class Published:
    """A campaign whose results are in processed/."""

    lab: Lab
    campaign: str


@task(name="evaluate the logs", **_OPTIONS)
def evaluate_logs(label: str, logs: Parcel[list[LogSetup]], place: Workplace) -> list[str]:
    check_worker(place.version, place.folder)
    return perform(place.in_worker_process, evaluate_and_store, logs.content, place.folder)


evaluate_fastener_tests = evaluate_logs.with_options(name="evaluate the fastener tests")


@task(name="clean outliers and summarise", **_OPTIONS)
def clean_and_summarise(label: str, logs: Parcel[CampaignLogs], evaluated: list[Any]) -> Parcel[Summaries]:
    """`evaluated` are the batches, whose outcomes lie in the working folder."""
    return Parcel(campaign_tables.clean_and_summarise(gather_tests(logs.content)))


@task(name="compare with the models", **_OPTIONS)
def compare_with_models(label: str, summaries: Parcel[Summaries]) -> Parcel[Comparisons]:
    return Parcel(campaign_tables.compare_with_models(summaries.content))


@task(name="publish", **_OPTIONS)
def publish(
    label: str, lab: Lab, summaries: Parcel[Summaries], comparisons: Parcel[Comparisons], trigger: str
) -> Published:
    publication.publish_results(lab, summaries.content, comparisons.content, trigger)
    return Published(lab, summaries.content.tests.logs.name)


@task(name="report: write the pages", **_OPTIONS)
def write_pages(label: str, published: Published, force: bool) -> Parcel["CampaignSite"]:
    # Matplotlib is loaded only for a run that reports.
    from pipeline.report.site import CampaignSite

    site = CampaignSite(published.lab, published.campaign, force=force)
    site.write_pages()
    return Parcel(site)


@task(name="report: draw", **_OPTIONS)
def draw_report(label: str, drawings: Parcel[list["Drawing"]], place: Workplace) -> dict[str, str | None]:
    from pipeline.report.drawing import draw_all

    check_worker(place.version, place.folder)
    return perform(place.in_worker_process, draw_all, drawings.content, place.folder)
