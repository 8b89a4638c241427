"""The main job as a Prefect flow: each campaign from its logs to its results and its report."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from prefect import flow

from flows import tasks
from flows.runtime.artifact import publish_summary
from flows.runtime.batches import drawing_place, logs_place, run_in_batches
from flows.runtime.options import RunOptions
from flows.runtime.workers import default_jobs, worker_pool
from flows.tasks import Parcel, Published
from pipeline.campaign.discovery import CampaignFolder
from pipeline.errors import LoadslipError, SettingsError
from pipeline.evaluation.fingerprint import Stamps
from pipeline.evaluation.outdated_logs import CampaignLogs, find_outdated_logs
from pipeline.evaluation.publication import files_are_gone, keep_last_results, remove_results
from pipeline.files import explain
from pipeline.lab import Lab
from pipeline.results.manifest import read_manifest


@dataclass
class Outcome:
    evaluated: dict[str, int] = field(default_factory=dict)
    """For each campaign that was published anew, how many logs were evaluated."""
    pruned: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    """What could not be written. Wrong files and settings are in the manifests."""


@flow(name="loadslip", persist_result=False)
def evaluate_lab(
    folder: str,
    force: bool = False,
    trigger: str = "manual",
    campaigns: list[str] | None = None,
    report: bool = True,
    prune: bool = False,
    jobs: int | None = None,
    settled: Stamps | None = None,
) -> Outcome:
    """Evaluate what changed in a lab's folder, or with `force` everything, and write its reports."""
    lab = Lab(Path(folder))
    options = RunOptions(
        lab, tuple(campaigns or ()), force, report, prune, jobs or default_jobs(), trigger, settled
    )
    outcome = Outcome()
    with worker_pool(options.jobs):
        for campaign in options.folders():
            with _noting_trouble(outcome, campaign.name):
                published = _update_results(options, campaign, outcome)
                if options.needs_report(campaign.name):
                    outcome.failures += _report(options, published or Published(lab, campaign.name))
        if report or (outcome.pruned and (lab.reports / "index.html").exists()):
            from pipeline.report.index_page import write_index

            with _noting_trouble(outcome, "reports"):
                write_index(lab, outcome.failures)
    if trigger != "manual":
        publish_summary(lab, outcome.evaluated, outcome.failures)
    return outcome


def _evaluate(options: RunOptions, logs: CampaignLogs) -> Published:
    """The job itself."""
    name, place = logs.name, logs_place(logs)
    connection_logs = [setup for setup in logs.outdated if setup.fastener is None]
    fastener_logs = [setup for setup in logs.outdated if setup.fastener is not None]

    connections = run_in_batches(tasks.evaluate_logs, f"{name}: logs", connection_logs, place, options.jobs)
    fasteners = run_in_batches(
        tasks.evaluate_fastener_tests, f"{name}: fastener tests", fastener_logs, place, options.jobs
    )
    summaries = tasks.clean_and_summarise(f"{name}: statistics", Parcel(logs), connections + fasteners)
    comparisons = tasks.compare_with_models(f"{name}: models", summaries)
    return tasks.publish(f"{name}: publish", options.lab, summaries, comparisons, options.trigger)


def _report(options: RunOptions, published: Published) -> list[str]:
    """Returns what could not be written."""
    name = published.campaign
    site = tasks.write_pages(f"{name}: pages", published, options.force).content
    place = drawing_place(site.folder, len(site.to_draw))
    for number, drawings in enumerate(site.rounds, 1):
        step = f"{name}: report, part {number} of {len(site.rounds)}"
        for batch in run_in_batches(tasks.draw_report, step, drawings, place, options.jobs, after=published):
            site.record(batch.result())
    return [f"{name}: {failure}" for failure in site.finish()]


def _update_results(options: RunOptions, folder: CampaignFolder, outcome: Outcome) -> Published | None:
    """Evaluate a campaign that changed. One that is gone or wrongly set up keeps its last results."""
    lab = options.lab
    files = options.changed_files(folder)
    if files is None:
        return None
    try:
        logs = find_outdated_logs(lab, files, force=options.force, unsettled=options.unsettled(folder))
        manifest = read_manifest(lab.processed / folder.name)
        if logs.is_empty and options.prune and manifest:
            remove_results(lab, folder.name)
            outcome.pruned.append(folder.name)
        elif files_are_gone(logs, manifest):
            keep_last_results(lab, files, stale=True)
        else:
            published = _evaluate(options, logs)
            outcome.evaluated[folder.name] = len(logs.outdated)
            return published
    except SettingsError as error:
        keep_last_results(lab, files, problem=str(error))
    return None


@contextmanager
def _noting_trouble(outcome: Outcome, name: str) -> Iterator[None]:
    """One campaign's trouble must not stop the others."""
    try:
        yield
    except LoadslipError as error:
        outcome.failures.append(f"{name}: {error}")
    except OSError as error:
        outcome.failures.append(f"{name}: {error.filename or 'a file'} cannot be written: {explain(error)}")
    except Exception as error:
        outcome.failures.append(
            f"{name}: it could not be finished ({type(error).__name__}: {error}). If this recurs, it is a "
            "fault in loadslip, so please report it."
        )
