"""The main job as a Prefect flow: each campaign from its logs to its results and its report."""

from pathlib import Path
from typing import Any

from flows import tasks
from flows.runtime.batches import Batches, drawing_place, logs_place
from flows.runtime.options import RunOptions
from flows.runtime.outcome import Outcome as Outcome
from flows.runtime.outcome import flow_with_outcome, last_state, noting_trouble
from flows.runtime.parcels import Parcel
from flows.runtime.preloading import FOR_THE_REPORT
from flows.runtime.progress import report_progress
from flows.runtime.run_log import log_campaign, log_failures, publish_summary
from flows.runtime.steering import CancelRequested, Steering
from flows.runtime.terminal import printable
from flows.runtime.workers import default_jobs, worker_pool
from flows.tasks import Published
from pipeline.campaign.discovery import CampaignFolder
from pipeline.errors import SettingsError
from pipeline.evaluation.fingerprint import HashedFolder, Stamps
from pipeline.evaluation.gone_campaigns import follow_renaming, remove_results, why_unreachable
from pipeline.evaluation.outdated_logs import CampaignLogs
from pipeline.evaluation.publication import files_are_gone, keep_last_results
from pipeline.lab import Lab
from pipeline.results.manifest import read_manifest


@flow_with_outcome
def evaluate_lab(
    folder: str,
    force: bool = False,
    trigger: str = "manual",
    campaigns: list[str] | None = None,
    report: bool = True,
    prune: bool = False,
    jobs: int | None = None,
    settled: Stamps | None = None,
) -> Any:
    """Evaluate what changed in a lab's folder, or with `force` everything, and write its reports."""
    lab = Lab(Path(folder))
    options = RunOptions(
        lab, tuple(campaigns or ()), force, report, prune, jobs or default_jobs(), trigger, settled
    )
    outcome, steering = Outcome(not_evaluated=options.wrong_names()), Steering()
    with worker_pool(options.jobs):
        try:
            for campaign in options.folders():
                steering.obey()
                _update_campaign(options, campaign, Batches(campaign.name, options.jobs, steering), outcome)
            steering.obey(at_once=True)
        except CancelRequested:
            outcome.cancelled = True
    if report or (outcome.pruned and (lab.reports / "index.html").exists()):
        from pipeline.report.index_page import write_index

        with noting_trouble(outcome, "reports"):
            write_index(lab, outcome.failures)
    log_failures(outcome.failures + outcome.not_evaluated)
    if trigger != "manual":
        publish_summary(lab, outcome.evaluated, outcome.failures)
    return last_state(outcome)


def _evaluate(options: RunOptions, read: Parcel[CampaignLogs], batches: Batches) -> Published:
    """The job itself."""
    logs = read.content
    name, place = printable(logs.name), logs_place(logs)
    connection_logs = [setup for setup in logs.outdated if setup.fastener is None]
    fastener_logs = [setup for setup in logs.outdated if setup.fastener is not None]
    later = FOR_THE_REPORT if options.report else ()

    connections = batches.run(tasks.evaluate_logs, "logs", connection_logs, place, after=read, preload=later)
    fasteners = batches.run(tasks.evaluate_fastener_tests, "fastener tests", fastener_logs, place, after=read)
    report_progress("statistics", campaign=logs.name)
    summaries = tasks.clean_and_summarise(f"{name}: statistics", read, connections + fasteners)
    comparisons = tasks.compare_with_models(f"{name}: models", summaries)
    batches.steering.obey()
    return tasks.publish(f"{name}: publish", options.lab, summaries, comparisons, options.trigger)


def _report(options: RunOptions, published: Published, batches: Batches) -> list[str]:
    """Returns what could not be written."""
    name = published.campaign
    report_progress("pages", campaign=name)
    pages = tasks.write_pages(f"{printable(name)}: pages", published, options.force)
    site = pages.content
    place = drawing_place(site.folder, len(site.to_draw))
    for number, drawings in enumerate(site.rounds, 1):
        step = f"report, part {number} of {len(site.rounds)}"
        for batch in batches.run(tasks.draw_report, step, drawings, place, after=pages):
            site.record(batch.result())
    return [f"{name}: {failure}" for failure in site.finish()]


def _update_campaign(options: RunOptions, folder: CampaignFolder, batches: Batches, outcome: Outcome) -> None:
    with noting_trouble(outcome, folder.name):
        follow_renaming(options.lab, folder.name)
        published = _update_results(options, folder, batches, outcome)
        if options.needs_report(folder.name):
            outcome.failures += _report(options, published or Published(options.lab, folder.name), batches)


def _update_results(
    options: RunOptions, folder: CampaignFolder, batches: Batches, outcome: Outcome
) -> Published | None:
    """Evaluate a campaign that changed. One that is gone or wrongly set up keeps its last results."""
    lab, name, published = options.lab, folder.name, None
    files = options.changed_files(folder)
    if files is None:
        return None
    try:
        read = tasks.read_campaign(f"{printable(name)}: read", Parcel(options), Parcel(files))
        logs = read.content
        if files_are_gone(logs, read_manifest(lab.processed / name)):
            _keep_or_remove(options, files, outcome)
        else:
            published = _evaluate(options, read, batches)
            outcome.evaluated[name] = len(logs.outdated)
        read.discard()
    except SettingsError as error:
        keep_last_results(lab, files, problem=str(error))
        outcome.not_evaluated.append(f"{name}: {error}")
        return None
    log_campaign(lab, name, outcome.evaluated)
    return published


def _keep_or_remove(options: RunOptions, files: HashedFolder, outcome: Outcome) -> None:
    """For a campaign whose files are gone. Results that never held a test are not worth keeping."""
    lab, name = options.lab, files.folder.name
    manifest = read_manifest(lab.processed / name)
    if not manifest:
        return
    unreachable = why_unreachable(lab, name)
    holds_tests = manifest["counts"]["specimens"] or manifest["counts"]["fastener_tests"]
    if options.prune or not (holds_tests or unreachable):
        remove_results(lab, name, asked_by_name=name in options.campaigns)
        outcome.pruned.append(name)
        return
    keep_last_results(lab, files, stale=True)
    if unreachable:
        outcome.not_evaluated.append(f"{name}: {unreachable}")
